"""Placements, against every choice of one accepted route for each demand."""

import math
import random
from itertools import product

import numpy as np
import pytest

import acg_host as acg
from acg_host.search.placement import generation, strategy
from tests.search.routes.drawing import loose_constraints, meshed_network
from tests.support import accepted_paths, seeds

MOST_CHOICES = 1500


def usable_routes(network, demand, objective):
    request = acg.Request(network, demand.source, demand.target, "cost", demand.constraints)
    least = demand.bandwidth if objective == "cost" else min(demand.bandwidth, 1e-9)
    capacities = network.metrics["capacity"]
    return [arcs for arcs in accepted_paths(request) if (capacities[arcs] >= least).all()]


def random_matrix(rng, pinned, objective):
    """Few enough to enumerate, and large enough to be in each other's way."""
    network, demands, routes = meshed_network(rng, rng.randint(4, 5)), [], []
    hot, unit = rng.sample(network.nodes, 2), rng.choice([1, 1, 1.1])
    for _ in range(rng.randint(2, 7)):
        ends = hot if rng.random() < 0.4 else [rng.choice(network.nodes) for _ in range(2)]
        constraints = pinned(rng, loose_constraints(rng, network, *ends))
        demand = acg.Demand(*ends, rng.randint(0, 8) * unit, constraints)
        own = usable_routes(network, demand, objective)
        if (own or rng.random() < 0.2) and math.prod(
            len(r) + 1 for r in [*routes, own]
        ) <= MOST_CHOICES:
            demands.append(demand)
            routes.append(own)
    return network, demands, routes


def outcome(network, demands, chosen, objective):
    """The bandwidth left out and the objective, or None if a link is over its capacity."""
    loads, capacities = np.zeros(network.arcs), network.metrics["capacity"]
    for demand, arcs in zip(demands, chosen, strict=True):
        loads[arcs or []] += demand.bandwidth
    left_out = round(sum(d.bandwidth for d, a in zip(demands, chosen, strict=True) if a is None), 9)
    if objective == "utilisation":
        return left_out, (loads / capacities.clip(1e-9)).max(), loads
    fits = (loads <= capacities + 1e-9).all()
    return (left_out, loads @ network.metrics["cost"], loads) if fits else None


def assert_right(network, demands, routes, placement, seed, proven=True):
    objective, chosen = placement.objective, [demand.arcs for demand in placement.demands]
    for demand, own in zip(placement.demands, routes, strict=True):
        assert demand.arcs in own if demand.arcs is not None else demand.reason, seed
    left_out, value, loads = outcome(network, demands, chosen, objective)
    assert (placement.cost, *placement.loads) == pytest.approx((value, *loads)), seed
    assert placement.offered - placement.carried == pytest.approx(left_out), seed
    whole = [outcome(network, demands, each, objective) for each in product(*routes)]
    best = min((each[1] for each in whole if each), default=None)
    if proven or placement.status in ("optimal", "infeasible"):
        assert placement.status == ("infeasible" if best is None else "optimal"), seed
        assert best is None or placement.cost == pytest.approx(best), seed
    assert best is None or (placement.lower_bound or 0) <= best + 1e-9, seed
    if best is None and placement.lower_bound:
        same = product(
            *([None] if a is None else own for a, own in zip(chosen, routes, strict=True))
        )
        outcomes = (outcome(network, demands, each, objective) for each in same)
        assert placement.lower_bound <= min(each[1] for each in outcomes if each) + 1e-9, seed
    assert (None in chosen) == (placement.status in ("infeasible", "unknown")), seed
    if proven and best is None:
        partial = product(*([*own, None] for own in routes))
        outcomes = (outcome(network, demands, each, objective) for each in partial)
        assert left_out == min(each[0] for each in outcomes if each), seed
        assert placement.carried_bound == pytest.approx(placement.carried), seed


@pytest.mark.parametrize("objective", ["cost", "utilisation"])
def test_it_is_the_best_of_all_placements(mixed_host, plugin_set, pinned, objective):
    for seed in seeds(12 if plugin_set == "exact" else 3):
        rng = random.Random(f"{plugin_set} {objective} {seed}")
        network, demands, routes = random_matrix(rng, pinned, objective)
        split = rng.random() < 0.5
        placement = mixed_host.place(network, demands, objective=objective, split=split)
        assert_right(network, demands, routes, placement, seed)


@pytest.mark.parametrize("objective", ["cost", "utilisation"])
def test_the_masters_bound_holds_with_demands_in_blocks(host, monkeypatch, objective):
    """What a large matrix gets, brought forward to small ones."""
    monkeypatch.setattr(strategy, "MOST_DEMANDS", 0)
    monkeypatch.setattr(generation, "FEW", 0)
    monkeypatch.setattr("acg_host.search.placement.traffic._MOST_LARGE", 1)
    solves = 0
    for seed in seeds(10):
        rng = random.Random(seed)
        network, demands, routes = random_matrix(rng, lambda rng, given: given, objective)
        placement = host.place(network, demands, objective=objective)
        assert_right(network, demands, routes, placement, seed, proven=False)
        solves += placement.stats.lp_solves
    assert solves


def test_large_demands_make_way_for_each_other(host):
    """Each of 12 parallel links can be filled exactly, by four of the 48 demands."""
    rng, sizes = random.Random(0), []
    for _ in range(12):
        sizes += np.diff([0, *sorted(rng.sample(range(1, 1000), 3)), 1000]).tolist()
    network = acg.Network("ab", [0] * 12, [1] * 12, {"capacity": [1000] * 12})
    demands = [acg.Demand("a", "b", size) for size in sizes]
    placement = host.place(network, demands, objective="utilisation")
    assert placement.lower_bound == pytest.approx(1)
    assert placement.cost <= 1.01


def test_the_bound_knows_that_a_demand_is_not_split(host):
    network = acg.Network("ab", [0] * 4, [1] * 4, {"capacity": [100] * 4})
    demands = [acg.Demand("a", "b", size) for size in [90] + [1] * 50]
    placement = host.place(network, demands, objective="utilisation")
    assert (placement.status, placement.cost) == ("optimal", 0.9)
