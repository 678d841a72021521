"""examples/backbone.yaml does what the README and `make demo` say of it."""

from dataclasses import replace

import networkx as nx
import pytest

import acg_host as acg
from tests.support import ROOT, json_lines, run_acg

DEMO = ROOT / "examples" / "backbone.yaml"


@pytest.fixture(scope="module")
def demo():
    return acg.read(DEMO)


@pytest.fixture(scope="module")
def optimum(demo):
    """From every path of up to eleven links, with NetworkX as the IGP."""
    network, graph = demo.network, nx.Graph()
    for arc in range(network.arcs):
        ends = network.nodes[network.tails[arc]], network.nodes[network.heads[arc]]
        graph.add_edge(*ends, **{name: values[arc] for name, values in network.metrics.items()})

    def fits(path, labels):
        if len(path) == 1 or not labels:
            return len(path) == 1
        return any(
            fits(path[end:], labels - 1)
            for end in range(1, len(path))
            if end == 1
            or [path[: end + 1]] == [*nx.all_shortest_paths(graph, path[0], path[end], "distance")]
        )

    paths = nx.all_simple_paths(graph, "Hamburg", "Dresden", cutoff=11)
    timely = [
        p for p in paths if "Frankfurt" in p and 5 <= nx.path_weight(graph, p, "delay") <= 5.5
    ]
    return next(len(path) - 1 for path in sorted(timely, key=len) if fits(path, 3))


def test_make_demo_proves_the_optimum_with_master_and_tree(optimum):
    (answer,) = json_lines(run_acg("solve", DEMO, "--split", "--strategy", "paper", "--json"))
    assert (answer["status"], answer["cost"]) == ("optimal", pytest.approx(optimum))
    assert all(answer["stats"][work] > 0 for work in ("lp_solves", "columns", "tree_nodes"))


def test_the_root_leaves_a_gap_however_long_it_may_run(host, demo, optimum):
    result = host.answer(demo, acg.Options(split=True, strategy="root"))
    assert "time limit" not in result.reason
    assert result.lower_bound < 0.99 * optimum


def test_no_single_plugin_answers_it(host, demo, optimum):
    result = host.answer(demo)
    assert (result.status, result.cost) == ("optimal", pytest.approx(optimum))
    assert len({atomic.plugin for atomic in result.atomics}) >= 2


def test_every_constraint_binds(host, demo, optimum):
    for dropped in demo.constraints:
        rest = [constraint for constraint in demo.constraints if constraint is not dropped]
        assert host.answer(replace(demo, constraints=rest)).cost < 0.999 * optimum
