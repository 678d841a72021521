"""What a request or report asks of a route, whatever the state of the network."""

import functools
import math
from collections.abc import Iterator, Sequence
from typing import NamedTuple, TypeAlias

from acg_host.pce.pcep.attributes import (
    EXISTING_BANDWIDTH,
    REQUESTED_BANDWIDTH,
    Lspa,
    Metric,
    read_bandwidth,
    read_lspa,
    read_metric,
    read_objective_function,
)
from acg_host.pce.pcep.codes import (
    ASSIGNED_CLASSES,
    Error,
    MetricType,
    ObjectClass,
    ObjectiveFunction,
    Refusal,
)
from acg_host.pce.pcep.framing import Object
from acg_host.pce.pcep.incoming import Svec
from acg_host.pce.pcep.route_objects import (
    HOST_PREFIX,
    Exclusion,
    Ipv4Hop,
    Segment,
    read_exclusions,
    read_hops,
)
from acg_host.pce.ted import LOWEST_PRIORITY

ATTRIBUTE_CLASSES = frozenset(
    ObjectClass[name] for name in ("LSPA", "BANDWIDTH", "METRIC", "IRO", "XRO", "OF")
)
_METRIC_TYPES = frozenset(MetricType)
_ENDLESS_BANDWIDTH = 1e30  # bytes a second


class Objective(NamedTuple):
    metric_type: int


class Reservation(NamedTuple):
    bandwidth: int  # bytes a second


class Inclusion(NamedTuple):
    hops: tuple[Ipv4Hop, ...]


Subject: TypeAlias = Objective | Metric | Reservation | Lspa | Inclusion | Exclusion


class Wish(NamedTuple):
    subject: Subject  # a Metric is a bound
    origin: Object
    mandatory: bool


class Intent(NamedTuple):
    objects: tuple[Object, ...] = ()
    wishes: tuple[Wish, ...] = ()
    unsupported: tuple[Object, ...] = ()  # optional objects that are never fully heeded
    computed: tuple[tuple[Metric, Object], ...] = ()  # whose values a reply is to give
    bandwidth: int = 0
    priority: int = LOWEST_PRIORITY


@functools.lru_cache(maxsize=1024)  # most LSPs are alike, and then share one
def intent_from(objects: tuple[Object, ...]) -> Intent:
    """Raises a Refusal if a mandatory object cannot be heeded."""
    wishes: list[Wish] = []
    unsupported: list[Object] = []
    for item in objects:
        try:
            for wish in _wishes(item):
                wishes.append(wish)
        except Refusal:
            if item.mandatory:
                raise
            unsupported.append(item)
    for wish in _rival_objectives(wishes):
        wishes.remove(wish)
        if wish.origin.object_class == ObjectClass.METRIC and read_metric(wish.origin).computed:
            continue  # it only asks for the value
        if wish.mandatory:
            raise Refusal(Error.UNSUPPORTED_PARAMETER, "only one metric can be minimised")
        unsupported.append(wish.origin)
    heeded = [item for item in objects if item not in unsupported]
    metrics = [(read_metric(o), o) for o in heeded if o.object_class == ObjectClass.METRIC]
    subjects = [wish.subject for wish in wishes]
    return Intent(
        objects,
        tuple(wishes),
        tuple(unsupported),
        tuple((metric, origin) for metric, origin in metrics if metric.computed),
        max((each.bandwidth for each in subjects if isinstance(each, Reservation)), default=0),
        next((each.setup_priority for each in subjects if isinstance(each, Lspa)), LOWEST_PRIORITY),
    )


def _rival_objectives(wishes: Sequence[Wish]) -> list[Wish]:
    """Those that lose: a mandatory one comes first, then an OF, and then the earlier METRIC."""
    objectives = [wish for wish in wishes if isinstance(wish.subject, Objective)]
    objectives.sort(key=lambda w: (not w.mandatory, w.origin.object_class != ObjectClass.OF))
    return [wish for wish in objectives if wish.subject != objectives[0].subject]


def unheeded_in_svec(svec: Svec) -> list[Object]:
    """The optional objects of a set, other than an OF for what is minimised anyway."""
    usual = (ObjectiveFunction.MINIMUM_COST, ObjectiveFunction.MINIMUM_CUMULATIVE_COST)
    unheeded = [
        item
        for item in svec.attributes
        if item.object_class != ObjectClass.OF or read_objective_function(item) not in usual
    ]
    if required := next((item for item in unheeded if item.mandatory), None):
        if required.object_class in ATTRIBUTE_CLASSES:
            raise _unsupported(f"this {required.name} for a set of requests")
        raise _refusal_of(required)
    return unheeded


def _refusal_of(item: Object) -> Refusal:
    """For an object of a class or type that has no meaning where it stands."""
    if item.object_class not in ASSIGNED_CLASSES:
        return Refusal(Error.UNKNOWN_CLASS, f"{item.name} is unknown")
    if item.object_class in ATTRIBUTE_CLASSES and item.object_type != 1:
        assigned = item.object_class == ObjectClass.BANDWIDTH and item.object_type in (3, 4)
        error = Error.UNSUPPORTED_TYPE if assigned else Error.UNKNOWN_TYPE
        return Refusal(error, f"{item.name} of type {item.object_type} is not supported")
    return Refusal(Error.UNSUPPORTED_CLASS, f"{item.name} is not supported here")


def _unsupported(what: str) -> Refusal:
    return Refusal(Error.UNSUPPORTED_PARAMETER, f"{what} is not supported")


def _wishes(item: Object) -> Iterator[Wish]:
    """Yields all that can be heeded before it raises a Refusal for the rest."""
    subject: Subject | None = None
    match item.object_class, item.object_type:
        case ObjectClass.METRIC, 1:
            subject = _metric(read_metric(item))
        case ObjectClass.BANDWIDTH, kind if kind in (REQUESTED_BANDWIDTH, EXISTING_BANDWIDTH):
            if not (bandwidth := read_bandwidth(item)) >= 0:
                raise _unsupported(f"a bandwidth of {bandwidth}")
            if bandwidth and kind == REQUESTED_BANDWIDTH:
                subject = Reservation(math.ceil(min(bandwidth, _ENDLESS_BANDWIDTH)))
        case ObjectClass.LSPA, 1:
            yield Wish(lspa := read_lspa(item), item, item.mandatory)
            if lspa.local_protection:
                raise _unsupported("local protection")
        case ObjectClass.OF, 1:
            if (code := read_objective_function(item)) == ObjectiveFunction.MINIMUM_LOSS:
                subject = Objective(MetricType.LOSS)
            elif code not in list(ObjectiveFunction):
                raise _unsupported(f"objective function {code}")
        case ObjectClass.IRO, 1:
            subject = _inclusion(item)
        case ObjectClass.XRO, 1:
            yield from _exclusions(item)
        case _:
            raise _refusal_of(item)
    if subject is not None:
        yield Wish(subject, item, item.mandatory)


def _metric(metric: Metric) -> Subject | None:
    if metric.metric_type not in _METRIC_TYPES:
        raise _unsupported(f"metric type {metric.metric_type}")
    if metric.bound:
        if not metric.value >= 0:
            raise _unsupported(f"a bound of {metric.value}")
        return metric
    if metric.metric_type != MetricType.SID_DEPTH:
        return Objective(metric.metric_type)
    if not metric.computed:
        raise _unsupported("minimising the number of labels")
    return None


def _inclusion(iro: Object) -> Inclusion | None:
    hops = []
    for hop in read_hops(iro):
        if isinstance(hop, Segment) and (hop.node or hop.adjacency):
            hop = Ipv4Hop(hop.adjacency[1] if hop.adjacency else hop.node, loose=True)
        if not isinstance(hop, Ipv4Hop) or hop.prefix_length != HOST_PREFIX:
            raise _unsupported("an IRO with anything but IPv4 addresses")
        hops.append(hop)
    # RFC 5440 gave the L bit no meaning here, and RFC 7896 did. A router that sets it knows that.
    if not any(hop.loose for hop in hops):
        hops = [hop._replace(loose=True) for hop in hops]
    return Inclusion(tuple(hops)) if hops else None


def _exclusions(xro: Object) -> Iterator[Wish]:
    exclusions = read_exclusions(xro)
    unknown = [each for each in exclusions if not each.prefix and each.srlg is None]
    for each in exclusions:
        if each not in unknown:
            yield Wish(each, xro, xro.mandatory and not each.desired)
    if not all(each.desired for each in unknown):
        raise _unsupported("an XRO with anything but IPv4 prefixes and SRLGs")
