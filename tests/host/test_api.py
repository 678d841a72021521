"""The Python API as a user meets it."""

import subprocess
import sys
import threading
from concurrent.futures import ThreadPoolExecutor

import networkx as nx
import numpy as np
import pytest

import acg_host as acg
from acg_host import generator


@pytest.mark.parametrize("kind", [nx.Graph, nx.DiGraph, nx.MultiGraph, nx.MultiDiGraph])
def test_any_networkx_graph_with_any_hashable_nodes(host, kind):
    graph, a, b, c = kind(), (0, 0), frozenset("b"), 3.5
    graph.add_edges_from([(a, b), (b, c)], cost=1, delay=5)
    graph.add_edge(a, c, cost=7, delay=1)
    graph.add_edge(a, a, cost=0, delay=0)
    assert host.solve(graph, a, c).nodes == [a, b, c]
    assert host.solve(graph, a, c, constraints=[acg.Bound("delay", max=6)]).nodes == [a, c]
    assert host.solve(graph, c, a).status == ("infeasible" if graph.is_directed() else "optimal")


def test_parallel_arcs_are_told_apart(host):
    graph = nx.MultiDiGraph([("a", "b", {"cost": c, "delay": 10 - c}) for c in (1, 5, 3)])
    result = host.solve(graph, "a", "b", constraints=[acg.Bound("delay", max=7)])
    assert (result.arcs, result.metrics) == ([2], {"cost": 3, "delay": 7, "hops": 1})


@pytest.mark.parametrize("strategy", ["auto", "paper", "root"])
def test_from_a_node_to_itself_is_the_empty_path_if_allowed(host, strategy):
    def solve(*constraints):
        graph = nx.cycle_graph(3)
        return host.solve(graph, 0, 0, constraints=constraints, split=True, strategy=strategy)

    result = solve(acg.Bound("hops", max=2), acg.Include([0]))
    assert (result.status, result.cost, result.nodes, result.arcs) == ("optimal", 0, [0], [])
    for constraint in (acg.Bound("hops", min=1), acg.Include([1]), acg.Exclude([0])):
        assert solve(constraint).status == "infeasible"


def test_infeasible_comes_with_its_reason(host):
    def reason(source, *constraints):
        result = host.solve(nx.DiGraph(["ab", "bc"]), source, "b", constraints=constraints)
        assert result.status == "infeasible"
        return result.reason

    assert reason("c", acg.Bound("hops", max=5)) == '"b" cannot be reached from "c".'
    assert reason("a", acg.Bound("hops", 3, 2)) == "The min of hops (3) is above its max (2)."
    assert "no path meets: via c" in reason("a", acg.Include(["c"]))


@pytest.mark.parametrize("options", [{}, {"split": True}, {"split": True, "heuristic": True}])
def test_a_path_of_100_000_arcs_overflows_no_stack(host, options):
    arcs = 100_000
    chain = acg.Network(range(arcs + 1), np.arange(arcs), np.arange(arcs) + 1, {"cost": [2] * arcs})
    constraints = [acg.Bound("hops", arcs, arcs), acg.Include([arcs // 2])]
    result = host.solve(chain, 0, arcs, constraints=constraints, **options)
    assert (result.status, result.cost) == ("optimal", 2 * arcs)


def test_one_host_serves_many_threads(host):
    requests = [generator.feasible(generator.grid(7, seed), 9, seed) for seed in range(12)]
    with ThreadPoolExecutor(6) as pool:
        together = pool.map(lambda request: host.answer(request, acg.Options(split=True)), requests)
        assert [result.cost for result in together] == [host.answer(r).cost for r in requests]


@pytest.fixture(scope="module")
def endless():
    """Without certificates this takes far longer than any test waits."""
    return generator.feasible(generator.grid(31, 1), 35, 3)


def test_a_time_limit_returns_what_is_known(host, endless):
    optimum = host.answer(endless).cost
    result = host.answer(endless, acg.Options(split=True, heuristic=True, time_limit=0.5))
    assert result.status in ("feasible", "unknown")
    assert 0 < result.lower_bound <= optimum <= (result.cost or optimum)
    assert result.reason.startswith("The time limit was reached.")


def test_progress_is_reported_and_a_search_can_be_cancelled(host, endless):
    cancel, seen = threading.Event(), []

    def watch(progress):
        seen.append(progress.lower_bound)
        if len(seen) == 3:
            cancel.set()

    options = acg.Options(split=True, heuristic=True)
    result = host.answer(endless, options, watch=watch, cancel=cancel)
    assert result.reason.startswith("The search was cancelled.")
    assert seen == sorted(seen)


def test_ctrl_c_carries_the_best_answer(host, endless):
    def watch(progress):
        if progress.cost:
            raise KeyboardInterrupt

    with pytest.raises(acg.Interrupted) as interrupt:
        host.answer(endless, acg.Options(split=True), watch=watch)
    assert interrupt.value.result.cost >= host.answer(endless).cost


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"strategy": "papr"}, 'Did you mean "paper"'),
        ({"time_limit": 0}, "time-limit is 0"),
        ({"time_limit": float("nan")}, "not a number"),
        ({"threads": 0}, "threads is 0"),
        ({"gamma": 0.5}, 'belongs to the strategy "paper"'),
        ({"lp_solver": "nope"}, 'no solver "nope"'),
        ({"minimize": "dealy"}, 'Did you mean "delay"'),
        ({"minimize": "delay"}, "b -> c: delay is -1"),
        ({"minimize": "jitter"}, "a -> b: jitter is missing"),
        ({"constraints": ["delay<5"]}, "not a constraint"),
        ({"constraints": [acg.Include(["z"])]}, 'no node "z"'),
    ],
)
def test_bad_arguments_say_what_to_do(host, arguments, message):
    graph = nx.DiGraph([("a", "b", {"delay": 1}), ("b", "c", {"delay": -1, "jitter": 1})])
    with pytest.raises(acg.InputError, match=message):
        host.solve(graph, "a", "c", **arguments)


def test_the_sdk_loads_neither_the_host_nor_its_libraries():
    code = "import sys, acg_host.sdk; print(*sys.modules)"
    loaded = subprocess.check_output([sys.executable, "-c", code], text=True).split()
    assert not {"cvxpy", "networkx", "scipy", "acg_host.search", "acg_host.runtime"} & {*loaded}
