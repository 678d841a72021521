"""The objects that say what a route must be like: METRIC, BANDWIDTH, LSPA and OF."""

import struct
from typing import NamedTuple

import numpy as np

from acg_host.pce.pcep.codes import ObjectClass
from acg_host.pce.pcep.framing import Object, fields

REQUESTED_BANDWIDTH, EXISTING_BANDWIDTH = 1, 2  # types of the BANDWIDTH object
_BOUND, _COMPUTED = 0x1, 0x2  # a metric's B and C flags
_LOCAL_PROTECTION = 0x1
_LARGEST_FLOAT = float(np.finfo(np.float32).max)


class Metric(NamedTuple):
    metric_type: int
    value: float
    bound: bool = False  # or else it is to be minimised
    computed: bool = False  # the reply is to give the route's own value


class Lspa(NamedTuple):
    exclude_any: int
    include_any: int
    include_all: int
    setup_priority: int
    local_protection: bool


def _meanings(value: float) -> tuple[float, float]:
    """A 32-bit float as it is, and the short decimal that was rounded to it, such as 0.7."""
    return value, float(str(np.float32(value)))


def read_metric(item: Object) -> Metric:
    flags, metric_type, value = fields("xxBBf", item.body, "a METRIC")
    return Metric(metric_type, max(_meanings(value)), bool(flags & _BOUND), bool(flags & _COMPUTED))


def metric_object(metric: Metric) -> Object:
    flags = _BOUND * metric.bound | _COMPUTED * metric.computed
    body = struct.pack("!xxBBf", flags, metric.metric_type, min(metric.value, _LARGEST_FLOAT))
    return Object(ObjectClass.METRIC, body)


def read_bandwidth(item: Object) -> float:
    """In bytes a second."""
    return min(_meanings(*fields("f", item.body, "a BANDWIDTH")))


def read_lspa(item: Object) -> Lspa:
    exclude_any, include_any, include_all, priority, flags = fields("IIIBxBx", item.body, "an LSPA")
    return Lspa(exclude_any, include_any, include_all, priority, bool(flags & _LOCAL_PROTECTION))


def read_objective_function(item: Object) -> int:
    return int(fields("Hxx", item.body, "an OF")[0])


def objective_function_object(code: int) -> Object:
    return Object(ObjectClass.OF, struct.pack("!Hxx", code))
