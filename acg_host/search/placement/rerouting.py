"""Moves one demand at a time, under a cost that is exponential in each link's load."""

from typing import NamedTuple

import numpy as np

from acg_host.model.arrays import Flags, Floats, Index
from acg_host.model.deadline import Deadline
from acg_host.search.placement.goals import Goal
from acg_host.search.placement.incumbent import Incumbent
from acg_host.search.placement.traffic import Routing, Traffic

_MOST_DESCENTS = 4  # passes; later ones gain next to nothing


class _Tariff(NamedTuple):
    """At utilisation u a unit pays an arc's cost + price * exp(sharpness * (u / full - 1))."""

    costs: Floats
    prices: Floats | None = None
    sharpness: float = 0
    full: float = 1
    strict: bool = False  # no arc may pass `full`
    refusal: float = np.inf  # a demand whose unit would pay more is left out


class Rerouter:
    """Offers the incumbent all that it finds."""

    def __init__(self, traffic: Traffic, incumbent: Incumbent) -> None:
        self._traffic, self._incumbent = traffic, incumbent
        self._by_size = np.argsort(-traffic.bandwidths, kind="stable")

    @property
    def _largest_first(self) -> Index:
        return self._by_size[self._incumbent.wanted[self._by_size]]

    def place_greedily(self, deadline: Deadline) -> None:
        """Each demand in turn takes its cheapest route that has room."""
        traffic = self._traffic
        tariff = _Tariff(traffic.costs, strict=traffic.objective == "cost")
        nothing = Routing.empty(len(traffic))
        self._incumbent.offer(self._sweep(nothing, tariff, self._largest_first, deadline))

    def improve(
        self,
        start: Routing,
        goal: Goal,
        prices: Floats,
        sharpness: float,
        pinned: Flags | None = None,
    ) -> Routing:
        """One pass towards the goal. What it returns may overload links."""
        traffic, order = self._traffic, self._largest_first
        full = goal.full(traffic.utilisations(traffic.loads(start)))
        tariff = _Tariff(goal.costs, prices, sharpness, full, refusal=goal.refusal)
        routing = self._sweep(start, tariff, order if pinned is None else order[~pinned[order]])
        self._incumbent.offer(routing)
        if traffic.objective == "cost":
            self._repair(routing, goal, _Tariff(goal.costs, prices, sharpness, strict=True))
        return routing

    def descend(self) -> None:
        """Gives each demand of the incumbent the cheapest route that keeps the objective."""
        traffic, incumbent = self._traffic, self._incumbent
        full = incumbent.score.value if traffic.objective == "utilisation" else 1
        tariff = _Tariff(traffic.costs, full=full, strict=True)
        for _ in range(_MOST_DESCENTS):
            routing = self._sweep(incumbent.routing, tariff, self._largest_first)
            if not incumbent.offer(routing) or incumbent.deadline.expired:
                return

    def _repair(self, start: Routing, goal: Goal, tariff: _Tariff) -> None:
        """Brings a routing within the capacities, and fills in what was left out."""
        traffic, order = self._traffic, self._largest_first
        over = traffic.loads(start) > traffic.room
        movers = order[start.paths.any(over[start.paths.items])[order]]
        routing = self._sweep(start, tariff, movers[::-1])
        routing = self._sweep(routing, tariff, order[~routing.placed[order]])
        if goal.name == "cost":
            routing = self._sweep(routing, _Tariff(traffic.costs, strict=True), order)
        self._incumbent.offer(routing)

    def _sweep(
        self, start: Routing, tariff: _Tariff, order: Index, deadline: Deadline | None = None
    ) -> Routing:
        traffic = self._traffic
        traffic.adopt(start)
        costs, prices, sharpness, full, strict, refusal = tariff
        prices = np.zeros(len(costs)) if prices is None else prices
        limits = traffic.capacities * full, traffic.room
        for demands in traffic.slices(order, deadline or self._incumbent.deadline):
            traffic.native.reroute(demands, costs, prices, *limits, sharpness, strict, refusal)
        return traffic.adopted()
