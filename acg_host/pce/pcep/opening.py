"""The Open message, with the capabilities of RFC 5541, 8231, 8408 and 8664."""

import struct
from collections.abc import Sequence
from typing import NamedTuple

from acg_host.pce.pcep.codes import (
    Error,
    MessageType,
    ObjectClass,
    ObjectiveFunction,
    Refusal,
    SetupType,
    TlvType,
)
from acg_host.pce.pcep.framing import (
    VERSION,
    VERSION_SHIFT,
    Object,
    fields,
    padded,
    read_tlvs,
    write_message,
    write_tlv,
)

_UPDATES = 0x1  # the U flag of the stateful capability
_UNLIMITED_DEPTH = 0x1  # the X flag of the SR capability
_FIXED_BYTES = 4  # of an OPEN object, and of the setup type capability


class Timers(NamedTuple):
    """Seconds. 0 is never."""

    keepalive: int
    dead: int


class Open(NamedTuple):
    timers: Timers
    stateful: bool = False
    updates: bool = False  # it takes PCUpd
    msd: int | None = None


def read_timers(item: Object) -> Timers:
    version, keepalive, dead = fields("BBBx", item.body, "an OPEN")
    if version >> VERSION_SHIFT != VERSION or item.object_type != 1:
        raise Refusal(Error.INVALID_OPEN, "the OPEN object is not of PCEP version 1")
    return Timers(keepalive, dead if keepalive else 0)


def read_open(objects: Sequence[Object]) -> Open:
    if [item.object_class for item in objects] != [ObjectClass.OPEN]:
        raise Refusal(Error.INVALID_OPEN, "an Open must hold one OPEN object")
    timers, tlvs = read_timers(objects[0]), read_tlvs(objects[0].body[_FIXED_BYTES:])
    stateful = tlvs.get(TlvType.STATEFUL_CAPABILITY)
    updates = stateful is not None and fields("I", stateful, "a capability")[0] & _UPDATES
    return Open(timers, stateful is not None, bool(updates), _msd(tlvs))


def _msd(tlvs: dict[int, bytes]) -> int | None:
    capability = tlvs.get(TlvType.SR_CAPABILITY)  # where routers put it before RFC 8664
    if (listing := tlvs.get(TlvType.SETUP_TYPE_CAPABILITY)) is not None:
        count = listing[_FIXED_BYTES - 1] if len(listing) >= _FIXED_BYTES else 0
        setup_types = listing[_FIXED_BYTES : _FIXED_BYTES + count]
        if not count or len(setup_types) < count:
            raise Refusal(Error.MALFORMED_OBJECT, "its list of path setup types is cut short")
        if not set(setup_types) & set(SetupType):
            raise Refusal(Error.MISMATCHED_SETUP_TYPE, "it offers neither RSVP-TE nor SR-MPLS")
        if SetupType.SEGMENT_ROUTING not in setup_types:
            return None
        inner = read_tlvs(listing[_FIXED_BYTES + len(padded(setup_types)) :])
        if (capability := inner.get(TlvType.SR_CAPABILITY, capability)) is None:
            raise Refusal(Error.SR_CAPABILITY_MISSING, "it offers SR without an SR capability")
    if capability is None:
        return None
    flags, msd = fields("xxBB", capability, "an SR capability")
    if flags & _UNLIMITED_DEPTH:
        return None
    if not msd:
        raise Refusal(Error.MSD_IS_ZERO, "its MSD is 0")
    return int(msd)


def write_open(timers: Timers, session_id: int) -> bytes:
    """Stateful with updates, and without PCE-initiated LSPs."""
    setup_types = struct.pack("!I", len(SetupType)) + padded(bytes(SetupType))
    segment_routing = write_tlv(TlvType.SR_CAPABILITY, struct.pack("!xxBx", _UNLIMITED_DEPTH))
    functions = b"".join(struct.pack("!H", code) for code in ObjectiveFunction)
    body = (
        bytes([VERSION << VERSION_SHIFT, *timers, session_id % 256])
        + write_tlv(TlvType.STATEFUL_CAPABILITY, struct.pack("!I", _UPDATES))
        + write_tlv(TlvType.SETUP_TYPE_CAPABILITY, setup_types + segment_routing)
        + write_tlv(TlvType.OF_LIST, functions)
    )
    return write_message(MessageType.OPEN, [Object(ObjectClass.OPEN, body)])
