"""A batch on a Dask cluster, answered in the order given and in constant memory.

Dask places the tasks, and runs again those of a worker that is lost. A network is not an input of
its tasks: Dask would crowd them onto the workers that have it, drop copies between uses, and lose
a scattered one with its worker. It lies on the scheduler, and each worker fetches it once.
"""

from __future__ import annotations

import contextlib
import functools
import re
import time
import uuid
import warnings
import weakref
from collections import deque
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import CancelledError
from dataclasses import dataclass, field
from importlib.metadata import version
from typing import Any, NamedTuple

from acg_host.contract import host_pb2 as pb
from acg_host.formats import BadRow
from acg_host.host.batch import MOST_ARCS_AHEAD, Outcome, outcome_from, until_unreadable
from acg_host.model.errors import InputError, PluginError
from acg_host.model.network import Network
from acg_host.model.request import Options, Request
from acg_host.model.result import Result
from acg_host.service.networks import network_id, pack_network
from acg_host.service.requests import pack_request
from acg_host.service.results import unpack_result

try:
    import distributed
except ImportError:
    raise InputError(
        "--scheduler needs Dask. Install it with: pip install 'acg-host[cluster]'"
    ) from None

from acg_host.service.worker import Unwanted, answer_all

_DIAL = 5  # seconds
_SILENCE = 20  # seconds after which a scheduler that does not reply counts as lost
_FETCH = 10  # seconds for answers to come from a worker, before the scheduler is checked on
_SLOWEST_LINK = 100_000  # bytes a second, at which a network may travel on top of that
_NO_WORKERS = 60  # seconds for which a cluster without workers is waited for
_AHEAD = 16  # tasks in flight for each thread of the cluster
_TASK_SECONDS, _LARGEST_TASK = 0.1, 32  # quick requests share a task, which costs milliseconds
_TRIES = 2  # within each, Dask itself tolerates the loss of several workers
# A row of the table in Dask's warning, for a package whose versions can break its protocol.
_MISMATCH = re.compile(r"^\| (dask|python) +\| (.+?) +\| (.+?) +\| (.+?) +\|$", re.MULTILINE)
_SAME_VERSIONS = "Install the same acg-host and Dask here, on the scheduler and on every worker."


class _Shelf(NamedTuple):
    """A network on the scheduler. It goes with the anchor, even if this process is killed."""

    network_id: str
    key: str
    anchor: distributed.Future[None]


@dataclass
class _Task:
    """Consecutive jobs on one network. A job that cannot be sent is here as its error."""

    shelf: _Shelf | None = None
    jobs: list[tuple[Request | BadRow, bytes | InputError]] = field(default_factory=list)
    arcs: int = 0  # of its network, if no earlier task has that
    future: distributed.Future[list[bytes | str]] | None = None


class _Client(distributed.Client):
    def __init__(self, address: str) -> None:
        super().__init__(address, timeout=_DIAL, set_as_default=False)  # type: ignore[no-untyped-call]

    def start(self, **options: Any) -> None:
        """Dask's own timeout leaves out the handshake, in which a frozen scheduler hangs."""
        super().start(callback_timeout=2 * _DIAL, **options)  # type: ignore[no-untyped-call]

    def __del__(self) -> None:
        """Dask's would close one that never connected, which can deadlock in garbage collection."""


class Cluster:
    def __init__(self, address: str, warn: Callable[[str], None]) -> None:
        self._address, self._warn = address, warn
        self._dask, self._mismatch = _connect(address)
        if self._mismatch:
            warn(f"The cluster's versions differ: {self._mismatch}.")
        self._shelves: weakref.WeakKeyDictionary[Network, _Shelf] = weakref.WeakKeyDictionary()
        self._threads, self._counted = 0, -float("inf")
        self._pace = _TASK_SECONDS  # what recent requests took

    def answers(self, jobs: Iterable[Request | BadRow], options: Options) -> Iterator[Outcome]:
        pending: deque[_Task] = deque()
        arcs = 0
        try:
            with until_unreadable(jobs) as readable:
                for task in self._tasks(readable, options):
                    self._submit(task)
                    pending.append(task)
                    arcs += task.arcs
                    while pending and (
                        pending[0].future is None
                        or pending[0].future.done()
                        or len(pending) > _AHEAD * max(1, self._thread_count())
                        or arcs > MOST_ARCS_AHEAD
                    ):
                        arcs -= pending[0].arcs
                        yield from self._outcomes(pending.popleft())
                while pending:
                    yield from self._outcomes(pending.popleft())
        except Exception as error:
            if isinstance(error, CancelledError | OSError) or self._dask.status != "running":
                raise self._failure(
                    f"The Dask scheduler at {self._address} was lost. Start it again, and solve "
                    "the requests that have no answer yet."
                ) from None
            raise

    def close(self) -> None:
        """The scheduler then cancels whatever is left."""
        with contextlib.suppress(OSError):
            self._dask.close(timeout=2)

    def _failure(self, words: str) -> PluginError:
        """Versions that differ are the likelier cause, unless they have been seen to work."""
        if self._mismatch:
            words = (
                f"The cluster at {self._address} cannot run requests, and its versions differ: "
                f"{self._mismatch}. {_SAME_VERSIONS}"
            )
        return PluginError(words)

    def _tasks(self, jobs: Iterable[Request | BadRow], options: Options) -> Iterator[_Task]:
        task = _Task()
        for job in jobs:
            try:
                if isinstance(job, BadRow):
                    raise job.error
                message = pack_request(job, options)
            except InputError as error:
                task.jobs.append((job, error))
            else:
                new = job.network not in self._shelves
                shelf = self._shelve(job.network)
                if task.shelf not in (None, shelf):
                    yield task
                    task = _Task()
                task.shelf, message.network_id = shelf, shelf.network_id
                task.arcs += new * job.network.arcs
                task.jobs.append((job, message.SerializeToString()))
            if len(task.jobs) >= _LARGEST_TASK or len(task.jobs) * self._pace >= _TASK_SECONDS:
                yield task
                task = _Task()
        yield task

    def _shelve(self, network: Network) -> _Shelf:
        if network not in self._shelves:
            packed, key = pack_network(network).SerializeToString(), f"acg-network-{uuid.uuid4()}"
            # Metadata under the key of a task is cleaned up with that task.
            anchor = self._dask.submit(_nothing, key=key)
            seconds = _SILENCE + len(packed) / _SLOWEST_LINK
            if (scheduler := self._dask.scheduler) is None:
                raise ConnectionError
            store = scheduler.set_metadata  # Client.set_metadata takes no timeout
            self._dask.sync(store, keys=[key], value=packed, callback_timeout=seconds)
            self._shelves[network] = _Shelf(network_id(packed), key, anchor)
        return self._shelves[network]

    def _submit(self, task: _Task) -> None:
        if task.shelf:
            messages = [sent for _, sent in task.jobs if isinstance(sent, bytes)]
            # Bound here, or Dask would take the shelf's key for an input of the task.
            call = functools.partial(answer_all, task.shelf.key, messages)
            task.future = self._dask.submit(call, key=f"acg-requests-{uuid.uuid4()}")

    def _outcomes(self, task: _Task) -> Iterator[Outcome]:
        replies = iter(self._replies(task))
        for job, sent in task.jobs:
            reply = next(replies) if isinstance(sent, bytes) else sent
            outcome = outcome_from(job, functools.partial(_result, reply))
            if seconds := outcome.result.stats.seconds:
                self._pace += (seconds - self._pace) / 4
            yield outcome

    def _replies(self, task: _Task) -> Iterable[bytes | str | Exception]:
        for tries_left in reversed(range(_TRIES)):
            if task.future is None:
                return ()
            try:
                return self._await(task.future)
            except (distributed.KilledWorker, Unwanted):
                if tries_left:
                    self._submit(task)
            except InputError as error:
                raise InputError(f"On a Dask worker: {error}") from None
            except (ImportError, AttributeError, RuntimeError) as error:
                if isinstance(error, PluginError) or self._dask.status != "running":
                    raise
                raise PluginError(
                    f"The cluster cannot run requests: {error.__cause__ or error}. {_SAME_VERSIONS}"
                ) from None
        lost = self._failure("Every worker that ran the request died. See the workers' logs.")
        return [lost] * len(task.jobs)

    def _await(self, future: distributed.Future[list[bytes | str]]) -> list[bytes | str]:
        deserted = 0
        while True:
            with contextlib.suppress(TimeoutError):
                replies = future.result(timeout=_FETCH if future.done() else 1)
                self._mismatch = ""
                return replies
            deserted = 0 if self._thread_count() else deserted + 1
            if deserted == 3:
                self._warn(f"The scheduler at {self._address} has no worker. Waiting for one.")
            if deserted > _NO_WORKERS:
                raise self._failure(
                    f"The scheduler at {self._address} has had no worker for {_NO_WORKERS} s. "
                    f"Start one with `dask worker {self._address}`."
                )

    def _thread_count(self) -> int:
        """Asked again each second, since workers come and go, and a scheduler can freeze."""
        if time.monotonic() > self._counted + 1:
            threads = self._dask.nthreads(callback_timeout=_SILENCE)
            self._threads, self._counted = sum(threads.values()), time.monotonic()
        return self._threads


def _connect(address: str) -> tuple[distributed.Client, str]:
    """With the versions that differ, in words."""
    mismatch = distributed.versions.VersionMismatchWarning
    warnings.simplefilter("ignore", mismatch)  # Dask repeats it each time that it reconnects
    try:
        with warnings.catch_warnings(record=True) as caught:
            warnings.simplefilter("always", mismatch)
            client = _Client(address)
    except OSError:
        raise PluginError(
            f"No Dask scheduler answers at {address}. Start one with `dask scheduler`, and "
            "give the address that it prints."
        ) from None
    except Exception as error:
        ours = isinstance(error, ValueError | TypeError | RuntimeError)
        if ours and not str(error).startswith("Scheduler."):  # that is raised at the other end
            raise InputError(
                f'--scheduler "{address}" cannot be used: {error}. Give the address that '
                "`dask scheduler` prints, such as tcp://127.0.0.1:8786."
            ) from None
        raise PluginError(
            f"The scheduler at {address} does not understand this version of Dask, "
            f"{version('distributed')}: {error}. {_SAME_VERSIONS}"
        ) from None
    rows = _MISMATCH.findall("\n".join(str(warning.message) for warning in caught))
    words = "{} is {} here, {} on the scheduler and {} on the workers"
    return client, "; ".join(words.format(*row) for row in rows)


def _nothing() -> None:
    pass


def _result(reply: bytes | str | Exception, request: Request) -> Result:
    if not isinstance(reply, bytes):
        raise InputError(reply) if isinstance(reply, str) else reply
    return unpack_result(pb.Result.FromString(reply), request)
