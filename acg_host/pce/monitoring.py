"""Plain HTTP for those who watch: /metrics for Prometheus, and /lsps."""

import asyncio
import contextlib
import json
from http import HTTPStatus

from prometheus_client import CONTENT_TYPE_LATEST, generate_latest

from acg_host.pce.context import Context

_MOST_CLIENTS, _CLIENT_SECONDS = 16, 10.0
_LSPS_AT_ONCE = 200  # between which the sessions get a turn


class Monitor:
    def __init__(self, context: Context) -> None:
        self._context = context
        self._clients: list[asyncio.Task[object]] = []  # the oldest first

    async def serve(self, reader: asyncio.StreamReader, writer: asyncio.StreamWriter) -> None:
        if len(self._clients) == _MOST_CLIENTS:  # so that silent ones lock nobody out
            self._clients.pop(0).cancel()
        task = asyncio.current_task()
        assert task
        self._clients.append(task)
        try:
            with contextlib.suppress(OSError, EOFError, asyncio.LimitOverrunError):
                async with asyncio.timeout(_CLIENT_SECONDS):
                    writer.write(await self._response(await reader.readuntil(b"\r\n\r\n")))
                    writer.close()
                    await writer.wait_closed()
        except asyncio.CancelledError:  # the PCE is stopping, or a newer client needs the place
            pass
        finally:
            if task in self._clients:
                self._clients.remove(task)
            writer.transport.abort()

    async def _response(self, request: bytes) -> bytes:
        status, kind = HTTPStatus.OK, "application/json"
        match request.replace(b"?", b" ").split()[:2]:
            case [b"GET", b"/metrics"]:
                kind, body = CONTENT_TYPE_LATEST, generate_latest(self._context.metrics.registry)
            case [b"GET", b"/lsps"]:
                body = await self._lsps()
            case _:
                status, kind, body = HTTPStatus.NOT_FOUND, "text/plain", b"GET /metrics or /lsps\n"
        head = (
            f"HTTP/1.1 {status.value} {status.phrase}\r\nContent-Type: {kind}\r\n"
            f"Content-Length: {len(body)}\r\nConnection: close\r\n\r\n"
        )
        return head.encode() + body

    async def _lsps(self) -> bytes:
        """A JSON list with one on each line."""
        peers, lines = self._context.database.peers.values(), []
        for lsp in [lsp for peer in peers for lsp in (*peer.lsps.values(), *peer.promises)]:
            lines.append(json.dumps(lsp.to_json()))
            if not len(lines) % _LSPS_AT_ONCE:
                await asyncio.sleep(0)
        return ("[\n" + ",\n".join(lines) + "\n]\n").encode()
