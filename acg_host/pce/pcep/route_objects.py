"""The objects that list places: ERO, RRO and IRO (RFC 5440, 8664), and XRO (RFC 5521)."""

import struct
from collections.abc import Iterable
from socket import inet_aton, inet_ntoa
from typing import Literal, NamedTuple, TypeAlias

from acg_host.pce.pcep.codes import Error, Malformed, ObjectClass, Refusal
from acg_host.pce.pcep.framing import Object, Subobject, fields, read_subobjects, write_subobject

HOST_PREFIX = 32
_IPV4, _SRLG, _SEGMENT = 1, 34, 36  # types of subobject
_NO_NAI, _NO_SID, _IS_LABEL = 0x8, 0x4, 0x1  # a segment's F, S and M flags
_NODE_NAI, _ADJACENCY_NAI = 1, 3
_NAI_SHIFT = _LABEL_SHIFT = 12
_XRO_FIXED_BYTES = 4

Scope: TypeAlias = Literal["interface", "node", "srlg"]
_SCOPES: tuple[Scope, ...] = ("interface", "node", "srlg")


class Ipv4Hop(NamedTuple):
    address: str
    loose: bool = False
    prefix_length: int = HOST_PREFIX

    def __str__(self) -> str:
        return self.address


class Segment(NamedTuple):
    """A SID, as a label or as an index, and the addresses of what it stands for."""

    label: int | None
    node: str = ""
    adjacency: tuple[str, str] | None = None  # the local and the remote address
    sid_index: int | None = None

    def __str__(self) -> str:
        if self.label is not None:
            return str(self.label)
        return self.node or "-".join(self.adjacency or ()) or f"index {self.sid_index}"


class OtherHop(NamedTuple):
    """One that this PCE cannot place, such as an IPv6 prefix or an AS."""

    subobject_type: int

    def __str__(self) -> str:
        return f"subobject type {self.subobject_type}"


Hop: TypeAlias = Ipv4Hop | Segment | OtherHop


class Exclusion(NamedTuple):
    """One entry of an XRO: a prefix with its scope, an SRLG, or neither if it is not understood."""

    desired: bool  # rather than required
    prefix: str = ""
    scope: Scope = "srlg"
    srlg: int | None = None


def read_hops(route: Object) -> tuple[Hop, ...]:
    return tuple(map(_hop, read_subobjects(route.body)))


def _hop(subobject: Subobject) -> Hop:
    if subobject.subobject_type == _IPV4:
        address, length, _ = _prefix(subobject.body)
        return Ipv4Hop(address, subobject.flagged, length)
    if subobject.subobject_type == _SEGMENT:
        return _segment(subobject.body)
    return OtherHop(subobject.subobject_type)


def _prefix(body: bytes) -> tuple[str, int, int]:
    address, length, attribute = fields("4sBB", body, "an IPv4 subobject")
    if length > HOST_PREFIX:
        raise Malformed(f"an IPv4 prefix has the length {length}")
    return inet_ntoa(address), length, attribute


def _segment(body: bytes) -> Segment:
    (flags,), rest = fields("H", body, "a segment"), body[2:]
    if flags & _NO_SID and flags & _NO_NAI:
        raise Refusal(Error.SID_AND_NAI_ABSENT, "a segment has neither a SID nor an address")
    label = index = None
    if not flags & _NO_SID:
        (sid,), rest = fields("I", rest, "a segment"), rest[4:]
        label, index = (sid >> _LABEL_SHIFT, None) if flags & _IS_LABEL else (None, sid)
    nai_type = 0 if flags & _NO_NAI else flags >> _NAI_SHIFT
    if nai_type == _NODE_NAI:
        return Segment(label, inet_ntoa(*fields("4s", rest, "a node segment")), None, index)
    if nai_type == _ADJACENCY_NAI:
        local, remote = map(inet_ntoa, fields("4s4s", rest, "an adjacency segment"))
        return Segment(label, "", (local, remote), index)
    return Segment(label, sid_index=index)


def read_exclusions(xro: Object) -> tuple[Exclusion, ...]:
    fields("I", xro.body, "an XRO")
    return tuple(map(_exclusion, read_subobjects(xro.body[_XRO_FIXED_BYTES:])))


def _exclusion(subobject: Subobject) -> Exclusion:
    desired = subobject.flagged
    if subobject.subobject_type == _SRLG:
        return Exclusion(desired, srlg=fields("I", subobject.body, "an SRLG subobject")[0])
    if subobject.subobject_type == _IPV4:
        address, length, attribute = _prefix(subobject.body)
        if attribute < len(_SCOPES):
            return Exclusion(desired, f"{address}/{length}", _SCOPES[attribute])
    return Exclusion(desired)


def ero(hops: Iterable[Hop]) -> Object:
    """Of strict IPv4 hops, or of segments that have labels."""
    return Object(ObjectClass.ERO, b"".join(map(_write_hop, hops)))


def _write_hop(hop: Hop) -> bytes:
    if isinstance(hop, Ipv4Hop):
        return write_subobject(_IPV4, inet_aton(hop.address) + bytes([HOST_PREFIX, 0]))
    if not isinstance(hop, Segment) or hop.label is None:
        raise ValueError(f"{hop} cannot be sent")
    if hop.node:
        flags, nai = _NODE_NAI << _NAI_SHIFT, inet_aton(hop.node)
    elif hop.adjacency:
        flags, nai = _ADJACENCY_NAI << _NAI_SHIFT, b"".join(map(inet_aton, hop.adjacency))
    else:
        flags, nai = _NO_NAI, b""
    sid = struct.pack("!HI", flags | _IS_LABEL, hop.label << _LABEL_SHIFT)
    return write_subobject(_SEGMENT, sid + nai)


def same_hops(one: Iterable[Hop], other: Iterable[Hop]) -> bool:
    """A router may report a label without the addresses that came with it."""
    return list(map(str, one)) == list(map(str, other))
