"""The open nodes of the tree, as arrays."""

from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

from acg_host.model.arrays import Index, Ints, Ragged, spans

Nodes: TypeAlias = NDArray[Any]
"""Records of:
bound      on every path through the node (the paper's B.l)
route      a stored path whose first `depth` arcs are the node's prefix (B.p)
depth
witnesses  for each atomic and then the host, its stored path through the node, or -1 (B.p+)
"""

MOST_BYTES = 120 << 20  # past this the search goes depth-first


class PathStore:
    """Paths by number. Many nodes share each one."""

    def __init__(self) -> None:
        self._items: Ints = np.zeros(1024, np.int32)
        self._starts: Index = np.zeros(64, np.int64)  # one more than there are paths
        self._count = 0

    @property
    def size(self) -> int:
        return int(self._starts[self._count]) + 2 * self._count

    def add(self, paths: Ragged) -> Index:
        first, used = self._count, int(self._starts[self._count])
        self._count += len(paths)
        self._items = _grown(self._items, used + len(paths.items) + 1)
        self._starts = _grown(self._starts, self._count + 1)
        self._items[used : used + len(paths.items)] = paths.items
        self._starts[first + 1 : self._count + 1] = used + np.cumsum(paths.lengths)
        return np.arange(first, self._count)

    def arcs_at(self, ids: Index, positions: Index) -> Ints:
        """Meaningless, but safe, where an id is -1."""
        return self._items.take(self._starts[ids] + positions, mode="clip")

    def prefixes(self, ids: Index, depths: Index) -> Ragged:
        return Ragged(depths, self._items[spans(self._starts[ids], depths)])

    def extended(self, ids: Index, depths: Index, arcs: Ints) -> Ragged:
        """The first `depths` arcs of some paths, each followed by one more."""
        rows = Ragged(depths + 1, self._items[spans(self._starts[ids], depths + 1)])
        rows.items[rows.starts + depths] = arcs
        return rows

    def keep(self, nodes: Nodes) -> None:
        """Drops the paths that no node names, and renumbers the rest in the nodes."""
        live = np.zeros(self._count + 1, bool)  # the last entry stands for -1
        live[nodes["route"]] = live[nodes["witnesses"]] = True
        ids = np.flatnonzero(live[:-1])
        numbers = np.full(len(live), -1, np.int32)
        items, starts, self._count = self._items, self._starts, 0
        for first in range(0, len(ids), 10_000):  # in place, a little at a time
            part = ids[first : first + 10_000]
            lengths = starts[part + 1] - starts[part]
            if not first:
                self._starts = np.zeros_like(starts)
            numbers[part] = self.add(Ragged(lengths, items[spans(starts[part], lengths)]))
        nodes["route"], nodes["witnesses"] = numbers[nodes["route"]], numbers[nodes["witnesses"]]


def _grown(array: NDArray[Any], size: int) -> NDArray[Any]:
    if size <= len(array):
        return array
    larger = np.zeros(size + size // 2, array.dtype)
    larger[: len(array)] = array
    return larger


class Frontier:
    def __init__(self, atomics: int) -> None:
        fields = [("bound", "f8"), ("route", "i4"), ("depth", "i4")]
        self.record = np.dtype([*fields, ("witnesses", "i4", (atomics + 1,))])
        self.paths = PathStore()
        self._nodes: Nodes = np.zeros(0, self.record)
        self._live = 0  # the size of `paths` when it was last compacted

    def __len__(self) -> int:
        return len(self._nodes)

    @property
    def bound(self) -> float:
        return float(self._nodes["bound"].min(initial=np.inf))

    @property
    def fullness(self) -> float:
        return (self._nodes.nbytes + 4 * self._live) / MOST_BYTES

    def push(self, nodes: Nodes) -> None:
        order = np.argsort(-nodes["bound"], kind="stable")
        self._nodes = np.concatenate([self._nodes, nodes[order]])
        if self.paths.size > self._live + MOST_BYTES // 16:
            self.paths.keep(self._nodes)
            self._live = self.paths.size

    def pop(self, count: int, cutoff: float) -> Nodes:
        """The nodes of least bound, the newest among equals. When full, just the newest."""
        nodes, bounds = self._nodes, self._nodes["bound"]
        if self.fullness > 1:
            count = max(1, int(count * (2 - self.fullness)))
            self._nodes, nodes = nodes[:-count], nodes[-count:]
            return nodes[nodes["bound"] < cutoff]
        useful = chosen = bounds < cutoff
        if np.count_nonzero(useful) > count:
            last = np.partition(bounds, count - 1)[count - 1]
            chosen = bounds < last
            chosen[np.flatnonzero(bounds == last)[np.count_nonzero(chosen) - count :]] = True
        self._nodes = nodes.compress(useful & ~chosen)
        return nodes.compress(chosen)
