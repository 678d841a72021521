"""The trials of a plugin that is short of time."""

import contextlib
import time
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from threading import Event

import grpc

from acg_host.runtime.connection import Abandoned
from acg_host.sdk.conformance.bench import Bench
from acg_host.sdk.conformance.client import Failed
from acg_host.sdk.conformance.judge import Judge, examine, showing
from acg_host.sdk.conformance.report import Breach, Skip

_GRACE = 3  # seconds past a budget, which leaves room for a busy machine
_SLICES = (0, 1e-4, 0.01, 0.05)


def deadlines(bench: Bench) -> str:
    """Running out of time proves nothing, and a missed deadline does an atomic no harm."""
    client = bench.client
    for case in bench.mixed(min(4, bench.cases)):
        with showing(case), client.opened(case.problem) as atomic:
            judge = Judge(client, atomic, case)
            for seconds in _SLICES[:2]:
                judge.vet(client.solve(case.task(atomic), seconds))
            with contextlib.suppress(grpc.RpcError):
                client.connection.call("Solve", client.solve_request([case.task(atomic)], 1), 0.002)
            judge.solve()
    return ""


def budgets(bench: Bench) -> str:
    """A hard case, asked again and again as a plugin that resumes would be."""
    _require_large(bench)
    client, unsettled = bench.client, 0
    for structure in bench.structures:
        for _ in range(2):
            case, model = bench.dealer.large(structure)
            with showing(case), client.opened(case.problem) as atomic:
                judge = Judge(client, atomic, case, [model])
                replies = []
                for seconds in _SLICES:
                    with _in_time(f"a budget of {seconds:g} s"):
                        replies.append(client.solve(case.task(atomic), seconds, _GRACE))
                # Twice, so that later solutions are held against earlier proofs.
                unsettled += [bool(judge.vet(answers)) for answers in replies * 2][-1]
    return f"{unsettled} of {2 * len(bench.structures)} hard cases were cut short"


def cancellation(bench: Bench) -> str:
    """A long call holds up no other atomic, and once it is cancelled, not its own either."""
    _require_large(bench)
    client, cancel = bench.client, Event()
    hard, _ = bench.dealer.large(bench.structures[0])
    with showing(hard), client.opened(hard.problem) as atomic, ThreadPoolExecutor(1) as pool:
        seconds = 2 * (client.entry.patience + _GRACE)
        request = client.solve_request([hard.task(atomic)], seconds)
        long_call = pool.submit(client.connection.call, "Solve", request, seconds, cancel.is_set)
        try:
            time.sleep(0.05)
            examine(client, next(bench.plain(1)))
        finally:
            cancel.set()
        busy = isinstance(long_call.exception(), Abandoned)
        with _in_time("a budget of 0 s, which followed a cancelled call,"):
            client.solve(hard.task(atomic), 0, _GRACE)
    return "" if busy else "it answered before it could be cancelled"


def _require_large(bench: Bench) -> None:
    bench.require("budget")
    if bench.given_network:
        raise Skip("the given network has no known hard case")


@contextlib.contextmanager
def _in_time(what: str) -> Iterator[None]:
    try:
        yield
    except Failed as failure:
        if failure.code != grpc.StatusCode.DEADLINE_EXCEEDED:
            raise
        raise Breach("overran its budget", f"{what} was passed by over {_GRACE} s.") from None
