"""The last step for large demands, which must make way for each other to fit."""

from acg_host.model import interrupts
from acg_host.model.arrays import Floats
from acg_host.model.deadline import Deadline
from acg_host.search.placement.incumbent import Incumbent
from acg_host.search.placement.traffic import Routing, Traffic
from acg_host.search.structures import _paths

# Work is counted in searches times arcs, of which a second has about 40 million.
_TURN = 1_000_000  # between looks at the clock
_PATIENCE = 20_000_000  # for one set of limits
_SEARCHES_PER_PAIR = 50  # of demands: a small matrix is through sooner
_COST_SHARE = 0.05  # what a typical arc costs, beside a first weight of 1 on overload
_STRIDES = (0.5, 0.2, 0.05)  # shares of the gap by which to lower the limits, until each fails
_LEAST_STEP = 1e-4  # as a share of the utilisation


class Negotiator:
    """`costs` says where bandwidth is dear, as the master's prices do."""

    def __init__(
        self, traffic: Traffic, incumbent: Incumbent, costs: Floats, deadline: Deadline
    ) -> None:
        self._traffic, self._incumbent, self._deadline = traffic, incumbent, deadline
        typical = float(costs[costs >= costs.mean()].mean()) or 1
        self._native = _paths.Negotiation(
            traffic.native, costs * (_COST_SHARE / typical), traffic.room
        )

    def fit(self, start: Routing, limits: Floats) -> Routing | None:
        """A routing of the same demands with no load above its limit, if one is found."""
        traffic, arcs = self._traffic, len(limits)
        traffic.adopt(start)
        searches = min(_PATIENCE // arcs, _SEARCHES_PER_PAIR * len(traffic) ** 2)
        turn = max(1, min(_TURN // arcs, searches))
        for _ in range(0, searches, turn):
            interrupts.checkpoint()
            if self._deadline.expired:
                break
            if self._native.run(limits, turn):
                return traffic.adopted()
        return None

    def flatten(self, tolerance: float) -> None:
        """Lowers the incumbent's utilisation, until it is within this share of the bound."""
        incumbent, capacities = self._incumbent, self._traffic.capacities
        for stride in _STRIDES:
            while incumbent.complete and incumbent.bound < incumbent.value * (1 - tolerance):
                gap = incumbent.value - incumbent.bound
                step = max(stride * gap, min(gap, _LEAST_STEP * incumbent.value))
                routing = self.fit(incumbent.routing, capacities * (incumbent.value - step))
                if routing is None or not incumbent.offer(routing):
                    break
