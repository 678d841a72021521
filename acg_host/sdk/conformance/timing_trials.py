"""The trials of a plugin that is short of time."""

import contextlib
import math
import time
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor, wait
from threading import Event

import grpc

from acg_host.contract import atomic_pb2 as pb
from acg_host.runtime.connection import Abandoned, is_oversized
from acg_host.sdk.conformance.case import Case
from acg_host.sdk.conformance.client import Client, Failed
from acg_host.sdk.conformance.fixture import Fixture
from acg_host.sdk.conformance.outcomes import Skip, Violation
from acg_host.sdk.conformance.verifier import Verifier, showing
from acg_host.sdk.conformance.workload import MOST_QUERIES, Workload, keeps_working

_GRACE = 3  # seconds past a budget, which leaves room for a busy machine
_SLICES = (0, 1e-4, 0.01, 0.05)
_LONG, _LONG_ENOUGH = 10, 2  # a long call's work, as a multiple of the grace
_MANY_QUERIES = 500_000  # a batch has more only if it would not be long enough
_PROBES, _PAUSE = 3, 0.05  # of a busy plugin; the first may overtake the long call


def deadlines(fixture: Fixture) -> str:
    """Running out of time proves nothing, and a missed deadline does an atomic no harm."""
    client = fixture.client
    for case in fixture.mixed(min(4, fixture.cases)):
        with showing(case), client.opened(case.problem) as atomic:
            verifier = Verifier(client, atomic, case)
            for seconds in _SLICES[:2]:
                verifier.vet(client.solve(case.task(atomic), seconds))
            with contextlib.suppress(grpc.RpcError):
                client.connection.call("Solve", client.solve_request([case.task(atomic)], 1), 0.002)
            verifier.solve()
    return ""


def budgets(fixture: Fixture) -> str:
    """Hard cases, asked again and again as a plugin that resumes would be, then a huge batch."""
    fixture.require("budget")
    client, cut_short = fixture.client, 0
    for structure in [] if fixture.given_network else 2 * fixture.structures:
        case, model = fixture.generator.large(structure)
        with showing(case), client.opened(case.problem) as atomic:
            verifier = Verifier(client, atomic, case, [model])
            replies = []
            for seconds in _SLICES:
                with _in_time("overran its budget", _overrun(seconds)):
                    replies.append(client.solve(case.task(atomic), seconds, _GRACE))
            # Twice, so that later solutions are held against earlier proofs.
            cut_short += [bool(verifier.vet(answers)) for answers in replies * 2][-1]
    case = _hardest(fixture)
    try:
        with showing(case), client.opened(case.problem) as atomic:
            workload, seconds = Workload(client, atomic, case), _SLICES[-1]
            queries = _long_batch(client, workload)
            with _in_time("overran its budget", f"for {queries:,} queries, {_overrun(seconds)}"):
                client.send(workload.request(queries, seconds), _GRACE)
    except Skip:
        if not cut_short:
            raise
        return f"{cut_short} hard cases were cut short"
    return f"{cut_short} hard cases and a batch of {queries:,} queries were cut short"


def cancellation(fixture: Fixture) -> str:
    """A long call holds up neither Health nor another atomic, and ends when it is cancelled."""
    client, easy, hard = fixture.client, next(fixture.plain(1)), _hardest(fixture)
    seconds = _LONG * _GRACE
    with showing(hard), client.opened(hard.problem) as atomic:
        workload = Workload(client, atomic, hard)
        queries = _long_batch(client, workload)
        if "budget" in client.abilities:  # one query must end early, and not only a batch
            _interrupt(client, workload.request(1, seconds), easy, workload)
        while not _interrupt(client, workload.request(queries, seconds), easy, workload):
            if queries == MOST_QUERIES:
                raise Skip("it answered the largest batch before it could be cancelled")
            queries = min(16 * queries, MOST_QUERIES)
    return f"a batch of {queries:,} queries"


def _hardest(fixture: Fixture) -> Case:
    """Without a budget, a plugin might never get to the end of a large case."""
    if fixture.given_network or "budget" not in fixture.client.abilities:
        return max(fixture.plain(4), key=lambda case: len(case.costs))
    return fixture.generator.large(fixture.structures[0])[0]


def _long_batch(client: Client, workload: Workload) -> int:
    """The number of queries that would take the plugin far longer than the grace."""
    if client.connection.queries_left is not None:
        raise Skip("it would use up the query budget")
    timed = "budget" in client.abilities
    with _in_time("overran its budget", _overrun(None)) if timed else contextlib.nullcontext():
        each = workload.seconds_per_query(_GRACE if timed else None)
    if (least := _LONG_ENOUGH * _GRACE / each) > MOST_QUERIES:
        raise Skip("no batch keeps it busy for long enough")
    return math.ceil(max(least, min(_LONG * _GRACE / each, _MANY_QUERIES)))


def _interrupt(client: Client, request: pb.SolveRequest, easy: Case, workload: Workload) -> bool:
    """Probes the plugin during a call, and cancels that. False if it was answered too soon."""
    cancel, began = Event(), time.monotonic()
    _probe(client, easy, client.entry.patience)
    allowed = _GRACE + 2 * (time.monotonic() - began)
    pause = _PAUSE + _delivery(client, request)
    with ThreadPoolExecutor(1) as pool:
        timeout = request.seconds + client.entry.patience
        call = pool.submit(client.connection.call, "Solve", request, timeout, cancel.is_set)
        try:
            for _ in range(_PROBES):
                if not wait([call], pause).done:
                    began = time.monotonic()
                    _probe_busy(client, easy, allowed)
                    # A probe that was held up may have seen the work end, and the reply set out.
                    pause = max(pause, min(time.monotonic() - began, _GRACE / 2))
            wait([call], pause)
        finally:
            cancel.set()
    if isinstance(error := call.exception(), grpc.RpcError) and not is_oversized(error):
        raise client.failure("Solve", error)
    if not isinstance(error, Abandoned):
        return False
    advice = "Poll the call's context during a search, and between queries."
    if (process := client.connection.process) and keeps_working(process.pid, _GRACE / 2):
        detail = f"it worked on for over {_GRACE / 2:g} s of processor time. {advice}"
        raise Violation("ignored cancellation", detail)
    with _in_time("ignored cancellation", f"{_GRACE} s later its atomic was still busy. {advice}"):
        client.send(workload.request(1, 0), allowed if "budget" in client.abilities else None)
    return True


def _delivery(client: Client, request: pb.SolveRequest) -> float:
    """The seconds until the plugin has read such a call: one for an atomic that is not open."""
    stray = pb.SolveRequest(tasks=request.tasks)
    for task in stray.tasks:
        task.atomic ^= 1 << 62
    began = time.monotonic()
    with contextlib.suppress(Failed):
        client.call("Solve", stray)
    return time.monotonic() - began


def _probe(client: Client, case: Case, seconds: float) -> None:
    client.open(atomic := client.new_id(), case.problem, seconds)
    client.solve(case.task(atomic), 0, seconds)
    client.close(atomic, seconds)


def _probe_busy(client: Client, case: Case, seconds: float) -> None:
    def silent(who: str) -> str:
        return (
            f"during a long Solve, {who} gave no answer in {seconds:.0f} s. Search on another "
            "thread than the one that serves, and hold no lock that all atomics share."
        )

    if not client.connection.healthy(seconds):
        raise Violation("blocked while busy", silent("Health"))
    with _in_time("blocked while busy", silent("another atomic")):
        _probe(client, case, seconds)


def _overrun(seconds: float | None) -> str:
    budget = "a short budget" if seconds is None else f"a budget of {seconds:g} s"
    return f"{budget} was passed by over {_GRACE} s."


@contextlib.contextmanager
def _in_time(reason: str, detail: str) -> Iterator[None]:
    try:
        yield
    except Failed as failure:
        if failure.code != grpc.StatusCode.DEADLINE_EXCEEDED:
            raise
        raise Violation(reason, detail) from None
