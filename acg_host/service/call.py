"""One request in flight at a server, which Ctrl-C and `cancel` end as they do a local search."""

import contextlib
import queue
import secrets
import threading
import time
from collections.abc import Callable
from typing import Any

import grpc

from acg_host.contract import host_pb2 as pb
from acg_host.contract.host_pb2_grpc import HostStub
from acg_host.model import interrupts
from acg_host.model.result import Progress
from acg_host.service.results import unpack_progress

_POLL = 0.05  # seconds
_LAST_ANSWER = 2  # seconds for which a cancelled search is waited for


class Call:
    def __init__(
        self,
        stub: HostStub,
        message: pb.SolveRequest,
        timeout: float,
        watch: Callable[[Progress], None] | None,
    ) -> None:
        self._stub, self._watch = stub, watch
        self._result: pb.Result | None = None
        self._ticket = message.ticket = secrets.token_hex(16)
        # The caller waits on this queue and not inside gRPC, where Ctrl-C would lose the answer.
        self._events: queue.SimpleQueue[pb.Progress | pb.Result | Exception] = queue.SimpleQueue()
        if watch:
            self._rpc = stub.Watch(message, timeout=timeout)
            threading.Thread(target=self._relay, daemon=True).start()
        else:
            self._rpc = stub.Solve.future(message, timeout=timeout)
            events = self._events  # not `self`, which would tie the call into a cycle
            self._rpc.add_done_callback(lambda rpc: events.put(_outcome(rpc)))

    def result(self, cancel: threading.Event | None) -> pb.Result:
        """Raises grpc.RpcError."""
        while not (self._result or (cancel and cancel.is_set())):
            interrupts.checkpoint()
            self._next()
        return self.stop()

    def stop(self) -> pb.Result:
        """What the search has so far."""
        end = time.monotonic() + _LAST_ANSWER
        with contextlib.suppress(grpc.RpcError, ValueError):  # the channel may have been closed
            while not self._result and (left := end - time.monotonic()) > 0:
                if self._events.empty():
                    self._stub.Cancel(pb.CancelRequest(ticket=self._ticket), timeout=left)
                self._next()
        return self._result or cancelled()

    def close(self) -> None:
        self._rpc.cancel()

    def _next(self) -> None:
        try:
            event = self._events.get(timeout=_POLL)
        except queue.Empty:
            return
        if isinstance(event, Exception):
            raise event
        if isinstance(event, pb.Result):
            self._result = event
        elif self._watch:
            self._watch(unpack_progress(event))

    def _relay(self) -> None:
        try:
            for update in self._rpc:
                if kind := update.WhichOneof("update"):
                    self._events.put(getattr(update, kind))
        except (grpc.RpcError, ValueError) as error:
            self._events.put(error)


def cancelled() -> pb.Result:
    return pb.Result(reason="The search was cancelled.")


def _outcome(rpc: Any) -> Any:
    return cancelled() if rpc.cancelled() else rpc.exception() or rpc.result()
