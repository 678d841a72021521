"""The pricing round: each atomic solves under its share of the costs, which gives a bound."""

from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from acg_host.model.arrays import Flags, Floats, Ragged
from acg_host.model.queries import Queries, Task
from acg_host.search.atomics import CostedAnswers
from acg_host.search.context import Context
from acg_host.search.master.lagrangian import Multipliers

# In the scale of the Pricer, where a typical arc costs 1.
EPSILON = 1e-6
FIRST_RADIUS = 0.02


@dataclass
class Relaxation:
    """The progress of column generation at one node of the tree."""

    query: Queries
    centre: Floats  # the best shares so far, by atomic and arc, in the Pricer's scale
    value: float  # what they seem to be worth; with heuristic pricing that is no bound
    rest: float | None  # as in Multipliers, for the centre
    bound: float = -np.inf
    multipliers: Multipliers | None = None  # that gave the bound
    radius: float = FIRST_RADIUS  # of the box around the centre
    converged: bool = False
    x: Floats | None = None  # by arc, from the latest solve

    @property
    def is_root(self) -> bool:
        return not len(self.query.prefixes.items) + len(self.query.banned.items)

    def child(self, query: Queries) -> "Relaxation":
        return replace(
            self, query=query, converged=False, radius=FIRST_RADIUS, x=None, multipliers=None
        )


class Round(NamedTuple):
    solutions: Ragged  # by atomic
    found: Flags
    value: float
    cut_short: bool


class Pricer:
    def __init__(self, context: Context) -> None:
        self._context, self._state, self._space = context, context.state, context.space
        self.open: Flags = self._space.costs < np.inf
        costs = np.where(self.open, self._space.costs, 0)
        used = costs[Ragged.of(self._state.root_solutions.values()).items]
        sample = np.abs(used if used.any() else costs)
        self.scale = float(sample.sum()) / max(1, len(sample)) or 1.0
        self.costs: Floats = costs / self.scale
        self.seconds = 0.02  # for one round

    def price(self, node: Relaxation, shares: Floats, rest: float) -> Round:
        """Raises the node's bound, and moves its centre to these shares if they seem better."""
        validator, started = self._context.validator, self._state.deadline.elapsed
        tasks = [
            Task(atomic, np.where(self.open, costs * self.scale, np.inf), node.query, keep=False)
            for atomic, costs in enumerate(shares)
        ]
        replies = validator.solve(tasks, self.seconds)
        cut_short = self._state.deadline.elapsed - started > self.seconds / 2
        proven = np.array([self._proven(*pair) for pair in zip(tasks, replies, strict=True)])
        self._raise_bound(node, Multipliers([task.costs for task in tasks], rest), proven)

        found = np.concatenate([reply.found for reply in replies])
        costs = np.concatenate([reply.costs for reply in replies])
        unproven = found & (np.concatenate([reply.bounds for reply in replies]) == -np.inf)
        value = float(rest + np.where(unproven, costs, proven).sum()) / self.scale
        if value > node.value:
            node.centre, node.value, node.rest = shares, value, rest
        return Round(Ragged.stack([reply.paths for reply in replies]), found, value, cut_short)

    def _proven(self, task: Task, reply: CostedAnswers) -> float:
        """What a heuristic's solution costs is no bound, but the host's own cheapest always is."""
        if reply.bounds[0] >= reply.costs[0]:
            return float(reply.bounds[0])
        return float(max(reply.bounds[0], self._space.cheapest(task.queries, task.costs).bounds[0]))

    def _raise_bound(self, node: Relaxation, multipliers: Multipliers, proven: Floats) -> None:
        """Only the Lagrangian bound counts, whatever the master's own value or its dummies say."""
        bounds, ceiling = multipliers.total(proven[:, None]), self._space.ceiling
        if bounds[0] > ceiling + EPSILON * (abs(ceiling) + self.scale):
            bounds[0] = np.inf
        if (bound := float(self._state.round_up(bounds)[0])) >= node.bound:
            node.bound, node.multipliers = bound, multipliers
        if node.is_root:
            self._state.prove(node.bound)
