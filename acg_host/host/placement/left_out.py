"""Why each demand that a placement leaves out has no route, and which links are in the way."""

from collections import Counter

import numpy as np

from acg_host.host.placement.plan import PlacementPlan
from acg_host.model.arrays import Flags
from acg_host.model.deadline import Deadline
from acg_host.model.numbers import show
from acg_host.search.placement.incumbent import Incumbent
from acg_host.search.placement.traffic import Traffic
from acg_host.search.structures import _paths
from acg_host.search.structures.paths import graph_of

_SECONDS = 0.3  # for searches of the network; after them the reasons say less
_MOST_NAMED = 6  # links in one sentence


class LeftOut:
    """`stopped` says why the search ended early, if it did."""

    def __init__(
        self, plan: PlacementPlan, traffic: Traffic, incumbent: Incumbent, stopped: str
    ) -> None:
        self._plan, self._traffic, self._incumbent = plan, traffic, incumbent
        self._network, self._stopped = plan.request.network, stopped
        self._unit = self._network._unit(plan.capacity)
        self._spare = traffic.room - traffic.loads(incumbent.routing)
        self._blocking: Counter[int] = Counter()  # the bandwidth that each arc keeps out
        self.reasons: dict[int, str] = {}
        missing = np.flatnonzero(~incumbent.routing.placed)
        if len(missing):
            arcs = np.arange(self._network.arcs, dtype=np.int32)
            self._map = _paths.RiskMap(graph_of(traffic.topology), np.ones_like(arcs), arcs)
            self._clock = Deadline(_SECONDS)
            largest_first = missing[np.argsort(-traffic.bandwidths[missing], kind="stable")]
            self.reasons = {demand: self._reason(demand) for demand in largest_first.tolist()}
        self.full_arcs = [arc for arc, _ in self._blocking.most_common()]

    def summary(self) -> str:
        refuted = self._incumbent.refuted
        verdict = "Not all demands fit." if refuted else "It is not known whether all fit."
        full = f"Full links: {self._names(self.full_arcs)}." if self.full_arcs else ""
        counted = f"Left out: {len(self.reasons):,} of {len(self._traffic):,}."
        return " ".join(filter(None, [self._stopped, verdict, counted, full]))

    def _reason(self, demand: int) -> str:
        incumbent = self._incumbent
        if demand in self._plan.contradictions:
            return self._plan.contradictions[demand]
        if incumbent.hopeless[demand]:
            return self._why_hopeless(demand)
        if not incumbent.alone.placed[demand]:
            reason = "No route that all its atomics accept was found in the time that it had."
            return f"{reason} {self._stopped}".rstrip()
        return self._why_crowded_out(demand)

    def _why_hopeless(self, demand: int) -> str:
        traffic, ends = self._traffic, self._plan.request.demands[demand]
        bandwidth, struck = traffic.bandwidths[demand], traffic.struck[traffic.filters[demand]]
        size, small = show(bandwidth, self._unit), traffic.room < bandwidth
        constraints = "; ".join(map(str, self._plan.constraints(demand)))
        if small.all():
            largest = show(traffic.capacities.max(), self._unit)
            return f"Its bandwidth, {size}, is more than any link has. The largest has {largest}."
        nothing = np.zeros_like(small)
        if self._cut(demand, nothing, nothing) is not None:
            return f'"{ends.target}" cannot be reached from "{ends.source}".'
        if narrow := self._cut(demand, struck, small):
            return f"Its bandwidth, {size}, is more than the capacity of {self._names(narrow)}."
        over = f" over links with a capacity of {size}" if small.any() else ""
        return f"No route{over} meets: {constraints}." if constraints else f"It has no route{over}."

    def _why_crowded_out(self, demand: int) -> str:
        traffic = self._traffic
        bandwidth = float(traffic.bandwidths[demand])
        lacking = self._spare < bandwidth
        closed = traffic.struck[traffic.filters[demand]] | (traffic.room < bandwidth)
        size = show(bandwidth, self._unit)
        if full := self._cut(demand, closed, lacking):
            reason = f"Every route takes a link that has no room for {size}: {self._names(full)}."
        elif full := [arc for arc in self._incumbent.alone.paths[demand].tolist() if lacking[arc]]:
            reason = (
                f"Its own best route has no room for {size} on {self._names(full)}, and no other "
                "was found."
            )
        else:
            return f"The search ended before its turn. {self._stopped}".rstrip()
        self._blocking.update(dict.fromkeys(full, bandwidth))
        return reason

    def _cut(self, demand: int, closed: Flags, among: Flags) -> list[int] | None:
        """A few of these arcs that leave the demand no path. None if that is not known."""
        if self._clock.expired:
            return None
        traffic = self._traffic
        arcs = np.flatnonzero(among & ~closed)
        arcs = arcs[np.argsort(-self._spare[arcs], kind="stable")]  # the fullest are kept
        ends = int(traffic.sources[demand]), int(traffic.targets[demand])
        return self._map.cut(*ends, closed, arcs.astype(np.int32))

    def _names(self, arcs: list[int]) -> str:
        names = [self._network._label(arc) for arc in arcs[:_MOST_NAMED]]
        hidden = len(arcs) - len(names)
        return ", ".join(names) + (f" and {hidden:,} more" if hidden else "")
