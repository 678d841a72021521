"""The restricted master of a placement.

    minimize    Σ cost(j) y(j), or else U
    subject to  Σ y(j) over the columns of block b   =  1                   for each block b
                Σ load(j, a) y(j) / capacity(a)      ≤  1, or else U        for each arc a

A block is some of the demands, and a column is one routing of them. So the LP does not grow with
the traffic matrix. Large demands are blocks of their own, and `round` makes their y whole.
"""

import contextlib
import threading
import warnings
from typing import Any, NamedTuple

import cvxpy as cp
import numpy as np
from scipy.sparse import csc_array, csr_array, hstack

from acg_host.model import interrupts
from acg_host.model.arrays import Flags, Floats, Index
from acg_host.model.deadline import Deadline
from acg_host.search.placement.goals import Goal
from acg_host.search.placement.traffic import Routing

_IDLE_SOLVES = 3  # for which a column may go unused before the LP does without it
_NEAR = 0.9  # of the busiest arc's utilisation: from there on an arc gets its row
_FEW_ARCS = 200  # up to which all get theirs at once
_UNUSED = 1e-9  # a weight that is only the solver's rounding
_MARGIN = 0.01  # keeps a draw clear of the solver's rounding at the ends of a block
_GRACE = 0.3  # seconds in which a solver that has met its time limit hands in what it has


class Solution(NamedTuple):
    value: float
    prices: Floats  # for a unit of bandwidth on each arc


class Master:
    """`blocks` has each demand's. Only the `wanted` demands count."""

    def __init__(self, goal: Goal, blocks: Index, wanted: Flags, solver: str | None) -> None:
        self._goal, self._traffic, self._wanted = goal, goal.traffic, wanted
        self._blocks, self._count = blocks, int(blocks.max()) + 1
        self._solver = (solver or cp.HIGHS).upper()
        self._shares = csc_array((len(goal.costs), 0))  # of each arc's capacity, by column
        self._costs, self._owners, self._idle = np.zeros(0), np.zeros(0, np.intp), np.zeros(0, int)
        self._origins: list[Routing] = []
        self._signs = np.zeros(0)
        self._rng = np.random.default_rng(0)
        self._signature = self._rng.random(len(goal.costs))
        self._rows = np.full(len(goal.costs), len(goal.costs) <= _FEW_ARCS)

    def add(self, routing: Routing) -> int:
        """A column for each block. Returns how many were new."""
        traffic, paths, blocks = self._traffic, routing.paths, self._blocks
        bandwidths = traffic.bandwidths * self._wanted
        used = bandwidths[paths.owners] > 0
        arcs, demands = paths.items[used], paths.owners[used]
        entries = bandwidths[demands] / traffic.capacities[arcs], (arcs, blocks[demands])
        shares = csc_array(entries, (len(self._rows), self._count))
        costs = np.bincount(blocks, bandwidths * self._goal.unit_costs(routing), self._count)
        whole = np.ones(self._count, bool)
        if self._goal.name != "left_out":
            whole[blocks[self._wanted & ~routing.placed]] = False
        signs = self._signature @ shares + 1j * np.arange(self._count)
        self._idle[np.isin(self._signs, signs[whole])] = 0
        new = np.flatnonzero(whole & ~np.isin(signs, self._signs))
        self._shares = hstack([self._shares, shares[:, new]], "csc")
        self._costs, self._owners = np.append(self._costs, costs[new]), np.append(self._owners, new)
        self._signs = np.append(self._signs, signs[new])
        self._idle = np.append(self._idle, np.zeros(len(new), int))
        self._origins += [routing] * len(new)
        return len(new)

    @property
    def ready(self) -> bool:
        """Every block has a column, which it may not if the time cut the pricing short."""
        return len(np.unique(self._owners)) == self._count

    def watch(self, shares: Floats) -> bool:
        """Gives rows to the arcs that these utilisations nearly fill. True if any is new."""
        limit = shares.max(initial=0) if self._goal.name == "utilisation" else 1
        new = ~self._rows & (shares >= _NEAR * limit)
        self._rows |= new
        return bool(new.any())

    def solve(self, deadline: Deadline) -> Solution | None:
        """The LP, with rows only for the arcs that have come near their limit so far."""
        columns, rows = np.flatnonzero(self._idle < _IDLE_SOLVES), np.flatnonzero(self._rows)
        if not len(rows):
            rows = np.flatnonzero(self._traffic.capacities > 0)[:1]
        y = cp.Variable(len(columns), nonneg=True)
        problem, capacity, scale = self._model(y, columns, rows)
        if not _solve(problem, self._solver, deadline) or capacity.dual_value is None:
            return None
        assert y.value is not None
        self._idle += 1
        self._idle[columns[y.value > _UNUSED]] = 0
        prices = np.zeros(len(self._rows))
        prices[rows] = np.ravel(capacity.dual_value).clip(0) * scale
        np.divide(prices, self._traffic.capacities, prices, where=prices > 0)
        relaxed = self.watch(self._shares[:, columns] @ y.value)
        return Solution(np.inf if relaxed else problem.value * scale, prices)

    def round(self, whole: Flags, gap: float, deadline: Deadline) -> Routing | None:
        """A routing near the best mixture of all the columns, in which `whole` demands are unsplit.

        Each of those must be a block of its own. The others draw a column by its weight.
        """
        columns = np.flatnonzero(
            (self._idle < _IDLE_SOLVES) | np.isin(self._owners, self._blocks[whole])
        )
        y = cp.Variable(len(columns), nonneg=True)
        problem, _, _ = self._model(y, columns, np.unique(self._shares[:, columns].indices))
        if len(unsplit := np.flatnonzero(np.isin(self._owners[columns], self._blocks[whole]))):
            choice = cp.Variable(len(unsplit), boolean=True)
            problem = cp.Problem(problem.objective, [*problem.constraints, y[unsplit] == choice])
        _solve(problem, cp.HIGHS, deadline, mip_rel_gap=gap)
        if y.value is None or not y.value.any():
            return None
        return self._draw(columns, y.value.clip(0))

    def _draw(self, columns: Index, weights: Floats) -> Routing:
        order = np.argsort(self._owners[columns], kind="stable")
        ends = np.cumsum(weights[order])  # block b's columns share the range from b to b + 1
        draws = self._blocks + self._rng.uniform(_MARGIN, 1 - _MARGIN, len(self._blocks))
        chosen = columns[order[np.searchsorted(ends, draws).clip(max=len(ends) - 1)]]
        origins = [self._origins[column] for column in chosen.tolist()]
        return Routing.of([r.paths[d] if r.placed[d] else None for d, r in enumerate(origins)])

    def _model(
        self, y: cp.Variable, columns: Index, rows: Index
    ) -> tuple[cp.Problem, cp.Constraint, float]:
        """The problem, its capacity rows, and the unit of its objective."""
        places = self._owners[columns], np.arange(len(columns))
        belongs = csr_array((np.ones(len(columns)), places), (self._count, len(columns)))
        shares = self._shares[:, columns].tocsr()[rows]
        if self._goal.name == "utilisation":
            scale = float(shares.max()) or 1.0
            objective: cp.Expression = cp.Variable(nonneg=True)
            capacity = shares / scale @ y <= objective
        else:
            scale = float(self._costs[columns].mean()) or 1.0
            objective, capacity = y @ (self._costs[columns] / scale), shares @ y <= 1
        return cp.Problem(cp.Minimize(objective), [belongs @ y == 1, capacity]), capacity, scale


def _solve(problem: cp.Problem, solver: str, deadline: Deadline, **settings: Any) -> bool:
    """On a thread, since a solver would not hear Ctrl-C. Whether it reached the optimum."""
    if solver == cp.HIGHS:
        settings["time_limit"] = max(deadline.left, 1e-3)

    def run() -> None:
        with warnings.catch_warnings(), contextlib.suppress(cp.SolverError, ValueError):
            warnings.simplefilter("ignore")  # inaccurate duals still give valid bounds
            problem.solve(solver=solver, **settings)

    thread = threading.Thread(target=run, daemon=True)
    thread.start()
    while thread.is_alive() and deadline.left > -_GRACE:
        interrupts.checkpoint()
        thread.join(0.02)
    return not thread.is_alive() and problem.status in (cp.OPTIMAL, cp.OPTIMAL_INACCURATE)
