"""The elementary paths between two nodes: what the host knows without asking anyone."""

from __future__ import annotations

from functools import cached_property

import numpy as np

from acg_host.model.arrays import Flags, Floats, Index, Ints, Ragged, cached_by_identity, spans
from acg_host.model.problem import Topology
from acg_host.model.queries import Answers, Queries
from acg_host.search.atomics import CostedAnswers
from acg_host.search.structures import _flows, _paths, _trie
from acg_host.search.structures.space import Linking, StructuralRows

_SMALL = 1000  # arcs, up to which the master's x covers the whole network
_NEVER_CANCELLED = np.zeros(1, np.uint8)


@cached_by_identity
def graph_of(topology: Topology) -> _paths.Graph:
    return _paths.Graph(topology.nodes, topology.tails, topology.heads)


@cached_by_identity
def _by_tail(topology: Topology) -> Ragged:
    degrees = np.bincount(topology.tails, minlength=topology.nodes)
    return Ragged(degrees, np.argsort(topology.tails, kind="stable"))


class Paths:
    """A SolutionSpace."""

    floor = 0.0
    links: Linking = "cover"  # two different paths never make a path together

    def __init__(self, topology: Topology, source: int, target: int, costs: Floats) -> None:
        self.topology, self.source, self.target = topology, source, target
        self.costs = costs

    def strike(self, arcs: Flags) -> None:
        """Takes arcs out. The costs become a new array, since caches know one by its identity."""
        self.costs = np.where(arcs, np.inf, self.costs)
        for known in ("ceiling", "_shortest"):
            vars(self).pop(known, None)

    @cached_property
    def ceiling(self) -> float:
        """No path costs more, since it leaves each node at most once."""
        dearest = np.zeros(self.topology.nodes)
        np.maximum.at(dearest, self.topology.tails, np.where(self.costs < np.inf, self.costs, 0))
        return float(dearest.sum())

    def flaw(self, answers: Answers, prefixes: Ragged) -> str:
        paths = answers.paths
        rows = paths.lengths, paths.items, prefixes.lengths, prefixes.items
        return _paths.flaw(graph_of(self.topology), self.source, self.target, answers.found, *rows)

    @cached_property
    def _shortest(self) -> _paths.ShortestPaths:
        return _paths.ShortestPaths(graph_of(self.topology), self.source, self.target, self.costs)

    def cheapest(self, queries: Queries, costs: Floats | None = None) -> CostedAnswers:
        """Shortest paths, under the request's costs by default. They obey no constraint."""
        if costs is None or costs is self.costs:
            costs, search = self.costs, self._shortest
        else:
            search = _paths.ShortestPaths(graph_of(self.topology), self.source, self.target, costs)
        prefixes, banned = queries.prefixes, queries.banned
        rows = prefixes.lengths, prefixes.items, banned.lengths, banned.items
        buffers = search.solve(*rows, queries.cutoffs, 1e9, _NEVER_CANCELLED)
        return CostedAnswers.of(Answers.from_buffers(*buffers), costs)

    def shortest_path(self) -> Ints:
        """Its arcs, under no prefix or ban. Empty if the target cannot be reached."""
        return self.cheapest(Queries.after(Ragged.empty(1))).paths.items

    def distances(self, node: int, costs: Floats, towards: bool = False) -> Floats:
        return np.frombuffer(_flows.distances(graph_of(self.topology), node, costs, towards))

    def arc_bounds(self, costs: Floats) -> Floats:
        """The cost of the cheapest walk through each arc."""
        before = self.distances(self.source, costs)[self.topology.tails]
        return before + costs + self.distances(self.target, costs, True)[self.topology.heads]

    def sample(self, flow: Floats, count: int, seed: int) -> Ragged:
        """Random paths that use each arc about as often as the flow does."""
        buffers = _flows.sample(
            graph_of(self.topology), self.source, self.target, flow, count, seed
        )
        return Ragged.from_buffers(*buffers)

    def trie(self, most_bytes: int) -> _trie.Trie:
        """A tree of prefixes in which only the root is open."""
        return _trie.Trie(graph_of(self.topology), self.source, self.target, most_bytes, self.costs)

    def bounds_along(self, trie: Ints, bounds: Floats, paths: Ragged) -> Floats:
        """For each path, the highest bound that a trie has for any of its prefixes."""
        graph, rows = graph_of(self.topology), (paths.lengths, paths.items)
        return np.frombuffer(_trie.bounds_along(graph, self.source, trie, bounds, *rows))

    def exits(self, nodes: Index) -> Ragged:
        """The arcs that leave each node."""
        return _by_tail(self.topology).take(nodes)

    def share_left(self, prefix: Ints) -> float:
        """The share of the arcs that the paper's Filter leaves after a prefix."""
        tails, heads = self.topology.tails, self.topology.heads
        left = np.zeros(self.topology.nodes, bool)
        left[tails[prefix]] = True
        closed = left[tails] | left[heads] | (heads == heads[prefix[-1]])
        return 1 - (int(closed.sum()) - len(prefix)) / len(tails)

    def fitting(self, paths: Ragged, query: Queries) -> Flags:
        """Which paths fit one query."""
        prefix = query.prefixes.items
        fits: Flags = paths.lengths >= len(prefix)
        starts = paths.items[spans(paths.starts[fits], np.full(fits.sum(), len(prefix)))]
        fits[fits] = (starts.reshape(fits.sum(), len(prefix)) == prefix).all(axis=1)
        if len(query.banned.items):
            fits &= ~paths.any(np.isin(paths.items, query.banned.items))
        return fits

    def admits(self, solution: Ints) -> bool:
        return True

    def seed(self) -> Index:
        return self.shortest_path()

    def support(self, arcs: Index) -> Index:
        """With room to grow, since the master is compiled again when a column leaves it."""
        if len(self.costs) <= _SMALL:
            return np.flatnonzero(self.costs < np.inf)
        for _ in range(4):
            near = self.exits(np.unique(self.topology.heads[arcs])).items
            if len(near) > _SMALL:
                break
            arcs = np.union1d(arcs, near[self.costs[near] < np.inf])
        return np.unique(arcs)

    @cached_property
    def rows(self) -> StructuralRows:
        """At most one arc leaves each node."""
        arcs, nodes = self.topology.arcs, self.topology.nodes
        everything = np.arange(arcs, dtype=np.int32)
        return StructuralRows(self.topology.tails, everything, np.ones(arcs), np.ones(nodes))
