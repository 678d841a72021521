"""The restricted master of ACG-M-RL: the LP that looks for consensus among the atomics' paths.

Two things differ from the paper, and neither changes the LP's value. A linking row exists only
for an arc that one of the atomic's columns uses, and on a large network x exists only near those.
"""

from dataclasses import dataclass
from typing import NamedTuple

import cvxpy as cp
import numpy as np
from scipy.sparse import csc_array, csr_array

from acg_host.model.arrays import Flags, Floats, Index, Ints, Ragged
from acg_host.search.paths import Paths

_SMALL = 2_000  # arcs, up to which x covers the whole network


class Model(NamedTuple):
    """One variable holds x and then y, so that a compiled column's position is known."""

    problem: cp.Problem
    variable: cp.Variable
    convexity: cp.Constraint
    linking: cp.Constraint


@dataclass(frozen=True)
class Solution:
    value: float
    convexity_duals: Floats  # the paper's beta, by atomic
    linking_duals: Floats  # the paper's gamma, by linking row
    y: Floats


class Master:
    """The column pool, which serves the whole tree, and the model over it.

    The first column of each atomic is its dummy: an empty path that costs `penalty`.
    Costs are divided by `scale`, so that the solver's tolerances suit any unit.
    """

    def __init__(self, space: Paths, atomics: int, scale: float) -> None:
        self.space, self.atomics, self.scale = space, atomics, scale
        self.penalty = 2.0
        self.owners = list(range(atomics))  # by column
        self.columns: list[Ints] = [np.zeros(0, np.int32)] * atomics
        self.rows: list[Index] = [np.zeros(0, np.intp)] * atomics  # each column's linking rows
        self.links: dict[tuple[int, int], int] = {}  # (atomic, arc) to its linking row
        self._pool: set[tuple[int, bytes]] = set()
        self._support: Index = np.zeros(0, np.intp)

    def add(self, atomic: int, path: Ints) -> bool:
        """False if the pool already has this column."""
        if (key := (atomic, path.tobytes())) in self._pool:
            return False
        self._pool.add(key)
        self.owners.append(atomic)
        self.columns.append(path)
        rows = [self.links.setdefault((atomic, arc), len(self.links)) for arc in path.tolist()]
        self.rows.append(np.array(rows, np.intp))
        return True

    def linked(self) -> tuple[Index, Index]:
        """The atomic and the arc of each linking row."""
        pairs = np.array(list(self.links), np.intp).reshape(-1, 2)
        return pairs[:, 0], pairs[:, 1]

    def support(self) -> Index:
        """The arcs that have an x. The same array until a column leaves it."""
        arcs, costs = self.linked()[1], self.space.costs
        if not len(self._support) or not np.isin(arcs, self._support).all():
            near = np.arange(len(costs)) if len(costs) <= _SMALL else self.space.around(arcs)
            self._support = near[costs[near] < np.inf]
        return self._support

    def uses(self, first: int = 0) -> csc_array:
        """By linking row and column from `first` on: whether the column's path has the arc."""
        rows = Ragged.of(self.rows[first:])
        starts = np.append(rows.starts, len(rows.items))
        return csc_array(
            (np.ones(len(rows.items)), rows.items, starts), (len(self.links), len(rows))
        )

    def model(self, usable: Flags | None = None) -> Model:
        """`usable` marks the columns that fit the current node of the tree."""
        support, count = self.support(), len(self.columns)
        variable = cp.Variable(len(support) + count, nonneg=True)
        x, y = variable[: len(support)], variable[len(support) :]
        belongs = csr_array((np.ones(count), (self.owners, np.arange(count))))
        costs = self.space.costs[support] / self.scale

        objective = cp.Minimize(costs @ x + self.penalty * y[: self.atomics].sum())
        convexity = belongs @ y == 1
        linking = self.uses() @ y <= x[np.searchsorted(support, self.linked()[1])]
        constraints = [convexity, linking, *self.space.rows(x, support)]
        if usable is not None and not usable.all():
            constraints.append(y[np.flatnonzero(~usable)] == 0)
        return Model(cp.Problem(objective, constraints), variable, convexity, linking)
