"""Two routes that share no risk: the working route and its backup."""

from collections.abc import Callable, Sequence
from contextlib import AbstractContextManager
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from acg_host.model.arrays import Floats, Ints
from acg_host.model.numbers import widen
from acg_host.search.routes.risks import Risks
from acg_host.search.routes.router import Query, Router
from acg_host.search.state import State

WORKING, BACKUP = 0, 1

Range = tuple[float, float]


class Difference(NamedTuple):
    """The two routes' sums of these values differ by at most `limit`."""

    values: Floats
    limit: float

    def total(self, arcs: Ints) -> float:
        return float(sum(self.values[arcs].tolist()))

    def around(self, lower: float, upper: float) -> Range:
        """Where one route's sum must lie, given the range of the other's."""
        return max(0.0, widen(lower, None)[0] - self.limit), upper + self.limit


@dataclass(frozen=True)
class PairProblem:
    routers: tuple[Router, Router]  # the same one twice, unless the backup has its own constraints
    risks: Risks
    working_first: bool  # only the working route's cost counts
    differences: Sequence[Difference]
    # A route's router with one more constraint for each difference: its sum is in that range.
    ranged: Callable[[int, Sequence[Range]], AbstractContextManager[Router]]

    @property
    def symmetric(self) -> bool:
        return self.routers[WORKING] is self.routers[BACKUP]


class BestPair:
    """Keeps the incumbent. The state has its cost, and its working route."""

    def __init__(self, problem: PairProblem, state: State) -> None:
        self._problem, self._state = problem, state
        self.routes: list[Ints] = []
        self._total = np.inf
        self._tried: set[bytes] = set()

    def complete(self, working: Ints, seconds: float) -> bool:
        """Gives an accepted working route its cheapest partner, if that makes a better pair.

        False if that is not settled in so many seconds.
        """
        cost = self._problem.routers[WORKING].cost(working)
        return cost >= self._state.cutoff or self._find_partner(working, cost, seconds)

    def inherit(self, routes: Sequence[Ints]) -> None:
        """Takes a pair that was accepted by atomics which have since been replaced."""
        if routes and all(map(Router.accepts, self._problem.routers, routes)):
            self._offer(*routes)

    def refine_backup(self, seconds: float) -> None:
        """The two may have swapped roles, which can leave the working route a cheaper partner."""
        if self.routes and self._problem.working_first:
            self._find_partner(self.routes[WORKING], self._state.cost, seconds)

    def _find_partner(self, working: Ints, cost: float, seconds: float) -> bool:
        problem, state = self._problem, self._state
        if working.tobytes() in self._tried:
            return True
        banned = problem.risks.arcs(problem.risks.taken_by(working))
        query = Query(banned, cutoff=np.inf if problem.working_first else state.cutoff - cost)
        ranges = [each.around(*[each.total(working)] * 2) for each in problem.differences]
        if ranges:
            with problem.ranged(BACKUP, ranges) as router:
                backup = router.solve(query, seconds)
        else:
            backup = problem.routers[BACKUP].solve(query, seconds)
        if backup.arcs is not None:
            self._offer(working, backup.arcs)
        if backup.settles(query):
            self._tried.add(working.tobytes())
        return backup.settles(query) or cost >= state.cutoff

    def _offer(self, *pair: Ints) -> None:
        problem, routes = self._problem, list(pair)
        costs = [router.cost(arcs) for router, arcs in zip(problem.routers, pair, strict=True)]
        if problem.symmetric and costs[BACKUP] < costs[WORKING]:
            routes.reverse()
            costs.reverse()
        cost = costs[WORKING] if problem.working_first else sum(costs)
        if (cost, sum(costs)) < (self._state.cost, self._total):
            self.routes, self._total = routes, sum(costs)
            self._state.improve(cost, routes[WORKING])
