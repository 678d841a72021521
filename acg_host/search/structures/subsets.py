"""Subsets of a ground set, under structural constraints that only the host knows."""

from __future__ import annotations

from collections.abc import Callable
from typing import TYPE_CHECKING

import numpy as np

from acg_host.model.arrays import Flags, Floats, Index, Ints, Ragged
from acg_host.model.numbers import TOLERANCE
from acg_host.model.queries import Answers, Queries
from acg_host.search.atomics import CostedAnswers
from acg_host.search.structures.space import Linking, StructuralRows

if TYPE_CHECKING:
    from scipy.sparse import csr_array

Rows = tuple["csr_array", Floats]
"""A x <= b."""


class Subsets:
    """`separate` gives rows that an x may violate, and must find one if a 0/1 x is not allowed."""

    def __init__(
        self,
        costs: Floats,
        rows: Rows | None = None,
        separate: Callable[[Floats], Rows] | None = None,
    ) -> None:
        self.costs = costs
        self.links: Linking = "equal"  # the plan chooses, once it knows the atomics
        self._open = np.flatnonzero(costs < np.inf)
        self.floor = float(np.minimum(costs[self._open], 0).sum())
        self.ceiling = float(np.maximum(costs[self._open], 0).sum())
        self._rows, self._separate = rows, separate
        self._entries: StructuralRows | None = None

    def flaw(self, answers: Answers, prefixes: Ragged) -> str:
        sets = answers.paths
        if ((sets.items < 0) | (sets.items >= len(self.costs))).any():
            return "an element that does not exist"
        if sets.lengths[~answers.found].any():
            return "elements in an answer that found nothing"
        if len(np.unique(sets.owners << 32 | sets.items)) < len(sets.items):
            return "a solution that repeats an element"
        if (answers.found & prefixes.any(~prefixes.within(sets))).any():
            return "a solution without a required element"
        return ""

    def admits(self, solution: Ints) -> bool:
        x = np.zeros(len(self.costs))
        x[solution] = 1
        return not (self._rows and _violated(self._rows, x, TOLERANCE).any()) and not self.cut(x)

    def possible(self, lower: Floats, upper: Floats) -> bool:
        """False if some row fails for every x within these bounds."""
        if not self._rows:
            return True
        matrix, limits = self._rows
        least = matrix @ lower + matrix.minimum(0) @ (upper - lower)
        return bool((least <= limits + 1e-9 * (abs(matrix) @ upper + np.abs(limits))).all())

    def cheapest(self, queries: Queries, costs: Floats | None = None) -> CostedAnswers:
        costs = self.costs if costs is None else costs
        pairs = zip(queries.prefixes, queries.banned, strict=True)
        best = [self._cheapest(costs, required, banned) for required, banned in pairs]
        found = np.array([solution is not None for solution in best], bool)
        solutions = Ragged.of(() if solution is None else solution for solution in best)
        sums = np.where(found, solutions.sums(costs), np.inf)
        return CostedAnswers(solutions, found, sums, sums)

    def _cheapest(self, costs: Floats, required: Ints, banned: Ints) -> Index | None:
        chosen = costs < 0
        chosen[banned], chosen[required] = False, True
        return np.flatnonzero(chosen)

    def decided(self, solution: Ints, free: Flags) -> bool:
        """Whether the cheapest solution of a node is its only one."""
        return not free.any()

    def fitting(self, solutions: Ragged, query: Queries) -> Flags:
        marks = np.zeros(len(self.costs))
        marks[query.prefixes.items], marks[query.banned.items] = 1, -np.inf
        fits: Flags = solutions.sums(marks) == len(query.prefixes.items)
        return fits

    def seed(self) -> Index:
        return self._open

    def support(self, arcs: Index) -> Index:
        return self._open

    @property
    def rows(self) -> StructuralRows:
        if self._entries is None:
            from scipy.sparse import csr_array

            # The master needs a row to state, and 0 <= 1 is harmless.
            self._rows = self._rows or (csr_array((1, len(self.costs))), np.ones(1))
            matrix, limits = self._rows[0].tocoo(), self._rows[1].astype(float)
            rows, elements = matrix.row.astype(np.int32), matrix.col.astype(np.int32)
            self._entries = StructuralRows(rows, elements, matrix.data.astype(float), limits)
        return self._entries

    def cut(self, x: Floats) -> bool:
        """Adds the rows that separation finds x to violate. True if there were any."""
        if not self._separate:
            return False
        matrix, limits = self._separate(x)
        whole = bool((x == np.round(x)).all())
        violated = np.flatnonzero(_violated((matrix, limits), x, TOLERANCE if whole else 1e-4))
        self._add(matrix[violated], limits[violated])
        return len(violated) > 0

    def forbid(self, solution: Ints) -> None:
        """The no-good cut, which removes this solution and no other."""
        from scipy.sparse import csr_array

        row = np.full((1, len(self.costs)), -1.0)
        row[0, solution] = 1
        self._add(csr_array(row), np.array([len(solution) - 1.0]))

    def _add(self, matrix: csr_array, limits: Floats) -> None:
        from scipy.sparse import vstack

        if len(limits):
            if self._rows:
                matrix = vstack([self._rows[0], matrix], "csr")
                limits = np.append(self._rows[1], limits)
            self._rows, self._entries = (matrix, limits), None


def _violated(rows: Rows, x: Floats, tolerance: float) -> Flags:
    matrix, limits = rows
    violated: Flags = matrix @ x - limits > tolerance * np.maximum(np.abs(limits), abs(matrix) @ x)
    return violated
