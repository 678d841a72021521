"""Exact: the cheapest elementary path through given nodes, in order or in any order."""

import time
from collections.abc import Mapping
from concurrent.futures import Future, ThreadPoolExecutor
from typing import Any

from acg_host.sdk import Answers, Budget, Problem, Queries, Topology, serve
from acg_plugins import _kernels, manifest
from acg_plugins.arrays import Bits, Floats
from acg_plugins.path_rules import PathAtomic, chains_of

# Crossings take longer to work out than most requests, so they wait until a search proves hard.
_HARD_SECONDS = 0.1
_MOST_ARCS, _MOST_WAYPOINTS = 20_000, 40
_BACKGROUND = ThreadPoolExecutor(1)


def _crossings(topology: Topology, stops: list[int]) -> tuple[Bits, int] | None:
    from acg_plugins.crossings import crossings  # NetworkX is slow to import

    return crossings(topology, stops)


class NodeInclusion(PathAtomic):
    declaration = manifest.NODE_INCLUSION

    def __init__(self, problem: Problem, settings: Mapping[str, Any]) -> None:
        super().__init__(problem, settings)
        self._topology, self._seconds = problem.topology, 0.0
        self._stops: list[int] = []  # while their crossings are yet to be asked for
        self._pending: Future[tuple[Bits, int] | None] | None = None
        chains = chains_of(problem)
        in_order = len(chains) == 1 and 2 <= len(chains[0]) <= _MOST_WAYPOINTS
        if in_order and len(problem.topology.tails) <= _MOST_ARCS:
            self._stops = [problem.source, *chains[0], problem.target]

    def _search(self, costs: Floats) -> _kernels.NodeInclusion | _kernels.Pulse:
        # Past a dozen unordered nodes there are too many subsets to route over.
        search = _kernels.NodeInclusion if self._rules.tracks_every_node else _kernels.Pulse
        return search(self._rules, costs)

    def solve_batch(self, costs: Floats, queries: Queries, budget: Budget) -> Answers:
        if self._pending and self._pending.done():
            if found := self._pending.result():
                self._rules.set_crossings(*found)
            self._pending = None
        started = time.thread_time()
        answers = super().solve_batch(costs, queries, budget)
        self._seconds += time.thread_time() - started
        if self._stops and self._seconds > _HARD_SECONDS:
            self._pending = _BACKGROUND.submit(_crossings, self._topology, self._stops)
            self._stops = []
        return answers


if __name__ == "__main__":
    serve(NodeInclusion)
