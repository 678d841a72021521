"""The nesting of PCEP: a message holds objects, which hold TLVs or subobjects (RFC 5440)."""

import struct
from collections.abc import Iterable, Iterator, Sequence
from typing import Any, NamedTuple

from acg_host.pce.pcep.codes import Malformed, MessageType, ObjectClass

HEADER_BYTES = 4  # of a message, an object and a TLV alike
VERSION = 1
VERSION_SHIFT = 5
_MANDATORY, _IGNORED = 0x2, 0x1  # the P and I flags
_FIRST_BIT = 0x80


class Object(NamedTuple):
    object_class: int
    body: bytes
    object_type: int = 1
    mandatory: bool = False
    ignored: bool = False

    @property
    def name(self) -> str:
        try:
            return ObjectClass(self.object_class).name.replace("_", "-")
        except ValueError:
            return f"object class {self.object_class}"


class Message(NamedTuple):
    message_type: int
    objects: Sequence[Object]


class Subobject(NamedTuple):
    flagged: bool  # loose in a route, and merely desired in an XRO
    subobject_type: int
    body: bytes


def fields(layout: str, data: bytes, what: str) -> tuple[Any, ...]:
    """The fixed fields at the start of `data`, in network byte order."""
    try:
        return struct.unpack_from("!" + layout, data)
    except struct.error:
        raise Malformed(f"{what} is too short") from None


def read_header(header: bytes) -> tuple[int, int]:
    """A message's type, and how many bytes follow its header."""
    first, message_type, length = fields("BBH", header, "a message")
    if first >> VERSION_SHIFT != VERSION:
        raise Malformed(f"the PCEP version is {first >> VERSION_SHIFT}")
    if length < HEADER_BYTES:
        raise Malformed(f"a message has the length {length}")
    return message_type, length - HEADER_BYTES


def read_objects(body: bytes) -> list[Object]:
    objects, start = [], 0
    while start < len(body):
        object_class, flags, length = fields("BBH", body[start : start + HEADER_BYTES], "an object")
        if length < HEADER_BYTES or length % 4 or start + length > len(body):
            raise Malformed(f"an object of class {object_class} has the length {length}")
        content = body[start + HEADER_BYTES : start + length]
        mandatory, ignored = bool(flags & _MANDATORY), bool(flags & _IGNORED)
        objects.append(Object(object_class, content, flags >> 4, mandatory, ignored))
        start += length
    return objects


def read_tlvs(data: bytes) -> dict[int, bytes]:
    """The first value of each type."""
    values: dict[int, bytes] = {}
    start = 0
    while start < len(data):
        tlv_type, length = fields("HH", data[start : start + HEADER_BYTES], "a TLV")
        start += HEADER_BYTES
        if start + length > len(data):
            raise Malformed(f"a TLV of type {tlv_type} runs past its object")
        values.setdefault(tlv_type, data[start : start + length])
        start += length + -length % 4
    return values


def read_subobjects(data: bytes) -> Iterator[Subobject]:
    start = 0
    while start < len(data):
        first, length = fields("BB", data[start : start + 2], "a subobject")
        if length < 4 or start + length > len(data):
            raise Malformed(f"a subobject has the length {length}")
        body = data[start + 2 : start + length]
        yield Subobject(bool(first & _FIRST_BIT), first & ~_FIRST_BIT, body)
        start += length


def padded(data: bytes) -> bytes:
    return data + bytes(-len(data) % 4)


def write_tlv(tlv_type: int, value: bytes) -> bytes:
    return struct.pack("!HH", tlv_type, len(value)) + padded(value)


def write_subobject(subobject_type: int, body: bytes) -> bytes:
    return bytes([subobject_type, len(body) + 2]) + body


def write_message(message_type: MessageType, objects: Iterable[Object] = ()) -> bytes:
    body = b"".join(map(_write_object, objects))
    length = HEADER_BYTES + len(body)
    return struct.pack("!BBH", VERSION << VERSION_SHIFT, message_type, length) + body


def _write_object(item: Object) -> bytes:
    flags = item.object_type << 4 | _MANDATORY * item.mandatory | _IGNORED * item.ignored
    return struct.pack("!BBH", item.object_class, flags, HEADER_BYTES + len(item.body)) + item.body


def first_of(objects: Iterable[Object], object_class: int) -> Object | None:
    return next((item for item in objects if item.object_class == object_class), None)
