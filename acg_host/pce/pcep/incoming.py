"""What a router sends once its session is up: PCReq, PCRpt, PCNtf and PCErr.

A message is first split into its requests or reports, so that one can be refused alone.
"""

import struct
from collections.abc import Iterable, Sequence
from socket import inet_ntoa
from typing import NamedTuple

from acg_host.pce.pcep.attributes import read_metric
from acg_host.pce.pcep.codes import (
    Diversity,
    Error,
    Notice,
    ObjectClass,
    Refusal,
    SetupType,
    TlvType,
)
from acg_host.pce.pcep.framing import Object, fields, first_of, read_tlvs
from acg_host.pce.pcep.route_objects import Hop, Segment, read_hops

MOST_ATTRIBUTES, MOST_ATTRIBUTE_BYTES = 64, 4096  # of one request or LSP
LONGEST_NAME = 255  # bytes that are kept

PRIORITY, REOPTIMISATION, SUPPLY_OF = 0x7, 0x8, 0x80  # flags of an RP
_UNSUPPORTED_REQUESTS = {0x10: "bidirectional", 0x100: "path key", 0x1000: "point-to-multipoint"}
DELEGATE, _REMOVE, ADMINISTRATIVE = 0x1, 0x4, 0x8  # flags of an LSP
_OPERATIONAL = 0x70
_SRP_REMOVE = 0x1
PLSP_ID_SHIFT = 12
_FIXED_BYTES = 8  # of an RP or SRP
_IPV4_END_POINTS, _ASSIGNED_END_POINTS = 1, range(1, 6)
_FRAME = {ObjectClass.RP, ObjectClass.SRP, ObjectClass.LSP, ObjectClass.END_POINTS}
_FRAME |= {ObjectClass.ERO, ObjectClass.RRO}


class LspObject(NamedTuple):
    plsp_id: int
    delegated: bool
    removed: bool
    down: bool
    name: str | None
    ends: tuple[str, str] | None  # the tunnel's sender and end point, if they are IPv4
    instance: int | None  # RSVP's LSP ID, which make-before-break changes; None without identifiers


class PathRequest(NamedTuple):
    request_id: int
    flags: int
    setup_type: SetupType
    ends: tuple[str, str]
    attributes: tuple[Object, ...]
    lsp: LspObject | None
    recorded: tuple[Hop, ...] | None  # the route that is to be reoptimised


class Svec(NamedTuple):
    request_ids: tuple[int, ...]
    diversity: Diversity
    origin: Object
    attributes: tuple[Object, ...]  # of the set as a whole


class Report(NamedTuple):
    srp_id: int  # of the update that it answers, or 0
    setup_type: SetupType | None  # None without an SRP
    lsp: LspObject
    hops: tuple[Hop, ...]
    attributes: tuple[Object, ...]  # the intended ones


def split_requests(objects: Iterable[Object]) -> list[list[Object]]:
    """Each SVEC or RP with the objects that follow it."""
    groups: list[list[Object]] = []
    for item in objects:
        if not groups or item.object_class in (ObjectClass.RP, ObjectClass.SVEC):
            groups.append([])
        groups[-1].append(item)
    return groups or [[]]


def split_reports(objects: Iterable[Object]) -> list[list[Object]]:
    """A report starts with its SRP, or with its LSP if it has none."""
    groups: list[list[Object]] = []
    previous = None
    for item in objects:
        lone_lsp = item.object_class == ObjectClass.LSP and previous != ObjectClass.SRP
        if not groups or lone_lsp or item.object_class == ObjectClass.SRP:
            groups.append([])
        groups[-1].append(item)
        previous = item.object_class
    return groups or [[]]


def identifier(item: Object) -> int:
    """The number of an RP or SRP."""
    return int(fields("4xI", item.body, f"an {item.name}")[0])


def read_svec(group: Sequence[Object]) -> Svec:
    svec, *attributes = group
    (flags,) = fields("I", svec.body, "an SVEC")
    request_ids = dict.fromkeys(number for (number,) in struct.iter_unpack("!I", svec.body[4:]))
    return Svec(tuple(request_ids), Diversity(flags & sum(Diversity)), svec, _bounded(attributes))


def read_request(group: Sequence[Object]) -> PathRequest:
    if not (rp := first_of(group, ObjectClass.RP)):
        raise Refusal(Error.RP_MISSING, "a request has no RP object")
    flags, request_id = fields("II", rp.body, "an RP")
    end_points = first_of(group, ObjectClass.END_POINTS)
    if rp.object_type != 1:
        raise Refusal(Error.UNKNOWN_TYPE, f"its RP is of type {rp.object_type}")
    if not request_id:
        raise Refusal(Error.UNKNOWN_REQUEST, "0 is not a request's number")
    if not end_points:
        raise Refusal(Error.END_POINTS_MISSING, "it has no END-POINTS object")
    if not (rp.mandatory and end_points.mandatory):
        raise Refusal(Error.P_FLAG_CLEAR, "RP and END-POINTS must have the P flag")
    for flag, kind in _UNSUPPORTED_REQUESTS.items():
        if flags & flag:
            raise Refusal(Error.UNSUPPORTED_PARAMETER, f"{kind} requests are not supported")
    lsp, rro = first_of(group, ObjectClass.LSP), first_of(group, ObjectClass.RRO)
    used = (rp, end_points, lsp, rro)
    return PathRequest(
        request_id,
        flags,
        _setup_type(rp),
        _ends(end_points),
        _bounded([item for item in group if item not in used]),
        read_lsp(lsp) if lsp else None,
        read_hops(rro) if rro else None,
    )


def read_report(group: Sequence[Object]) -> Report:
    srp, ero = first_of(group, ObjectClass.SRP), first_of(group, ObjectClass.ERO)
    if not (lsp_object := first_of(group, ObjectClass.LSP)):
        raise Refusal(Error.LSP_MISSING, "a report has no LSP object")
    lsp = read_lsp(lsp_object)
    if srp and fields("I", srp.body, "an SRP")[0] & _SRP_REMOVE:
        lsp = lsp._replace(removed=True)
    if not ero and lsp.plsp_id and not lsp.removed:
        raise Refusal(Error.ERO_MISSING, "a report has no ERO")
    hops = read_hops(ero) if ero else ()
    if len({isinstance(hop, Segment) for hop in hops}) > 1:
        raise Refusal(Error.MIXED_ERO, "an ERO mixes segments with other hops")
    if not lsp.ends and (end_points := first_of(group, ObjectClass.END_POINTS)):
        lsp = lsp._replace(ends=_ends(end_points))
    srp_id, setup_type = (identifier(srp), _setup_type(srp)) if srp else (0, None)
    return Report(srp_id, setup_type, lsp, hops, _bounded(_intended(group)))


def _intended(group: Sequence[Object]) -> list[Object]:
    """Before an RRO stand the actual metrics and bandwidth (RFC 8231, 6.1)."""
    rro = first_of(group, ObjectClass.RRO)
    split = group.index(rro) if rro else 0
    restated = first_of(group[split:], ObjectClass.BANDWIDTH)

    def is_actual(item: Object) -> bool:
        if item.object_class == ObjectClass.METRIC:
            return not read_metric(item).bound
        return item.object_class == ObjectClass.BANDWIDTH and restated is not None

    kept = [*(item for item in group[:split] if not is_actual(item)), *group[split:]]
    return [item for item in kept if item.object_class not in _FRAME]


def read_lsp(item: Object) -> LspObject:
    (word,), tlvs = fields("I", item.body, "an LSP object"), read_tlvs(item.body[4:])
    name = ends = instance = None
    if written := tlvs.get(TlvType.SYMBOLIC_PATH_NAME):
        name = written[:LONGEST_NAME].rstrip(b"\0").decode(errors="replace")
    if identifiers := tlvs.get(TlvType.IPV4_LSP_IDENTIFIERS):
        sender, instance, end_point = fields("4sH6x4s", identifiers, "an LSP's identifiers")
        ends = (inet_ntoa(sender), inet_ntoa(end_point)) if any(end_point) else None
    elif identifiers := tlvs.get(TlvType.IPV6_LSP_IDENTIFIERS):
        (instance,) = fields("16xH", identifiers, "an LSP's identifiers")
    delegated, removed, down = bool(word & DELEGATE), bool(word & _REMOVE), not word & _OPERATIONAL
    return LspObject(word >> PLSP_ID_SHIFT, delegated, removed, down, name, ends, instance)


def read_errors(objects: Iterable[Object]) -> list[tuple[int, int]]:
    """The type and value of each."""
    return _codes(objects, ObjectClass.ERROR)


def cancelled_requests(objects: Sequence[Object]) -> list[int]:
    """Those that a PCNtf takes back."""
    if Notice.PCC_CANCELS.value not in _codes(objects, ObjectClass.NOTIFICATION):
        return []
    return [identifier(item) for item in objects if item.object_class == ObjectClass.RP]


def _codes(objects: Iterable[Object], object_class: ObjectClass) -> list[tuple[int, int]]:
    wanted = (item for item in objects if item.object_class == object_class)
    return [fields("xxBB", item.body, f"an object {item.name}") for item in wanted]


def _setup_type(item: Object) -> SetupType:
    value = read_tlvs(item.body[_FIXED_BYTES:]).get(TlvType.SETUP_TYPE)
    (code,) = (SetupType.RSVP_TE,) if value is None else fields("3xB", value, "a path setup type")
    if code not in list(SetupType):
        raise Refusal(Error.UNSUPPORTED_SETUP_TYPE, f"path setup type {code} is not supported")
    return SetupType(code)


def _ends(item: Object) -> tuple[str, str]:
    if item.object_type != _IPV4_END_POINTS:
        assigned = item.object_type in _ASSIGNED_END_POINTS
        error = Error.UNSUPPORTED_TYPE if assigned else Error.UNKNOWN_TYPE
        raise Refusal(error, "only IPv4 END-POINTS are supported")
    source, destination = map(inet_ntoa, fields("4s4s", item.body, "an END-POINTS object"))
    return source, destination


def _bounded(attributes: Sequence[Object]) -> tuple[Object, ...]:
    size = sum(len(item.body) for item in attributes)
    if len(attributes) > MOST_ATTRIBUTES or size > MOST_ATTRIBUTE_BYTES:
        raise Refusal(
            Error.UNSUPPORTED_PARAMETER,
            f"its constraints exceed {MOST_ATTRIBUTES} objects or {MOST_ATTRIBUTE_BYTES} bytes",
        )
    return tuple(attributes)
