"""What the PCE sends after its Open. A message holds one reply or update, as FRR requires."""

import struct
from collections.abc import Iterable, Sequence

from acg_host.pce.pcep.codes import (
    CloseReason,
    Error,
    MessageType,
    NoPathReason,
    Notice,
    ObjectClass,
    SetupType,
    TlvType,
)
from acg_host.pce.pcep.framing import Object, write_message, write_tlv
from acg_host.pce.pcep.incoming import (
    ADMINISTRATIVE,
    DELEGATE,
    PLSP_ID_SHIFT,
    PRIORITY,
    REOPTIMISATION,
    SUPPLY_OF,
    PathRequest,
)
from acg_host.pce.pcep.route_objects import Hop, ero

KEEPALIVE = write_message(MessageType.KEEPALIVE)
_UNMET_FOLLOW = 0x8000  # the C flag of a NO-PATH
_IDENTIFYING_BYTES: dict[int, int] = {ObjectClass.RP: 8, ObjectClass.SRP: 8, ObjectClass.LSP: 4}
# The order of RFC 5440's attribute list, with the additions of RFC 5521 and 5541.
_ORDER = [ObjectClass[name] for name in ("OF", "LSPA", "BANDWIDTH", "METRIC", "IRO", "XRO")]


def reply(request: PathRequest, hops: Sequence[Hop], attributes: Iterable[Object]) -> bytes:
    return write_message(MessageType.REPLY, [*_heading(request), ero(hops), *_sorted(attributes)])


def no_path(request: PathRequest, reasons: NoPathReason, unmet: Sequence[Object] = ()) -> bytes:
    body = struct.pack("!xHx", _UNMET_FOLLOW if unmet else 0)
    if reasons:
        body += write_tlv(TlvType.NO_PATH_VECTOR, struct.pack("!I", reasons))
    objects = [*_heading(request), Object(ObjectClass.NO_PATH, body), *_sorted(unmet)]
    return write_message(MessageType.REPLY, objects)


def update(
    srp_id: int,
    plsp_id: int,
    setup_type: SetupType,
    hops: Sequence[Hop],
    attributes: Iterable[Object],
) -> bytes:
    """With no hops it says that there is no route."""
    srp = Object(ObjectClass.SRP, struct.pack("!II", 0, srp_id) + _setup_type(setup_type))
    lsp = _lsp(plsp_id, DELEGATE | ADMINISTRATIVE)
    return write_message(MessageType.UPDATE, [srp, lsp, ero(hops), *_sorted(attributes)])


def error(
    code: Error, about: Iterable[Object] = (), missing: Iterable[int] = (), leading: bool = False
) -> bytes:
    """about: objects among which an RP, SRP or LSP says what was refused.

    missing: the numbers of the requests that an SVEC named in vain.
    leading: the error is also stated by itself, ahead of any RP or SRP, as the grammar allows.
    """
    body = struct.pack("!xxBB", *code.value)
    body += b"".join(write_tlv(TlvType.REQUEST_MISSING, struct.pack("!I", n)) for n in missing)
    before: list[Object] = []
    after: list[Object] = []
    for item in about:
        if size := _IDENTIFYING_BYTES.get(item.object_class):
            side = after if item.object_class == ObjectClass.LSP else before
            side.append(Object(item.object_class, item.body[:size].ljust(size, b"\0")))
    stated = Object(ObjectClass.ERROR, body)
    first = [stated] if leading and before else []
    return write_message(MessageType.ERROR, [*first, *before, stated, *after[:1]])


def notification(notice: Notice) -> bytes:
    body = struct.pack("!xxBB", *notice.value)
    return write_message(MessageType.NOTIFICATION, [Object(ObjectClass.NOTIFICATION, body)])


def close(reason: CloseReason) -> bytes:
    return write_message(MessageType.CLOSE, [Object(ObjectClass.CLOSE, struct.pack("!I", reason))])


def rp(request: PathRequest) -> Object:
    flags = request.flags & (PRIORITY | REOPTIMISATION | SUPPLY_OF)
    body = struct.pack("!II", flags, request.request_id) + _setup_type(request.setup_type)
    return Object(ObjectClass.RP, body, mandatory=True)


def _heading(request: PathRequest) -> list[Object]:
    return [rp(request), _lsp(request.lsp.plsp_id, 0)] if request.lsp else [rp(request)]


def _lsp(plsp_id: int, flags: int) -> Object:
    return Object(ObjectClass.LSP, struct.pack("!I", plsp_id << PLSP_ID_SHIFT | flags))


def _setup_type(setup_type: SetupType) -> bytes:
    """RSVP-TE goes without saying, and an older router may not know the TLV."""
    return write_tlv(TlvType.SETUP_TYPE, struct.pack("!I", setup_type)) if setup_type else b""


def _sorted(attributes: Iterable[Object]) -> list[Object]:
    ranks: dict[int, int] = {object_class: rank for rank, object_class in enumerate(_ORDER)}
    return sorted(dict.fromkeys(attributes), key=lambda a: ranks.get(a.object_class, len(ranks)))
