"""What a planar network says about a path through waypoints in order.

Two legs that share no node do not cross. Draw a fixed curve between the ends of each. Since closed
curves in the plane cross an even number of times, so often does each leg cross the other's curve,
counting in the crossings of the two curves. That is a parity of the arcs in each leg, which a
shortest-path search can keep. Where no walk keeps it, there is no path.
"""

from collections.abc import Iterator, Sequence
from itertools import combinations, islice, pairwise

import networkx as nx
import numpy as np

from acg_host.sdk import Topology
from acg_plugins.arrays import Bits

_PAIRS = 64  # of legs; a bit each
Link = frozenset[int]


def crossings(topology: Topology, stops: Sequence[int]) -> tuple[Bits, int] | None:
    """The bits that each arc flips in each leg, and what they must add up to. None if not planar.

    `stops` are the source, the waypoints and the target.
    """
    links = [*zip(topology.tails.tolist(), topology.heads.tolist(), strict=True)]
    graph = nx.Graph(link for link in links if link[0] != link[1])
    planar, embedding = nx.check_planarity(graph)
    if not planar or not all(stop in graph for stop in stops):
        return None
    keys = [Link(link) for link in links]
    flips, required = np.zeros((len(stops) - 1, len(links)), np.uint64), 0
    for bit, routes in enumerate(islice(_routes_of_pairs(graph, stops), _PAIRS)):
        (first, one), (second, other) = routes
        beside_one, beside_other = (_links_beside(embedding, route) for route in (one, other))
        flips[first, [key in beside_other for key in keys]] |= np.uint64(1 << bit)
        flips[second, [key in beside_one for key in keys]] |= np.uint64(1 << bit)
        required |= sum(Link(link) in beside_other for link in pairwise(one)) % 2 << bit
    return flips.ravel(), required


def _routes_of_pairs(
    graph: nx.Graph, stops: Sequence[int]
) -> Iterator[tuple[tuple[int, list[int]], ...]]:
    """For two legs with four distinct ends: each one's number, and a route past no other stop."""
    routes = []
    for leg, ends in enumerate(pairwise(stops)):
        rest = nx.restricted_view(graph, set(stops) - set(ends), [])
        if ends[0] != ends[1] and nx.has_path(rest, *ends):
            routes.append((leg, nx.shortest_path(rest, *ends)))
    for pair in combinations(routes, 2):
        if len({route[end] for _, route in pair for end in (0, -1)}) == 4:
            yield pair


def _links_beside(embedding: nx.PlanarEmbedding, route: list[int]) -> set[Link]:
    """Those that a curve along one side of the route crosses an odd number of times."""
    crossed: set[Link] = set()
    for before, node, after in zip(route, route[1:], route[2:], strict=False):
        neighbour = embedding[node][before]["cw"]
        while neighbour != after:
            crossed ^= {Link((node, neighbour))}
            neighbour = embedding[node][neighbour]["cw"]
    return crossed
