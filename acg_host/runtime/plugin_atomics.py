"""A request's atomics in their plugins: what the search sees as `Atomics`."""

import os
import time
from collections.abc import Callable, Sequence
from concurrent.futures import Executor
from functools import partial
from itertools import islice
from typing import TypeVar

from acg_host.contract.wire import Notes
from acg_host.model.arrays import Codes, Ragged
from acg_host.model.deadline import Deadline
from acg_host.model.problem import Problem
from acg_host.model.queries import Answers, AtomicInfo, Task
from acg_host.model.result import Stats
from acg_host.runtime import emulation
from acg_host.runtime.assignment import Assignment
from acg_host.runtime.plugin import Plugin
from acg_host.runtime.plugin_client import PluginClient

CORES = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
_LARGE = 200  # queries
_LARGE_TRIE = 10_000  # prefixes; fewer are screened sooner than a second call is made

_Job = TypeVar("_Job")
_Reply = TypeVar("_Reply")


class PluginAtomics:
    """Each round makes one call to each plugin, or a few where a plugin holds many atomics."""

    def __init__(
        self,
        assignments: Sequence[Assignment],
        problems: Sequence[Problem],
        deadline: Deadline,
        pool: Executor,
        threads: int | None,
        replaceable: Callable[[Plugin], bool],
    ) -> None:
        self._problems, self._pool, self._threads = problems, pool, threads
        plugins = dict.fromkeys(assignment.plugin for assignment in assignments)
        if len(plugins) > 1:
            for plugin in plugins:
                plugin.start()
        clients = {
            plugin: PluginClient(
                plugin,
                {i: problems[i] for i, p in enumerate(assignments) if p.plugin is plugin},
                deadline,
                replaceable,
            )
            for plugin in plugins
        }
        self._clients = [clients[assignment.plugin] for assignment in assignments]
        self.busy = [0.0] * len(assignments)
        self.infos = [
            AtomicInfo(
                client.plugin.name,
                client.connection.declaration.exact,
                client.plugin.entry.certificates,
                client.abilities,
            )
            for client in self._clients
        ]

    @property
    def spent(self) -> Stats:
        """The calls and queries so far."""
        stats = Stats()
        for client in dict.fromkeys(self._clients):
            stats.calls += client.calls
            stats.queries[client.plugin.name] = client.queries
            if (left := client.connection.queries_left) is not None:
                stats.queries_left[client.plugin.name] = left
        return stats

    @property
    def late(self) -> set[str]:
        """The plugins that had a call unanswered when the time ran out."""
        return {client.plugin.name for client in self._clients if client.late}

    def solve(self, tasks: Sequence[Task], seconds: float) -> list[Answers]:
        atomics = [task.atomic for task in tasks]
        # Beside a large batch a call is cheap, and one for each atomic shows what each takes.
        large = any(len(task.queries) > _LARGE for task in tasks)
        calls_each = len(tasks) if large else self._threads or CORES
        if all(task.trie is not None and len(task.trie) < _LARGE_TRIE for task in tasks):
            calls_each = 1
        return self._round(tasks, atomics, partial(self._timed_solve, seconds), calls_each)

    def check(self, tasks: Sequence[tuple[int, Ragged]], seconds: float) -> list[Codes]:
        return self._round(tasks, [a for a, _ in tasks], partial(self._check, seconds), 1)

    def explain(self, atomic: int, solution: Ragged) -> Notes:
        client = self._clients[atomic]
        if "explain" not in client.abilities:
            return {}
        return client.check([(atomic, solution)], 0.2, explain=True)[0][1]

    def close(self) -> None:
        for client in set(self._clients):
            client.close()

    def _timed_solve(
        self, seconds: float, client: PluginClient, tasks: Sequence[Task]
    ) -> list[Answers]:
        started = time.perf_counter()
        answers = self._solve(seconds, client, tasks)
        for task in tasks:
            self.busy[task.atomic] += (time.perf_counter() - started) / len(tasks)
        return answers

    def _solve(self, seconds: float, client: PluginClient, tasks: Sequence[Task]) -> list[Answers]:
        plans = [emulation.for_solve(t, self._problems[t.atomic], client.abilities) for t in tasks]
        answers = iter(client.solve([part for parts, _ in plans for part in parts], seconds))
        return [join(list(islice(answers, len(parts)))) for parts, join in plans]

    def _check(
        self, seconds: float, client: PluginClient, tasks: Sequence[tuple[int, Ragged]]
    ) -> list[Codes]:
        if "check" in client.abilities:
            return [verdicts for verdicts, _ in client.check(tasks, seconds)]
        arcs, trusted = self._problems[0].topology.arcs, client.plugin.entry.certificates
        subsets = self._problems[0].structure == "subset"
        plans = [emulation.check_as_solves(atomic, paths, arcs) for atomic, paths in tasks]
        answers = iter(self._solve(seconds, client, [part for plan in plans for part in plan]))
        return [
            emulation.verdicts_from(list(islice(answers, len(plan))), paths, trusted, subsets)
            for plan, (_, paths) in zip(plans, tasks, strict=True)
        ]

    def _round(
        self,
        jobs: Sequence[_Job],
        atomics: Sequence[int],
        call: Callable[[PluginClient, Sequence[_Job]], Sequence[_Reply]],
        calls_each: int,
    ) -> list[_Reply]:
        """The reply to each job. No two jobs name the same atomic."""
        by_client: dict[PluginClient, list[int]] = {}
        for index, atomic in enumerate(atomics):
            by_client.setdefault(self._clients[atomic], []).append(index)
        calls = []
        for client, indices in by_client.items():
            parts = min(len(indices), calls_each) if len(indices) > 1 and client.has_network else 1
            calls += [(client, indices[part::parts]) for part in range(parts)]
        replies: dict[int, _Reply] = {}
        lanes = min(len(calls), self._threads or len(calls))

        def run(lane: int) -> None:
            for client, indices in calls[lane::lanes]:
                replies.update(zip(indices, call(client, [jobs[i] for i in indices]), strict=True))

        others = [self._pool.submit(run, lane) for lane in range(1, lanes)]
        if lanes:
            run(0)
        for other in others:
            other.result()
        return [replies[index] for index in range(len(jobs))]
