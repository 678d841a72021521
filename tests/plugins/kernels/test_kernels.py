"""The C++ searches, called directly, so that thousands of queries take a moment."""

import itertools
import math
import random

import numpy as np
import pytest

from acg_host import generator
from acg_host.model.arrays import Ragged
from acg_host.model.problem import Problem, Rule, Topology
from acg_host.model.queries import Proof
from acg_plugins import _kernels, _trees
from tests import brute
from tests.plugins.kernels.asking import ask, assert_sound, proven, rules_for
from tests.support import accepted_paths, all_paths, random_request, seeds


@pytest.mark.parametrize("kernel", ["Pulse", "Published", "Larac", "NodeInclusion"])
def test_path_searches_against_enumeration(kernel):
    for seed in seeds(300):
        rng = random.Random(seed)
        request = random_request(rng, kernel != "Larac", kernel != "Larac")
        if kernel == "NodeInclusion":
            request.constraints[:] = [c for c in request.constraints if hasattr(c, "nodes")]
        network, accepted = request.network, accepted_paths(request)
        costs = network.metrics["cost"].copy()
        costs[rng.sample(range(network.arcs), rng.randint(0, 2))] = math.inf
        search = getattr(_kernels, kernel)(rules_for(request), costs)
        for _ in range(6):
            path = rng.choice(all_paths(network, request.source, request.target) or [[]])
            prefix = path[: rng.randint(0, len(path))]
            banned = rng.sample(range(network.arcs), rng.randint(0, 2))
            cutoff = rng.choice([math.inf, rng.randint(0, 20), rng.randint(0, 20) / 10])
            fitting = [p for p in accepted if p[: len(prefix)] == prefix and not {*p} & {*banned}]
            answer = ask(search, prefix, banned, cutoff)
            assert not answer.found[0] or answer.paths.items.tolist() in fitting
            best = min((costs[p].sum() for p in fitting), default=math.inf)
            assert_sound(answer, costs, best, cutoff, exact=kernel != "Larac")


@pytest.mark.parametrize("kernel", ["Pulse", "NodeInclusion", "Larac"])
def test_searches_that_stall_agree_with_the_published_one(kernel):
    """These grids are large enough for tables, multipliers and deepening to come into play."""
    for seed in seeds(60):
        rng = random.Random(seed)
        network = generator.grid(rng.randint(5, 6), seed)
        request = generator.feasible(network, rng.randint(12, 24), seed)
        *bounds, via = request.constraints
        nodes = [*via.nodes, *rng.sample(network.nodes, rng.randint(0, 3))]
        via = type(via)(nodes, ordered=rng.random() < 0.5)
        request.constraints[:] = {
            "Pulse": rng.sample([*bounds, via], rng.randint(1, 7)),
            "NodeInclusion": [via],
            "Larac": [type(b)(b.metric, max=b.max * rng.uniform(0.15, 0.4)) for b in bounds[3:]],
        }[kernel]
        costs = network.metrics["cost"] * rng.choice([1, 0.37])
        costs *= np.random.default_rng(seed).random(len(costs)) < rng.choice([1, 1, 0.3])
        rules = rules_for(request)
        search, published = (
            getattr(_kernels, kernel)(rules, costs),
            _kernels.Published(rules, costs),
        )
        walk = generator.walk(network, 3, seed)
        for prefix, banned in [([], []), (walk[:2], []), ([], rng.sample(range(network.arcs), 6))]:
            best = proven(ask(published, prefix, banned), costs)
            cutoff = rng.choice([math.inf, best, best * 1.1, best * 0.9])
            for _ in range(rng.choice([0, 30])):  # with no time, each call takes a small step
                assert_sound(ask(search, prefix, banned, cutoff, 0.0), costs, best, cutoff, False)
            assert_sound(
                ask(search, prefix, banned, cutoff), costs, best, cutoff, kernel != "Larac"
            )


@pytest.mark.parametrize("kernel", ["Pulse", "Published"])
def test_a_search_cut_short_goes_on_where_it_stopped(kernel):
    request = generator.feasible(generator.grid(12, 3), 22, 3)
    costs, rules = request.network.metrics["cost"], rules_for(request)
    best, search = (
        proven(ask(_kernels.Pulse(rules, costs)), costs),
        getattr(_kernels, kernel)(rules, costs),
    )
    for calls in itertools.count(1):
        answer = ask(search, seconds=0.0)
        assert_sound(answer, costs, best, math.inf, False)
        if answer.proofs[0] == Proof.OPTIMAL:
            assert calls > 1
            break


def test_a_cancelled_call_proves_nothing_and_spoils_nothing():
    request = generator.feasible(generator.grid(12, 3), 22, 3)
    costs, rules = request.network.metrics["cost"], rules_for(request)
    search = _kernels.Pulse(rules, costs)
    assert ask(search, cancelled=np.ones(1, np.uint8)).proofs[0] == Proof.NOTHING
    assert proven(ask(search), costs) == proven(ask(_kernels.Published(rules, costs)), costs)


TREE_SEARCHES = {
    "DegreeSearch": (_trees.DegreeLimit, "degree"),
    "CapacitySearch": (_trees.CapacityLimit, "subtree_capacity"),
    "Partition": (_trees.CapacityLimit, "subtree_capacity"),
}


@pytest.mark.parametrize("kernel", TREE_SEARCHES)
def test_tree_searches_against_enumeration(kernel):
    limit_class, kind = TREE_SEARCHES[kernel]
    for seed in seeds(60):
        rng = random.Random(seed)
        nodes = rng.randint(1, 7)
        links = nodes + rng.randint(1, 5)
        tails, heads = (np.array(rng.choices(range(nodes), k=links), np.int32) for _ in range(2))
        rule, root = Rule(kind, max=rng.randint(0, 4)), rng.randrange(nodes)
        problem = Problem(Topology(nodes, links, tails, heads), [rule], root, 0, "spanning_tree")
        trees = list(brute.solutions(problem))
        verdicts = [brute.obeys(problem, rule, tree) for tree in trees]
        limit, rows = (
            limit_class(_trees.Graph(nodes, tails, heads), root, rule.max),
            Ragged.of(trees),
        )
        assert limit.accepts(rows.lengths, rows.items) == bytes(verdicts)
        costs = np.array([rng.randint(-3, 9) for _ in tails]) * rng.choice([1, 1 / 7, 1 / 7, 0])
        search = getattr(_trees, kernel)(limit, costs)
        for _ in range(6):
            required, banned = (rng.sample(range(links), rng.randint(0, 2)) for _ in range(2))
            accepted = itertools.compress(trees, verdicts)
            fitting = [t for t in accepted if {*required} <= {*t} and not {*banned} & {*t}]
            best = min((costs[t].sum() for t in fitting), default=math.inf)
            cutoff = rng.choice([math.inf, rng.randint(0, 20)])
            answer = ask(search, required, banned, cutoff)
            assert not answer.found[0] or sorted(answer.paths.items) in fitting
            assert_sound(answer, costs, best, cutoff, True)


def test_the_two_capacity_searches_agree_on_larger_networks():
    for seed in seeds(15):
        rng = np.random.default_rng(seed)
        nodes = int(rng.integers(9, 13))
        tails, heads = (ends.astype(np.int32) for ends in np.triu_indices(nodes, 1))
        places = rng.random((nodes, 2))
        costs = np.linalg.norm(places[tails] - places[heads], axis=1) - rng.choice([0, 0.3])
        limit = _trees.CapacityLimit(_trees.Graph(nodes, tails, heads), 0, int(rng.integers(2, 6)))
        required, banned = rng.choice(len(tails), (2, 2), replace=False)
        best = proven(ask(_trees.Partition(limit, costs), required, banned), costs)
        for search in (_trees.Partition(limit, costs), _trees.CapacitySearch(limit, costs)):
            assert_sound(ask(search, required, banned, seconds=0.0), costs, best, math.inf, False)
            assert_sound(ask(search, required, banned), costs, best, math.inf, True)
