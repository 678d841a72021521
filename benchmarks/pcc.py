"""A router for the PCE's benchmark. It takes every update, and reports it back."""

import asyncio
import struct
import time
from collections.abc import Sequence
from dataclasses import dataclass
from socket import inet_aton

from acg_host.pce.pcep.codes import MessageType, ObjectClass, SetupType, TlvType
from acg_host.pce.pcep.framing import (
    HEADER_BYTES,
    Object,
    first_of,
    read_header,
    read_objects,
    write_message,
    write_tlv,
)
from acg_host.pce.pcep.incoming import ADMINISTRATIVE, DELEGATE, PLSP_ID_SHIFT, identifier, read_lsp
from acg_host.pce.pcep.outgoing import KEEPALIVE
from acg_host.pce.pcep.route_objects import Hop, ero, read_hops

MSD = 10
_STATEFUL = write_tlv(TlvType.STATEFUL_CAPABILITY, struct.pack("!I", 1))
_SR = write_tlv(TlvType.SR_CAPABILITY, struct.pack("!I", MSD))
_NO_TIMERS = bytes([0x20, 0, 0, 0])


def router_id(node: int) -> str:
    return f"10.255.{node // 256}.{node % 256}"


def opening(stateful: bool) -> bytes:
    offer = Object(ObjectClass.OPEN, _NO_TIMERS + _STATEFUL * stateful + _SR)
    return write_message(MessageType.OPEN, [offer]) + KEEPALIVE


def _numbered(object_class: ObjectClass, number: int, setup_type: SetupType) -> Object:
    setup = write_tlv(TlvType.SETUP_TYPE, struct.pack("!I", setup_type))
    return Object(object_class, struct.pack("!II", 0, number) + setup, mandatory=True)


def request(ends: Sequence[int], setup_type: SetupType, attributes: Sequence[Object]) -> bytes:
    addresses = b"".join(inet_aton(router_id(node)) for node in ends)
    end_points = Object(ObjectClass.END_POINTS, addresses, mandatory=True)
    objects = [_numbered(ObjectClass.RP, 1, setup_type), end_points, *attributes]
    return write_message(MessageType.REQUEST, objects)


@dataclass(eq=False)
class Tunnel:
    source: int
    target: int
    max_delay: float
    attributes: Sequence[Object]
    hops: Sequence[Hop] = ()
    updated_at: float = 0

    def report(self, plsp_id: int, srp_id: int = 0) -> bytes:
        source, target = inet_aton(router_id(self.source)), inet_aton(router_id(self.target))
        body = struct.pack("!I", plsp_id << PLSP_ID_SHIFT | DELEGATE | ADMINISTRATIVE)
        body += write_tlv(TlvType.IPV4_LSP_IDENTIFIERS, source + bytes(4) + source + target)
        srp = _numbered(ObjectClass.SRP, srp_id, SetupType.SEGMENT_ROUTING)
        objects = [srp, Object(ObjectClass.LSP, body), ero(self.hops), *self.attributes]
        return write_message(MessageType.REPORT, objects)


class Router:
    def __init__(self, address: str, tunnels: Sequence[Tunnel]) -> None:
        self.address, self.tunnels = address, tunnels
        self.longest_silence = 0.0

    async def run(self, port: int) -> None:
        """Delegates its tunnels, which have no routes yet. It ends only if the session does."""
        reader, writer = await asyncio.open_connection(
            "127.0.0.1", port, local_addr=(self.address, 0)
        )
        end_of_sync = [Object(ObjectClass.LSP, bytes(4)), ero(())]
        writer.write(opening(stateful=True))
        writer.writelines(tunnel.report(number) for number, tunnel in enumerate(self.tunnels, 1))
        writer.write(write_message(MessageType.REPORT, end_of_sync))
        try:
            while True:
                since = time.monotonic()
                kind, length = read_header(await reader.readexactly(HEADER_BYTES))
                objects = read_objects(await reader.readexactly(length))
                self.longest_silence = max(self.longest_silence, time.monotonic() - since)
                if kind == MessageType.UPDATE:
                    writer.write(self._take(objects))
                elif kind not in (MessageType.OPEN, MessageType.KEEPALIVE):
                    raise AssertionError(f"{self.address} was sent a message of type {kind}")
        finally:
            writer.close()

    def _take(self, update: Sequence[Object]) -> bytes:
        srp, lsp, route = update[0], read_lsp(update[1]), first_of(update, ObjectClass.ERO)
        assert route
        tunnel = self.tunnels[lsp.plsp_id - 1]
        tunnel.hops, tunnel.updated_at = read_hops(route), time.monotonic()
        return tunnel.report(lsp.plsp_id, identifier(srp))
