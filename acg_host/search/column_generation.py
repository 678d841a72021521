"""The paper's ACG-Solve: column generation on the master, for a bound and for incumbents."""

import numpy as np

from acg_host.model.arrays import Floats, Ragged
from acg_host.model.batch import Queries
from acg_host.model.deadline import Deadline
from acg_host.search.ascent import Ascent
from acg_host.search.consensus import ACCEPTED
from acg_host.search.context import ROOT, Context
from acg_host.search.lp import Rebuilt, Warm
from acg_host.search.master import Master, Setting, Solution
from acg_host.search.pricing import EPSILON, FIRST_RADIUS, Pricer, Relaxation, Round

_MOST_PENALTY = 1e8
_MOST_STEPS = 32  # of ascent, for each solve of the master


class ColumnGeneration:
    def __init__(self, context: Context) -> None:
        self._context, self._state, self._space = context, context.state, context.space
        self._pricer = pricer = Pricer(context)
        favourites = Ragged.of(self._state.favourites.values())
        self._penalty = 2 * (1 + float(np.abs(favourites.sums(pricer.costs)).max(initial=0)))
        self._master = Master(self._space, context.count, pricer.scale)
        self._master.add(np.array([*self._state.favourites], int), favourites)
        solver = context.options.lp_solver
        self._lp = Rebuilt(self._master, solver) if solver else Warm(self._master)
        self._ascent: Ascent | None = None
        self._steps, self._credit = _MOST_STEPS / 2, 0.0

    def root(self) -> Relaxation:
        """Prices start with each arc's cost shared evenly among the atomics."""
        context, costs = self._context, self._pricer.costs
        centre = np.tile(costs / context.count, (context.count, 1))
        if self._space.links != "equal" and costs.min(initial=0) < 0:
            return Relaxation(Queries.after(ROOT), np.maximum(centre, 0), -np.inf, None)
        value = float(np.mean(context.root_bounds)) / self._pricer.scale
        return Relaxation(Queries.after(ROOT), centre, value, 0.0)

    def run(self, node: Relaxation, seconds: float, haste: float = 0) -> float:
        """Goes on until the time is up or little is left to gain. Returns a proven bound.

        Little is nothing, or with `haste` that share of a typical arc or of the way to the cutoff.
        """
        state, clock = self._state, Deadline(seconds)
        node.converged |= not len(self._master.linked)  # there is no solution but the empty one
        while not self._done(node, clock):
            before, started, setting = node.value, clock.elapsed, self._setting(node)
            solution = self._lp.solve(setting, min(clock.left, state.deadline.left))
            state.stats.lp_solves += 1
            if solution is None:
                node.converged = not clock.expired  # the solver failed, which proves nothing
                break
            self._master.note_use(solution)
            node.x = np.zeros(len(self._pricer.costs))
            node.x[self._master.support] = solution.variables.x

            needed = state.cutoff / self._pricer.scale - before
            promising = solution.value - before > max(EPSILON, haste * min(needed, 1))
            if promising and (result := self._price(node, setting, solution)):
                self._ascend(node, result, clock, (node.value - before) / (clock.elapsed - started))
            elif self._is_artificial(solution) and self._penalty < _MOST_PENALTY:
                self._penalty *= 8  # it starts low, which keeps the first duals moderate
            else:
                node.converged = True
        return node.bound

    def _done(self, node: Relaxation, clock: Deadline) -> bool:
        state = self._state
        return node.converged or node.bound >= state.cutoff or clock.expired or state.finished

    def _setting(self, node: Relaxation) -> Setting:
        usable = self._space.fitting(self._master.columns, node.query)
        usable[: self._master.atomics] = True
        lower, upper = np.zeros(len(self._pricer.costs)), self._pricer.open.astype(float)
        lower[node.query.prefixes.items], upper[node.query.banned.items] = 1, 0
        return Setting(usable, lower, upper, node.centre, node.radius, self._penalty)

    def _is_artificial(self, solution: Solution) -> bool:
        dummies = solution.variables.y[: self._master.atomics].sum()
        return bool(dummies + solution.variables.relief[0] > EPSILON)

    def _price(self, node: Relaxation, setting: Setting, solution: Solution) -> Round | None:
        """A round under the master's duals. None if another under them would gain nothing."""
        shares, before = node.centre.copy(), node.value
        shares[:, self._master.linked] = solution.linking_duals.reshape(-1, len(shares)).T
        if self._space.links != "equal":
            shares = np.maximum(shares, 0)
        result = self._pricer.price(node, shares, self._rest(shares, setting, solution))

        # A trust region: the box grows while the master predicts the value well.
        agreement = 1.0
        if before > -np.inf:
            agreement = (result.value - before) / (solution.value - before)
            node.radius *= 2 if agreement > 0.5 else 0.85 if agreement < 0.05 else 1
            node.radius = min(max(node.radius, FIRST_RADIUS / 30), _MOST_PENALTY)
        if self._offer(result) or agreement > 0.5:
            return result
        if result.cut_short:
            self._pricer.patience *= 4
            return result
        return None

    def _rest(self, shares: Floats, setting: Setting, solution: Solution) -> float:
        """The least that x can cost beyond the shares, with the structural rows priced out."""
        matrix, limits = self._space.rows(self._master.support)
        duals = np.maximum(solution.structural_duals, 0)
        reduced = self._pricer.costs - shares.sum(axis=0)
        reduced[self._master.support] += duals @ matrix
        least = np.minimum(reduced * setting.lower, reduced * setting.upper).sum()
        noise = 1e-14 * (np.abs(shares[:, self._master.linked]).sum() + duals @ np.abs(limits))
        return float(least - duals @ limits - noise) * self._pricer.scale

    def _offer(self, result: Round) -> bool:
        """Each solution becomes a column of every atomic that accepts it. True if any is new."""
        distinct = {result.solutions[k].tobytes(): k for k in np.flatnonzero(result.found).tolist()}
        finders = np.array([*distinct.values()], int)
        solutions, seconds = result.solutions.take(finders), self._pricer.patience
        table = self._context.consensus.verdicts(solutions, finders, seconds, thorough=True)
        atomics, rows = np.nonzero(table == ACCEPTED)
        added = int(self._master.add(atomics, solutions.take(rows)).sum())
        self._state.stats.columns += added
        return added > 0

    def _ascend(self, node: Relaxation, last: Round, clock: Deadline, pace: float) -> None:
        """More steps after each solve while they gain faster than the master's `pace`."""
        if not node.is_root:  # a child starts with good prices
            return
        if self._ascent is None or self._ascent.node is not node:
            self._ascent = Ascent(self._pricer, node, last, self._space.links == "equal")
        self._credit += self._steps
        before, started, best = node.value, clock.elapsed, None
        steps, self._credit = divmod(self._credit, 1)
        for _ in range(int(steps)):
            if self._done(node, clock) or not (result := self._ascent.step()):
                break
            best = result if result.value >= node.value else best
        if best:
            self._offer(best)
        if steps and not clock.expired:
            quicker = node.value - before > pace * (clock.elapsed - started)
            self._steps = min(_MOST_STEPS, max(1 / 8, self._steps * (1.5 if quicker else 0.7)))
