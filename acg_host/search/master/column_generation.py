"""The paper's ACG-Solve: column generation on the master, for a bound and for incumbents."""

import numpy as np

from acg_host.model.arrays import Floats, Ragged
from acg_host.model.deadline import Deadline
from acg_host.model.queries import Queries
from acg_host.search.checking.consensus import ACCEPTED
from acg_host.search.context import ROOT, Context
from acg_host.search.master.lp_solvers import IncrementalLp, RestatedLp
from acg_host.search.master.model import Master, Setting, Solution
from acg_host.search.master.pricing import EPSILON, Pricer, Relaxation, Round
from acg_host.search.master.stabilisation import BoxStep, Stabilisation

# A dummy column starts cheap, which keeps the first duals moderate, and gets dearer while used.
_PENALTY_GROWTH, _MOST_PENALTY = 8, 1e8
_MORE_TIME = 4  # for pricing, after a round that was cut short and brought nothing


class ColumnGeneration:
    def __init__(self, context: Context) -> None:
        self._context, self._state, self._space = context, context.state, context.space
        self._pricer = pricer = Pricer(context)
        solutions = Ragged.of(self._state.root_solutions.values())
        dearest = float(np.abs(solutions.sums(pricer.costs)).max(initial=0))
        self._penalty = 2 * (1 + dearest)
        self._master = Master(self._space, context.count, pricer.scale)
        self._master.add(np.array([*self._state.root_solutions], int), solutions)
        solver = context.options.lp_solver
        self._lp = RestatedLp(self._master, solver) if solver else IncrementalLp(self._master)
        self._stabilisation: Stabilisation = BoxStep(pricer, signed=self._space.links == "equal")

    def root(self) -> Relaxation:
        """Duals start with each arc's cost shared evenly among the atomics."""
        context, costs = self._context, self._pricer.costs
        centre = np.tile(costs / context.count, (context.count, 1))
        if self._space.links != "equal" and costs.min(initial=0) < 0:
            return Relaxation(Queries.after(ROOT), np.maximum(centre, 0), -np.inf, None)
        value = float(np.mean(context.root_bounds)) / self._pricer.scale
        return Relaxation(Queries.after(ROOT), centre, value, 0.0)

    def run(self, node: Relaxation, seconds: float, tailing_off: float = 0) -> float:
        """ACG-Solve: solve the master, price, add columns, and again. Returns a proven bound.

        It ends when the time is up, or when the master promises less than `tailing_off` of a
        typical arc's cost or of the way to the cutoff.
        """
        clock = Deadline(seconds)
        node.converged |= not len(self._master.linked)  # there is no solution but the empty one
        while not self._done(node, clock):
            before, started, setting = node.value, clock.elapsed, self._setting(node)
            if (solution := self._solve_master(node, setting, clock)) is None:
                break
            if self._promising(node, solution, tailing_off):
                priced = self._price(node, setting, solution)
                predicted = self._stabilisation.adapt(node, before, solution, priced)
                if self._add_columns(priced) or predicted or self._allow_more_time(priced):
                    pace = (node.value - before) / (clock.elapsed - started)
                    self._move_centre(node, priced, pace, clock)
                    continue
            node.converged = not self._raise_penalty(solution)
        return node.bound

    def _done(self, node: Relaxation, clock: Deadline) -> bool:
        state = self._state
        return node.converged or node.bound >= state.cutoff or clock.expired or state.finished

    def _solve_master(self, node: Relaxation, setting: Setting, clock: Deadline) -> Solution | None:
        solution = self._lp.solve(setting, min(clock.left, self._state.deadline.left))
        self._state.stats.lp_solves += 1
        if solution is None:
            node.converged = not clock.expired  # the solver failed, which proves nothing
            return None
        self._master.note_use(solution)
        node.x = np.zeros(len(self._pricer.costs))
        node.x[self._master.support] = solution.variables.x
        return solution

    def _promising(self, node: Relaxation, solution: Solution, tailing_off: float) -> bool:
        to_cutoff = self._state.cutoff / self._pricer.scale - node.value
        return solution.value - node.value > max(EPSILON, tailing_off * min(to_cutoff, 1))

    def _setting(self, node: Relaxation) -> Setting:
        usable = self._space.fitting(self._master.columns, node.query)
        usable[: self._master.atomics] = True
        lower, upper = np.zeros(len(self._pricer.costs)), self._pricer.open.astype(float)
        lower[node.query.prefixes.items], upper[node.query.banned.items] = 1, 0
        return Setting(usable, lower, upper, node.centre, node.radius, self._penalty)

    def _raise_penalty(self, solution: Solution) -> bool:
        """True if the master leans on a dummy column, and that could be made dearer."""
        dummies = solution.variables.y[: self._master.atomics].sum()
        if dummies + solution.variables.relief[0] <= EPSILON or self._penalty >= _MOST_PENALTY:
            return False
        self._penalty *= _PENALTY_GROWTH
        return True

    def _price(self, node: Relaxation, setting: Setting, solution: Solution) -> Round:
        """A round under the master's duals."""
        shares = node.centre.copy()
        shares[:, self._master.linked] = solution.linking_duals.reshape(-1, len(shares)).T
        if self._space.links != "equal":
            shares = np.maximum(shares, 0)
        return self._pricer.price(node, shares, self._rest(shares, setting, solution))

    def _allow_more_time(self, priced: Round) -> bool:
        if priced.cut_short:
            self._pricer.seconds *= _MORE_TIME
        return priced.cut_short

    def _rest(self, shares: Floats, setting: Setting, solution: Solution) -> float:
        """The least that x can cost beyond the shares, with the structural rows priced out."""
        matrix, limits = self._space.rows(self._master.support)
        duals = np.maximum(solution.structural_duals, 0)
        reduced = self._pricer.costs - shares.sum(axis=0)
        reduced[self._master.support] += duals @ matrix
        least = np.minimum(reduced * setting.lower, reduced * setting.upper).sum()
        noise = 1e-14 * (np.abs(shares[:, self._master.linked]).sum() + duals @ np.abs(limits))
        return float(least - duals @ limits - noise) * self._pricer.scale

    def _add_columns(self, result: Round) -> bool:
        """Each solution becomes a column of every atomic that accepts it. True if any is new."""
        distinct = {result.solutions[k].tobytes(): k for k in np.flatnonzero(result.found).tolist()}
        finders = np.array([*distinct.values()], int)
        solutions, seconds = result.solutions.take(finders), self._pricer.seconds
        table = self._context.consensus.verdicts(solutions, finders, seconds, thorough=True)
        atomics, rows = np.nonzero(table == ACCEPTED)
        added = int(self._master.add(atomics, solutions.take(rows)).sum())
        self._state.stats.columns += added
        return added > 0

    def _move_centre(self, node: Relaxation, last: Round, pace: float, clock: Deadline) -> None:
        best = self._stabilisation.move_centre(node, last, pace, lambda: self._done(node, clock))
        if best:
            self._add_columns(best)
