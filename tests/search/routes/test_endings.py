"""What is left of a search for several routes that is stopped, or whose plugin fails."""

import pkgutil
import random
import signal
import threading
from dataclasses import replace

import networkx as nx
import numpy as np
import pytest

import acg_host as acg
from tests.runtime.faults.rig import ALWAYS, ROUTES, Script, host_for

FAST = [acg.Bound("delay", max=5)]  # which leaves two of the three routes
ENDS = ROUTES.nodes[0], ROUTES.nodes[-1]
WIDE = acg.Network(
    ROUTES.nodes, ROUTES.tails, ROUTES.heads, ROUTES.metrics | {"capacity": np.full(6, 10)}
)


@pytest.fixture(scope="module")
def crowded():
    """A grid with a few more demands than it can carry."""
    rng, graph = random.Random(0), nx.grid_2d_graph(4, 4)
    nx.set_edge_attributes(graph, 60, "capacity")
    hops = [acg.Bound("hops", max=7)]
    return graph, [
        acg.Demand(*rng.sample(list(graph), 2), rng.randint(1, 20), hops) for _ in range(120)
    ]


def assert_within_capacity(placement):
    loads = np.zeros(len(placement.loads))
    for demand in placement.demands:
        assert (demand.arcs is None) == bool(demand.reason)
        loads[demand.arcs or []] += demand.bandwidth
    assert loads.tolist() == placement.loads
    assert loads.max() <= 60


@pytest.mark.parametrize("news", [1, 3])
def test_ctrl_c_gives_the_best_placement_so_far(host, crowded, news):
    heard = []

    def watch(progress):
        heard.append(progress)
        if len(heard) == news:
            signal.raise_signal(signal.SIGINT)

    with pytest.raises(acg.Interrupted) as caught:
        host.place(*crowded, watch=watch)
    placement = caught.value.result
    assert placement.carried > 0.5 * placement.offered
    assert placement.reason.startswith("Interrupted.")
    assert_within_capacity(placement)


@pytest.mark.parametrize(
    ("step", "ask"),
    [
        ("routes.runs.PathReport", lambda host: host.solve(WIDE, *ENDS, alternatives=1)),
        ("placement.run.DemandReport", lambda host: host.place(WIDE, [acg.Demand(*ENDS, 1)])),
    ],
)
def test_ctrl_c_while_the_answer_is_put_together_does_not_lose_it(host, monkeypatch, step, ask):
    report = pkgutil.resolve_name(f"acg_host.host.{step}")

    def interrupted(*fields):
        monkeypatch.undo()
        signal.raise_signal(signal.SIGINT)
        return report(*fields)

    monkeypatch.setattr(f"acg_host.host.{step}", interrupted)
    with pytest.raises(acg.Interrupted) as caught:
        ask(host)
    assert caught.value.result.status == "optimal"


def test_no_time_at_all_proves_nothing_and_drops_no_constraint(host, crowded):
    placement = host.place(*crowded, time_limit=1e-9)
    assert (placement.status, placement.carried) == ("unknown", 0)
    assert placement.reason.startswith("The time limit was reached.")
    assert_within_capacity(placement)


def test_alternatives_that_are_cut_short_say_how_many_are_proven(host):
    cancel, network = threading.Event(), acg.from_networkx(nx.grid_2d_graph(6, 6))
    heard = []

    def watch(progress):
        heard.append(progress)
        if len(heard) == 6:
            cancel.set()

    request = acg.Request(network, (0, 0), (5, 5), alternatives=300)
    result = host.answer(request, watch=watch, cancel=cancel)
    assert result.status == "feasible"
    assert "proven to be cheapest" in result.reason
    assert len({tuple(path.arcs) for path in result.paths}) == len(result.paths) > 1


def test_another_plugin_takes_over_from_one_that_breaks_the_contract(tmp_path):
    script, single = Script(tmp_path), acg.Request(WIDE, 0, 4, "cost", FAST)
    with host_for(script, spare=True) as host:
        script.set("not-a-path", at=1, times=ALWAYS)
        pair = host.answer(replace(single, disjoint="node"))
        script.set("not-a-path", times=ALWAYS)
        placement = host.place(WIDE, [acg.Demand(0, 4, 6, FAST)] * 2)
    assert (pair.status, [path.cost for path in pair.paths]) == ("optimal", [4, 6])
    assert (placement.status, placement.cost) == ("optimal", 60)
    assert all("Solved without a plugin" in each.warnings[-1] for each in (pair, placement))


def test_a_plugin_that_fails_for_good_leaves_a_placement_with_no_proof(tmp_path):
    script = Script(tmp_path)
    script.set("not-a-path", times=ALWAYS)
    with host_for(script) as host, pytest.raises(acg.PluginError) as caught:
        host.place(WIDE, [acg.Demand(0, 4, 6, FAST)])
    assert (caught.value.result.status, caught.value.result.lower_bound) == ("error", None)
