"""Shortest paths in plain Python, so that the SDK needs no compiler."""

import math
from collections.abc import Collection, Sequence
from heapq import heappop, heappush
from typing import TypeAlias

from acg_host.model.problem import Problem

Path: TypeAlias = tuple[int, ...]
"""Arcs in order from the source. A prefix is one that need not reach the target."""


class Graph:
    def __init__(self, problem: Problem) -> None:
        topology = problem.topology
        self.source, self.target = problem.source, problem.target
        self.tails: list[int] = topology.tails.tolist()
        self.heads: list[int] = topology.heads.tolist()
        self.leaving: list[list[int]] = [[] for _ in range(topology.nodes)]
        self.entering: list[list[int]] = [[] for _ in range(topology.nodes)]
        for arc, (tail, head) in enumerate(zip(self.tails, self.heads, strict=True)):
            self.leaving[tail].append(arc)
            self.entering[head].append(arc)

    def end_of(self, prefix: Path) -> int:
        return self.heads[prefix[-1]] if prefix else self.source


def total(weights: Sequence[float], path: Path) -> float:
    return sum(map(weights.__getitem__, path), 0.0)


class ShortestPaths:
    """From every node to the target. Among paths of equal weight, the least in `ties` wins."""

    def __init__(self, graph: Graph, weights: Sequence[float], ties: Sequence[float]) -> None:
        self._graph, self.weights, self._ties = graph, weights, ties
        self.distance = [math.inf] * len(graph.leaving)
        self.tie_distance = [math.inf] * len(graph.leaving)
        self._onward = [-1] * len(graph.leaving)
        distance, tails = self.distance, graph.tails
        queue = [(0.0, 0.0, graph.target, -1)]
        while queue:
            weight, tie, node, onward = heappop(queue)
            if distance[node] < math.inf:
                continue
            distance[node], self.tie_distance[node], self._onward[node] = weight, tie, onward
            for arc in graph.entering[node]:
                if distance[tails[arc]] == math.inf and weights[arc] < math.inf:
                    heappush(queue, (weight + weights[arc], tie + ties[arc], tails[arc], arc))

    def complete(self, prefix: Path = (), banned: Collection[int] = ()) -> Path | None:
        """The lightest elementary path that begins with the prefix and has no banned arc."""
        graph, node = self._graph, self._graph.end_of(prefix)
        if self.distance[node] == math.inf:
            return None
        visited, rest = {graph.tails[arc] for arc in prefix}, []
        while node != graph.target:
            rest.append(arc := self._onward[node])
            node = graph.heads[arc]
            if node in visited or arc in banned:
                return self._detour(prefix, banned, visited)
        return (*prefix, *rest)

    def _detour(self, prefix: Path, banned: Collection[int], visited: set[int]) -> Path | None:
        """A*, for when the tree's own path is barred."""
        graph, weights, start = self._graph, self.weights, self._graph.end_of(prefix)
        reached_by = dict.fromkeys(visited, -1)
        queue = [(0.0, 0.0, 0.0, 0.0, start, -1)]
        while queue and graph.target not in reached_by:
            *_, weight, tie, node, entry = heappop(queue)
            if node in reached_by:
                continue
            reached_by[node] = entry
            for arc in graph.leaving[node]:
                head, so_far = graph.heads[arc], (weight + weights[arc], tie + self._ties[arc])
                at_least = so_far[0] + self.distance[head]
                if head not in reached_by and arc not in banned and at_least < math.inf:
                    key = at_least, so_far[1] + self.tie_distance[head]
                    heappush(queue, (*key, *so_far, head, arc))
        if graph.target not in reached_by:
            return None
        backwards, node = [], graph.target
        while node != start:
            backwards.append(reached_by[node])
            node = graph.tails[reached_by[node]]
        return (*prefix, *reversed(backwards))
