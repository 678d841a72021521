"""Ends the calls whose client has stopped sending or reading.

Such a call holds a thread of the server, and gRPC waits for a request before any handler runs. So
each method is served here as if it took a stream of requests, which is the same on the wire, and
the wait happens where it can be counted and ended.
"""

import contextlib
import functools
import threading
import time
from collections import Counter
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import Any

import grpc

from acg_host.runtime.listen import client_of

PATIENCE = 30  # seconds for a message to arrive or be taken
LONGEST_UPLOAD = 600  # seconds, for a call whose own deadline says that it may need them
_SUSPECT_AFTER = 0.25  # seconds; a shorter wait may be the server's own slowness
_NO_DEADLINE = 1e9  # seconds; gRPC reports more than this as left to a call without one
_TICK = 1  # seconds


@dataclass(eq=False)
class _Transfer:
    context: grpc.ServicerContext
    began: float
    ends: float

    @functools.cached_property
    def client(self) -> str:
        return client_of(self.context)


class StallGuard(grpc.ServerInterceptor):
    """At most `most` calls wait. Beyond that, the client with the most of them loses one."""

    def __init__(self, most: int) -> None:
        self._most, self._lock = most, threading.Lock()
        self._transfers: dict[_Transfer, None] = {}  # the oldest first
        self.ended = 0

    @property
    def waiting(self) -> int:
        return len(self._transfers)

    def watch(self, stopped: threading.Event) -> None:
        """Expires calls from now on, until `stopped` is set."""

        def expire() -> None:
            while not stopped.wait(_TICK):
                with self._lock:
                    now = time.monotonic()
                    for transfer in [t for t in self._transfers if t.ends < now]:
                        self._end(transfer)

        threading.Thread(target=expire, daemon=True).start()

    def intercept_service(
        self, continuation: Callable[[grpc.HandlerCallDetails], Any], handler_call_details: Any
    ) -> Any:
        if (handler := continuation(handler_call_details)) is None:
            return None
        behaviour = (
            handler.unary_unary
            or handler.unary_stream
            or handler.stream_unary
            or handler.stream_stream
        )

        @functools.wraps(behaviour)  # keeps the mark of one that replies through `send`
        def guarded(incoming: Iterator[Any], context: grpc.ServicerContext, *send: Any) -> Any:
            request: Any = self._requests(incoming, context)
            if not handler.request_streaming and (request := next(request, None)) is None:
                context.abort(grpc.StatusCode.UNIMPLEMENTED, "the call needs one request")
            if send:
                return behaviour(request, context, functools.partial(self._send, context, *send))
            reply = behaviour(request, context)
            return self._replies(reply, context) if handler.response_streaming else reply

        make: Any = grpc.stream_unary_rpc_method_handler
        if handler.response_streaming:
            make = grpc.stream_stream_rpc_method_handler
        return make(guarded, handler.request_deserializer, handler.response_serializer)

    def _requests(self, incoming: Iterator[Any], context: grpc.ServicerContext) -> Iterator[Any]:
        while True:
            left = context.time_remaining()
            seconds = min(max(PATIENCE, left), LONGEST_UPLOAD) if left < _NO_DEADLINE else PATIENCE
            with self._transfer(context, seconds, is_upload=True):
                request = next(incoming, None)
            if request is None:
                return
            yield request

    def _replies(self, replies: Any, context: grpc.ServicerContext) -> Iterator[Any]:
        with contextlib.closing(replies):
            for reply in replies:
                with self._transfer(context, PATIENCE):
                    yield reply  # comes back once gRPC has sent it

    def _send(self, context: grpc.ServicerContext, send: Callable[[Any], None], reply: Any) -> None:
        with self._transfer(context, PATIENCE):
            send(reply)

    @contextlib.contextmanager
    def _transfer(
        self, context: grpc.ServicerContext, seconds: float, is_upload: bool = False
    ) -> Iterator[None]:
        now = time.monotonic()
        transfer = _Transfer(context, now, now + seconds)
        with self._lock:
            if is_upload and len(self._transfers) >= self._most and not self._make_room(transfer):
                context.abort(grpc.StatusCode.UNAVAILABLE, "too many calls are still sending")
            self._transfers[transfer] = None
        try:
            yield
        finally:
            with self._lock:
                self._transfers.pop(transfer, None)

    def _make_room(self, new: _Transfer) -> bool:
        """Ends the oldest wait of the greediest client. False if the new one should give way."""
        counts = Counter(transfer.client for transfer in self._transfers)
        oldest = max(self._transfers, key=lambda transfer: counts[transfer.client])
        stalled = new.began - oldest.began > _SUSPECT_AFTER
        if not stalled and counts[oldest.client] <= counts[new.client] + 1:
            return False
        self._end(oldest)
        return True

    def _end(self, transfer: _Transfer) -> None:
        del self._transfers[transfer]
        self.ended += 1
        transfer.context.cancel()
