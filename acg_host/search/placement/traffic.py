"""A traffic matrix as arrays, and a routing of it."""

from collections.abc import Callable, Iterator, Sequence
from contextlib import AbstractContextManager
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from acg_host.model import interrupts
from acg_host.model.arrays import Flags, Floats, Index, Ints, Ragged
from acg_host.model.deadline import Deadline
from acg_host.model.demands import Objective
from acg_host.model.numbers import TOLERANCE
from acg_host.model.problem import Topology
from acg_host.search.atomics import Atomics
from acg_host.search.structures import _paths
from acg_host.search.structures.paths import Paths, graph_of

_SLICE = 2_000_000  # arcs times demands between looks at the clock, which is about 30 ms
_LARGE_SHARE = 0.03  # of a typical link's capacity
_MOST_LARGE = 150  # demands, which the integer program places within seconds


class Routing(NamedTuple):
    """A row for each demand."""

    paths: Ragged
    placed: Flags

    @classmethod
    def of(cls, paths: Sequence[Ints | None]) -> "Routing":
        rows = Ragged.of(() if path is None else path for path in paths)
        return cls(rows, np.array([path is not None for path in paths], bool))

    @classmethod
    def empty(cls, demands: int) -> "Routing":
        return cls(Ragged.empty(demands), np.zeros(demands, bool))

    def only(self, kept: Flags) -> "Routing":
        return Routing(self.paths.keep(kept), self.placed & kept)


def unpacked(buffers: tuple[bytes, bytes, bytes]) -> tuple[Routing, Floats]:
    """The native code's routes, and their costs."""
    lengths, items, costs = buffers
    totals = np.frombuffer(costs).copy()
    paths = Ragged(np.frombuffer(lengths, np.int32), np.frombuffer(items, np.int32))
    return Routing(paths, totals < np.inf), totals


@dataclass(frozen=True)
class Traffic:
    topology: Topology
    costs: Floats  # by arc, for a unit of bandwidth
    capacities: Floats
    objective: Objective
    sources: Ints  # by demand
    targets: Ints
    bandwidths: Floats
    filters: Ints  # the demand's row of `struck`
    struck: Flags  # rows of the arcs that constraints leave out
    atomic_counts: Index
    open: Callable[[Sequence[int]], AbstractContextManager[Atomics]]  # these demands' atomics

    def __len__(self) -> int:
        return len(self.bandwidths)

    @cached_property
    def guarded(self) -> Flags:
        """The demands whose routes need the consent of atomics."""
        return self.atomic_counts > 0

    @cached_property
    def large(self) -> Flags:
        """The demands that take so much of a link that it matters where they go whole."""
        if len(self) <= _MOST_LARGE:
            return np.ones(len(self), bool)
        usable = self.capacities[self.capacities > 0]
        largest = np.argsort(-self.bandwidths, kind="stable")[:_MOST_LARGE]
        large = np.zeros(len(self), bool)
        large[largest] = self.bandwidths[largest] > _LARGE_SHARE * np.median(usable)
        return large

    @cached_property
    def room(self) -> Floats:
        """The largest demand that each arc can take."""
        if self.objective == "utilisation":
            return np.where(self.capacities > 0, np.inf, 0)
        return self.capacities * (1 + TOLERANCE / 2)

    @cached_property
    def native(self) -> _paths.Traffic:
        demands = self.sources, self.targets, self.bandwidths, self.filters, self.guarded
        return _paths.Traffic(graph_of(self.topology), *demands, self.struck.ravel())

    @cached_property
    def by_source(self) -> Ints:
        """The order in which demands share most shortest-path trees."""
        return np.lexsort((self.bandwidths, self.sources, self.filters)).astype(np.int32)

    @cached_property
    def per_tree(self) -> int:
        """The demands that share a shortest-path tree, on average."""
        trees = np.unique(self.filters.astype(np.int64) << 32 | self.sources)
        return max(1, len(self) // max(1, len(trees)))

    def adopt(self, routing: Routing) -> None:
        """Has the native code start from this routing."""
        placed = np.flatnonzero(routing.placed).astype(np.int32)
        paths = routing.paths.take(placed)
        self.native.place(placed, paths.lengths, paths.items)

    def adopted(self) -> Routing:
        """What the native code has made of it."""
        return unpacked(self.native.placed())[0]

    def slices(self, demands: Index, deadline: Deadline, sharing: int = 1) -> Iterator[Ints]:
        """For as long as there is time. `sharing` demands take one search between them."""
        size = sharing * max(1, _SLICE // max(1, self.topology.arcs))
        for start in range(0, len(demands), size):
            interrupts.checkpoint()
            if start and deadline.expired:
                return
            yield demands[start : start + size].astype(np.int32)

    def space(self, demand: int, costs: Floats, room: Floats) -> Paths:
        closed = self.struck[self.filters[demand]] | (room < self.bandwidths[demand])
        ends = int(self.sources[demand]), int(self.targets[demand])
        return Paths(self.topology, *ends, np.where(closed, np.inf, costs))

    def loads(self, routing: Routing) -> Floats:
        paths = routing.paths
        loads = np.bincount(paths.items, self.bandwidths[paths.owners], self.topology.arcs)
        return loads.astype(float, copy=False)

    def utilisations(self, loads: Floats) -> Floats:
        shares: Floats = np.divide(loads, self.capacities, np.zeros(len(loads)), where=loads > 0)
        return shares
