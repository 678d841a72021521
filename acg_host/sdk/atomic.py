"""The class that a Python plugin extends."""

from __future__ import annotations

import time
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any, ClassVar

import numpy as np

from acg_host.model.arrays import Codes, Floats, Ints
from acg_host.model.problem import Declaration, Problem
from acg_host.model.queries import Term


class Refusal(ValueError):
    """A constraint that cannot be used as given. Unlike other errors, its text reaches the host."""


class Budget:
    """The time for a piece of work. It ends early when the host stops waiting."""

    def __init__(self, seconds: float, cancelled: Codes | None = None) -> None:
        self._end = time.perf_counter() + seconds
        self._cancelled = np.zeros(1, np.uint8) if cancelled is None else cancelled

    @property
    def seconds(self) -> float:
        """What is left."""
        return 0.0 if self._cancelled[0] else max(0.0, self._end - time.perf_counter())

    @property
    def expired(self) -> bool:
        return self.seconds <= 0

    @property
    def cancelled(self) -> bool:
        """The host has stopped waiting. This ends the work even of a plugin without "budget"."""
        return bool(self._cancelled[0])

    @property
    def cancel_flag(self) -> Codes:
        """One byte that becomes 1 on cancellation, for native code to poll without the GIL."""
        return self._cancelled

    def _share(self, remaining: int) -> Budget:
        """For the next of several jobs. Most are quick, so each may overdraw its even share."""
        return Budget(self.seconds * 2 / (remaining + 1), self._cancelled)


@dataclass(frozen=True)
class Query:
    """Asks for the cheapest accepted solution. Fields that need an ability are empty without it."""

    costs: Floats  # by arc; with "banned", +inf bans an arc
    prefix: Sequence[int]  # needs "prefix"
    banned: Sequence[int]  # needs "banned"
    cutoff: float  # the host has no use for a solution that costs this much; may be ignored
    budget: Budget  # binding with "budget"


@dataclass(frozen=True)
class Answer:
    """The best solution found, if any, and apart from that what is proven."""

    arcs: Sequence[int] | None = None
    optimal: bool = False
    infeasible: bool = False
    lower_bound: float | None = None


class Atomic:
    """One problem opened in the plugin. Calls to one atomic never overlap."""

    declaration: ClassVar[Declaration]

    def __init__(self, problem: Problem, settings: Mapping[str, Any]) -> None:
        self.problem = problem
        self.settings = settings

    def solve(self, query: Query) -> Answer | Sequence[int] | None:
        """Required. The arcs of the best solution, None if none was found, or an Answer.

        Plain arcs or None prove optimality or infeasibility if the plugin is declared exact.
        """
        raise NotImplementedError(f"{type(self).__name__} must define solve(query)")

    def check(self, arcs: Sequence[int]) -> bool | None:
        """Optional. Whether a solution meets the constraints; None if that is not known."""
        raise NotImplementedError

    def explain(self, arcs: Sequence[int]) -> Mapping[str, Sequence[Term]]:
        """Optional. Titled notes on an accepted solution, to show beside the answer."""
        raise NotImplementedError

    def arc_bounds(self, costs: Floats, budget: Budget) -> Floats | None:
        """With "arc_bounds". For each arc, a proven bound on the accepted solutions that use it."""
        raise NotImplementedError(f"{type(self).__name__} must define arc_bounds(costs, budget)")

    def prefix_bounds(self, costs: Floats, trie: Ints, budget: Budget) -> Floats | None:
        """With "prefix_bounds". For each prefix, a proven bound on the accepted paths with it.

        Each arc of the trie leaves the source, or extends the latest prefix that ends at its tail.
        """
        raise NotImplementedError(f"{type(self).__name__} must define prefix_bounds")
