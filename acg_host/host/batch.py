"""Many requests side by side, answered in the order given and in constant memory."""

import contextlib
import threading
from collections import deque
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import Future, ThreadPoolExecutor, wait
from dataclasses import replace
from typing import NamedTuple

from acg_host.formats import BadRow
from acg_host.host.solver import Solver
from acg_host.model import interrupts
from acg_host.model.errors import InputError, Interrupted, PluginError
from acg_host.model.request import Options, Request
from acg_host.model.result import Progress, Result

BAD_INPUT, PLUGIN_FAILED, INTERRUPTED = 2, 4, 130
EXIT_STATUS = {"optimal": 0, "feasible": 0, "infeasible": 1, "unknown": 3}
_AHEAD = 64  # requests for each worker that may be done while an earlier one is not
MOST_ARCS_AHEAD = 2_000_000  # in their networks, where each has its own


class Outcome(NamedTuple):
    request: Request | None  # None if it could not be read
    result: Result
    exit_status: int


def outcome_of(
    solver: Solver,
    job: Request | BadRow,
    options: Options,
    watch: Callable[[Progress], None] | None = None,
    cancel: threading.Event | None = None,
) -> Outcome:
    return outcome_from(
        job, lambda request: solver.answer(request, options, watch=watch, cancel=cancel)
    )


def outcome_from(job: Request | BadRow, answer: Callable[[Request], Result]) -> Outcome:
    """Failures become outcomes too, so that one request does not stop the others."""
    if isinstance(job, BadRow):
        return Outcome(None, Result(job.name, "error", reason=str(job.error)), BAD_INPUT)
    try:
        result = answer(job)
    except InputError as error:
        return Outcome(job, Result(job.name, "error", reason=str(error)), BAD_INPUT)
    except PluginError as error:
        failure = error.result or Result(job.name, "error", reason=str(error))
        return Outcome(job, failure, PLUGIN_FAILED)
    except Interrupted as interrupt:
        return Outcome(job, interrupt.result, INTERRUPTED)
    return Outcome(job, result, EXIT_STATUS[result.status])


@contextlib.contextmanager
def until_unreadable(jobs: Iterable[Request | BadRow]) -> Iterator[Iterator[Request | BadRow]]:
    """Holds back an error in reading, so that the requests before it are still answered."""
    errors: list[InputError] = []

    def readable() -> Iterator[Request | BadRow]:
        try:
            yield from jobs
        except InputError as error:
            errors.append(error)

    yield readable()
    if errors:
        raise errors[0]


def side_by_side(
    solver: Solver, jobs: Iterable[Request | BadRow], options: Options, workers: int
) -> Iterator[Outcome]:
    """On Ctrl-C, yields what the requests under way have so far, and raises it again."""
    if options.threads:  # the limit on calls in flight holds for the batch as a whole
        workers = min(workers, options.threads)
        options = replace(options, threads=options.threads // workers)
    cancel = threading.Event()
    pending: deque[tuple[Future[Outcome], int]] = deque()
    pool = ThreadPoolExecutor(workers, "acg-request")
    network, arcs = None, 0
    try:
        with until_unreadable(jobs) as readable:
            for job in readable:
                interrupts.checkpoint()
                size = 0
                if isinstance(job, Request) and job.network is not network:
                    network, size = job.network, job.network.arcs
                pending.append((pool.submit(outcome_of, solver, job, options, None, cancel), size))
                arcs += size
                while pending and (
                    pending[0][0].done()
                    or len(pending) > _AHEAD * workers
                    or arcs > MOST_ARCS_AHEAD
                ):
                    outcome = _await(pending[0][0])
                    arcs -= pending.popleft()[1]
                    yield outcome
            while pending:
                outcome = _await(pending[0][0])
                pending.popleft()
                yield outcome
    except KeyboardInterrupt:
        begun = [future for future, _ in reversed(pending) if not future.cancel()][::-1]
        cancel.set()
        if wait(begun, 0.35).not_done:
            solver.close()  # ends the calls to a plugin that hangs
        yield from (future.result() for future in begun)
        raise
    finally:
        cancel.set()
        pool.shutdown(wait=False, cancel_futures=True)


def _await(future: Future[Outcome]) -> Outcome:
    while not (future.done() or wait([future], 0.05).done):
        interrupts.checkpoint()
    return future.result()
