"""Disjoint pairs, against every pair of accepted routes."""

import random
from dataclasses import replace

import pytest

import acg_host as acg
from acg_host.search.routes import pair_search
from tests.search.routes.drawing import loose_constraints, meshed_network
from tests.support import accepted_paths, seeds, total


def risks(request, arcs):
    network = request.network
    taken = {("link", arc // network.arcs_per_link) for arc in arcs}
    if request.disjoint == "node":
        taken |= {("node", int(network.heads[arc])) for arc in arcs[:-1]}
    if request.disjoint == "srlg":
        taken |= {("srlg", name) for name, held in network.srlgs.items() if {*held} & {*arcs}}
    return taken


def routes_of(request):
    """The accepted working routes and backups, each with its risks."""
    return [
        [
            (arcs, risks(request, arcs))
            for arcs in accepted_paths(replace(request, constraints=[*request.constraints, *own]))
        ]
        for own in (request.working_constraints, request.backup_constraints)
    ]


def all_pairs(request):
    network, (workings, backups) = request.network, routes_of(request)
    return [
        (working, backup)
        for working, taken in workings
        for backup, also in backups
        if not taken & also
        and all(
            round(abs(total(network, metric, working) - total(network, metric, backup)), 9) <= most
            for metric, most in request.max_difference.items()
        )
    ]


def random_pair_request(rng, pinned):
    network = meshed_network(rng)
    ends = rng.sample(network.nodes, 2) if rng.random() < 0.97 else (0, 0)

    def constraints(chance):
        return pinned(rng, loose_constraints(rng, network, *ends)) if rng.random() < chance else []

    metrics = rng.sample(["a", "b", "hops"], rng.choice([0, 0, 0, 1, 1, 2]))
    return acg.Request(
        network,
        *ends,
        "cost",
        constraints(0.8),
        disjoint=rng.choice(["link", "node", "srlg"]),
        working_first=rng.random() < 0.4,
        max_difference={metric: rng.choice([0, 0.3, 1, 3]) for metric in metrics},
        working_constraints=constraints(0.1),
        backup_constraints=constraints(0.25),
    )


def assert_best_pair(request, result, seed):
    pairs, counted = all_pairs(request), 1 if request.working_first else 2
    assert result.status == ("optimal" if pairs else "infeasible"), seed
    if not pairs:
        assert not result.paths
        return
    costs = [[total(request.network, "cost", arcs) for arcs in pair] for pair in pairs]
    assert result.cost == pytest.approx(min(sum(two[:counted]) for two in costs)), seed
    assert result.cost == pytest.approx(sum(path.cost for path in result.paths[:counted])), seed
    working, backup = result.paths
    assert (working.arcs, backup.arcs) in pairs, seed
    assert result.arcs == working.arcs
    partners = [two[1] for pair, two in zip(pairs, costs, strict=True) if pair[0] == working.arcs]
    assert backup.cost == pytest.approx(min(partners)), seed


def test_it_is_the_best_of_all_pairs(mixed_host, plugin_set, pinned):
    statuses = set()
    for seed in seeds(80 if plugin_set == "exact" else 15):
        rng = random.Random(f"{plugin_set} {seed}")
        request = random_pair_request(rng, pinned)
        result = mixed_host.answer(request, acg.Options(split=rng.random() < 0.5))
        assert_best_pair(request, result, seed)
        statuses.add(result.status)
    assert statuses == {"optimal", "infeasible"}


def test_under_tolls_too(host, monkeypatch):
    """What a long search for the least total cost does, brought forward to small ones."""
    monkeypatch.setattr(pair_search, "_UNPRICED_NODES", 0)
    monkeypatch.setattr(pair_search, "_WORTH_PRICING", -1)
    for seed in seeds(20):
        request = random_pair_request(random.Random(seed), lambda rng, constraints: constraints)
        request = replace(request, working_first=False)
        assert_best_pair(request, host.answer(request), seed)


def test_what_no_route_can_avoid_is_named_where_there_is_any(host):
    named = 0
    for seed in seeds(50):
        request = random_pair_request(random.Random(seed), lambda rng, constraints: constraints)
        workings, backups = routes_of(request)
        if workings and backups and not all_pairs(request):
            shared = set.intersection(*(taken for _, taken in (*workings, *backups)))
            reason = host.answer(request).reason
            assert ("can avoid" in reason) == bool(shared), seed
            assert all(f'"{name}"' in reason for kind, name in shared if kind != "link"), seed
            named += bool(shared)
    assert named
