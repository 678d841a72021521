"""Proofs under costs of mixed magnitude, against exact enumeration. test_trees.py has the trees."""

import itertools
import random
from dataclasses import replace
from fractions import Fraction

import pytest

import acg_host as acg
from acg_host.search import auto
from tests.support import accepted_paths, brute, plugins_file, random_request, seeds

SCALES = [(1e-9, 1e-9, 1e9), (1e-9, 1, 1e9), (1e-300, 1e-9, 1e13), (0, 1e-9, 1e9), (1, 1, 1e13)]
MODES = {
    "default": {},
    "split": {"split": True},
    "paper": {"split": True, "strategy": "paper", "gamma": 1},
    "root": {"split": True, "strategy": "root"},
    "another solver": {"split": True, "strategy": "root", "lp_solver": "HIGHS"},
}


def mixed(rng, count):
    scales = rng.choice(SCALES)
    return [rng.randint(1, 15) * rng.choice(scales) for _ in range(count)]


def assert_exact(result, costs, solutions, proven):
    """To the manual's tolerance, which is relative to the sizes that were added."""

    def total(solution, size=lambda cost: cost):
        return sum(size(Fraction(costs[arc])) for arc in solution)

    if not solutions:
        assert result.status == "infeasible" or (result.status, proven) == ("unknown", False)
        return
    best = min(solutions, key=total)
    highest = total(best) + total(best, abs) / 10**10
    assert result.status == "optimal" or (not proven and result.status != "infeasible"), result
    assert result.lower_bound <= highest, (result, best)
    assert result.arcs is None or result.arcs in solutions
    assert result.status != "optimal" or total(result.arcs) <= highest, (result, best)


@pytest.mark.usefixtures("level_by_level")
@pytest.mark.parametrize("mode", MODES)
def test_paths(host, monkeypatch, mode):
    monkeypatch.setattr(auto, "_TREE_ALONE", 0)
    monkeypatch.setattr(auto, "_MASTER_SLOW", 4)
    options = acg.Options(time_limit=20, **MODES[mode])
    for seed in seeds(100 if options.strategy == "auto" else 20):
        rng = random.Random(seed)
        request = random_request(rng)
        old, costs = request.network, mixed(rng, request.network.arcs)
        metrics = {name: old.metrics[name] for name in "abc"} | {"cost": costs}
        request = replace(request, network=acg.Network(old.nodes, old.tails, old.heads, metrics))
        result = host.answer(request, options)
        assert_exact(result, costs, accepted_paths(request), options.strategy != "root")


def test_subsets(tmp_path):
    abilities = ["prefix", "banned", "negative_costs"]
    entry = brute("signed", ["bound"], structure="subset", check=True, abilities=abilities)
    with acg.Host(plugins_file(tmp_path, entry)) as host:
        for seed in seeds(25):
            rng = random.Random(seed)
            size, strategy = rng.randint(4, 7), rng.choice(["auto", "auto", "paper", "root"])
            costs = [cost * rng.choice([-1, -1, 1]) for cost in mixed(rng, size)]
            metrics = {name: [rng.randint(1, 9) for _ in costs] for name in "ab"}
            bounds = [acg.Bound(name, rng.choice([0, 6]), rng.randint(8, 15)) for name in metrics]
            result = host.solve_subset(
                costs, metrics=metrics, constraints=bounds, strategy=strategy
            )
            sets = [[*s] for n in range(size + 1) for s in itertools.combinations(range(size), n)]
            fitting = [
                s
                for s in sets
                if all(b.min <= sum(metrics[b.metric][e] for e in s) <= b.max for b in bounds)
            ]
            assert_exact(result, costs, fitting, strategy != "root")
