"""Keeps the duals from swinging: the master is very degenerate, and free duals hardly converge."""

from collections.abc import Callable
from typing import Protocol

import numpy as np

from acg_host.model.deadline import Deadline
from acg_host.search.master.model import Solution
from acg_host.search.master.pricing import FIRST_RADIUS, Pricer, Relaxation, Round
from acg_host.search.master.subgradient import Subgradient

# The box follows how much of the master's predicted gain a pricing round delivers.
_GOOD_PREDICTION, _WIDEN = 0.5, 2.0
_POOR_PREDICTION, _NARROW = 0.05, 0.85  # slowly, since new columns mend the prediction too
_LEAST_RADIUS, _MOST_RADIUS = FIRST_RADIUS / 30, 1e8
# Subgradient steps for each solve of the master: more while they gain faster than it does.
_LEAST_STEPS, _MOST_STEPS = 1 / 8, 32
_MORE_STEPS, _FEWER_STEPS = 1.5, 0.7


class Stabilisation(Protocol):
    """Keeps a node's `centre` and `radius`, the box in which the master's duals stay."""

    def adapt(self, node: Relaxation, before: float, solution: Solution, priced: Round) -> bool:
        """After pricing under the master's duals. True if the master predicted the gain well."""

    def move_centre(
        self, node: Relaxation, last: Round, pace: float, stop: Callable[[], bool]
    ) -> Round | None:
        """Looks for better duals without an LP. `pace` is the master's gain in a second."""


class BoxStep:
    """A trust region, whose centre subgradient steps also move at the root."""

    def __init__(self, pricer: Pricer, signed: bool) -> None:
        self._pricer, self._signed = pricer, signed
        self._subgradient: Subgradient | None = None
        self._steps, self._owed = _MOST_STEPS / 2, 0.0

    def adapt(self, node: Relaxation, before: float, solution: Solution, priced: Round) -> bool:
        if before == -np.inf:
            return True
        delivered = (priced.value - before) / (solution.value - before)
        if delivered > _GOOD_PREDICTION:
            node.radius *= _WIDEN
        elif delivered < _POOR_PREDICTION:
            node.radius *= _NARROW
        node.radius = min(max(node.radius, _LEAST_RADIUS), _MOST_RADIUS)
        return delivered > _GOOD_PREDICTION

    def move_centre(
        self, node: Relaxation, last: Round, pace: float, stop: Callable[[], bool]
    ) -> Round | None:
        if not node.is_root:  # a child starts with good duals
            return None
        if self._subgradient is None or self._subgradient.node is not node:
            self._subgradient = Subgradient(self._pricer, node, last, self._signed)
        steps, self._owed = divmod(self._owed + self._steps, 1)
        before, clock, best = node.value, Deadline(np.inf), None
        for _ in range(int(steps)):
            if stop() or not (priced := self._subgradient.step()):
                break
            if priced.value >= node.value:
                best = priced
        if steps and not stop():
            quicker = node.value - before > pace * clock.elapsed
            self._steps *= _MORE_STEPS if quicker else _FEWER_STEPS
            self._steps = min(_MOST_STEPS, max(_LEAST_STEPS, self._steps))
        return best
