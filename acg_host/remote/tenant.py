"""One client's own process of the plugin, and the calls forwarded to it."""

import contextlib
import math
import threading
import time
from collections.abc import Callable
from typing import Any, NamedTuple, NoReturn

import grpc

from acg_host.contract import atomic_pb2 as pb
from acg_host.model.deadline import Deadline
from acg_host.model.errors import PluginError
from acg_host.remote.accounts import OpenAtomics, QueryBudget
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

    queries: int
    seconds: float
    uses: list[int]
    closes: list[int]


def _demand(request: Any) -> _Demand:
    match request:
        case pb.SolveRequest():
            queries = sum(max(1, len(task.cutoffs) // 8) for task in request.tasks)
            uses = [*(p.atomic for p in request.open), *(task.atomic for task in request.tasks)]
            return _Demand(queries, request.seconds, uses, [*request.close])
        case pb.CheckRequest():
            queries = sum(max(1, len(task.solutions.lengths) // 4) for task in request.tasks)
            return _Demand(queries, request.seconds, [task.atomic for task in request.tasks], [])
        case pb.OpenRequest():
            return _Demand(0, 0, [problem.atomic for problem in request.problems], [])
        case pb.CloseRequest():
            return _Demand(0, 0, [], [*request.atomics])
    return _Demand(0, 0, [], [])


class Tenant:
    def __init__(
        self,
        client: str,
        plugin: Plugin,
        budget: QueryBudget,
        idle: float,
        log: Callable[[str], None],
    ) -> None:
        self.client, self.plugin = client, plugin
        self._budget, self._atomics, self._log = budget, OpenAtomics(idle), log
        self._slots = threading.Semaphore(MOST_CALLS)
        self._last: Connection | None = None

    def forward(self, method: str, request: Any, context: grpc.ServicerContext) -> Any:
        demand = _demand(request)
        if not self._budget.spend(demand.queries):
            context.abort(_Code.RESOURCE_EXHAUSTED, self._spent())
        if not self._slots.acquire(blocking=False):
            context.abort(_Code.UNAVAILABLE, f"the client has {MOST_CALLS} calls in flight")
        self._atomics.enter(demand.uses)
        try:
            reply = self._call(method, request, demand.seconds, context)
            self._atomics.forget(demand.closes)
            return reply
        finally:
            self._atomics.leave(demand.uses)
            self._slots.release()

    def expire(self) -> None:
        if (atomics := self._atomics.take_expired()) and (connection := self._last):
            with contextlib.suppress(grpc.RpcError, ValueError):
                connection.call("Close", pb.CloseRequest(atomics=atomics), 1)

    def _spent(self) -> str:
        limit, period = self._budget.limit, self._budget.period
        each = f" in each {period:g} s" if period < math.inf else ""
        return (
            f'the query budget of "{self.client}", {limit:.0f} queries{each}, is spent. '
            "Ask the plugin's owner for more"
        )

    def _call(
        self, method: str, request: Any, seconds: float, context: grpc.ServicerContext
    ) -> Any:
        deadline = Deadline(min(context.time_remaining(), _LONGEST_CALL))
        connection = self._connect(deadline, context)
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

    def _connect(self, deadline: Deadline, context: grpc.ServicerContext) -> Connection:
        try:
            self._last = connection = self.plugin.connection(deadline)
        except Abandoned:
            context.abort(_Code.DEADLINE_EXCEEDED, "the plugin is still starting")
        except PluginError as error:
            self._log(f"{self.client}: {error}")
            context.abort(_Code.UNAVAILABLE, _FAILED)
        return connection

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
