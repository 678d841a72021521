"""The restricted master: the LP that looks for consensus among the atomics' solutions.

It is the paper's ACG-M-RL for paths and Generic-ACG-M-RL otherwise, with two additions that leave
its final value alone. Linking rows exist only for arcs that matter so far. And each has two slacks,
priced so that its dual stays in a box around the best duals yet: the master is very degenerate,
and free duals swing too wildly to converge.
"""

from dataclasses import dataclass
from typing import Generic, NamedTuple, TypeVar

import cvxpy as cp
import numpy as np
from scipy.sparse import csc_array, csr_array

from acg_host.model.arrays import Flags, Floats, Index, Ragged
from acg_host.search.structures.space import SolutionSpace

_MOST_COLUMNS = 3000  # past this, the half that was least lately of use is dropped

_T = TypeVar("_T")


class Parts(NamedTuple, Generic[_T]):
    """Something for each group of the master's variables."""

    x: _T  # by arc of the support
    y: _T  # by column
    above: _T  # by linking row
    below: _T
    relief: _T  # one slack for all the structural rows, so that the LP always has a solution


@dataclass(frozen=True)
class Setting:
    """What changes from one solve to the next. Costs are in the master's scale."""

    usable: Flags  # the columns that fit the node of the tree
    lower: Floats  # x's bounds there, by arc
    upper: Floats
    centre: Floats  # of the box for the duals, by atomic and arc
    radius: float
    penalty: float  # the cost of a dummy column, and of relief


@dataclass(frozen=True)
class Solution:
    value: float
    variables: Parts[Floats]
    convexity_duals: Floats  # the paper's beta
    linking_duals: Floats  # the paper's gamma
    structural_duals: Floats


class Master:
    """The column pool, which serves the whole tree, and the model over it.

    The first column of each atomic is its dummy, an empty solution at a high cost. Linking row
    `i * atomics + k` is that of atomic k and arc `linked[i]`. The costs are scaled so that the
    solver's tolerances suit any unit.
    """

    def __init__(self, space: SolutionSpace, atomics: int, costs: Floats) -> None:
        self.space, self.atomics, self._costs = space, atomics, costs
        self.owners: Index = np.arange(atomics)
        self.columns = Ragged.empty(atomics)
        self.linked: Index = np.zeros(0, np.intp)
        self.support: Index = self.linked
        self.edition = 0  # changes when the model does more than grow
        self._places = np.full(len(space.costs), -1)  # in `linked`
        self._last_used = np.zeros(atomics)
        self.row_ids: Index = np.zeros(0, np.intp)
        self._restricted: tuple[int, int, csr_array, Floats] | None = None
        self._solves = 0
        self._keys = [(k, b"dummy") for k in range(atomics)]
        self._link(space.seed())

    def add(self, owners: Index, solutions: Ragged) -> Flags:
        """Returns which of the columns were new."""
        known, new = set(self._keys), np.zeros(len(owners), bool)
        for row, owner in enumerate(owners.tolist()):
            if (key := (owner, np.sort(solutions[row]).tobytes())) not in known:
                new[row] = True
                known.add(key)
                self._keys.append(key)
        fresh = solutions.take(np.flatnonzero(new))
        self.owners = np.append(self.owners, owners[new])
        self.columns = Ragged.stack([self.columns, fresh])
        self._last_used = np.append(self._last_used, np.full(len(fresh), self._solves))
        self._link(fresh.items)
        return new

    def _link(self, arcs: Index) -> None:
        arcs = np.unique(arcs[self._places[arcs] < 0])
        self._places[arcs] = len(self.linked) + np.arange(len(arcs))
        self.linked = np.append(self.linked, arcs)
        if len(arcs) and not np.isin(arcs, self.support).all():
            self.support = np.union1d(self.space.support(self.linked), self.linked)
            self.edition += 1

    def note_use(self, solution: Solution) -> None:
        self._solves += 1
        self._last_used[solution.variables.y > 0] = self._solves
        self._last_used[: self.atomics] = np.inf
        if len(self.owners) > _MOST_COLUMNS:
            kept = np.sort(np.argsort(self._last_used, kind="stable")[-_MOST_COLUMNS // 2 :])
            self.owners, self.columns = self.owners[kept], self.columns.take(kept)
            self._last_used, self._keys = self._last_used[kept], [self._keys[i] for i in kept]
            self.edition += 1

    def uses(self, first: int = 0) -> csc_array:
        """By linking row and column from `first` on: whether the column has the arc."""
        columns = self.columns.take(np.arange(first, len(self.columns)))
        rows = self._places[columns.items] * self.atomics + self.owners[first + columns.owners]
        starts = np.append(columns.starts, len(rows))
        shape = len(self.linked) * self.atomics, len(columns)
        return csc_array((np.ones(len(rows)), rows, starts), shape)

    def rows(self) -> tuple[csr_array, Floats]:
        """The structural rows that bear on the support. Sets `row_ids` to their numbers."""
        rows = self.space.rows
        if self._restricted is None or self._restricted[:2] != (len(rows.limits), self.edition):
            shape = len(rows.limits), len(self._costs)
            matrix = csr_array((rows.values, (rows.rows, rows.arcs)), shape)[:, self.support]
            bearing = (np.diff(matrix.indptr) > 0) | (rows.limits < 0)
            bearing[0] = True  # the model needs a row to state
            self.row_ids = np.flatnonzero(bearing)
            self._restricted = shape[0], self.edition, matrix[self.row_ids], rows.limits[bearing]
        return self._restricted[2:]

    def x_of_links(self) -> Index:
        return np.repeat(np.searchsorted(self.support, self.linked), self.atomics)

    def costs(self, setting: Setting) -> Parts[Floats]:
        centre = setting.centre[:, self.linked].T.ravel()
        y = np.where(np.arange(len(self.owners)) < self.atomics, setting.penalty, 0)
        x = self._costs[self.support]
        above, below = centre + setting.radius, setting.radius - centre
        return Parts(x, y, above, below, np.array([setting.penalty]))

    def bounds(self, setting: Setting) -> tuple[Floats, Floats]:
        """Of all the variables, in the order of Parts."""
        slacks = np.full(2 * len(self.linked) * self.atomics + 1, np.inf)
        upper = np.r_[setting.upper[self.support], np.where(setting.usable, np.inf, 0), slacks]
        return np.r_[setting.lower[self.support], np.zeros(len(upper) - len(self.support))], upper

    def model(self, setting: Setting) -> tuple[cp.Problem, Parts[Index]]:
        """The LP, and where each group lies in its one variable."""
        costs = self.costs(setting)
        ends = np.cumsum([len(part) for part in costs])
        places = Parts(*np.split(np.arange(ends[-1]), ends[:-1]))
        variable = cp.Variable(int(ends[-1]), bounds=list(self.bounds(setting)))
        x, y, above, below, relief = (variable[part[0] : part[-1] + 1] for part in places)
        count = len(self.owners)
        belongs = csr_array((np.ones(count), (self.owners, np.arange(count))))
        matrix, limits = self.rows()

        convexity = belongs @ y == 1
        excess = self.uses() @ y - x[self.x_of_links()] - above + below
        linking = excess == 0 if self.space.links == "equal" else excess <= 0
        structural = matrix @ x - relief <= limits
        objective = cp.Minimize(np.concatenate(costs) @ variable)
        return cp.Problem(objective, [convexity, linking, structural]), places
