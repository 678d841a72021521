"""The paper's ACG-Solve: column generation on the master, for a bound and for incumbents."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np

from acg_host.model.arrays import Index, Ints, Ragged
from acg_host.model.deadline import Deadline
from acg_host.model.queries import Queries
from acg_host.search.checking.consensus import ACCEPTED
from acg_host.search.context import ROOT, Context
from acg_host.search.master.loading import load_lp
from acg_host.search.master.pricing import EPSILON, Pricer, Prices, Relaxation, Round
from acg_host.search.master.stabilisation import FIRST_STEP, ProximalBundle

if TYPE_CHECKING:
    from acg_host.search.master.restricted import RestrictedMaster

_STALLED = 1e-3  # of a typical arc's cost: the LP takes over from a step that promises less
_ROUNDS_PER_CHECK = 5  # a round of Check takes half as long as one of pricing
_ROUNDS_PER_LP = 20  # where the user has asked for the paper's algorithm or for an LP solver


class ColumnGeneration:
    """Bundle steps bring the prices and columns near their best, and the LP finishes."""

    def __init__(self, context: Context) -> None:
        self._context, self._state, self._space = context, context.state, context.space
        self._pricer = Pricer(context)
        self._bundle = ProximalBundle(self._space, self._pricer, context.count)
        solutions = self._state.root_solutions
        self._bundle.add(np.array([*solutions], int), Ragged.of(solutions.values()))
        self._lp: RestrictedMaster | None = None
        options = context.options
        self._regular_lp = options.strategy == "paper" or bool(options.lp_solver)
        self.rounds = 0
        self._unshared: list[tuple[int, Ints]] = []  # solutions that only their finders have seen

    def root(self) -> Relaxation:
        """Prices start with each arc's cost shared evenly among the atomics."""
        count = self._context.count
        shares = np.tile(self._pricer.costs / count, (count, 1))
        if self._space.links != "equal":
            shares = np.maximum(shares, 0)
        return Relaxation(Queries.after(ROOT), Prices(shares, np.zeros(0)), FIRST_STEP)

    def run(
        self,
        node: Relaxation,
        seconds: float,
        rounds: float = np.inf,
        tailing_off: float = 0,
        finish: bool = True,
    ) -> float:
        """ACG-Solve: solve the master, price, add columns, and again. Returns a proven bound.

        It ends when the time or the rounds are up, or when the master promises less than
        `tailing_off` of a typical arc's cost or of the way to the cutoff. Unless it is to `finish`,
        it also ends where the LP would take over.
        """
        clock, last, stalled = Deadline(seconds), self.rounds + rounds, False
        self._pricer.move_to(node)
        self._bundle.move_to(node)
        while self.rounds < last and not self._done(node, clock):
            to_cutoff = (self._state.cutoff - node.bound) / self._pricer.scale
            least_gain = tailing_off * min(to_cutoff, 1) if tailing_off else 0
            if stalled or (self._regular_lp and self.rounds % _ROUNDS_PER_LP == 0):
                node.converged = not self._lp_round(node, max(least_gain, EPSILON), clock)
                stalled = False
            else:
                stalled = not self._bundle_round(node, max(least_gain, _STALLED))
                node.converged = stalled and not (finish or self._regular_lp)
            node.converged |= self._is_unbounded(node)
            self.rounds += 1
        if self._unshared and not self._state.finished:
            self._share_columns()
        return self._bound(node)

    def _bound(self, node: Relaxation) -> float:
        return float(self._state.round_up(np.array(node.bound)))

    def _done(self, node: Relaxation, clock: Deadline) -> bool:
        state = self._state
        closed = self._bound(node) >= state.cutoff
        return closed or node.converged or clock.expired or state.finished

    def _is_unbounded(self, node: Relaxation) -> bool:
        """Where heuristics find no consensus, the prices would rise for ever and prove nothing."""
        if all(self._context.validator.exact):
            return False
        value, space = self._bundle.value(node.centre) * self._pricer.scale, self._space
        return value > 2 * space.ceiling - space.floor + self._pricer.scale

    def _bundle_round(self, node: Relaxation, least_gain: float) -> bool:
        """False if it promised too little."""
        prices = self._bundle.propose(node)
        predicted = self._bundle.value(prices)
        priced = self._pricer.price(node, prices, self._bundle.cheapest_columns(prices))
        added = self._add_columns(priced)
        promised, _ = self._bundle.adapt(node, prices, predicted, priced.doubt)
        hurried = self._pricer.adapt_time(priced, max(abs(promised), least_gain), added)
        return hurried or abs(promised) > least_gain

    def _lp_round(self, node: Relaxation, least_gain: float, clock: Deadline) -> bool:
        """False if the master can get no further."""
        if self._lp is None:
            if not (restricted := load_lp(self._state.deadline)):
                return True
            self._lp = restricted(self._context, self._pricer)
        lp = self._lp
        lp.add(*self._bundle.in_use())
        if not (solved := lp.solve(node, min(clock.left, self._state.deadline.left))):
            return clock.expired  # or else the solver failed, which proves nothing
        prices, predicted = solved
        # With no cutoff, since the LP may lack the column that the bundle has for it.
        priced = self._pricer.price(node, prices, np.full(self._context.count, np.inf))
        finders = np.flatnonzero(priced.found)
        added = lp.add(finders, priced.solutions.take(finders))
        self._add_columns(priced)
        promised, gained = self._bundle.adapt(node, prices, predicted, priced.doubt)
        if promised <= least_gain:
            return lp.raise_penalty()
        hurried = self._pricer.adapt_time(priced, promised, added)
        return added or gained > promised / 2 or hurried or lp.raise_penalty()

    def _add_columns(self, priced: Round) -> bool:
        """True if any is new."""
        finders = np.flatnonzero(priced.found)
        self._unshared += [(k, priced.solutions[k]) for k in finders.tolist()]
        added = self.add(finders, priced.solutions.take(finders))
        if self.rounds % _ROUNDS_PER_CHECK == 0:
            added |= self._share_columns()
        return added

    def _share_columns(self) -> bool:
        """Each solution becomes a column of every atomic that accepts it. True if any is new."""
        distinct = {solution.tobytes(): (k, solution) for k, solution in self._unshared}
        self._unshared = []
        finders = np.array([k for k, _ in distinct.values()], int)
        solutions = Ragged.of(solution for _, solution in distinct.values())
        seconds = self._pricer.seconds
        table = self._context.consensus.verdicts(solutions, finders, seconds, thorough=True)
        atomics, rows = np.nonzero(table == ACCEPTED)
        return self.add(atomics, solutions.take(rows))

    def add(self, owners: Index, solutions: Ragged) -> bool:
        """Takes solutions that their owners accept as columns. True if any is new."""
        added = self._bundle.add(owners, solutions)
        self._state.stats.columns += added
        return added > 0
