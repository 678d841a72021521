"""The searches that take over when a query proves hard, and the bounds on arcs and prefixes."""

import itertools
import math
import random
from dataclasses import replace

import numpy as np
import pytest

import acg_host as acg
from acg_host import generator
from acg_host.model.queries import Proof
from acg_plugins import _kernels
from acg_plugins.crossings import crossings
from tests.plugins.kernels.asking import RUNNING, ask, assert_sound, proven, rules_for
from tests.support import accepted_paths, all_paths, random_request, seeds


def against_the_cost(side, resources, seed):
    """Corner to corner on a grid whose cheap arcs use most, so that few labels dominate others."""
    grid, rng = generator.grid(side, seed), np.random.default_rng(seed)
    cost = rng.integers(0, 101, grid.arcs)
    uses = {
        f"r{j}": np.maximum(0, 100 - cost + rng.integers(-15, 16, grid.arcs))
        for j in range(resources)
    }
    network = acg.Network(grid.nodes, grid.tails, grid.heads, {"cost": cost, **uses})
    bounds = [acg.Bound(name, max=(side - 1) * int(rng.integers(75, 110))) for name in uses]
    return acg.Request(network, grid.nodes[0], grid.nodes[-1], "cost", bounds)


def test_labelling_from_both_ends_agrees_with_the_published_search():
    for seed in seeds(40):
        rng = random.Random(seed)
        request = against_the_cost(rng.randint(8, 10), rng.randint(1, 3), seed)
        costs, rules = request.network.metrics["cost"] * rng.choice([1, 0.37]), rules_for(request)
        best = proven(ask(_kernels.Published(rules, costs)), costs)
        for cutoff in (math.inf, best, best + 1):
            assert_sound(
                ask(_kernels.Pulse(rules, costs), cutoff=cutoff), costs, best, cutoff, True
            )


def test_slices_of_no_time_still_finish_the_multipliers_and_the_labels():
    request = against_the_cost(30, 2, 0)
    costs, rules = request.network.metrics["cost"], rules_for(request)
    best, search = proven(ask(_kernels.Pulse(rules, costs)), costs), _kernels.Pulse(rules, costs)
    slices = (ask(search, seconds=0.0) for _ in range(50_000))
    last = next(answer for answer in slices if answer.proofs[0] == Proof.OPTIMAL)
    assert proven(last, costs) == best


def test_labels_with_bounds_and_waypoints_agree_with_the_published_search():
    outcomes = set()
    for seed in seeds(40):
        rng = random.Random(seed)
        network = generator.grid(rng.randint(4, 5), seed)
        source, target, *via = rng.sample(network.nodes, 2 + rng.randint(1, 2))
        constraints = [
            acg.SrLabels("metric_1", max=rng.randint(2, 5)),
            acg.Include(via, ordered=rng.random() < 0.5),
            acg.Bound("metric_2", max=rng.randint(300, 800)),
        ]
        rules = rules_for(acg.Request(network, source, target, "cost", constraints))
        costs = network.metrics["cost"]
        best = proven(ask(_kernels.Published(rules, costs)), costs)
        assert_sound(ask(_kernels.Pulse(rules, costs)), costs, best, math.inf, True)
        outcomes.add(best < math.inf)
    assert outcomes == {True, False}


def many_waypoints(network, count):
    source, target, *via = random.Random(0).sample(network.nodes, count + 2)
    return acg.Request(network, source, target, "cost", [acg.Include(via)])


def test_twenty_waypoints_get_a_path_long_before_a_proof():
    request = many_waypoints(generator.grid(20, 0), 20)
    search = _kernels.Pulse(rules_for(request), request.network.metrics["cost"])
    slices = (ask(search, seconds=0.0) for _ in range(50_000))
    path = next(answer for answer in slices if answer.found[0]).paths.items
    assert {*map(request.network.node, request.constraints[0].nodes)} <= {
        *request.network.heads[path]
    }


def test_one_of_twenty_waypoints_behind_a_cut_node_is_infeasible():
    grid = generator.grid(20, 0)
    size = len(grid.nodes)
    spur = [(7, size), (size, size + 1), (size + 1, 7)]
    tails, heads = zip(*spur, *(link[::-1] for link in spur), strict=True)
    ends = [*grid.tails, *tails], [*grid.heads, *heads]
    network = acg.Network(range(size + 2), *ends, {"cost": np.ones(len(ends[0]))})
    request = many_waypoints(network, 19)
    request = replace(request, constraints=[*request.constraints, acg.Include([size])])
    answer = ask(_kernels.Pulse(rules_for(request), network.metrics["cost"]))
    assert answer.proofs[0] == Proof.INFEASIBLE


def test_no_arc_bound_exceeds_an_accepted_path_with_that_arc():
    struck = 0
    for seed in seeds(300):
        request = random_request(random.Random(seed))
        costs = request.network.metrics["cost"]
        bounds = np.frombuffer(rules_for(request).arc_bounds(costs, 20.0, RUNNING))
        struck += np.isinf(bounds).sum()
        for path in accepted_paths(request):
            assert (bounds[path] <= costs[path].sum() + 1e-9).all()
    assert struck


@pytest.mark.parametrize("kernel", ["Pulse", "Larac"])
def test_no_prefix_bound_exceeds_an_accepted_path_with_that_prefix(kernel):
    for seed in seeds(150):
        request = random_request(random.Random(seed), kernel != "Larac", kernel != "Larac")
        network, accepted = request.network, accepted_paths(request)
        paths = all_paths(network, request.source, request.target)
        prefixes = sorted({(*path[: n + 1],) for path in paths for n in range(len(path))})
        costs = network.metrics["cost"]
        search = getattr(_kernels, kernel)(rules_for(request), costs)
        # Repeating the trie pays for the finer tables and for the multipliers.
        for repeats in (1, 300):
            trie = np.array([prefix[-1] for prefix in prefixes] * repeats, np.int32)
            bounds = np.frombuffer(search.prefix_bounds(trie, 20.0, RUNNING))
            proofs = dict(zip(itertools.cycle(prefixes), bounds))
            for path in accepted:
                highest = max((proofs[(*path[: n + 1],)] for n in range(len(path))), default=0)
                assert highest <= costs[path].sum() + 1e-9


def in_order(network, stops, crossing):
    request = acg.Request(network, stops[0], stops[-1], "cost", [acg.Include(stops[1:-1], True)])
    rules = rules_for(request)
    if crossing:
        rules.set_crossings(*crossings(network.topology, [*map(network.node, stops)]))
    return rules


def test_parities_of_crossings_lose_no_path_in_a_planar_network():
    outcomes = set()
    for seed in seeds(150):
        rng, grid = random.Random(seed), generator.grid(5, seed)
        arcs = np.array([arc for arc in range(grid.arcs) if rng.random() < 0.95])
        costs = np.array([rng.choice([0, 1, 2, 5, 30]) for _ in arcs], float)
        network = acg.Network(grid.nodes, grid.tails[arcs], grid.heads[arcs], {"cost": costs})
        stops = rng.sample(network.nodes, rng.randint(4, 5))
        stops = stops[:1] * (seed % 7 == 0) + stops + stops[-1:] * (seed % 5 == 0)
        published = _kernels.Published(in_order(network, stops, False), costs)
        search = _kernels.NodeInclusion(in_order(network, stops, True), costs)
        path = ask(published).paths.items
        for prefix in ((), path[:2], path[: len(path) // 2]):
            banned = [rng.randrange(len(arcs))] if len(prefix) else []
            best = proven(ask(published, prefix, banned), costs)
            assert_sound(ask(search, prefix, banned), costs, best, math.inf, True)
            outcomes.add(best < math.inf)
    assert outcomes == {True, False}


def test_legs_that_would_cross_a_grid_from_side_to_side_are_infeasible():
    grid = generator.grid(21, 0)
    top, bottom, left, right = (grid.nodes[i] for i in (10, 430, 210, 230))
    with acg.Host() as host:
        result = host.solve(grid, top, right, constraints=[acg.Include([bottom, left], True)])
    assert result.status == "infeasible"


def test_multipliers_and_labels_survive_values_of_mixed_magnitude():
    for seed in seeds(30):
        rng, np_rng = random.Random(seed), np.random.default_rng(seed)
        request = against_the_cost(rng.randint(8, 9), rng.randint(1, 3), seed)
        old, unit = request.network, rng.choice([1e-9, 1, 1e9])
        metrics = {name: old.metrics[name] * unit for name in old.metrics if name[0] == "r"}
        for values in [*metrics.values()][1:]:
            values[np_rng.random(old.arcs) < 0.1] *= 1e-9
        huge = np_rng.random(old.arcs) < rng.choice([0.05, 0.5])
        costs = old.metrics["cost"] * np.where(huge, 1e9, 1e-9)
        network = acg.Network(old.nodes, old.tails, old.heads, {"cost": costs, **metrics})
        bounds = [replace(bound, max=bound.max * unit) for bound in request.constraints]
        rules = rules_for(replace(request, network=network, constraints=bounds))
        best = proven(ask(_kernels.Published(rules, costs)), costs)
        assert proven(ask(_kernels.Pulse(rules, costs)), costs) == pytest.approx(best, 1e-10, 0)
        assert proven(ask(_kernels.Larac(rules, costs)), costs) <= best * (1 + 1e-10)
