"""The elementary paths between two nodes: what the host knows without asking anyone."""

from __future__ import annotations

from functools import cached_property
from typing import TYPE_CHECKING

import numpy as np

from acg_host.model.arrays import Flags, Floats, Index, Ints, Ragged, remembered, spans
from acg_host.model.batch import Answers, Queries
from acg_host.model.problem import Topology
from acg_host.search import _paths
from acg_host.search.atomics import Replies

if TYPE_CHECKING:
    import cvxpy as cp

_NEVER_CANCELLED = np.zeros(1, np.uint8)


@remembered
def _graph(topology: Topology) -> _paths.Graph:
    return _paths.Graph(topology.nodes, topology.tails, topology.heads)


@remembered
def _by_tail(topology: Topology) -> Ragged:
    degrees = np.bincount(topology.tails, minlength=topology.nodes)
    return Ragged(degrees, np.argsort(topology.tails, kind="stable"))


class Paths:
    floor = 0.0  # no path costs less

    def __init__(self, topology: Topology, source: int, target: int, costs: Floats) -> None:
        self.topology, self.source, self.target = topology, source, target
        self.costs = costs  # +inf strikes an arc out

    @cached_property
    def ceiling(self) -> float:
        """No path costs more, since it leaves each node at most once."""
        dearest = np.zeros(self.topology.nodes)
        np.maximum.at(dearest, self.topology.tails, np.where(self.costs < np.inf, self.costs, 0))
        return float(dearest.sum())

    def flaw(self, answers: Answers, prefixes: Ragged) -> str:
        paths = answers.paths
        rows = paths.lengths, paths.items, prefixes.lengths, prefixes.items
        return _paths.flaw(_graph(self.topology), self.source, self.target, answers.found, *rows)

    @cached_property
    def _shortest(self) -> _paths.ShortestPaths:
        return _paths.ShortestPaths(_graph(self.topology), self.source, self.target, self.costs)

    def cheapest(self, queries: Queries, costs: Floats | None = None) -> Replies:
        """Shortest paths, under the request's costs by default. They obey no constraint."""
        if costs is None:
            costs, search = self.costs, self._shortest
        else:
            search = _paths.ShortestPaths(_graph(self.topology), self.source, self.target, costs)
        prefixes, banned = queries.prefixes, queries.banned
        rows = prefixes.lengths, prefixes.items, banned.lengths, banned.items
        buffers = search.solve(*rows, queries.cutoffs, 1e9, _NEVER_CANCELLED)
        return Replies.of(Answers.from_buffers(*buffers), costs)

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

    # What the master needs.

    def rows(self, x: cp.Expression, support: Index) -> list[cp.Constraint]:
        """At most one arc leaves each node. `x` has a variable for each arc of the support."""
        from scipy.sparse import csr_array

        _, rows = np.unique(self.topology.tails[support], return_inverse=True)
        leaving = csr_array((np.ones(len(support)), (rows, np.arange(len(support)))))
        return [leaving @ x <= 1]

    def around(self, arcs: Index) -> Index:
        """The arcs that the next columns are likely to use, given those of the columns so far."""
        for _ in range(2):
            arcs = np.union1d(arcs, self.exits(np.unique(self.topology.heads[arcs])).items)
        return arcs

    def least(self, reduced: Floats) -> tuple[float, Floats]:
        """The least of reduced @ x within `rows`, and each arc's reduced cost in that problem."""
        lowest = np.zeros(self.topology.nodes)
        np.minimum.at(lowest, self.topology.tails, reduced)
        return float(lowest.sum()), reduced - lowest[self.topology.tails]

    def fitting(self, paths: Ragged, query: Queries) -> Flags:
        """Which paths fit one query."""
        prefix = query.prefixes.items
        fits: Flags = paths.lengths >= len(prefix)
        starts = paths.items[spans(paths.starts[fits], np.full(fits.sum(), len(prefix)))]
        fits[fits] = (starts.reshape(fits.sum(), len(prefix)) == prefix).all(axis=1)
        return fits
