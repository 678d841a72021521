"""Calls to the plugin under test. Unlike the host, it forgives and repairs nothing."""

import contextlib
import itertools
import secrets
import threading
from collections.abc import Iterator, Sequence
from typing import Any

import grpc
from google.protobuf.message import Message

from acg_host.contract import atomic_pb2 as pb
from acg_host.contract import wire
from acg_host.contract.caching import Packer
from acg_host.model.arrays import Ragged
from acg_host.model.errors import PluginError
from acg_host.model.problem import Problem
from acg_host.model.queries import Answers, Task, Verdict
from acg_host.runtime import emulation
from acg_host.runtime.connection import Connection, status
from acg_host.runtime.entry import Entry
from acg_host.runtime.process import ProcessCleanup
from acg_host.sdk.conformance.case import Solution
from acg_host.sdk.conformance.outcomes import Skip, Violation

_Code = grpc.StatusCode
_REASONS = {
    _Code.DEADLINE_EXCEEDED: "no answer in time",
    _Code.INVALID_ARGUMENT: "refused a valid call",
    _Code.NOT_FOUND: "lost an atomic or its data",
    _Code.UNAVAILABLE: "crashed",
}


class Failed(Violation):
    """A call that ended with a status other than OK."""

    def __init__(self, method: str, error: grpc.RpcError, post_mortem: str) -> None:
        self.code = error.code()
        detail = f"{method} ended with {status(error).rstrip('.')}.{post_mortem}"
        if self.code == _Code.INVALID_ARGUMENT:
            detail += "\nIf it is right to refuse such constraints, give samples that it takes."
        super().__init__(_REASONS.get(self.code, "a call failed"), detail)


class Client:
    def __init__(self, entry: Entry, cleanup: ProcessCleanup) -> None:
        self.entry, self._cleanup = entry, cleanup
        self._ids = itertools.count(secrets.randbits(62) | 1 << 63)  # the top bit trips an i64
        self.connection = self._connect()
        self.declaration = self.connection.declaration
        self.abilities = self.declaration.abilities

    def _connect(self) -> Connection:
        try:
            return Connection(self.entry, self._cleanup, threading.Event())
        except PluginError as error:
            raise Violation("did not start", str(error)) from None

    def restart(self) -> None:
        self.connection.close(0)
        self.connection = self._connect()

    def new_id(self) -> int:
        return next(self._ids)

    def call(self, method: str, request: Message, timeout: float | None = None) -> Any:
        try:
            return self.connection.call(method, request, timeout or self.entry.patience)
        except grpc.RpcError as error:
            raise self.failure(method, error) from None

    def failure(self, method: str, error: grpc.RpcError) -> Failed:
        if (process := self.connection.process) is None or error.code() == _Code.NOT_FOUND:
            return Failed(method, error, "")
        return Failed(method, error, process.post_mortem(0.2 * (error.code() == _Code.UNAVAILABLE)))

    def open(self, atomic: int, problem: Problem, timeout: float | None = None) -> None:
        request = pb.OpenRequest()
        Packer(None).problem(atomic, problem, request.problems.add())
        self.call("Open", request, timeout)

    @contextlib.contextmanager
    def opened(self, problem: Problem) -> Iterator[int]:
        self.open(atomic := self.new_id(), problem)
        try:
            yield atomic
        except Skip:
            self.close(atomic)
            raise
        self.close(atomic)

    def close(self, atomic: int, timeout: float | None = None) -> None:
        self.call("Close", pb.CloseRequest(atomics=[atomic]), timeout)

    def solve_request(
        self, tasks: Sequence[Task], seconds: float, packer: Packer | None = None
    ) -> pb.SolveRequest:
        request, packer = pb.SolveRequest(seconds=seconds), packer or Packer(None)
        for task in tasks:
            packer.task(task.atomic, task, request.tasks.add())
        return request

    def send(self, request: pb.SolveRequest, grace: float | None = None) -> list[Answers]:
        """`grace` is the time allowed past the budget: by default, the entry's patience."""
        timeout = request.seconds + (grace or self.entry.patience)
        results = self.call("Solve", request, timeout).results
        with _well_formed(results, request.tasks):
            return [
                wire.unpack_answers(result, len(task.cutoffs) // 8)
                for result, task in zip(results, request.tasks, strict=True)
            ]

    def solve(self, task: Task, seconds: float, grace: float | None = None) -> Answers:
        return self.send(self.solve_request([task], seconds), grace)[0]

    def check(
        self, atomic: int, solutions: Sequence[Solution], seconds: float, explain: bool = False
    ) -> tuple[list[Verdict], wire.Notes]:
        request = pb.CheckRequest(seconds=seconds, explain=explain)
        wire.pack_rows(Ragged.of(solutions), request.tasks.add(atomic=atomic).solutions)
        results = self.call("Check", request, seconds + self.entry.patience).results
        with _well_formed(results, request.tasks):
            verdicts = wire.unpack_verdicts(results[0], len(solutions))
            return [*map(Verdict, verdicts.tolist())], wire.unpack_notes(results[0])

    def check_by_solving(
        self, atomic: int, problem: Problem, solutions: Sequence[Solution], seconds: float
    ) -> list[Verdict]:
        """As the host does with a plugin that has no Check."""
        rows, answers = Ragged.of(solutions), []
        for task in emulation.check_as_solves(atomic, rows, problem.topology.arcs):
            parts, join = emulation.for_solve(task, problem, self.abilities)
            answers.append(join(self.send(self.solve_request(parts, seconds))))
        # Nobody has promised that a subset problem is union-free, so a smaller set rejects nothing.
        verdicts = emulation.verdicts_from(answers, rows, trusted=True, subsets=False)
        return [*map(Verdict, verdicts.tolist())]


@contextlib.contextmanager
def _well_formed(results: Sequence[object], tasks: Sequence[object]) -> Iterator[None]:
    try:
        wire.expect_results(results, tasks)
        yield
    except wire.Malformed as error:
        raise Violation("malformed reply", f"it sent {error}.") from None
