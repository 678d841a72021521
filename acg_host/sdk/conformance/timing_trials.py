"""The trials of a plugin that is short of time."""

import contextlib
import time
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from threading import Event

import grpc

from acg_host.runtime.connection import Abandoned
from acg_host.sdk.conformance.client import Failed
from acg_host.sdk.conformance.fixture import Fixture
from acg_host.sdk.conformance.outcomes import Skip, Violation
from acg_host.sdk.conformance.verifier import Verifier, examine, showing

_GRACE = 3  # seconds past a budget, which leaves room for a busy machine
_SLICES = (0, 1e-4, 0.01, 0.05)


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
    """A hard case, asked again and again as a plugin that resumes would be."""
    _require_large(fixture)
    client, unsettled = fixture.client, 0
    for structure in fixture.structures:
        for _ in range(2):
            case, model = fixture.generator.large(structure)
            with showing(case), client.opened(case.problem) as atomic:
                verifier = Verifier(client, atomic, case, [model])
                replies = []
                for seconds in _SLICES:
                    with _in_time(f"a budget of {seconds:g} s"):
                        replies.append(client.solve(case.task(atomic), seconds, _GRACE))
                # Twice, so that later solutions are held against earlier proofs.
                unsettled += [bool(verifier.vet(answers)) for answers in replies * 2][-1]
    return f"{unsettled} of {2 * len(fixture.structures)} hard cases were cut short"


def cancellation(fixture: Fixture) -> str:
    """A long call holds up no other atomic, and once it is cancelled, not its own either."""
    _require_large(fixture)
    client, cancel = fixture.client, Event()
    hard, _ = fixture.generator.large(fixture.structures[0])
    with showing(hard), client.opened(hard.problem) as atomic, ThreadPoolExecutor(1) as pool:
        seconds = 2 * (client.entry.patience + _GRACE)
        request = client.solve_request([hard.task(atomic)], seconds)
        long_call = pool.submit(client.connection.call, "Solve", request, seconds, cancel.is_set)
        try:
            time.sleep(0.05)
            examine(client, next(fixture.plain(1)))
        finally:
            cancel.set()
        busy = isinstance(long_call.exception(), Abandoned)
        with _in_time("a budget of 0 s, which followed a cancelled call,"):
            client.solve(hard.task(atomic), 0, _GRACE)
    return "" if busy else "it answered before it could be cancelled"


def _require_large(fixture: Fixture) -> None:
    fixture.require("budget")
    if fixture.given_network:
        raise Skip("the given network has no known hard case")


@contextlib.contextmanager
def _in_time(what: str) -> Iterator[None]:
    try:
        yield
    except Failed as failure:
        if failure.code != grpc.StatusCode.DEADLINE_EXCEEDED:
            raise
        raise Violation("overran its budget", f"{what} was passed by over {_GRACE} s.") from None
