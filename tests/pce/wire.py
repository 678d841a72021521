"""PCEP as a router writes and reads it, from the RFCs and apart from the product's codec."""

import struct
from dataclasses import dataclass
from socket import inet_aton, inet_ntoa

OPEN, KEEPALIVE, PCREQ, PCREP, PCNTF, PCERR, CLOSE, PCRPT, PCUPD = 1, 2, 3, 4, 5, 6, 7, 10, 11
IGP, TE, HOPS, SID_DEPTH, DELAY, JITTER, LOSS = 1, 2, 3, 11, 12, 13, 14
RP, NO_PATH, BANDWIDTH, METRIC, ERO, RRO, LSPA, IRO, SVEC = 2, 3, 5, 6, 7, 8, 9, 10, 11
ERROR, XRO, OF, LSP, SRP = 13, 17, 21, 32, 33
LINK, NODE, SRLG = 1, 2, 4


def message(kind, *objects):
    body = b"".join(objects)
    return struct.pack("!BBH", 0x20, kind, len(body) + 4) + body


def obj(cls, body, required=True, kind=1):
    return struct.pack("!BBH", cls, kind << 4 | 2 * required, len(body) + 4) + body


def tlv(kind, value):
    return struct.pack("!HH", kind, len(value)) + value + bytes(-len(value) % 4)


def open_object(keepalive=30, dead=120, stateful=1, msd=10, tlvs=b""):
    """`stateful` is the capability's flags. With None it is left out, and so is `msd`."""
    if stateful is not None:
        tlvs += tlv(16, struct.pack("!I", stateful))
    if msd is not None:
        tlvs += tlv(34, bytes([0, 0, 0, 2, 0, 1, 0, 0]) + tlv(26, bytes([0, 0, 0, msd])))
    return obj(1, bytes([0x20, keepalive, dead, 7]) + tlvs, False)


def setup_type(sr):
    return tlv(28, struct.pack("!I", sr)) if sr else b""


def rp(number, sr=True, flags=0, required=True):
    return obj(RP, struct.pack("!II", flags, number) + setup_type(sr), required)


def end_points(source, target):
    return obj(4, inet_aton(source) + inet_aton(target))


def request(number, source, target, *attributes, sr=True, flags=0):
    return rp(number, sr, flags) + end_points(source, target) + b"".join(attributes)


def minimise(metric, required=True, computed=False):
    return obj(METRIC, struct.pack("!HBBf", 0, 2 * computed, metric, 0), required)


def bound(metric, value, required=True, computed=False):
    return obj(METRIC, struct.pack("!HBBf", 0, 1 + 2 * computed, metric, value), required)


def bandwidth(value, required=True, kind=1):
    return obj(BANDWIDTH, struct.pack("!f", value), required, kind)


def lspa(exclude_any=0, include_any=0, include_all=0, priority=7, flags=0, required=True):
    masks = struct.pack("!III", exclude_any, include_any, include_all)
    return obj(LSPA, masks + bytes([priority, priority, flags, 0]), required)


def function(code, required=True):
    return obj(OF, struct.pack("!HH", code, 0), required)


def ipv4(address, flagged=False, length=32, attribute=0):
    return bytes([1 | 0x80 * flagged, 8]) + inet_aton(address) + bytes([length, attribute])


def srlg(number, flagged=False):
    return struct.pack("!BBIBB", 34 | 0x80 * flagged, 8, number, 0, 2)


def iro(*subobjects, required=True):
    return obj(IRO, b"".join(subobjects), required)


def xro(*subobjects, required=True):
    return obj(XRO, bytes(4) + b"".join(subobjects), required)


def svec(flags, *numbers, required=True):
    return obj(SVEC, struct.pack(f"!{1 + len(numbers)}I", flags, *numbers), required)


def route(hops, cls=ERO):
    """Of labels, addresses, or subobjects that are already bytes."""

    def subobject(hop):
        if isinstance(hop, int):
            return struct.pack("!BBHI", 36, 8, 0x009, hop << 12)
        return ipv4(hop) if isinstance(hop, str) else hop

    return obj(cls, b"".join(map(subobject, hops)))


def lsp(number, ends=None, name=None, delegate=True, sync=False, remove=False, instance=0):
    flags = delegate | sync << 1 | remove << 2 | 0x18  # wanted up, and up
    tlvs = tlv(17, name.encode()) if name else b""
    if ends:
        source, target = map(inet_aton, ends)
        tlvs += tlv(18, source + struct.pack("!HH", instance, 1) + source + target)
    return obj(LSP, struct.pack("!I", number << 12 | flags) + tlvs)


def srp(number, sr=True):
    return obj(SRP, struct.pack("!II", 0, number) + setup_type(sr))


def report(number, ends, hops, *attributes, sr=True, answers=0, **details):
    return srp(answers, sr) + lsp(number, ends, **details) + route(hops) + b"".join(attributes)


END_OF_SYNC = message(PCRPT, obj(LSP, bytes(4)), route([]))


@dataclass
class Received:
    raw: bytes

    def __post_init__(self):
        self.kind, self.objects, rest = self.raw[1], [], self.raw[4:]
        assert self.raw[0] == 0x20
        while rest:
            cls, flags, length = struct.unpack_from("!BBH", rest)
            assert 4 <= length <= len(rest)
            assert length % 4 == 0
            self.objects.append((cls, flags, rest[4:length]))
            rest = rest[length:]

    def bodies(self, wanted):
        return [body for cls, _, body in self.objects if cls == wanted]

    @property
    def number(self):
        """Of the request or of the update."""
        return struct.unpack_from("!4xI", (self.bodies(RP) or self.bodies(SRP))[0])[0]

    @property
    def plsp_id(self):
        return struct.unpack_from("!I", self.bodies(LSP)[0])[0] >> 12

    @property
    def hops(self):
        """Labels or addresses. None without an ERO."""
        if not self.bodies(ERO):
            return None
        (rest,), hops = self.bodies(ERO), []
        while rest:
            assert rest[0] in (1, 36)  # and so strict
            is_label = rest[0] == 36
            hops.append(int.from_bytes(rest[4:8]) >> 12 if is_label else inet_ntoa(rest[2:6]))
            rest = rest[rest[1] :]
        return hops

    @property
    def error(self):
        assert self.kind == PCERR, self
        return tuple(self.bodies(ERROR)[0][2:4])

    @property
    def close_reason(self):
        assert self.kind == CLOSE, self
        return self.objects[0][2][3]

    @property
    def no_path_vector(self):
        (body,) = self.bodies(NO_PATH)
        return int.from_bytes(body[8:12])

    @property
    def unmet(self):
        """The objects that a NO-PATH blames, as the router wrote them."""
        (body,) = self.bodies(NO_PATH)
        blamed = {_as_sent(*each) for each in self.objects if each[0] not in (RP, NO_PATH, LSP)}
        assert bool(body[1] & 0x80) == bool(blamed)
        return blamed

    @property
    def ignored(self):
        return {_as_sent(*each) for each in self.objects if each[1] & 1}

    @property
    def metrics(self):
        return dict(struct.unpack("!3xBf", body) for body in self.bodies(METRIC))


def _as_sent(cls, flags, body):
    return obj(cls, body, bool(flags & 2), flags >> 4)
