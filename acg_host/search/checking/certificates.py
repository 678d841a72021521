"""Sets each atomic's certificates against the solutions that the same atomic has accepted."""

from collections import deque
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from acg_host.model.arrays import Flags, Floats, Index, Ragged
from acg_host.model.queries import Task
from acg_host.search.structures.paths import Paths
from acg_host.search.structures.space import SolutionSpace

_WINDOW = 400_000  # arcs on record between audits
_KEPT = 50_000  # arcs of the earliest records, which stay: they cover the top of the tree
_PRICINGS = 32  # the latest certificates under other costs
_SAMPLE = 4  # solutions that are followed through a trie
_SLACK = 1e-6  # looser than the tolerance, so that an honest LP solver is not accused


class Contradiction(NamedTuple):
    atomic: int
    bound: float
    cost: float


class _Record(NamedTuple):
    atomic: int
    rows: Ragged  # prefixes or solutions
    values: NDArray[Any]  # their bounds, or whether they were accepted


def _mix(numbers: Index) -> NDArray[np.uint64]:
    mixed: NDArray[np.uint64]
    mixed = (numbers.astype(np.uint64) + np.uint64(1)) * np.uint64(0x9E3779B97F4A7C15)
    mixed ^= mixed >> np.uint64(29)
    mixed *= np.uint64(0xBF58476D1CE4E5B9)
    mixed ^= mixed >> np.uint64(32)
    return mixed


def fingerprints(rows: Ragged) -> tuple[NDArray[np.uint64], NDArray[np.uint64]]:
    """A hash of each row's set of arcs, and of the part of its row that ends with each item."""
    running = np.concatenate([np.zeros(1, np.uint64), np.cumsum(_mix(rows.items))])
    before = running[rows.starts]
    return running[rows.starts + rows.lengths] - before, running[1:] - before[rows.owners]


def exceeds(bounds: Floats | float, costs: Floats) -> Flags:
    return costs + _SLACK * np.abs(costs) + 1e-12 < bounds


class CertificateAudit:
    """Audits in bulk, because matching one wave at a time would cost more than the wave."""

    def __init__(self, space: SolutionSpace) -> None:
        self._space = space
        self._certificates: list[_Record] = []
        self._solutions: list[_Record] = []
        self._pricings: deque[tuple[Task, float]] = deque(maxlen=_PRICINGS)
        # Of these, each atomic's first answer is kept, which rules out most, and its latest.
        self._arc_bounds: dict[int, list[tuple[Floats, Floats]]] = {}  # with their costs
        self._prefix_bounds: dict[int, list[tuple[Task, Floats]]] = {}
        self._size = 0

    @property
    def due(self) -> bool:
        return self._size > _WINDOW

    def certified(self, task: Task, bounds: Floats) -> None:
        queries = task.queries
        if task.costs is self._space.costs and not len(queries.banned.items):
            self._certificates.append(_Record(task.atomic, queries.prefixes, bounds))
            self._size += len(queries.prefixes.items) + len(queries)
        elif len(queries) == 1 and bounds[0] > -np.inf:
            self._pricings.append((task, float(bounds[0])))

    def bounded_arcs(self, task: Task, bounds: Floats) -> None:
        self._arc_bounds.setdefault(task.atomic, [])[1:] = [(task.costs, bounds)]

    def bounded_prefixes(self, task: Task, bounds: Floats) -> None:
        self._prefix_bounds.setdefault(task.atomic, [])[1:] = [(task, bounds)]

    def accepted(self, atomic: int, solutions: Ragged, rows: Flags) -> None:
        self._solutions.append(_Record(atomic, solutions, rows))
        self._size += len(solutions.items) + len(solutions)

    def audit(self) -> Contradiction | None:
        found = None
        for atomic in {record.atomic for record in self._solutions}:
            offered, accepted = _gather(self._solutions, atomic)
            solutions = offered.take(np.flatnonzero(accepted))
            for search in (self._by_prefix, self._by_pricing, self._by_arc, self._by_trie):
                found = found or search(atomic, solutions)
        for records in (self._certificates, self._solutions):
            sizes = np.cumsum([len(record.rows.items) + len(record.rows) for record in records])
            del records[np.searchsorted(sizes, _KEPT) + 1 :]
        self._size = 0
        return found

    def _by_prefix(self, atomic: int, solutions: Ragged) -> Contradiction | None:
        if not any(record.atomic == atomic for record in self._certificates):
            return None
        prefixes, bounds = _gather(self._certificates, atomic)
        # A solution with an arc struck out since costs inf, and so contradicts nothing.
        costs = solutions.sums(self._space.costs)
        if not len(prefixes.items):  # all are about the root, which every solution fits
            bound, cost = bounds.max(initial=-np.inf), costs.min(initial=np.inf)
            return Contradiction(atomic, bound, cost) if exceeds(bound, cost) else None
        keys = fingerprints(prefixes)[0]
        order = np.lexsort((bounds, keys))
        keys, bounds = keys[order], bounds[order]
        # Every prefix of every solution, the empty one included.
        wanted = np.concatenate([np.zeros(len(costs), np.uint64), fingerprints(solutions)[1]])
        costs = np.concatenate([costs, costs[solutions.owners]])
        at = np.searchsorted(keys, wanted, side="right") - 1
        wrong = np.flatnonzero((keys[at] == wanted) & exceeds(bounds[at], costs))
        return Contradiction(atomic, bounds[at[wrong[0]]], costs[wrong[0]]) if len(wrong) else None

    def _by_pricing(self, atomic: int, solutions: Ragged) -> Contradiction | None:
        for task, bound in self._pricings:
            if task.atomic == atomic:
                fitting = self._space.fitting(solutions, task.queries)
                costs = solutions.sums(task.costs)[fitting]
                if exceeds(bound, costs).any():
                    return Contradiction(atomic, bound, costs.min())
        return None

    def _by_arc(self, atomic: int, solutions: Ragged) -> Contradiction | None:
        for arc_costs, arc_bounds in self._arc_bounds.get(atomic, ()):
            bounds, costs = arc_bounds[solutions.items], solutions.sums(arc_costs)[solutions.owners]
            if len(wrong := np.flatnonzero(exceeds(bounds, costs))):
                return Contradiction(atomic, bounds[wrong[0]], costs[wrong[0]])
        return None

    def _by_trie(self, atomic: int, solutions: Ragged) -> Contradiction | None:
        for task, prefix_bounds in self._prefix_bounds.get(atomic, ()):
            assert isinstance(self._space, Paths)
            assert task.trie is not None
            sample = solutions.take(np.arange(0, len(solutions), 1 + len(solutions) // _SAMPLE))
            bounds = self._space.bounds_along(task.trie, prefix_bounds, sample)
            costs = sample.sums(task.costs)
            if len(wrong := np.flatnonzero(exceeds(bounds, costs))):
                return Contradiction(atomic, bounds[wrong[0]], costs[wrong[0]])
        return None


def _gather(records: list[_Record], atomic: int) -> tuple[Ragged, NDArray[Any]]:
    own = [record for record in records if record.atomic == atomic]
    if len(own) == 1:
        return own[0].rows, own[0].values
    return Ragged.stack([r.rows for r in own]), np.concatenate([r.values for r in own])
