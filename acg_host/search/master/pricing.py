"""The pricing round: each atomic solves under its share of the costs, which gives a bound."""

from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from acg_host.model.arrays import Flags, Floats, Ragged
from acg_host.model.queries import Queries, Task
from acg_host.search.atomics import CostedAnswers
from acg_host.search.context import Context
from acg_host.search.master.lagrangian import Multipliers

EPSILON = 1e-6  # in the scale of the Pricer, where a typical arc costs 1
# Good prices make all of an atomic's solutions cost nearly the same, and then the last of a proof
# takes nearly all of its time. So a round gets the time that leaves little in doubt, beside the
# gain that the step has promised.
_FIRST_SECONDS, _LEAST_SECONDS = 0.02, 0.003
_MUCH_DOUBT, _MORE_TIME = 1.5, 2.0
_LITTLE_DOUBT, _LESS_TIME = 0.5, 0.7


class Prices(NamedTuple):
    """A solution of the master's dual, in the Pricer's scale."""

    shares: Floats  # by atomic and arc: the paper's gamma
    duals: Floats  # by structural row

    def padded(self, rows: int) -> "Prices":
        """Rows that were added since have no dual yet."""
        missing = rows - len(self.duals)
        return Prices(self.shares, np.pad(self.duals, (0, missing))) if missing else self


@dataclass
class Relaxation:
    """The progress of column generation at one node of the tree."""

    query: Queries
    centre: Prices  # the best so far
    step: float  # how far from the centre the next may lie
    bound: float = -np.inf
    multipliers: Multipliers | None = None  # that gave the bound
    converged: bool = False
    x: Floats | None = None  # by arc, from the latest solve

    @property
    def is_root(self) -> bool:
        return not len(self.query.prefixes.items) + len(self.query.banned.items)

    def child(self, query: Queries) -> "Relaxation":
        return replace(self, query=query, converged=False, x=None, multipliers=None)


class Round(NamedTuple):
    solutions: Ragged  # by atomic
    found: Flags
    cut_short: bool
    doubt: float  # how far the best solutions known lie above what is proven, in all


class Pricer:
    def __init__(self, context: Context) -> None:
        self._context, self._state, self._space = context, context.state, context.space
        costs = np.where(self._space.costs < np.inf, self._space.costs, 0)
        used = costs[Ragged.of(self._state.root_solutions.values()).items]
        sample = np.abs(used if used.any() else costs)
        self.scale = float(sample.sum()) / max(1, len(sample)) or 1.0
        self.costs: Floats = costs / self.scale
        self.seconds, self._all_exact = _FIRST_SECONDS, all(context.validator.exact)
        self.lower, self.upper = np.zeros(len(costs)), np.ones(len(costs))  # x's bounds

    def move_to(self, node: Relaxation) -> None:
        self.lower = np.zeros(len(self.costs))
        self.upper = (self._space.costs < np.inf).astype(float)
        self.lower[node.query.prefixes.items], self.upper[node.query.banned.items] = 1, 0

    def tolls(self, duals: Floats) -> Floats:
        """What the duals of the structural rows add to each arc's cost."""
        rows = self._space.rows
        tolls = np.bincount(rows.arcs, duals[rows.rows] * rows.values, len(self.costs))
        return tolls.astype(float, copy=False)

    def rest(self, prices: Prices) -> float:
        """The least that x can cost beyond the shares, with the structural rows priced out."""
        rows, duals = self._space.rows, prices.duals
        tolls = self.tolls(duals)
        reduced = self.costs + tolls - prices.shares.sum(axis=0)
        least = np.minimum(reduced * self.lower, reduced * self.upper).sum()
        sizes = np.abs(prices.shares).sum(axis=0) + np.abs(tolls)
        noise = 1e-14 * (sizes @ self.upper + duals @ np.abs(rows.limits))
        return float(least - duals @ rows.limits - noise)

    def price(self, node: Relaxation, prices: Prices, known: Floats) -> Round:
        """Raises the node's bound. `known` is what each atomic need not match: a column's cost."""
        validator, started = self._context.validator, self._state.deadline.elapsed
        shares = np.where(self._space.costs < np.inf, prices.shares * self.scale, np.inf)
        cutoffs = known[:, None] * self.scale
        tasks = [
            Task(k, shares[k], replace(node.query, cutoffs=cutoffs[k]), keep=False)
            for k in range(len(shares))
        ]
        replies = validator.solve(tasks, self.seconds)
        cut_short = self._state.deadline.elapsed - started > self.seconds / 2
        proven = np.array([self._proven(*pair) for pair in zip(tasks, replies, strict=True)])
        rest = self.rest(prices) * self.scale
        self._raise_bound(node, Multipliers([task.costs for task in tasks], rest, proven))
        found = np.concatenate([reply.found for reply in replies])
        best = np.minimum([reply.costs[0] for reply in replies], cutoffs[:, 0])
        bounded = np.isfinite([reply.bounds[0] for reply in replies]) & (best < np.inf)
        doubt = float((best[bounded] - proven[bounded]).sum()) / self.scale
        return Round(Ragged.stack([reply.paths for reply in replies]), found, cut_short, doubt)

    def adapt_time(self, priced: Round, promised: float, added: bool) -> bool:
        """Sets the next round's budget. True if this one had too little."""
        if not priced.cut_short:
            return False
        if priced.doubt > _MUCH_DOUBT * promised if self._all_exact else not added:
            self.seconds *= _MORE_TIME
            return True
        if priced.doubt < _LITTLE_DOUBT * promised and self._all_exact:
            self.seconds = max(self.seconds * _LESS_TIME, _LEAST_SECONDS)
        return False

    def _proven(self, task: Task, reply: CostedAnswers) -> float:
        """What a heuristic's solution costs is no bound, but the host's own cheapest always is."""
        bound, goal = float(reply.bounds[0]), min(reply.costs[0], task.queries.cutoffs[0])
        if bound >= goal - EPSILON * self.scale:
            return bound
        return float(max(bound, self._space.cheapest(task.queries, task.costs).bounds[0]))

    def _raise_bound(self, node: Relaxation, multipliers: Multipliers) -> None:
        """Only the Lagrangian bound counts, whatever the master's own value or its dummies say."""
        bound, ceiling = multipliers.bound, self._space.ceiling
        if bound > ceiling + EPSILON * (abs(ceiling) + self.scale):
            bound = np.inf
        if bound >= node.bound:
            node.bound, node.multipliers = float(bound), multipliers
        if node.is_root:
            self._state.prove(node.bound)
