"""One launch of a plugin, or one dial, and what the other end is known to hold."""

import contextlib
import threading
import time
from collections import deque
from collections.abc import Callable
from typing import Any, TypeAlias

import grpc
from google.protobuf.message import Message

from acg_host.contract import atomic_pb2 as pb
from acg_host.contract import atomic_pb2_grpc, wire
from acg_host.model import interrupts
from acg_host.model.errors import PluginError
from acg_host.runtime.dial import (
    Health,
    check_health,
    close_channel,
    explain_failure,
    open_channel,
    suggests_slow_link,
)
from acg_host.runtime.entry import Entry
from acg_host.runtime.forks import no_fork
from acg_host.runtime.process import Process, ProcessCleanup

MessageObserver: TypeAlias = Callable[[str, str, Message], None]
"""Sees the plugin's name, the method and the message, before each call."""

BRIEF = 0.3  # seconds; a call with a longer budget is made so that it can be cancelled
_MOST_HELD = 4096


class Abandoned(Exception):
    """The request no longer waits for this call, or for the plugin named in `args` to start."""


class Connection:
    """Starts the plugin, and returns once it is healthy and has described itself."""

    def __init__(
        self,
        entry: Entry,
        cleanup: ProcessCleanup,
        closing: threading.Event,
        observer: MessageObserver | None = None,
        slow_link: bool = False,
    ) -> None:
        self.entry, self._observer = entry, observer
        self.held: set[bytes] = set()  # the ids of cached data
        self.retired: deque[int] = deque()  # atomics to close with a later call
        self.suspect = False  # it missed a deadline, so it may be hung
        self.slow_link = slow_link  # once set, the next dial waits longer for pings
        self.closed = False
        self.queries_left: int | None = None  # of its budget, when it last said
        self._answered = 0.0  # when a Solve or Check last succeeded
        self._channel: grpc.Channel | None = None
        self.process = None if entry.address else Process(entry, cleanup)
        try:
            self._reach(closing)
        except BaseException:
            self.close(0)
            raise

    def _reach(self, closing: threading.Event) -> None:
        entry, process = self.entry, self.process
        end = time.monotonic() + entry.patience

        def left() -> float:
            """A busy machine is not the plugin's fault, so its waits for a core do not count."""
            return end + (process.queued if process else 0) - time.monotonic()

        while process and not process.socket.exists():
            if not process.alive or closing.wait(0.002) or left() < 0:
                raise self.fault(f"did not start listening at ${wire.ADDRESS_VARIABLE}.")
        address = f"unix:{process.socket}" if process else str(entry.address)
        self._channel = open_channel(
            address, entry.tls, entry.insecure, pings=not process, slow_link=self.slow_link
        )
        while not isinstance(health := self._health(max(0.1, left())), Health):
            gone = not process.alive if process else isinstance(health, grpc.RpcError)
            if gone or closing.wait(0.01) or left() < 0:
                if isinstance(health, grpc.RpcError):
                    health = explain_failure(address, entry.tls, health)
                raise self.fault(f"cannot be reached: {health}")
        if not (process or health.welcomes_pings):
            close_channel(self._channel)
            self._channel = open_channel(address, entry.tls, entry.insecure)
        self._stub = atomic_pb2_grpc.AtomicStub(self._channel)
        request = pb.DescribeRequest(protocol_versions=wire.VERSIONS)
        try:
            description = self.call("Describe", request, entry.patience)
        except grpc.RpcError as error:
            raise self.fault(f"did not describe itself: {status(error)}.") from None
        if not set(description.protocol_versions) & set(wire.VERSIONS):
            raise self.fault(
                f"speaks protocol versions {list(description.protocol_versions)[:10]} and this "
                f"host {list(wire.VERSIONS)}. Upgrade the older of the two."
            )
        try:
            self.declaration = wire.unpack_declaration(description)
        except wire.Malformed as error:
            raise self.fault(f"broke the contract: it declared {error}.") from None

    def _health(self, timeout: float) -> Health | grpc.RpcError | str:
        """A Health only if it is serving."""
        assert self._channel
        try:
            health = check_health(self._channel, timeout)
        except grpc.RpcError as error:
            return error
        except ValueError:
            return "its connection is closed."
        return health if health.serving else "its health is not SERVING."

    def healthy(self, timeout: float) -> bool:
        return isinstance(self._health(timeout), Health)

    def call(
        self,
        method: str,
        request: Message,
        timeout: float,
        abandon: Callable[[], bool] | None = None,
    ) -> Any:
        """With `abandon` the call is cancelled once that is true, at the price of a thread."""
        interrupts.checkpoint()
        with no_fork:
            if self._observer:
                self._observer(self.entry.name, method, request)
            remote, began = getattr(self._stub, method), time.monotonic()
            try:
                if abandon is None:
                    reply = remote(request, timeout=timeout)
                else:
                    reply = _await(remote.future(request, timeout=timeout), abandon)
            except grpc.RpcError as error:
                self.slow_link |= suggests_slow_link(error, request, began)
                raise
        if method in ("Solve", "Check"):
            self._answered = time.monotonic()
        if method not in ("Open", "Close") and reply.HasField("queries_left"):
            self.queries_left = reply.queries_left
        return reply

    def cut_off(self, began: float) -> bool:
        """After an overdue call. Ends a plugin that has answered nothing since the call began.

        Only Solve and Check count: a plugin that is stuck on a lock of its own still passes a
        health check, and describes itself to a client that dials again.
        """
        self.suspect = True
        if silent := self._answered < began and not self.closed:
            self.close(0)
        return silent

    def remember(self, ids: set[bytes]) -> None:
        if len(self.held) > _MOST_HELD:
            self.held = set()
        self.held |= ids

    def take_retired(self) -> list[int]:
        atomics = []
        with contextlib.suppress(IndexError):
            while True:
                atomics.append(self.retired.popleft())
        return atomics

    def flush_retired(self, timeout: float) -> None:
        if atomics := self.take_retired():
            with contextlib.suppress(grpc.RpcError, ValueError):
                self.call("Close", pb.CloseRequest(atomics=atomics), timeout)

    def fault(self, what: str) -> PluginError:
        words = self.process.post_mortem() if self.process else ""
        return PluginError(f'Plugin "{self.entry.name}" {what}{words}', self.entry.name)

    def close(self, grace: float = 0.5) -> None:
        if grace and not (self.process or self.closed or self.suspect):
            self.flush_retired(grace)
        self.closed = True
        if self._channel:
            close_channel(self._channel)
        if self.process:
            self.process.stop(grace)


def _await(future: Any, abandon: Callable[[], bool]) -> Any:
    try:
        while not abandon():
            interrupts.checkpoint()
            with contextlib.suppress(grpc.FutureTimeoutError):
                return future.result(0.05)
        raise Abandoned
    finally:
        future.cancel()


def is_oversized(error: grpc.RpcError) -> bool:
    exhausted = error.code() == grpc.StatusCode.RESOURCE_EXHAUSTED
    return exhausted and "larger than max" in (error.details() or "").lower()


def status(error: grpc.RpcError) -> str:
    return f"{error.code().name}, {(error.details() or '')[:500]}"
