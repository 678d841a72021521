"""One placement, from its demands to its answer, through any failures of its plugins."""

from collections.abc import Callable
from dataclasses import replace
from typing import Any

import numpy as np

from acg_host.host.placement.left_out import LeftOut
from acg_host.host.placement.plan import PlacementPlan
from acg_host.host.results import link_names
from acg_host.host.supervision import Supervision
from acg_host.model import interrupts
from acg_host.model.arrays import Floats
from acg_host.model.deadline import Deadline
from acg_host.model.demands import DemandReport, Placement, PlacementRequest
from acg_host.model.errors import Interrupted, PluginError
from acg_host.model.numbers import plain
from acg_host.model.request import Options
from acg_host.model.result import Progress, Stats, Status
from acg_host.runtime.catalog import Catalog
from acg_host.search.placement.incumbent import Incumbent
from acg_host.search.placement.pricing import shortest_paths
from acg_host.search.placement.strategy import Strategy, share

# Shares of the time that is left.
_PLANNING_SHARE = 0.5  # for giving constraints to plugins; the rest routes those demands
_BASELINE_SHARE = 0.1  # for shortest-path routing, which is only a comparison


class PlacementRun:
    def __init__(
        self,
        catalog: Catalog,
        request: PlacementRequest,
        options: Options,
        deadline: Deadline,
        watch: Callable[[Progress], None] | None = None,
    ) -> None:
        self._options, self._deadline, self._watch = options, deadline, watch
        self._plan, self._stats = PlacementPlan(request), Stats()
        self._plugins = Supervision(catalog, options, deadline, self._stats)
        self._baseline: Floats | None = None
        self._start_afresh()

    def run(self) -> Placement:
        stopped: Any  # the errors carry it where they would a Result
        try:
            self._plugins.persist(self._attempt, lambda: self._incumbent.forget_proofs())
            placement = self._placement(self._why_stopped())
            interrupts.checkpoint()
        except KeyboardInterrupt:
            stopped = self._placement("Interrupted.")
            raise Interrupted(stopped) from None
        except PluginError as error:
            self._incumbent.forget_proofs()
            stopped = self._placement("A plugin failed.")
            error.result = replace(stopped, status="error", lower_bound=None, reason=str(error))
            raise
        return placement

    def _why_stopped(self) -> str:
        cancel = self._deadline.cancel
        if cancel and cancel.is_set():
            return "The search was cancelled."
        late = f"The time limit was reached.{self._plugins.silence}"
        return late if self._deadline.expired else ""

    def _start_afresh(self) -> None:
        self._traffic = traffic = self._plan.traffic(self._plugins)
        hopeless = np.isin(np.arange(len(traffic)), list(self._plan.contradictions))
        self._incumbent = Incumbent(traffic, hopeless, self._deadline, self._stats, self._watch)

    def _attempt(self) -> None:
        """After a plugin has failed, its successor must accept the routes anew."""
        planned = self._plan.assign(self._plugins, share(self._deadline, _PLANNING_SHARE))
        self._start_afresh()
        self._incumbent.restrict(self._incumbent.wanted & planned)
        traffic, everyone = self._traffic, np.ones(len(self._traffic), bool)
        clock = share(self._deadline, _BASELINE_SHARE)
        room = np.full(len(traffic.costs), np.inf)
        shortest = shortest_paths(traffic, traffic.costs, room, everyone, clock)
        if (shortest.routing.placed | (shortest.bounds == np.inf)).all():
            self._baseline = traffic.loads(shortest.routing)
        Strategy(traffic, self._incumbent, self._options).run()

    def _placement(self, stopped: str) -> Placement:
        """`stopped` says why the search ended early, if it did."""
        plan, traffic, incumbent = self._plan, self._traffic, self._incumbent
        routing, loads = incumbent.routing, traffic.loads(incumbent.routing)
        left_out = LeftOut(plan, traffic, incumbent, stopped)
        status: Status
        if routing.placed.all():
            status = "optimal" if incumbent.proven else "feasible"
            reason = None if incumbent.proven else stopped or None
        else:
            status = "infeasible" if incumbent.refuted else "unknown"
            reason = left_out.summary()
        demands = [self._report(index, left_out) for index in range(len(traffic))]
        self._stats.seconds = round(self._deadline.elapsed, 6)
        return Placement(
            status,
            traffic.objective,
            _number(incumbent.score.value),
            plain(incumbent.bound_on_placed),
            _number(traffic.utilisations(loads).max(initial=0)),
            loads.tolist(),
            demands,
            plan.minimize,
            plan.capacity,
            offered=_number(traffic.bandwidths.sum()),
            carried=_number(traffic.bandwidths[routing.placed].sum()),
            carried_bound=_number(incumbent.most_carried),
            directed=plan.request.network.directed,
            units=dict(plan.request.network.units),
            full_arcs=left_out.full_arcs,
            shortest_path_loads=None if self._baseline is None else self._baseline.tolist(),
            reason=reason,
            warnings=[*plan.warnings, *self._plugins.warnings],
            stats=self._stats,
            history=incumbent.history,
        )

    def _report(self, index: int, left_out: LeftOut) -> DemandReport:
        request, traffic, routing = self._plan.request, self._traffic, self._incumbent.routing
        name, bandwidth = request.demands[index].name, _number(traffic.bandwidths[index])
        if not routing.placed[index]:
            return DemandReport(name, bandwidth, reason=left_out.reasons[index])
        network, arcs = request.network, routing.paths[index]
        stops = (int(traffic.sources[index]), *network.heads[arcs].tolist())
        nodes = [network.nodes[node] for node in stops]
        return DemandReport(name, bandwidth, nodes, arcs.tolist(), link_names(network, arcs))


def _number(value: float) -> float:
    return plain(float(value)) or 0
