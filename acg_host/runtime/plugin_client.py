"""One request's dealings with one plugin: its atomics, their calls, and recovery from faults."""

import math
import secrets
import time
from collections.abc import Callable, Mapping, Sequence
from typing import Any, TypeVar

import grpc
import numpy as np

from acg_host.contract import atomic_pb2 as pb
from acg_host.contract import wire
from acg_host.contract.caching import Packer, topology_id
from acg_host.contract.terms import queries_in
from acg_host.model.arrays import Codes, Ragged
from acg_host.model.deadline import Deadline
from acg_host.model.errors import InputError, PluginError
from acg_host.model.problem import Problem
from acg_host.model.queries import Answers, Task
from acg_host.runtime.connection import BRIEF, Abandoned, Connection, is_oversized, status
from acg_host.runtime.dial import MAX_REPLY
from acg_host.runtime.plugin import Plugin

RESTARTS = 3  # for each plugin and request
_GRACE = 0.5  # seconds past the time limit in which last answers are still taken
_BACKOFF = 0.25  # seconds before a failed launch or dial is tried again; it doubles
_MOST_RETIRED = 64

_T = TypeVar("_T")
_Code = grpc.StatusCode


class PluginClient:
    """Calls may run side by side if they name different atomics."""

    def __init__(
        self,
        plugin: Plugin,
        problems: Mapping[int, Problem],
        deadline: Deadline,
        replaceable: Callable[[Plugin], bool],
    ) -> None:
        self.plugin, self._problems, self._deadline = plugin, problems, deadline
        self._ids = {atomic: secrets.randbits(64) for atomic in problems}
        self._open_on: dict[int, Connection] = {}  # where each atomic is open
        self._failed: set[object] = set()
        self._allowance = 1.0  # the deadline of a plugin that takes no budget
        self._silence = 0.0  # the seconds of its calls since it last answered one
        self._replaceable = replaceable
        self.closed = False
        self.late = False  # the time limit passed with a call unanswered
        self.calls = self.queries = 0
        self.connection = plugin.connection(deadline)
        self.abilities = self.connection.declaration.abilities
        if self.connection.queries_left is not None:
            self.abilities = (*self.abilities, "costly")

    @property
    def has_network(self) -> bool:
        """Until then calls go one at a time, or each would carry it."""
        topology = next(iter(self._problems.values())).topology
        return topology_id(topology) in self.connection.held

    def solve(self, tasks: Sequence[Task], seconds: float) -> list[Answers]:
        def attempt(connection: Connection, packer: Packer) -> list[Answers]:
            request = pb.SolveRequest()
            inline = "inline_open" in self.abilities
            opening = self._open(connection, packer, [t.atomic for t in tasks], inline and request)
            if inline:
                request.close.extend(connection.take_retired())
            for task in tasks:
                packer.task(self._ids[task.atomic], task, request.tasks.add())
            results = self._call(connection, "Solve", request, seconds, opening).results
            wire.expect_results(results, tasks)
            return [wire.unpack_answers(results[i], len(t.queries)) for i, t in enumerate(tasks)]

        return self._with_recovery(attempt) or [
            Answers.nothing(len(task.queries)) for task in tasks
        ]

    def check(
        self, tasks: Sequence[tuple[int, Ragged]], seconds: float, explain: bool = False
    ) -> list[tuple[Codes, wire.Notes]]:
        def attempt(connection: Connection, packer: Packer) -> list[tuple[Codes, wire.Notes]]:
            self._open(connection, packer, [atomic for atomic, _ in tasks], False)
            request = pb.CheckRequest(explain=explain)
            for atomic, paths in tasks:
                wire.pack_rows(paths, request.tasks.add(atomic=self._ids[atomic]).solutions)
            results = self._call(connection, "Check", request, seconds).results
            wire.expect_results(results, tasks)
            return [
                (wire.unpack_verdicts(result, len(paths)), wire.unpack_notes(result))
                for result, (_, paths) in zip(results, tasks, strict=True)
            ]

        return self._with_recovery(attempt) or [(np.zeros(len(p), np.uint8), {}) for _, p in tasks]

    def close(self) -> None:
        """Atomics are closed along with a later call, so that closing costs none of its own."""
        self.closed = True
        connection = self.connection
        connection.retired.extend(self._ids.values())
        if len(connection.retired) > _MOST_RETIRED and not connection.suspect:
            connection.flush_retired(_GRACE)

    def _open(
        self, connection: Connection, packer: Packer, atomics: Sequence[int], carrier: Any
    ) -> list[int]:
        """Opens the atomics that are not open: in the SolveRequest `carrier`, or else by a call."""
        wanted = [a for a in dict.fromkeys(atomics) if self._open_on.get(a) is not connection]
        if wanted:
            request = pb.OpenRequest()
            problems = request.problems if carrier is False else carrier.open
            for atomic in wanted:
                packer.problem(self._ids[atomic], self._problems[atomic], problems.add())
            if carrier is False:
                self._call(connection, "Open", request, None, wanted)
        return wanted

    def _call(
        self,
        connection: Connection,
        method: str,
        request: Any,
        seconds: float | None,
        opening: Sequence[int] = (),
    ) -> Any:
        left = self._deadline.left
        if self.closed or left <= -_GRACE:
            raise Abandoned
        budget = max(0.0, min(seconds or 0, left))
        if seconds is not None:
            request.seconds = budget
        timed = seconds is None or "budget" in self.abilities
        timeout = budget + self.plugin.entry.patience if timed else max(budget, self._allowance)
        self.calls += 1
        self.queries += (queries := queries_in(request))
        self.plugin.calls += 1
        lengthy = budget > BRIEF or (not timed and self._deadline.cancel)
        began = time.monotonic()
        try:
            reply = connection.call(
                method, request, min(timeout, left + _GRACE), self._abandoned if lengthy else None
            )
        except grpc.RpcError as error:
            if error.code() == _Code.RESOURCE_EXHAUSTED and not is_oversized(error):
                self.queries -= queries  # a call that does not fit a budget is not charged
            if error.code() != _Code.DEADLINE_EXCEEDED or (timed and timeout < left):
                raise
            self._allowance *= 2
            self._silence += timeout
            self._missed(connection, began, budget)
            # Without a budget, slow and hung look the same. It has time unless another can step in.
            patience = self.plugin.entry.patience
            if timeout < left and self._silence > patience and self._replaceable(self.plugin):
                raise self._give_up(
                    f"gave no answer within its patience of {patience} s."
                ) from None
            raise Abandoned from None
        except Abandoned:
            self._missed(connection, began, budget)
            raise
        except InputError:  # from the audit log
            raise
        except ValueError as error:  # another thread closed the channel
            raise ConnectionError from error
        self._silence = 0
        self._open_on.update(dict.fromkeys(opening, connection))
        return reply

    def _missed(self, connection: Connection, began: float, budget: float) -> None:
        """No answer came. The next request must not find the plugin still stuck."""
        connection.suspect = True
        overdue = time.monotonic() - began > budget + _GRACE / 2
        if overdue and -math.inf < self._deadline.left < 0:  # and not merely cancelled
            self.late = True
            connection.cut_off(began)

    def _abandoned(self) -> bool:
        return self.closed or self._deadline.left <= -_GRACE

    def _with_recovery(self, attempt: Callable[[Connection, Packer], _T]) -> _T | None:
        """Makes a call through restarts. None if there is no time for it."""
        resent: Connection | None = None
        while not self._abandoned():
            try:
                connection = self._connect()
                held = set() if connection is resent else connection.held
                packer = Packer(held if "cache" in self.abilities else None)
                result = attempt(connection, packer)
            except Abandoned:
                break
            except wire.Malformed as error:
                raise self._give_up(f"broke the contract: it sent {error}.") from None
            except ConnectionError:
                self._fail(connection, "lost its connection.")
            except grpc.RpcError as error:
                if error.code() == _Code.NOT_FOUND and connection is not resent:
                    resent = connection
                    self._open_on.clear()
                else:
                    self._recover(connection, error)
            else:
                connection.remember(packer.sent)
                return result
        return None

    def _connect(self) -> Connection:
        while self.connection.closed or self.connection.suspect:
            try:
                self.connection = self.plugin.connection(self._deadline)
            except PluginError:
                self._failed.add(object())
                if len(self._failed) > RESTARTS:
                    raise
                pause = Deadline(_BACKOFF * 2 ** (len(self._failed) - 1))
                while not (pause.expired or self._deadline.expired or self.plugin.stopped):
                    time.sleep(0.02)
        return self.connection

    def _recover(self, connection: Connection, error: grpc.RpcError) -> None:
        code, details = error.code(), (error.details() or "")[:500]
        if code == _Code.INVALID_ARGUMENT:
            raise InputError(f'Plugin "{self.plugin.name}" refuses the request: {details}')
        if is_oversized(error):
            raise self._give_up(
                f"sent or was sent an oversized message: {details}. "
                f"A reply may have up to {MAX_REPLY >> 20} MiB."
            )
        if code in (_Code.RESOURCE_EXHAUSTED, _Code.PERMISSION_DENIED, _Code.UNAUTHENTICATED):
            raise self._give_up(f"turned the host away: {status(error)}.")
        hung = code == _Code.DEADLINE_EXCEEDED
        self._fail(connection, "hung past its deadline." if hung else f"failed: {status(error)}.")

    def _fail(self, connection: Connection, what: str) -> None:
        if not connection.closed:  # or else whoever closed it has counted the failure
            self._failed.add(connection)
        try:
            if len(self._failed) > RESTARTS:
                again = "restarts" if connection.process else "redials"
                raise connection.fault(f"{what} {RESTARTS} {again} did not help.")
        finally:
            connection.close(0)

    def _give_up(self, what: str) -> PluginError:
        return PluginError(f'Plugin "{self.plugin.name}" {what}', self.plugin.name)
