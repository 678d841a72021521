"""OpenDaylight's SAMCRA, behind the Java plugin that `make -C plugins java` builds."""

import random
from dataclasses import replace

import networkx as nx
import pytest

import acg_host as acg
from acg_host.sdk.conformance import check
from tests import oracle
from tests.support import ROOT, all_paths, assert_right, random_network, seeds, total

FOLDER = ROOT / "plugins" / "java"
PATIENT = acg.Options(time_limit=500)


@pytest.fixture(scope="module")
def host():
    with acg.Host(FOLDER / "plugins.yaml") as host:
        yield host


def test_it_conforms_as_a_heuristic():
    outcomes = {o.trial: o for o in check("samcra", plugins=FOLDER / "plugins.yaml", cases=10)}
    assert "heuristic" in outcomes["description"].note
    for trial in ("plain cases", "fractions", "prefixes", "banned arcs", "budgets", "cancellation"):
        assert outcomes[trial].result == "passed"


def test_with_a_waypoint_and_a_label_limit_it_agrees_with_enumeration(host, level_by_level):
    statuses, found = set(), 0
    for seed in seeds(40):
        network = random_network(rng := random.Random(seed), ("cost", "delay"), nodes=7)
        igp = [rng.randint(1, 9) for _ in range(network.arcs)]
        metrics = {name: network.metrics[name] for name in ("cost", "delay")} | {"igp": igp}
        network = acg.Network(network.nodes, network.tails, network.heads, metrics)
        model = rng.choice(all_paths(network, 0, 6) or [[]])
        constraints = [
            acg.Bound("delay", max=total(network, "delay", model), plugin="samcra"),
            acg.Include([rng.randint(1, 5)]),
            acg.SrLabels(max=rng.randint(2, 3), metric="igp"),
        ]
        request = acg.Request(network, 0, 6, "cost", constraints)
        assert_right(request, result := host.answer(request, PATIENT), oracle.meets)
        statuses.add(result.status)
        found += any(a.plugin == "samcra" and a.favourite for a in result.atomics)
    assert statuses == {"optimal", "infeasible"}
    assert found, "the engine itself must find paths, and not only its wrapper judge them"


def test_the_example_is_proven_optimal_and_each_constraint_changes_its_answer(host, monkeypatch):
    request = acg.read(FOLDER / "request.yaml")
    network, result = request.network, host.answer(request, PATIENT)
    assert (result.status, result.cost, result.lower_bound) == ("optimal", 10, 10)
    assert "samcra" in {atomic.plugin for atomic in result.atomics}

    graph = nx.DiGraph()
    for arc, ends in enumerate(zip(network.tails.tolist(), network.heads.tolist(), strict=True)):
        graph.add_edge(*ends, arc=arc, distance=oracle.exact(network.metrics["distance"][arc]))

    def arcs(nodes):
        return [graph.edges[ends]["arc"] for ends in nx.utils.pairwise(nodes)]

    def only_shortest_path(network, metric, start, end):
        first, *others = nx.all_shortest_paths(graph, start, end, metric)
        return None if others else arcs(first)

    monkeypatch.setattr(oracle, "only_shortest_path", only_shortest_path)  # too large to list
    source, target = network.node(request.source), network.node(request.target)
    delay, via, labels = request.constraints
    rules = replace(via, nodes=[network.node(node) for node in via.nodes]), delay, labels
    paths = map(arcs, nx.all_simple_paths(graph, source, target, cutoff=result.cost))
    accepted = [p for p in paths if all(oracle.meets(network, source, p, rule) for rule in rules)]
    assert result.arcs in accepted
    assert min(map(len, accepted)) == result.cost
    for dropped in request.constraints:
        rest = [constraint for constraint in request.constraints if constraint is not dropped]
        assert host.answer(replace(request, constraints=rest), PATIENT).cost < result.cost
