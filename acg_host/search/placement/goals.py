"""What a stage of a placement minimises, and the bound that any prices on the links give it."""

from typing import Literal, NamedTuple, TypeAlias

import numpy as np

from acg_host.model.arrays import Floats
from acg_host.search.placement.incumbent import NOISE
from acg_host.search.placement.traffic import Routing, Traffic

GoalName: TypeAlias = Literal["cost", "utilisation", "left_out"]

_FIRST_PRICE = 0.3  # of a full link, as a share of what a unit typically pays for one
_CANCELLATION = 1e-14  # relative: what rounding may add to the difference of two large sums


class Goal(NamedTuple):
    """`left_out` is the bandwidth that is not carried."""

    name: GoalName
    traffic: Traffic

    @property
    def costs(self) -> Floats:
        """For a unit of bandwidth on each arc."""
        return self.traffic.costs * (self.name == "cost")

    @property
    def refusal(self) -> float:
        """For a unit that is left out."""
        return 1.0 if self.name == "left_out" else np.inf

    @property
    def fitting(self) -> float:
        """A bound above this proves that not all fit. For the two goals other than cost."""
        return 1 + NOISE if self.name == "utilisation" else NOISE * self.traffic.bandwidths.sum()

    @property
    def first_prices(self) -> Floats:
        """Before anything is known of where the load goes."""
        capacities = self.traffic.capacities
        if self.name == "utilisation":
            return self.traffic.utilisations((capacities > 0).astype(float))
        typical = (self.costs.mean() or 1) if self.name == "cost" else self.refusal
        return np.full(len(capacities), typical * _FIRST_PRICE)

    def scaled(self, prices: Floats) -> Floats:
        """For utilisation only their ratios count, so they are kept as large as the first."""
        capacities = self.traffic.capacities
        if self.name != "utilisation" or not (worth := float(prices @ capacities)):
            return prices
        return prices * (np.count_nonzero(capacities) / worth)

    def full(self, utilisations: Floats) -> float:
        """The utilisation at which a link counts as full."""
        return (float(utilisations.max(initial=0)) or 1) if self.name == "utilisation" else 1

    def unit_costs(self, routing: Routing) -> Floats:
        """By demand. One that cannot be left out is not asked for."""
        return np.where(routing.placed, routing.paths.sums(self.costs), self.name == "left_out")

    def value(self, routing: Routing) -> float:
        """That of a routing, whether or not it fits."""
        traffic = self.traffic
        if self.name == "utilisation":
            return float(traffic.utilisations(traffic.loads(routing)).max(initial=0))
        return float(traffic.bandwidths @ self.unit_costs(routing))

    def bound(self, paid: float, prices: Floats) -> float:
        """Lagrange's, where the demands pay at least `paid` for their costs and these prices."""
        worth = float(prices @ self.traffic.capacities)
        if self.name == "utilisation":
            return paid / worth if worth else 0.0
        return paid - worth * (1 + _CANCELLATION)
