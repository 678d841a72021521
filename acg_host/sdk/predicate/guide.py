"""An additive estimate of a judge's verdict."""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from acg_host.model.numbers import widen
from acg_host.sdk.predicate.paths import Path


@dataclass(frozen=True)
class Guide:
    """A path is likely to be accepted if its `weights`, one an arc, add up to `limit` or less.

    It chooses what the judge is asked, so a poor guide costs time and never a wrong answer.
    necessary: your promise that every path above the limit is rejected. Those are then never asked.
    """

    weights: ArrayLike
    limit: float
    necessary: bool = False


class Estimate:
    """A Guide that has been checked, in the form that the search reads."""

    def __init__(self, guide: Guide, arcs: int) -> None:
        weights = np.asarray(guide.weights, float)
        if weights.shape != (arcs,) or not (weights >= 0).all() or math.isnan(guide.limit):
            raise ValueError(f"A guide needs a limit, and {arcs} weights that are 0 or more.")
        self.weights: list[float] = weights.tolist()
        self.limit, self.necessary = widen(None, guide.limit)[1], guide.necessary

    def exceeded_at(self, path: Path) -> int | None:
        """The length of the shortest prefix that is above the limit."""
        total = 0.0
        for length, arc in enumerate(path, 1):
            total += self.weights[arc]
            if total > self.limit:
                return length
        return None
