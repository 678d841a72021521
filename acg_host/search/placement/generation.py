"""Column generation for one goal. The bound is Lagrange's; the LP's own value proves nothing."""

from __future__ import annotations

from collections.abc import Callable
from functools import cached_property
from typing import TYPE_CHECKING

import numpy as np

from acg_host.model.arrays import Floats, Index
from acg_host.model.deadline import Deadline
from acg_host.search.master.loading import preload_master
from acg_host.search.placement.goals import Goal
from acg_host.search.placement.incumbent import Incumbent
from acg_host.search.placement.pricing import Pricer
from acg_host.search.placement.traffic import Routing, Traffic

if TYPE_CHECKING:
    from acg_host.search.placement.master import Master

FEW = 400  # demands, up to which each is a block of its own
_MOST_BLOCKS = 200
_SMOOTHING = 0.7  # the best prices' part in the next ones, since the LP's own swing widely
_SLACK = 0.25  # the share of the gap that a round of pricing may leave unexamined
_MOST_ROUNDS = 200
_TAIL = 12  # rounds in which the bound or the LP must gain the tolerance


def _blocks(traffic: Traffic) -> Index:
    if len(traffic) <= FEW:
        return np.arange(len(traffic))
    shared = np.unique(traffic.sources, return_inverse=True)[1] % _MOST_BLOCKS
    own = _MOST_BLOCKS + np.arange(len(traffic))
    return np.unique(np.where(traffic.large, own, shared), return_inverse=True)[1]


class ColumnGeneration:
    def __init__(
        self, goal: Goal, pricer: Pricer, incumbent: Incumbent, solver: str | None
    ) -> None:
        self.goal, self._pricer, self._incumbent, self._solver = goal, pricer, incumbent, solver
        self.bound = -np.inf
        self.prices = np.zeros(len(goal.costs))  # that gave the bound
        self.route_bounds = np.zeros(len(goal.traffic))  # under those, by demand
        self._routings: list[Routing] = []  # that the master has yet to get

    def add(self, routing: Routing) -> None:
        self._routings.append(routing)

    def price(self, prices: Floats, deadline: Deadline, value: float = np.inf) -> None:
        """One round, which gives a bound and a column for each block.

        value: what the bound is to approach. While it is far off, the pricing may be rough.
        """
        goal, traffic, incumbent = self.goal, self.goal.traffic, self._incumbent
        rough = len(traffic) > FEW and 0 < self.bound < value < np.inf
        slack = _SLACK * (1 - self.bound / value) if rough else 0
        costs = goal.costs + prices
        priced = self._pricer.price(costs, incumbent.room, incumbent.wanted, deadline, slack)
        self.add(priced.routing.only(priced.costs <= goal.refusal))
        paid = traffic.bandwidths @ np.minimum(priced.bounds, goal.refusal)
        if (bound := goal.bound(float(paid), prices)) > self.bound:
            self.bound, self.prices, self.route_bounds = bound, prices, priced.bounds
        if goal.name == traffic.objective:
            incumbent.prove(bound)
        elif bound > goal.fitting:
            incumbent.prove(np.inf)
            if goal.name == "left_out":
                incumbent.prove_left_out(bound)

    def run(self, tolerance: float, deadline: Deadline, done: Callable[[], bool]) -> None:
        """Until the bound is within this share of the LP's value, or tails off."""
        traffic, stats = self.goal.traffic, self._incumbent.stats
        if done() or not (master := self.master(deadline)):
            return
        master.watch(traffic.utilisations(traffic.loads(self._incumbent.routing)))
        value, gaps = np.inf, []
        for _ in range(_MOST_ROUNDS):
            if deadline.expired or done() or not (solution := master.solve(deadline)):
                return
            stats.lp_solves += 1
            value = min(value, solution.value)
            best, latest = self.goal.scaled(self.prices), self.goal.scaled(solution.prices)
            self.price(_SMOOTHING * best + (1 - _SMOOTHING) * latest, deadline, value)
            self.price(latest, deadline, value)
            fresh = self._hand_over(master)
            gaps.append(value - self.bound)
            tails = len(gaps) > _TAIL and gaps[-_TAIL - 1] - gaps[-1] < tolerance * value
            if value < np.inf and (gaps[-1] <= tolerance * value or tails or not fresh):
                return

    def master(self, deadline: Deadline) -> Master | None:
        """With all the columns so far. None if the time runs out before CVXPY is loaded."""
        loader = preload_master()
        while loader.is_alive():
            if deadline.expired:
                return None
            loader.join(0.05)
        self._hand_over(self._master)
        return self._master if self._master.ready else None

    @cached_property
    def _master(self) -> Master:
        from acg_host.search.placement.master import Master

        return Master(self.goal, _blocks(self.goal.traffic), self._incumbent.wanted, self._solver)

    def _hand_over(self, master: Master) -> int:
        """The incumbent goes too, which keeps the LP feasible."""
        fresh = sum(map(master.add, [*self._routings, self._incumbent.routing]))
        self._routings.clear()
        self._incumbent.stats.columns += fresh
        return fresh
