"""The tree searches under costs of mixed magnitude, and when time is given in slices.

Costs are added as fractions here, so that the oracle has no rounding of its own.
"""

import itertools
import math
import random
from fractions import Fraction

import numpy as np
import pytest

import acg_host as acg
from acg_host.model.numbers import TOLERANCE
from acg_host.model.problem import Problem, Rule, Topology
from acg_host.model.queries import Proof
from acg_plugins import _trees
from benchmarks.generic_instances import sites
from tests import brute
from tests.plugins.kernels.test_kernels import TREE_SEARCHES, ask
from tests.support import seeds

SCALES = [(1e-9, 1e-9, 1e9), (1e-9, 1, 1e9), (1e-300, 1e-9, 1e14), (0, 1e-9, 1e9), (1, 1, 1e14)]


def mixed_costs(rng, count, signs=(1,)):
    scales = rng.choice(SCALES)
    return np.array(
        [rng.randint(1, 9) * rng.choice(scales) * rng.choice(signs) for _ in range(count)], float
    )


def connected_links(rng, nodes):
    ends = [(rng.randrange(node), node) for node in range(1, nodes)]
    ends += [rng.sample(range(nodes), 2) for _ in range(rng.randint(2, 6))]
    return np.array(ends, np.int32).T.copy()


def acceptable_trees(nodes, tails, heads, root, rules):
    problem = Problem(Topology(nodes, len(tails), tails, heads), rules, root, 0, "spanning_tree")
    trees = brute.solutions(problem)
    return [tree for tree in trees if all(brute.obeys(problem, rule, tree) for rule in rules)]


def exact_cost(costs, tree):
    return sum(map(Fraction, costs[tree]))


def within_tolerance(value, limit):
    return value <= limit or value - limit <= 1.01 * TOLERANCE * abs(limit)


@pytest.mark.parametrize("kernel", TREE_SEARCHES)
def test_proofs_survive_costs_of_mixed_magnitude(kernel):
    limit_class, kind = TREE_SEARCHES[kernel]
    for seed in seeds(40):
        rng = random.Random(seed)
        nodes, root, most = rng.randint(4, 7), rng.randrange(4), rng.randint(2, 4)
        tails, heads = connected_links(rng, nodes)
        trees = acceptable_trees(nodes, tails, heads, root, [Rule(kind, max=most)])
        limit = limit_class(_trees.Graph(nodes, tails, heads), root, most)
        for signs in [(1,), (1,), (1,), (1, 1, -1)]:
            costs = mixed_costs(rng, len(tails), signs)
            priced = [({*tree}, exact_cost(costs, tree)) for tree in trees]
            search = getattr(_trees, kernel)(limit, costs)
            for size in (0, 1, 1, 2):
                required, banned = (rng.sample(range(len(tails)), size) for _ in range(2))
                fitting = [c for t, c in priced if {*required} <= t and t.isdisjoint(banned)]
                best = min(fitting, default=math.inf)
                cutoff = float(rng.choice([math.inf, rng.choice(fitting or [1])]))
                for seconds in [0.0] * rng.choice([0, 3]) + [20.0]:
                    answer = ask(search, required, banned, cutoff, seconds)
                    cost = exact_cost(costs, answer.paths.items) if answer.found[0] else math.inf
                    assert cost in (*fitting, math.inf), seed
                    if answer.proofs[0] == Proof.LOWER_BOUND:
                        assert Fraction(answer.bounds[0]) <= best, seed
                    elif answer.proofs[0] != Proof.NOTHING:
                        assert within_tolerance(cost, best), seed
                settled = answer.proofs[0] in (Proof.OPTIMAL, Proof.INFEASIBLE)
                assert settled or within_tolerance(cutoff, answer.bounds[0]), seed


@pytest.mark.parametrize(
    ("kind", "most", "links", "optimum"),
    [
        (
            "degree",
            2,
            [
                *[(0, 2, 9e-9), (1, 3, 2e9), (2, 4, 3e-9), (0, 5, 6e9)],
                *[(4, 5, 9e-9), (0, 1, 8e-9), (1, 4, 1e-9), (5, 3, 9e-9)],
            ],
            3.6e-8,
        ),
        (
            "subtree_capacity",
            4,
            [
                *[(4, 5, 4e-9), (1, 4, 1e-8), (3, 1, 5e-9), (3, 2, 2e-9)],
                *[(1, 0, 3e-9), (0, 2, 1.5e-8), (0, 4, 1e9)],
            ],
            3.4e-8,
        ),
    ],
)
def test_a_dear_link_hides_no_cheap_tree(host, kind, most, links, optimum):
    tails, heads, costs = zip(*links, strict=True)
    network = acg.Network(range(6), tails, heads, {"cost": costs}, directed=False)
    result = host.solve_tree(network, 0, constraints=[acg.Custom(kind, {"max": most})])
    assert (result.status, result.cost) == ("optimal", pytest.approx(optimum, rel=1e-12, abs=0))


@pytest.mark.parametrize("kinds", ["degree", "subtree_capacity", "degree subtree_capacity"])
def test_the_host_proves_trees_under_costs_of_mixed_magnitude(host, kinds):
    for seed in seeds(15):
        rng = random.Random(f"{kinds} {seed}")
        nodes = rng.randint(5, 7)
        tails, heads = connected_links(rng, nodes)
        costs = mixed_costs(rng, len(tails))
        limits = {"degree": rng.randint(2, 3), "subtree_capacity": rng.randint(2, 4)}
        rules = [Rule(kind, max=limits[kind]) for kind in kinds.split()]
        trees = acceptable_trees(nodes, tails, heads, 0, rules)
        result = host.solve_tree(
            acg.Network(range(nodes), tails, heads, {"cost": costs}, directed=False),
            0,
            constraints=[acg.Custom(rule.kind, {"max": rule.max}) for rule in rules],
        )
        assert result.status == ("optimal" if trees else "infeasible"), seed
        if trees:
            best = min(exact_cost(costs, tree) for tree in trees)
            assert result.arcs in trees, seed
            assert within_tolerance(exact_cost(costs, result.arcs), best), seed


@pytest.mark.parametrize(
    ("kernel", "nodes", "most"),
    [("DegreeSearch", 30, 2), ("CapacitySearch", 12, 3), ("Partition", 16, 4)],
)
def test_a_search_in_slices_ends_as_one_that_is_never_stopped(kernel, nodes, most):
    network = sites(nodes, 1)
    tails, heads = (np.array(ends[::2], np.int32) for ends in (network.tails, network.heads))
    costs = network.metrics["cost"][::2] / 7
    limit = TREE_SEARCHES[kernel][0](_trees.Graph(nodes, tails, heads), 0, most)
    whole, search = (
        ask(getattr(_trees, kernel)(limit, costs)),
        getattr(_trees, kernel)(limit, costs),
    )
    bounds = []
    for _ in itertools.repeat(None, 100_000):  # with no time, each call takes one step
        if (answer := ask(search, seconds=0.0)).proofs[0] == Proof.OPTIMAL:
            break
        bounds.append(answer.bounds[0])
    assert answer.proofs[0] == whole.proofs[0] == Proof.OPTIMAL
    assert answer.paths.items.tolist() == whole.paths.items.tolist()
    assert len(bounds) > 3
    assert bounds == sorted(bounds)
