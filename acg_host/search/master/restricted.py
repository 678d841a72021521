"""Solves the restricted master at a node of the tree, for prices near its centre."""

import numpy as np

from acg_host.model.arrays import Floats, Index, Ragged
from acg_host.model.deadline import Deadline
from acg_host.search.context import Context
from acg_host.search.master.lp_solvers import IncrementalLp, RestatedLp
from acg_host.search.master.model import Master, Setting
from acg_host.search.master.pricing import EPSILON, Pricer, Prices, Relaxation

# A dummy column starts cheap, which keeps the first duals moderate, and gets dearer while used.
_PENALTY_GROWTH, _MOST_PENALTY = 8, 1e8
_RADIUS_PER_STEP = 0.25  # a bundle step seldom moves a price further


class RestrictedMaster:
    def __init__(self, context: Context, pricer: Pricer) -> None:
        self._state, self._space, self._pricer = context.state, context.space, pricer
        self._master = Master(self._space, context.count, pricer.costs)
        solutions = Ragged.of(self._state.root_solutions.values())
        self.add(np.array([*self._state.root_solutions], int), solutions)
        self._penalty = 2 * (1 + float(np.abs(solutions.sums(pricer.costs)).max(initial=0)))
        self._leans_on_dummies = False
        solver = context.options.lp_solver
        self._lp = RestatedLp(self._master, solver) if solver else IncrementalLp(self._master)

    def add(self, owners: Index, solutions: Ragged) -> bool:
        """True if any column is new."""
        rows = np.flatnonzero(solutions.sums(self._space.costs) < np.inf)
        return bool(self._master.add(owners[rows], solutions.take(rows)).any())

    def solve(self, node: Relaxation, seconds: float) -> tuple[Prices, float] | None:
        """The duals and the value, or None if the solver gave none."""
        master, pricer, centre = self._master, self._pricer, node.centre.shares
        if not len(master.linked):  # there is no solution but the empty one
            return None
        usable = self._space.fitting(master.columns, node.query)
        usable &= master.columns.sums(self._space.costs) < np.inf
        usable[: master.atomics] = True
        radius = _RADIUS_PER_STEP * node.step
        setting = Setting(usable, pricer.lower, pricer.upper, centre, radius, self._penalty)
        solution = self._lp.solve(setting, Deadline(seconds, self._state.deadline.cancel))
        self._state.stats.lp_solves += 1
        if solution is None:
            return None
        x, y, _, _, relief = solution.variables
        self._leans_on_dummies = y[: master.atomics].sum() + relief[0] > EPSILON
        node.x = np.zeros(len(pricer.costs))
        node.x[master.support] = x

        duals = np.zeros(len(node.centre.duals))
        duals[master.row_ids] = np.maximum(solution.structural_duals, 0)
        shares = self._within_costs(centre, duals)
        shares[:, master.linked] = solution.linking_duals.reshape(-1, len(shares)).T
        if self._space.links != "equal":
            shares = np.maximum(shares, 0)
        master.note_use(solution)
        return Prices(shares, duals), solution.value

    def _within_costs(self, shares: Floats, duals: Floats) -> Floats:
        """For the arcs that the LP does not link: the shares, scaled to what the duals allow."""
        allowed, sums = self._pricer.costs + self._pricer.tolls(duals), shares.sum(axis=0)
        scaled: Floats = shares * np.divide(allowed, sums, np.ones(len(sums)), where=sums > 0)
        return scaled

    def raise_penalty(self) -> bool:
        """True if the master leans on a dummy column, and that could be made dearer."""
        if not self._leans_on_dummies or self._penalty >= _MOST_PENALTY:
            return False
        self._penalty *= _PENALTY_GROWTH
        return True
