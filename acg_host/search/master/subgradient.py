"""Subgradient steps between solves of the master.

A step makes each atomic pay more for the arcs that the others avoid. It needs no LP, so while the
multipliers are far from their best it gains much more in a second than the master does.
"""

import numpy as np

from acg_host.model.arrays import Floats
from acg_host.search.master.pricing import Pricer, Relaxation, Round

_MEMORY = 0.7  # of the earlier directions, which damps zigzags
_FIRST_STEP = 0.025  # for each arc of a typical solution
_AFTER_GAIN, _AFTER_LOSS = 1.1, 0.96  # the step grows while it raises the value


class Subgradient:
    def __init__(self, pricer: Pricer, node: Relaxation, last: Round, signed: bool) -> None:
        self.node, self._pricer, self._signed = node, pricer, signed
        self._direction = self._disagreement(last)
        self._step = _FIRST_STEP * max(1, len(last.solutions.items) / len(last.solutions))
        self._centre = self._point = node.centre

    def step(self) -> Round | None:
        """None where there is no direction. The shares of each arc keep their sum."""
        node, norm = self.node, float(np.square(self._direction).sum())
        if node.centre is not self._centre:  # the master has found a better one
            self._point = node.centre
        if norm < 1e-9 or node.rest is None:
            return None
        point, sums = self._point + self._step / norm * self._direction, node.centre.sum(axis=0)
        if not self._signed:
            point = np.maximum(point, 0)
            point *= sums / np.maximum(point.sum(axis=0), 1e-300)
        result = self._pricer.price(node, point, node.rest)
        self._step *= _AFTER_GAIN if node.centre is point else _AFTER_LOSS
        self._direction = _MEMORY * self._direction + (1 - _MEMORY) * self._disagreement(result)
        self._centre, self._point = node.centre, point
        return result

    def _disagreement(self, result: Round) -> Floats:
        uses = np.zeros_like(self.node.centre)
        uses[result.solutions.owners, result.solutions.items] = 1
        if result.found.any():
            uses[result.found] -= uses[result.found].mean(axis=0)
        return uses
