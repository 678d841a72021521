"""The segment-routing plugin's own answers, asked over the contract as the search asks them."""

import contextlib
import math
import random
from itertools import pairwise

import networkx as nx
import numpy as np
import pytest

import acg_host as acg
from acg_host.model.arrays import Ragged
from acg_host.model.deadline import Deadline
from acg_host.model.problem import Problem, Rule
from acg_host.model.queries import Proof, Queries, Task, Verdict
from acg_host.runtime.assignment import Assignment
from acg_host.runtime.plugin_atomics import PluginAtomics
from acg_host.sdk import Budget
from acg_plugins.segment_routing import SegmentRouting
from tests import oracle
from tests.support import all_paths


def problem_of(network, source, target, most):
    rule = Rule("sr_labels", network.metric("igp"), max=most)
    return Problem(network.topology, [rule], source, target)


def opened(host, problem):
    catalog = host._catalog
    assignment = Assignment(catalog.plugins["segment-routing"], [], [])
    return contextlib.closing(
        PluginAtomics([assignment], [problem], Deadline(60), catalog.pool, 1, lambda _: False)
    )


@pytest.mark.parametrize("seed", range(4))
def test_queries_and_checks_agree_with_enumeration(host, seed):
    rng = random.Random(seed)
    for _ in range(40):
        network, most = oracle.operator_network(rng), rng.choice([0, 1, 2, 2, 3, 4])
        source, target = rng.sample(network.nodes, 2)
        paths = all_paths(network, source, target)
        fit = [oracle.fewest_labels(network, "igp", path) <= most for path in paths]
        costs = np.array(rng.choices([0, 0, 0.5, 1, 2, 3, 7, 9, math.inf], k=network.arcs))
        starts = [[], *(p for node in network.nodes for p in all_paths(network, source, node))]
        prefixes = [path[: rng.randint(0, len(path))] for path in rng.choices(starts, k=30)]
        bans = [rng.sample(range(network.arcs), rng.randint(0, 3)) for _ in prefixes]
        cutoffs = np.array(rng.choices([math.inf, math.inf, 0, 3, 8], k=30))
        task = Task(0, costs, Queries(Ragged.of(prefixes), Ragged.of(bans), cutoffs))
        with opened(host, problem_of(network, source, target, most)) as atomics:
            (answers,) = atomics.solve([task], 30)
            verdicts = atomics.check([(0, Ragged.of(paths))], 30)[0] if paths else []
        assert list(verdicts) == [Verdict.ACCEPTED if ok else Verdict.REJECTED for ok in fit]
        for row, (prefix, banned) in enumerate(zip(prefixes, bans, strict=True)):
            fitting = [
                path
                for path, ok in zip(paths, fit, strict=True)
                if ok and path[: len(prefix)] == prefix and not set(path) & set(banned)
            ]
            best = min((costs[path].sum() for path in fitting), default=math.inf)
            proof, path = answers.proofs[row], answers.paths[row].tolist()
            if best < cutoffs[row] or answers.found[row]:
                assert (proof, path in fitting, costs[path].sum()) == (Proof.OPTIMAL, True, best)
            elif proof == Proof.LOWER_BOUND:
                assert cutoffs[row] <= answers.bounds[row] <= best
            else:
                assert (proof, best) == (Proof.INFEASIBLE, math.inf)


def test_the_label_stack_is_the_shortest_and_forwards_along_the_route(host):
    rng, kinds = random.Random(5), set()
    for _ in range(80):
        request = oracle.operator_request(rng, ["labels", "hops"])
        network, result = request.network, host.answer(request)
        if result.arcs is None:
            continue
        (stack,) = [atomic.notes["labels"] for atomic in result.atomics if atomic.notes]
        assert len(stack) == oracle.fewest_labels(network, "igp", result.arcs)
        taken = []
        for label in stack:
            kinds.add(label.isdigit())
            here = result.nodes[len(taken)]
            if label.isdigit():
                taken += oracle.only_shortest_path(network, "igp", here, int(label))
            else:
                taken.append(result.arcs[len(taken)])
                assert label == network.arc_name(taken[-1])
        assert taken == result.arcs
    assert kinds == {True, False}


@pytest.mark.parametrize(
    ("links", "labels"),
    [
        pytest.param([(0, 1, 1), (1, 2, 1)], ["C"], id="one way"),
        pytest.param([(0, 1, 1), (1, 2, 1), (0, 1, 1)], ["A -> B", "C"], id="equal parallel arcs"),
        pytest.param([(0, 1, 0.1), (1, 2, 0.2), (0, 2, 0.3)], ["B", "C"], id="tie by tolerance"),
        pytest.param([(0, 1, 0.1), (1, 2, 0.2), (0, 2, 0.30001)], ["C"], id="no tie"),
        pytest.param([(0, 1, 0), (1, 2, 0), (1, 0, 0), (1, 1, 0)], ["C"], id="zero cycles"),
        pytest.param([(0, 1, 5), (1, 2, 5), (0, 2, 1)], ["B", "C"], id="a ban leaves the IGP"),
    ],
)
def test_a_node_segment_needs_the_only_shortest_path(host, links, labels):
    tails, heads, igp = zip(*links, strict=True)
    bandwidth = [1, 1] + [0] * (len(links) - 2)
    network = acg.Network("ABC", tails, heads, {"igp": igp, "bandwidth": bandwidth})
    result = host.solve(network, "A", "C", constraints=[acg.SrLabels(max=2), acg.Bandwidth(1)])
    assert result.atomics[0].notes == {"labels": labels}


@pytest.fixture(scope="module")
def grid():
    graph = nx.convert_node_labels_to_integers(nx.grid_2d_graph(30, 30))
    igp, cost = np.random.default_rng(0).integers(1, 100, (2, len(graph.edges)))
    ends = np.array(graph.edges).T
    return acg.Network(range(900), *ends, {"igp": igp, "cost": cost}, directed=False)


@pytest.mark.parametrize("cancelled", [0, 1])
def test_a_search_cut_short_claims_only_what_is_true(grid, cancelled):
    atomic = SegmentRouting(problem_of(grid, 0, 899, 4), {})
    costs, root = grid.metric("cost"), Queries.after(Ragged.empty(1))
    best = atomic.solve_batch(costs, root, Budget(60))
    short = atomic.solve_batch(costs, root, Budget(60 * cancelled, np.full(1, cancelled, np.uint8)))
    assert (best.proofs[0], short.proofs[0]) == (Proof.OPTIMAL, Proof.LOWER_BOUND)
    assert 0 < short.bounds[0] <= best.paths.sums(costs)[0]


def test_each_label_more_never_costs_more_and_enough_cost_nothing(host, grid):
    limits = [acg.SrLabels(max=most) for most in (2, 3, 5, 8, 10**9)]
    costs = [host.solve(grid, 0, 899, constraints=[limit]).cost for limit in limits]
    assert all(fewer >= more for fewer, more in pairwise(costs))
    assert costs[0] > costs[-1] == host.solve(grid, 0, 899).cost
