"""The K cheapest routes, against enumeration and against NetworkX."""

import random
from itertools import islice

import networkx as nx
import pytest

import acg_host as acg
from tests.search.routes.drawing import loose_constraints, meshed_network
from tests.support import accepted_paths, seeds, total


def test_they_are_the_cheapest_of_all_accepted_routes(mixed_host, plugin_set, pinned):
    for seed in seeds(40 if plugin_set == "exact" else 10):
        rng = random.Random(f"{plugin_set} {seed}")
        network = meshed_network(rng)
        ends = rng.sample(network.nodes, 2) if rng.random() < 0.95 else (0, 0)
        constraints = pinned(rng, loose_constraints(rng, network, *ends))
        wanted = rng.choice([1, 2, 3, 5, 8, 30])
        request = acg.Request(network, *ends, "cost", constraints, alternatives=wanted)
        options = acg.Options(split=rng.random() < 0.5, heuristic=rng.random() < 0.1)
        result, accepted = mixed_host.answer(request, options), accepted_paths(request)
        costs = sorted(total(network, "cost", arcs) for arcs in accepted)[:wanted]
        assert result.status == ("optimal" if costs else "infeasible"), seed
        assert [path.cost for path in result.paths] == pytest.approx(costs), seed
        assert len({tuple(path.arcs) for path in result.paths}) == len(costs), seed
        assert all(path.arcs in accepted for path in result.paths), seed
        if costs:
            first = result.paths[0]
            assert (result.cost, result.nodes, result.arcs) == (first.cost, first.nodes, first.arcs)


@pytest.mark.parametrize("directed", [False, True])
@pytest.mark.parametrize("most_hops", [None, 6])
def test_they_agree_with_networkx(host, directed, most_hops):
    for seed in seeds(2):
        rng = random.Random(seed)
        graph = nx.connected_watts_strogatz_graph(40, 4, 0.4, seed=seed)
        graph = graph.to_directed() if directed else graph
        nx.set_edge_attributes(graph, {edge: rng.randint(1, 20) for edge in graph.edges}, "cost")
        theirs = nx.shortest_simple_paths(graph, 0, 20, "cost")
        short = (nodes for nodes in islice(theirs, 200) if len(nodes) - 1 <= (most_hops or 40))
        costs = [nx.path_weight(graph, nodes, "cost") for nodes in islice(short, 40)]
        constraints = [acg.Bound("hops", max=most_hops)] if most_hops else []
        result = host.solve(graph, 0, 20, constraints=constraints, alternatives=len(costs))
        assert result.status == "optimal"
        assert [path.cost for path in result.paths] == costs
        assert [nx.path_weight(graph, path.nodes, "cost") for path in result.paths] == costs
