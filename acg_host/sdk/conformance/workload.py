"""Calls that keep a plugin busy, and how to tell that its process has stopped working."""

import os
import time
from contextlib import suppress
from dataclasses import replace
from pathlib import Path

import numpy as np

from acg_host.contract import atomic_pb2 as pb
from acg_host.model.arrays import Ragged
from acg_host.model.queries import Queries
from acg_host.sdk.conformance.case import Case
from acg_host.sdk.conformance.client import Client

MOST_QUERIES = 4_000_000
_MOST_TASKS = 64
_MEASURABLE = 0.04  # seconds; a shorter call tells more of the transport than of the search
_IDLE = 0.15  # seconds without a tick of the processor


class Workload:
    """Batches of any size on one open case. Costs and bans vary, so that no answer can be kept."""

    def __init__(self, client: Client, atomic: int, case: Case) -> None:
        self._client, self._atomic, self._case = client, atomic, case
        self._random = np.random.default_rng(0)

    def request(self, queries: int, seconds: float) -> pb.SolveRequest:
        task, arcs = self._case.task(self._atomic), len(self._case.costs)
        count = min(queries, _MOST_TASKS)
        size, tasks = queries // count, []
        for _ in range(count):
            asked = Queries.after(Ragged.empty(size))
            if "banned" in self._client.abilities:
                bans = Ragged(np.ones(size), self._random.integers(arcs, size=size))
                asked = replace(asked, banned=bans)
            costs = task.costs * self._random.uniform(0.5, 2, arcs)
            tasks.append(replace(task, costs=costs, queries=asked, keep=False))
        return self._client.solve_request(tasks, seconds)

    def seconds_per_query(self, grace: float | None) -> float:
        """The lesser of two timings, of the smallest batch that takes a measurable time."""
        queries = 1
        while (least := self._time(queries, grace)) < _MEASURABLE and 32 * queries < MOST_QUERIES:
            queries *= 4
        return min(least, self._time(queries, grace)) / queries

    def _time(self, queries: int, grace: float | None) -> float:
        request, began = self.request(queries, 2 * _MEASURABLE), time.monotonic()
        self._client.send(request, grace)
        return time.monotonic() - began


def keeps_working(group: int, allowed: float) -> bool:
    """Whether a process group takes so many seconds of the processor before it comes to rest.

    Unlike time on the clock, these do not grow on a busy machine. False where there is no /proc.
    """
    first = last = _processor_seconds(group)
    for _ in range(round(10 * allowed / _IDLE)):
        time.sleep(_IDLE)
        before, last = last, _processor_seconds(group)
        if last <= before or last - first > allowed:
            break
    return last - first > allowed


def _processor_seconds(group: int) -> float:
    ticks = 0
    for file in Path("/proc").glob("[0-9]*/stat"):
        with suppress(OSError, IndexError):
            fields = file.read_bytes().rpartition(b")")[2].split()
            if int(fields[2]) == group:
                ticks += sum(map(int, fields[11:15]))  # user and system, its own and its children's
    return ticks / os.sysconf("SC_CLK_TCK")
