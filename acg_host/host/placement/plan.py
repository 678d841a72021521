"""A traffic matrix in the terms of the search: arrays, and each demand's atomics."""

from collections.abc import Sequence
from contextlib import AbstractContextManager

import numpy as np

from acg_host.host.caveats import caveats
from acg_host.host.plan import Plan, located
from acg_host.host.supervision import Assigned, Supervision
from acg_host.model import interrupts
from acg_host.model.arrays import Flags
from acg_host.model.constraints import Constraint
from acg_host.model.deadline import Deadline
from acg_host.model.demands import Demand, PlacementRequest
from acg_host.model.errors import InputError
from acg_host.model.limits import in_unit_of
from acg_host.model.metric_names import bandwidth_metric, is_per_link, is_spare
from acg_host.model.network import Network
from acg_host.model.numbers import show
from acg_host.model.request import Request
from acg_host.search.atomics import Atomics
from acg_host.search.placement.traffic import Traffic

_NO_ATOMICS = Assigned((), "path", (), ())


class PlacementPlan:
    """Until `assign` has run, no demand has a filter or an atomic."""

    def __init__(self, request: PlacementRequest) -> None:
        self.request, network = request, request.network
        self.capacity = _capacity_metric(network, request.capacity)
        plain = request.single
        self._costs = network.metric(plain.objective)
        self.minimize = network.metric_name(plain.objective) or plain.objective
        self.warnings = dict.fromkeys(caveats(plain, network, False) + self._doubts())
        self.contradictions: dict[int, str] = {}  # by demand: why it plainly has no route
        rows = np.array([self._row(demand) for demand in request.demands]).reshape(-1, 3)
        self._sources, self._targets = np.ascontiguousarray(rows[:, :2].T, np.int32)
        self._bandwidths = rows[:, 2].astype(float)
        self.warnings.update(dict.fromkeys(self._too_large()))
        self._assigned = [_NO_ATOMICS] * len(rows)
        self._filters = np.zeros(len(rows), np.int32)
        self._struck = {bytes(network.arcs): 0}  # each distinct filter's flags, and its number

    def _row(self, demand: Demand) -> tuple[int, int, float]:
        network = self.request.network
        try:
            bandwidth = in_unit_of(network, self.capacity, demand.bandwidth)
            return network.node(demand.source), network.node(demand.target), bandwidth
        except InputError:
            with located(demand.where or demand.name):
                raise

    def _doubts(self) -> list[str]:
        network, capacity = self.request.network, self.capacity
        found = list(filter(None, [network.remarks.cautions.get(capacity)]))
        if not self.request.capacity and not is_spare(capacity):
            found += [
                f"The demands were held against {capacity}, not {other}. To choose, name the "
                f"metric, as in --capacity {other}."
                for other in filter(is_spare, network.metrics)
            ][:1]
        return found

    def _too_large(self) -> list[str]:
        """Under `cost` such a demand is left out, with its reason. Otherwise it is placed."""
        network = self.request.network
        largest, unit = network.metric(self.capacity).max(), network._unit(self.capacity)
        above = np.flatnonzero(self._bandwidths > largest)
        if self.request.objective == "cost" or not len(above):
            return []
        others = f", and so are {len(above) - 1:,} more" * (len(above) > 1)
        return [
            f'The demand "{self.request.demands[above[0]].name}", of '
            f"{show(self._bandwidths[above[0]], unit)}, is larger than any link{others}. The "
            f"largest link has {show(largest, unit)}."
        ]

    def constraints(self, demand: int) -> Sequence[Constraint]:
        return (*self.request.demands[demand].constraints, *self.request.constraints)

    def assign(self, plugins: Supervision, deadline: Deadline) -> Flags:
        """Returns which demands there was time for. No other may be routed."""
        network, planned = self.request.network, np.ones(len(self._assigned), bool)
        for index, demand in enumerate(self.request.demands):
            if not (constraints := self.constraints(index)):
                continue
            interrupts.checkpoint()
            if deadline.expired:
                planned[index] = False
                continue
            ends, where = (demand.source, demand.target), demand.where or demand.name
            plan = Plan(Request(network, *ends, self.minimize, constraints, where=where))
            self.warnings.update(dict.fromkeys(caveats(plan.request, plan.network, False)))
            self._assigned[index] = plugins.assign(plan)
            if plan.contradiction:
                self.contradictions[index] = plan.contradiction
            if plan.filters:
                flags = (plan.space.costs == np.inf).tobytes()
                self._filters[index] = self._struck.setdefault(flags, len(self._struck))
        return planned

    def traffic(self, plugins: Supervision) -> Traffic:
        network, assigned = self.request.network, self._assigned

        def open_atomics(demands: Sequence[int]) -> AbstractContextManager[Atomics]:
            return plugins.open(*(assigned[demand] for demand in demands))

        return Traffic(
            network.topology,
            self._costs,
            network.metric(self.capacity),
            self.request.objective,
            self._sources,
            self._targets,
            self._bandwidths,
            self._filters,
            np.frombuffer(b"".join(self._struck), bool).reshape(len(self._struck), network.arcs),
            np.array([len(each.assignments) for each in assigned], np.intp),
            open_atomics,
        )


def _capacity_metric(network: Network, given: str | None) -> str:
    usual = network.metric_name("capacity") or bandwidth_metric(
        network._spellings, network.metrics, network.units
    )
    name = network.metric_name(given or usual)
    if name is not None and network.metric(name).any():
        return name
    if name is None and given:
        network.metric(given)  # raises the error that suggests a spelling
    others = [key for key, values in network.metrics.items() if key != name and values.any()]
    others = [key for key in others if is_per_link(key, network._unit(key))] or others
    others = [key for key in others if key != "hops" and not key.endswith("cost")]
    lack = f"has a {name} of 0 on every link" if name else "gives its links no capacity"
    advice = f", or name one with --capacity: {', '.join(others[:8])}" if others else ""
    raise InputError(f"{network.name} {lack}. Give the links a capacity{advice}.")
