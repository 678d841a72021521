"""Shortest paths as the routers' IGP finds them."""

import functools

import numpy as np
from scipy.sparse import csr_array
from scipy.sparse.csgraph import dijkstra

from acg_host.model.arrays import Flags, Floats, Ints
from acg_host.model.numbers import TOLERANCE
from acg_host.model.problem import Topology

_KEPT_BYTES = 32 << 20  # in each cache of results by root
NO_ARC = -1


def _roots_kept(topology: Topology) -> int:
    return max(1, _KEPT_BYTES // (8 * topology.nodes))


class Distances:
    """From any root, over the arcs of finite weight."""

    def __init__(self, topology: Topology, weights: Floats) -> None:
        self.topology, self.weights = topology, weights
        order = np.argsort(topology.tails, kind="stable")
        order = order[np.isfinite(weights[order])]
        starts = np.searchsorted(topology.tails[order], np.arange(topology.nodes + 1))
        # Given like this, parallel arcs stay apart and a weight of 0 is still an arc.
        columns = weights[order], topology.heads[order], starts.astype(np.int32)
        matrix = csr_array(columns, shape=(topology.nodes,) * 2)

        @functools.lru_cache(_roots_kept(topology))
        def from_root(root: int) -> Floats:
            distances: Floats = dijkstra(matrix, indices=root)
            return distances

        self.from_root = from_root

    def tight_arcs(self, root: int) -> Flags:
        """Those that lie on a shortest path from the root."""
        distances, topology = self.from_root(root), self.topology
        through, least = distances[topology.tails] + self.weights, distances[topology.heads]
        tight: Flags = (through <= least + least * TOLERANCE) & (through < np.inf)
        tight[topology.heads == root] = False
        return tight

    def only_ways_in(self, root: int) -> Ints:
        """For each node, the arc by which all shortest paths from the root enter it, or NO_ARC."""
        arcs = np.flatnonzero(self.tight_arcs(root))
        heads = self.topology.heads[arcs]
        ways = np.full(self.topology.nodes, NO_ARC, np.int32)
        ways[heads] = np.where(np.bincount(heads, minlength=len(ways))[heads] == 1, arcs, NO_ARC)
        return ways


class Igp:
    """The routers may or may not be using the doubtful arcs, so a path must not depend on that."""

    def __init__(self, topology: Topology, weights: Floats, doubtful: Flags) -> None:
        self._topology = topology
        self._sure = sure = Distances(topology, np.where(doubtful, np.inf, weights))
        hopeful = Distances(topology, weights) if doubtful.any() else None

        @functools.lru_cache(_roots_kept(topology))
        def only_ways_in(root: int) -> Ints:
            ways = sure.only_ways_in(root)
            if hopeful:
                ways[ways != hopeful.only_ways_in(root)] = NO_ARC
            return ways

        self.only_ways_in = only_ways_in

    def only_path(self, root: int, node: int) -> list[int] | None:
        """The arcs of the shortest path, unless there are several or none."""
        ways, arcs = self.only_ways_in(root), []
        while node != root:
            if (arc := ways.item(node)) == NO_ARC:
                return None
            arcs.append(arc)
            node = self._topology.tails.item(arc)
        return arcs[::-1]

    def all_paths(self, root: int, node: int) -> list[int]:
        """The arcs of all shortest paths, over which traffic is split."""
        topology, tight = self._topology, self._sure.tight_arcs(root)
        reached = np.zeros(topology.nodes, bool)
        reached[node] = True
        while not reached[tails := topology.tails[arcs := tight & reached[topology.heads]]].all():
            reached[tails] = True
        return list(map(int, np.flatnonzero(arcs)))
