"""A compliance firm's plugin: traffic of a `level` may pass only sites cleared for that level.

The clearances are joined to the operator's network by node name, and never leave this process.
"""

import csv
import heapq
import math
from collections.abc import Mapping, Sequence
from functools import cache
from pathlib import Path
from typing import Any

from acg_host.sdk import Atomic, Declaration, Kind, Problem, Query, Refusal, serve


@cache
def read_clearances(table: str) -> dict[str, int]:
    with Path(table).open(newline="") as file:
        return {row["site"]: int(row["clearance"]) for row in csv.DictReader(file)}


class Compliance(Atomic):
    declaration = Declaration(
        "compliance", [Kind("compliance.cleared", max_count=1)], exact=True, abilities=["banned"]
    )

    def __init__(self, problem: Problem, settings: Mapping[str, Any]) -> None:
        super().__init__(problem, settings)
        topology, level = problem.topology, problem.rules[0].parameters.get("level")
        if not topology.node_names:
            raise Refusal("It needs node names. Set `names: true` in its entry.")
        if not isinstance(level, int):
            raise Refusal("Give compliance.cleared a whole number as `level`.")
        clearances = read_clearances(settings["table"])
        self.cleared = [clearances.get(name, 0) >= level for name in topology.node_names]
        self.heads: list[int] = topology.heads.tolist()
        self.leaving: list[list[int]] = [[] for _ in range(topology.nodes)]
        for arc, tail in enumerate(topology.tails.tolist()):
            self.leaving[tail].append(arc)

    def check(self, arcs: Sequence[int]) -> bool:
        return self.cleared[self.problem.source] and all(self.cleared[self.heads[a]] for a in arcs)

    def solve(self, query: Query) -> Sequence[int] | None:
        """Dijkstra's algorithm over the cleared sites."""
        costs, banned = query.costs.tolist(), set(query.banned)
        reached = set()
        labels: list[tuple[float, int, list[int]]] = [(0, self.problem.source, [])]
        while labels:
            cost, node, arcs = heapq.heappop(labels)
            if node in reached or not self.cleared[node]:
                continue
            if node == self.problem.target:
                return arcs
            reached.add(node)
            for arc in self.leaving[node]:
                if arc not in banned and costs[arc] < math.inf:
                    heapq.heappush(labels, (cost + costs[arc], self.heads[arc], [*arcs, arc]))
        return None


if __name__ == "__main__":
    serve(Compliance)
