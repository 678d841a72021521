"""A carrier's plugin: it bounds `latency`, a metric that only the carrier holds.

The figures are joined to the operator's network by link name, and never leave this process.
"""

import csv
import heapq
import math
from collections.abc import Mapping, Sequence
from functools import cache
from pathlib import Path
from typing import Any

from acg_host.sdk import Atomic, Declaration, Kind, Problem, Query, Refusal, serve, widen


@cache
def read_latencies(table: str) -> dict[str, float]:
    with Path(table).open(newline="") as file:
        return {row["link"]: float(row["latency"]) for row in csv.DictReader(file)}


class Carrier(Atomic):
    declaration = Declaration(
        "carrier",
        [Kind("bound", max_count=1, upper_only=True, own_metrics=["latency"])],
        exact=True,
        abilities=["banned"],
    )

    def __init__(self, problem: Problem, settings: Mapping[str, Any]) -> None:
        super().__init__(problem, settings)
        topology = problem.topology
        if not topology.arc_names:
            raise Refusal("It needs link names. Name the links, and set `names: true`.")
        # The carrier promises nothing on a link that it has not measured.
        latencies = read_latencies(settings["table"])
        self.latency = [latencies.get(name, math.inf) for name in topology.arc_names]
        self.limit = widen(None, problem.rules[0].max)[1]
        self.heads: list[int] = topology.heads.tolist()
        self.leaving: list[list[int]] = [[] for _ in range(topology.nodes)]
        for arc, tail in enumerate(topology.tails.tolist()):
            self.leaving[tail].append(arc)

    def check(self, arcs: Sequence[int]) -> bool:
        latency = sum(self.latency[arc] for arc in arcs)
        return latency < math.inf and latency <= self.limit

    def solve(self, query: Query) -> Sequence[int] | None:
        """Label setting. Labels come cheapest first, so only a quicker one is of use at a node."""
        costs, banned = query.costs.tolist(), set(query.banned)
        quickest = [math.inf] * len(self.leaving)
        labels: list[tuple[float, float, int, list[int]]] = [(0, 0, self.problem.source, [])]
        while labels:
            cost, latency, node, arcs = heapq.heappop(labels)
            if latency >= quickest[node]:
                continue
            if node == self.problem.target:
                return arcs
            quickest[node] = latency
            for arc in self.leaving[node]:
                later = latency + self.latency[arc]
                if arc not in banned and costs[arc] < math.inf and later <= self.limit:
                    label = (cost + costs[arc], later, self.heads[arc], [*arcs, arc])
                    heapq.heappush(labels, label)
        return None


if __name__ == "__main__":
    serve(Carrier)
