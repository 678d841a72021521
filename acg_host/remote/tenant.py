"""One client's own process of the plugin, and the calls forwarded to it."""

import contextlib
import sqlite3
import threading
import time
from collections.abc import Callable
from typing import Any, NamedTuple, NoReturn

import grpc

from acg_host.contract import atomic_pb2 as pb
from acg_host.contract.terms import LimitRefused, queries_in
from acg_host.model.deadline import Deadline
from acg_host.model.errors import InputError, PluginError
from acg_host.remote.budgets import QueryBudget
from acg_host.remote.offer import LimitPolicy, Offer, Withheld
from acg_host.remote.open_atomics import OpenAtomics
from acg_host.runtime.connection import BRIEF, Abandoned, Connection, is_oversized, status
from acg_host.runtime.plugin import Plugin

MOST_CALLS = 512  # in flight, so that one client cannot take the threads of the others
_LONGEST_CALL = 1e7  # seconds; gRPC overflows on the time left to a call without a deadline
_OVERDUE = 0.3  # seconds past its budget after which a silent plugin counts as hung

_Code = grpc.StatusCode
# A plugin's words may quote its private data, so the client gets these instead.
_FAILED = "the plugin failed, and its owner's log says why"
_PASSED_ON = {
    _Code.NOT_FOUND: "an atomic or cached data is not held",
    _Code.PERMISSION_DENIED: "the plugin does not allow this call",
    _Code.RESOURCE_EXHAUSTED: "the plugin is out of a resource",
    _Code.UNIMPLEMENTED: "the plugin does not have this call",
}


class _Demand(NamedTuple):
    """What a request asks for."""

    seconds: float
    uses: list[int]
    closes: list[int]


def _demand(request: Any) -> _Demand:
    match request:
        case pb.SolveRequest():
            uses = [*(p.atomic for p in request.open), *(task.atomic for task in request.tasks)]
            return _Demand(request.seconds, uses, [*request.close])
        case pb.CheckRequest():
            return _Demand(request.seconds, [task.atomic for task in request.tasks], [])
        case pb.OpenRequest():
            return _Demand(0, [problem.atomic for problem in request.problems], [])
        case pb.CloseRequest():
            return _Demand(0, [], [*request.atomics])
    return _Demand(0, [], [])


class Tenant:
    def __init__(
        self,
        client: str,
        plugin: Plugin,
        budget: QueryBudget,
        limits: LimitPolicy,
        idle: float,
        log: Callable[[str], None],
    ) -> None:
        self.client, self.plugin = client, plugin
        self._budget, self._atomics, self._log = budget, OpenAtomics(idle), log
        self._slots = threading.Semaphore(MOST_CALLS)
        self._limits = limits
        self._last: tuple[Connection, Offer] | None = None

    def connect(self, deadline: Deadline) -> tuple[Connection, Offer]:
        connection, last = self.plugin.connection(deadline), self._last
        if last is None or last[0] is not connection:
            self._last = last = connection, Offer(connection.declaration, self._limits)
        return last

    def forward(self, method: str, request: Any, context: grpc.ServicerContext) -> Any:
        if not self._slots.acquire(blocking=False):
            context.abort(_Code.UNAVAILABLE, f"the client has {MOST_CALLS} calls in flight")
        demand = _demand(request)
        self._atomics.enter(demand.uses)
        try:
            deadline = Deadline(min(context.time_remaining(), _LONGEST_CALL))
            connection, offer = self._connect(deadline, context)
            left = self._admit(request, offer, context)
            reply = self._call(connection, method, request, demand.seconds, deadline, context)
            if method == "Describe":
                reply = offer.description()
            if left is not None and method not in ("Open", "Close"):
                reply.queries_left = left
            self._atomics.forget(demand.closes)
            return reply
        finally:
            self._atomics.leave(demand.uses)
            self._slots.release()

    def expire(self) -> None:
        if (atomics := self._atomics.take_expired()) and (last := self._last):
            with contextlib.suppress(grpc.RpcError, ValueError):
                last[0].call("Close", pb.CloseRequest(atomics=atomics), 1)

    def _admit(self, request: Any, offer: Offer, context: grpc.ServicerContext) -> int | None:
        """Holds a call against the owner's terms, and charges it. Returns the queries left."""
        try:
            offer.vet(request)
            fits, left = self._budget.spend(queries := queries_in(request))
        except LimitRefused as error:
            context.abort(_Code.INVALID_ARGUMENT, str(error))
        except Withheld as error:
            context.abort(_Code.PERMISSION_DENIED, str(error))
        except sqlite3.Error as error:
            self._log(f"{self.client}: refused, since its budget cannot be recorded: {error}.")
            context.abort(_Code.UNAVAILABLE, _FAILED)
        if not fits:
            context.abort(_Code.RESOURCE_EXHAUSTED, self._budget.refusal(queries, left))
        return left

    def _call(
        self,
        connection: Connection,
        method: str,
        request: Any,
        seconds: float,
        deadline: Deadline,
        context: grpc.ServicerContext,
    ) -> Any:
        brief = seconds <= BRIEF and "budget" in connection.declaration.abilities
        timeout, began = deadline.left, time.monotonic()
        if brief:  # not worth the thread that cancelling takes, as long as a hang is bounded
            timeout = min(timeout, BRIEF + connection.entry.patience)
        try:
            return connection.call(
                method, request, timeout, None if brief else lambda: not context.is_active()
            )
        except grpc.RpcError as error:
            if error.code() != _Code.DEADLINE_EXCEEDED:
                self._refuse(connection, error, context)
        except ValueError:  # another thread closed the channel
            context.abort(_Code.UNAVAILABLE, _FAILED)
        except Abandoned:
            pass
        connection.suspect = True
        if time.monotonic() - began > seconds + _OVERDUE and connection.cut_off(began):
            self._log(f'{self.client}: Plugin "{self.plugin.name}" hung and was stopped.')
        return context.abort(_Code.DEADLINE_EXCEEDED, "the plugin did not answer in time")

    def _connect(
        self, deadline: Deadline, context: grpc.ServicerContext
    ) -> tuple[Connection, Offer]:
        try:
            reached = self.connect(deadline)
        except Abandoned:
            context.abort(_Code.DEADLINE_EXCEEDED, "the plugin is still starting")
        except (InputError, PluginError) as error:
            self._log(f"{self.client}: {error}")
            context.abort(_Code.UNAVAILABLE, _FAILED)
        return reached

    def _refuse(
        self, connection: Connection, error: grpc.RpcError, context: grpc.ServicerContext
    ) -> NoReturn:
        code = error.code()
        if code == _Code.INVALID_ARGUMENT:  # the one text that a plugin writes for its client
            context.abort(code, (error.details() or "")[:500])
        if is_oversized(error):
            context.abort(code, "the plugin's reply is larger than max")
        if code in _PASSED_ON:
            context.abort(code, _PASSED_ON[code])
        if not connection.closed:
            self._log(f"{self.client}: {connection.fault(f'failed: {status(error)}.')}")
            connection.close(0)
        context.abort(_Code.UNAVAILABLE, _FAILED)
