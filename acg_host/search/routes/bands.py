"""Ranges of the metrics in which a pair's routes may differ only so much.

Where every backup is far longer than the cheap working routes, trying these one by one is endless.
Splitting the range between the two leaves a half in which both must be short, which conflicts soon
refute, and a half in which the working route is long enough.
"""

import math
from contextlib import ExitStack
from typing import TypeAlias

from acg_host.model.arrays import Ints
from acg_host.model.numbers import LARGEST
from acg_host.search.routes.pairs import BACKUP, PairProblem, Range
from acg_host.search.routes.router import Router

Band: TypeAlias = tuple[Range, ...]
"""The working route's range for each difference. Empty for no limit."""

_STEPS = 16  # into which the first split's longer route is cut; more would make batches small
_MOST_ROUTERS = 200  # open at once; past this no band is split


class Bands:
    """`stack` closes the routers."""

    def __init__(self, problem: PairProblem, stack: ExitStack) -> None:
        self._problem, self._stack = problem, stack
        self._steps: dict[int, float] = {}
        self._routers: dict[tuple[int, Band], Router] = {}

    def router(self, side: int, band: Band) -> Router:
        problem = self._problem
        if not band:
            return problem.routers[side]
        if (side, band) not in self._routers:
            wider = [d.around(*ends) for d, ends in zip(problem.differences, band, strict=True)]
            opened = problem.ranged(side, wider if side == BACKUP else band)
            self._routers[side, band] = self._stack.enter_context(opened)
        return self._routers[side, band]

    def split(self, band: Band, working: Ints, backup: Ints) -> list[Band]:
        """Two halves, neither of which holds both routes. None if these are too alike."""
        differences = self._problem.differences
        band = band or ((0.0, math.inf),) * len(differences)
        for i, difference in enumerate(differences if len(self._routers) < _MOST_ROUTERS else ()):
            low, high = sorted(map(difference.total, (working, backup)))
            if high - low <= difference.limit:
                continue
            step = self._steps.setdefault(i, high / _STEPS)
            middle = round((low + high) / 2 / step) * step
            lower, upper = band[i]
            apart = abs(difference.total(backup) - middle) > difference.limit
            if max(lower, low) < middle < min(upper, high, LARGEST) and apart:
                halves = (lower, middle), (middle, upper)
                return [(*band[:i], half, *band[i + 1 :]) for half in halves]
        return []
