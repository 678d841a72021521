"""A decision as the objects of a PCRep or PCUpd."""

from collections.abc import Sequence
from typing import NamedTuple

from acg_host.pce.decisions import Decision
from acg_host.pce.intent import ATTRIBUTE_CLASSES, Intent
from acg_host.pce.pcep import outgoing
from acg_host.pce.pcep.attributes import (
    Metric,
    metric_object,
    objective_function_object,
    read_objective_function,
)
from acg_host.pce.pcep.codes import MetricType, NoPathReason, ObjectClass, ObjectiveFunction
from acg_host.pce.pcep.framing import Object, first_of
from acg_host.pce.pcep.incoming import SUPPLY_OF, PathRequest
from acg_host.pce.routing import Route
from acg_host.pce.ted import Ted


class Answer(NamedTuple):
    """A reply with a route."""

    request: PathRequest
    route: Route
    attributes: Sequence[Object]
    bandwidth: int  # that the route was found to have
    echoes: tuple[tuple[bytes, Object], ...]  # each bound with the route's value, and as asked

    def message(self, unheeded: Sequence[Object]) -> bytes:
        """unheeded: more objects to flag as ignored, if their class is not there yet."""
        more = [_ignored(u) for u in unheeded if not first_of(self.attributes, u.object_class)]
        return outgoing.reply(self.request, self.route.hops, [*self.attributes, *more])


def _ignored(item: Object) -> Object:
    return item._replace(ignored=True)


def _skipped(intent: Intent, decision: Decision, position: int = 0) -> list[Object]:
    origins = [each.origin for each in decision.skipped_by(position) if each.origin]
    return [*intent.unsupported, *origins]


def granted_bandwidth(intent: Intent, decision: Decision, position: int = 0) -> int:
    """An optional bandwidth that could not be had is not held."""
    return 0 if any(c.bandwidth for c in decision.skipped_by(position)) else intent.bandwidth


def with_route(
    request: PathRequest, intent: Intent, decision: Decision, position: int, ted: Ted
) -> Answer:
    route, skipped = decision.routes[position], _skipped(intent, decision, position)
    attributes = [_ignored(item) for item in skipped if item.object_class != ObjectClass.OF]
    echoes = []
    for metric, origin in intent.computed:
        if (value := _value(ted, route, metric, bool(request.setup_type))) is not None:
            attributes.append(computed := metric_object(metric._replace(value=value)))
            echoes.append((computed.body, origin))
        elif not origin.mandatory:
            attributes.append(_ignored(origin))
    # There may be only one OF, so that which was applied also says if the one asked for was not.
    asked = first_of(intent.objects, ObjectClass.OF)
    if request.flags & SUPPLY_OF:
        applied = read_objective_function(asked) if asked and asked not in skipped else None
        supplied = objective_function_object(applied or ObjectiveFunction.MINIMUM_COST)
        attributes.append(supplied._replace(ignored=asked in skipped))
    elif asked and asked in skipped:
        attributes.append(_ignored(asked))
    return Answer(
        request, route, attributes, granted_bandwidth(intent, decision, position), tuple(echoes)
    )


def _value(ted: Ted, route: Route, metric: Metric, segment_routing: bool) -> float | None:
    """In PCEP's unit. None if a link of the route lacks the metric."""
    if metric.metric_type == MetricType.SID_DEPTH:
        return len(route.hops) * segment_routing
    measure = ted.measures.get(metric.metric_type)
    if not measure or (measure.gaps is not None and measure.gaps.take(route.arcs).any()):
        return None
    return measure.to_pcep(ted.total(measure.metric, route.arcs))


def without_route(request: PathRequest, intent: Intent, decision: Decision) -> bytes:
    """Without a proof, it says that the PCE is unavailable, and blames no constraint."""
    reasons = decision.unknown_ends or NoPathReason(0)
    if not decision.proven:
        reasons |= NoPathReason.PCE_UNAVAILABLE
    unmet = [each.origin for each in decision.conflict if each.origin]
    if decision.owners:  # each request of a set is told of its own objects
        unmet = [o for o in unmet if o in intent.objects or o.object_class == ObjectClass.SVEC]
    return outgoing.no_path(request, reasons, unmet)


def update_attributes(intent: Intent, decision: Decision, segment_routing: bool) -> list[Object]:
    """An update restates what is intended, or a router may fall back on its defaults.

    But pathd takes any METRIC that it is sent for optional, and any BANDWIDTH for mandatory.
    """

    def is_restated(item: Object) -> bool:
        if item.object_class == ObjectClass.BANDWIDTH:
            return item.mandatory or not segment_routing
        return item.object_class in ATTRIBUTE_CLASSES - {ObjectClass.METRIC}

    skipped = _skipped(intent, decision)
    restated = (item for item in intent.objects if item.object_type == 1 and is_restated(item))
    return [item._replace(ignored=item in skipped) for item in restated]
