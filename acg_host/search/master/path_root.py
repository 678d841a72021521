"""Column generation at the root of a path problem, and the uses of its flow and its prices."""

import numpy as np

from acg_host.model.arrays import Ragged
from acg_host.model.deadline import Deadline
from acg_host.search.checking.certificates import exceeds
from acg_host.search.context import Context
from acg_host.search.elimination import ArcElimination
from acg_host.search.master.column_generation import ColumnGeneration
from acg_host.search.master.lagrangian import Multipliers
from acg_host.search.structures.paths import Paths

_ROUNDS = 5  # of pricing in a turn
# Random paths along the flow: as many as can be checked in about this share of the pricing's time.
_SAMPLING_SHARE = 0.3
_FIRST_SAMPLES, _LEAST_SAMPLES, _MOST_SAMPLES = 400, 100, 8000
_CHECK_SECONDS = 0.02
_NARROWER = 0.8  # the prices strike out arcs again once the gap has shrunk to this share


class PathRoot:
    def __init__(self, context: Context, space: Paths, elimination: ArcElimination) -> None:
        self._context, self._state, self._space = context, context.state, space
        self._elimination = elimination
        self._generation = ColumnGeneration(context)
        self._node = self._generation.root()
        self._gap = np.inf  # when arcs were last struck out
        self._seed, self._samples = 0, _FIRST_SAMPLES

    @property
    def converged(self) -> bool:
        return self._node.converged

    @property
    def has_work(self) -> bool:
        """A better incumbent gives even a converged master arcs to strike out."""
        return not self.converged or self._state.cutoff - self._node.bound < _NARROWER * self._gap

    @property
    def bound(self) -> float:
        return self._node.bound

    @property
    def multipliers(self) -> Multipliers | None:
        return self._node.multipliers

    def turn(self, finish: bool) -> None:
        """A few pricing rounds. Without `finish` it never solves the LP, and so loads no CVXPY."""
        node, state = self._node, self._state
        node.converged, clock = False, Deadline(np.inf)
        self._generation.run(node, state.deadline.left, _ROUNDS, finish=finish)
        if not state.finished and not self._context.validator.costly:
            allowed = (1 + _SAMPLING_SHARE) * clock.elapsed
            self._round_flow()
            wanted = self._samples * 2 if clock.elapsed < allowed else self._samples // 2
            self._samples = min(max(wanted, _LEAST_SAMPLES), _MOST_SAMPLES)
        gap = state.cutoff - node.bound
        due = gap < _NARROWER * self._gap or (node.converged and gap < self._gap)
        if due and not state.finished:
            self._gap = gap
            node.converged &= not (node.multipliers and self._elimination.use(node.multipliers))

    def sample(self, count: int) -> Ragged:
        """Up to so many random paths along the master's x."""
        if self._node.x is None:
            return Ragged.empty(0)
        self._seed += 1
        return self._space.sample(self._node.x, count, self._seed)

    def _round_flow(self) -> None:
        """Tries random paths along the master's x.

        x is a mixture of the paths of each atomic. So on average such a path costs the bound and
        keeps every additive limit, and among hundreds some keep all the limits at once.
        """
        state, paths = self._state, self.sample(self._samples)
        costs = paths.sums(self._space.costs)
        rows = np.flatnonzero((costs < state.cutoff) & ~exceeds(state.bound, costs))
        rows = rows[np.argsort(costs[rows], kind="stable")]
        self._context.consensus.consider(paths.take(rows), np.full(len(rows), -1), _CHECK_SECONDS)
