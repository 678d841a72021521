"""The search for one route under a set of conditions, and the check of a given route."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from acg_host.host.solver import Solver
from acg_host.model.arrays import Flags, Floats
from acg_host.model.constraints import Bound, Constraint, SrLabels
from acg_host.model.deadline import Deadline
from acg_host.model.request import Options, Request
from acg_host.model.result import Result
from acg_host.pce.conditions import (
    Condition,
    Without,
    apart_from,
    condition_for,
    depth_limit,
    is_plain,
    obeys,
    union,
)
from acg_host.pce.explicit_routes import label_stack, strict_hops, trace
from acg_host.pce.intent import Intent
from acg_host.pce.pcep.codes import Diversity, NoPathReason
from acg_host.pce.pcep.route_objects import Hop
from acg_host.pce.policy import Policy
from acg_host.pce.ted import FORWARDING, LinkKey, Ted
from acg_host.search.structures.paths import Paths

_ALTERNATIVES = (8, 64, 512)  # routes to go through, where missing SIDs spoil the cheapest
_LEAST_SECONDS = 1e-6
_LONGEST_ROUTE = 2000  # hops or segments, so that a message can hold them


class Situation(NamedTuple):
    """All that decisions depend on, at one instant."""

    ted: Ted
    policy: Policy
    booked: Floats  # bytes a second on each arc


class Demand(NamedTuple):
    """A route that a router wants."""

    ends: tuple[str, str]
    segment_routing: bool
    intent: Intent
    name: str | None = None
    msd: int | None = None  # of its session
    held_links: Sequence[LinkKey] = ()  # where it has bandwidth already
    held_bandwidth: float = 0
    partners: Sequence[tuple[Sequence[LinkKey], Diversity]] = ()  # routes to stay apart from


class Route(NamedTuple):
    arcs: Sequence[int]
    hops: tuple[Hop, ...]
    metric: str  # that was minimised
    cost: float


class Outcome(NamedTuple):
    """One route for each demand, or none at all."""

    routes: Sequence[Route] = ()
    proven: bool = True  # to be the cheapest, or not to exist
    reason: str = ""  # why it is not proven


class UnknownEnd(Exception):
    def __init__(self, reasons: NoPathReason, address: str) -> None:
        super().__init__(f"no router of the network has the address {address}")
        self.reasons = reasons


def ask(solver: Solver, request: Request, deadline: Deadline) -> Result:
    options = Options(time_limit=max(deadline.left, _LEAST_SECONDS))
    return solver.answer(request, options, cancel=deadline.cancel)


def outcome_of(result: Result, routes: Sequence[Route] = ()) -> Outcome:
    proven = result.status in ("optimal", "infeasible")
    return Outcome(routes, proven, "" if proven else result.reason or "")


class Routing:
    """One demand in one situation. Raises UnknownEnd, or InputError for a rule of the policy."""

    def __init__(self, solver: Solver, situation: Situation, demand: Demand) -> None:
        self.solver, self.demand, self.ted = solver, demand, (ted := situation.ted)
        source, target = map(ted.node_at.get, demand.ends)
        if source is None or target is None:
            reasons = NoPathReason(
                NoPathReason.UNKNOWN_SOURCE * (source is None)
                | NoPathReason.UNKNOWN_DESTINATION * (target is None)
            )
            raise UnknownEnd(reasons, demand.ends[source is not None])
        self.source, self.target = source, target
        self.spare = self._spare(situation.booked) if demand.intent.bandwidth else None
        self.conditions = [condition_for(w, ted, source, self.spare) for w in demand.intent.wishes]
        self.conditions += situation.policy.conditions(source, target, demand.name)
        if demand.segment_routing and (depths := {demand.msd, ted.routers[source].msd} - {None}):
            self.conditions.append(depth_limit(min(depth for depth in depths if depth)))
        for links, diversity in demand.partners:
            if arcs := ted.arcs(links):  # a partner whose own route has failed is about to move
                closed = apart_from(ted, arcs, diversity, (source, target))
                self.conditions.append(Condition("diverse from its partner", closed=closed))

    def _spare(self, booked: Floats) -> Floats:
        """What it holds itself is in the bookings if it is SR, and else in the routers' figures."""
        ted, demand = self.ted, self.demand
        own = np.zeros(len(booked))
        own[[ted.arc_of[key] for key in demand.held_links if key in ted.arc_of]] = float(
            demand.held_bandwidth
        )
        unreserved = ted.unreserved(demand.intent.priority)
        if demand.segment_routing:
            return unreserved - (booked - own)
        return np.minimum(unreserved + own, ted.capacity) - booked

    def objective(self, conditions: Sequence[Condition]) -> str:
        return next((c.objective for c in conditions if c.objective), self.ted.default.metric)

    def label_limit(self, conditions: Sequence[Condition]) -> int | None:
        limits = (c.labels for c in conditions if c.labels is not None)
        return min(limits, default=None) if self.demand.segment_routing else None

    def closed(self, conditions: Sequence[Condition]) -> Flags:
        ted = self.ted
        masks = [ted.closed_to_segments if self.demand.segment_routing else ted.closed_to_hops]
        if (
            not any(condition.objective for condition in conditions)
            and ted.default.gaps is not None
        ):
            masks.append(ted.default.gaps)
        closed = union([*masks, *(condition.closed for condition in conditions)])
        assert closed is not None
        return closed

    def request(self, conditions: Sequence[Condition]) -> Request:
        """The plugins count labels as if every node and link had a SID, and so never too many."""
        network = self.ted.network
        constraints = [each for condition in conditions for each in condition.constraints]
        if (most := self.label_limit(conditions)) is not None:
            has_node_sids = FORWARDING in network.metrics and len(self.ted.node_with_sid) > 1
            constraints.append(
                SrLabels(FORWARDING, max=most) if has_node_sids else Bound("hops", max=most)
            )
        if (closed := self.closed(conditions)).any():
            constraints.append(Without(closed))
        ends = network.nodes[self.source], network.nodes[self.target]
        return Request(network, *ends, self.objective(conditions), constraints)

    def route(self, arcs: Sequence[int], conditions: Sequence[Condition]) -> Route | None:
        """None if the router cannot be told to take these arcs."""
        write = label_stack if self.demand.segment_routing else strict_hops
        hops, most = write(self.ted, arcs), self.label_limit(conditions)
        if not hops or len(hops) > (_LONGEST_ROUTE if most is None else min(most, _LONGEST_ROUTE)):
            return None
        metric = self.objective(conditions)
        return Route(arcs, hops, metric, self.ted.total(metric, arcs))

    def shortest(self, conditions: Sequence[Condition]) -> Outcome | None:
        """What one shortest path proves. None if it takes a plugin, or its stack does not fit."""
        if self.source == self.target:
            return Outcome()
        if any(condition.constraints for condition in conditions):
            return None
        network = self.ted.network
        costs = np.where(
            self.closed(conditions), np.inf, network.metrics[self.objective(conditions)]
        )
        arcs = Paths(network.topology, self.source, self.target, costs).shortest_path()
        if not len(arcs):
            return Outcome()
        route = self.route(arcs.tolist(), conditions)
        return route and Outcome([route])

    def cheapest(self, conditions: Sequence[Condition], deadline: Deadline) -> Outcome:
        if outcome := self.shortest(conditions):
            return outcome
        result = ask(self.solver, request := self.request(conditions), deadline)
        if result.arcs is None:
            return outcome_of(result)
        if route := self.route(result.arcs, conditions):
            return outcome_of(result, [route])
        return self._among_alternatives(request, conditions, deadline)

    def _among_alternatives(
        self, request: Request, conditions: Sequence[Condition], deadline: Deadline
    ) -> Outcome:
        for count in _ALTERNATIVES:
            result = ask(self.solver, replace(request, alternatives=count), deadline)
            for path in result.paths or ():
                if route := self.route(path.arcs, conditions):
                    return outcome_of(result, [route])
            if result.status != "optimal" or len(result.paths or ()) < count:
                return outcome_of(result)
        return Outcome((), False, f"The SIDs cannot express any of the {count} cheapest routes.")

    def follow(self, hops: Sequence[Hop]) -> list[int] | None:
        """The arcs, if the hops lead along one path, without a loop, to the target."""
        arcs, end, exact = trace(self.ted, self.source, hops)
        nodes = {self.source, *(self.ted.heads[arc] for arc in arcs)}
        return arcs if exact and arcs and end == self.target and len(nodes) > len(arcs) else None

    def seems_to_meet(self, condition: Condition, arcs: Sequence[int], depth: int) -> bool:
        """As far as the PCE can tell without a plugin."""
        if condition.closed is not None and condition.closed.take(arcs).any():
            return False
        if (
            self.demand.segment_routing
            and condition.labels is not None
            and depth > condition.labels
        ):
            return False
        for constraint in condition.constraints:
            rule = constraint._rule(self.ted.network)
            if rule and is_plain(rule, constraint) and not obeys(self.ted, arcs, rule):
                return False
        return True

    def consent(self, arcs: Sequence[int], deadline: Deadline) -> Outcome | None:
        """None if the plugins accept the route. Else whether it is proven that they do not."""
        network = self.ted.network
        theirs: list[Constraint] = [
            constraint
            for condition in self.conditions
            for constraint in condition.constraints
            if (rule := constraint._rule(network)) and not is_plain(rule, constraint)
        ]
        if not theirs:
            return None
        others = np.ones(network.arcs, bool)
        others[list(arcs)] = False
        ends = network.nodes[self.source], network.nodes[self.target]
        result = ask(
            self.solver, Request(network, *ends, "hops", [*theirs, Without(others)]), deadline
        )
        return outcome_of(result) if result.arcs is None else None
