"""The Atomic service of atomic.proto, for a subclass of Atomic."""

import functools
import threading
import traceback
from collections.abc import Callable, Iterable, Mapping
from dataclasses import replace
from typing import Any, TypeVar

import grpc
import numpy as np

from acg_host.contract import atomic_pb2 as pb
from acg_host.contract import wire
from acg_host.contract.caching import Missing, Store
from acg_host.contract.terms import LimitRefused, enforce_limits
from acg_host.model.arrays import Codes, Floats
from acg_host.model.problem import Ability, Declaration
from acg_host.model.queries import Answers
from acg_host.sdk.atomic import Atomic, Budget, Refusal
from acg_host.sdk.batches import BatchAtomic, check_each, solve_each

_Handler = TypeVar("_Handler", bound=Callable[..., Any])
_NO_ANSWERS = Answers.nothing(0)


def _with_status_codes(handler: _Handler) -> _Handler:
    @functools.wraps(handler)
    def guarded(self: Any, request: Any, context: grpc.ServicerContext) -> Any:
        try:
            return handler(self, request, context)
        except Missing as error:
            context.abort(grpc.StatusCode.NOT_FOUND, f"{error.args[0]} is not held")
        except (Refusal, LimitRefused, wire.Malformed) as error:
            context.abort(grpc.StatusCode.INVALID_ARGUMENT, str(error))
        except Exception as error:
            # The text of an error may quote private data, so it stays on this side.
            traceback.print_exc()
            context.abort(grpc.StatusCode.INTERNAL, f"the plugin raised {type(error).__name__}")

    return guarded  # type: ignore[return-value]


def declared(plugin: type[Atomic]) -> Declaration:
    """The class's declaration, with the abilities that its methods and the SDK supply."""

    def defines(method: str) -> bool:
        return getattr(plugin, method) is not getattr(BatchAtomic, method)

    abilities: set[Ability] = {*plugin.declaration.abilities, "cache", "inline_open"}
    if defines("check") or (issubclass(plugin, BatchAtomic) and defines("check_batch")):
        abilities.add("check")
    if defines("explain"):
        abilities.add("explain")
    return replace(plugin.declaration, abilities=sorted(abilities))


class Service:
    def __init__(self, plugin: type[Atomic], settings: Mapping[str, Any]) -> None:
        self._plugin, self._settings = plugin, settings
        self._description = wire.pack_declaration(declared(plugin))
        self._store = Store()
        # Only a BatchAtomic has these methods from us. Another's of the same name are its own.
        self._solve: Callable[..., Answers] = solve_each
        self._check: Callable[..., Codes] = check_each
        if issubclass(plugin, BatchAtomic):
            self._solve, self._check = plugin.solve_batch, plugin.check_batch
        self._open: dict[int, tuple[Atomic, threading.Lock]] = {}

    def Describe(self, request: pb.DescribeRequest, context: object) -> pb.DescribeResponse:
        return self._description

    @_with_status_codes
    def Open(self, request: pb.OpenRequest, context: object) -> pb.OpenResponse:
        self._open_all(request.problems)
        return pb.OpenResponse()

    def Close(self, request: pb.CloseRequest, context: object) -> pb.CloseResponse:
        self._close_all(request.atomics)
        return pb.CloseResponse()

    @_with_status_codes
    def Solve(self, request: pb.SolveRequest, context: grpc.ServicerContext) -> pb.SolveResponse:
        self._close_all(request.close)
        self._open_all(request.open)
        budget, response = _budget(request.seconds, context), pb.SolveResponse()
        for done, task in enumerate(request.tasks):
            if budget.cancelled:
                break
            atomic, lock = self._held(task.atomic)
            costs = self._store.vector(task.costs, atomic.problem.topology.arcs)
            with lock:
                share = budget._share(len(request.tasks) - done)
                answers = self._answer(atomic, costs, task, share)
            wire.pack_answers(answers, response.results.add())
        return response

    @_with_status_codes
    def Check(self, request: pb.CheckRequest, context: grpc.ServicerContext) -> pb.CheckResponse:
        budget, response = _budget(request.seconds, context), pb.CheckResponse()
        for done, task in enumerate(request.tasks):
            atomic, lock = self._held(task.atomic)
            solutions = wire.unpack_rows(task.solutions, len(task.solutions.lengths) // 4)
            with lock:
                share = budget._share(len(request.tasks) - done)
                result = response.results.add(
                    verdicts=wire.pack(self._check(atomic, solutions, share))
                )
                if request.explain and len(solutions):
                    wire.pack_notes(atomic.explain(solutions[0].tolist()), result)
        return response

    def _answer(self, atomic: Atomic, costs: Floats, task: pb.SolveTask, budget: Budget) -> Answers:
        abilities, trie = atomic.declaration.abilities, wire.unpack_trie(task)
        by_arc = by_prefix = None
        if task.arc_bounds and "arc_bounds" in abilities:
            by_arc = _doubles(atomic.arc_bounds(costs, budget))
        if len(trie) and "prefix_bounds" in abilities:
            by_prefix = _doubles(atomic.prefix_bounds(costs, trie, budget))
        asked = _NO_ANSWERS
        if task.cutoffs:
            asked = self._solve(atomic, costs, wire.unpack_queries(task), budget)
        return Answers(asked.paths, asked.found, asked.proofs, asked.bounds, by_arc, by_prefix)

    def _open_all(self, problems: Iterable[pb.Problem]) -> None:
        for message in problems:
            enforce_limits(self._plugin.declaration.kinds, [message])
            atomic = self._plugin(self._store.problem(message), self._settings)
            self._open[message.atomic] = atomic, threading.Lock()

    def _close_all(self, atomics: Iterable[int]) -> None:
        for atomic in atomics:
            self._open.pop(atomic, None)

    def _held(self, atomic: int) -> tuple[Atomic, threading.Lock]:
        if (held := self._open.get(atomic)) is None:
            raise Missing("an atomic")
        return held


def _doubles(values: Floats | None) -> Floats | None:
    return None if values is None else np.asarray(values, float)


def _budget(seconds: float, context: grpc.ServicerContext) -> Budget:
    """Cancelling a call does not stop its handler, so it sets a flag that the work polls."""
    cancelled = np.zeros(1, np.uint8)
    if not context.add_callback(lambda: cancelled.fill(1)):
        cancelled.fill(1)
    return Budget(seconds, cancelled)
