"""A vendor's kind that nothing else understands: at most so many changes of colour along a path.

The plugin has only the one required method. With the setting `greedy` it is a heuristic, which
keeps one label for each node and colour.
"""

import heapq
import json
import math
import os

from acg_host.sdk import Atomic, Declaration, Kind, Query, serve

GREEDY = json.loads(os.environ.get("ACG_PLUGIN_SETTINGS", "{}")).get("greedy", False)


class ColourChanges(Atomic):
    declaration = Declaration("colour-changes", [Kind("example.colours", 1)], exact=not GREEDY)
    _exits: list[list[tuple[int, int, float]]] | None = None  # by node: arc, head and colour

    def exits(self) -> list[list[tuple[int, int, float]]]:
        if self._exits is None:
            topology, colours = self.problem.topology, self.problem.rules[0].values
            assert colours is not None
            self._exits = [[] for _ in range(topology.nodes)]
            arcs = zip(range(topology.arcs), topology.heads.tolist(), colours.tolist(), strict=True)
            for tail, arc in zip(topology.tails.tolist(), arcs, strict=True):
                self._exits[tail].append(arc)
        return self._exits

    def solve(self, query: Query) -> list[int] | None:
        costs, exits, most = query.costs.tolist(), self.exits(), self.problem.rules[0].max or 0
        fewest: dict[tuple[int, float | None], float] = {}  # changes, among the settled labels
        labels: list[tuple[int, float | None, int, int]] = [(self.problem.source, None, -1, -1)]
        heap = [(0.0, -1, 0)]
        while heap:
            cost, changes, label = heapq.heappop(heap)
            node, colour, _, _ = labels[label]
            if changes >= fewest.get((node, colour), math.inf):
                continue
            fewest[node, colour] = -1 if GREEDY else changes
            if node == self.problem.target:
                return self._path_to(labels, label)
            for arc, head, after in exits[node]:
                count = changes + (after != colour)
                if count <= most and count < fewest.get((head, after), math.inf):
                    heapq.heappush(heap, (cost + costs[arc], count, len(labels)))
                    labels.append((head, after, arc, label))
        return None

    def _path_to(self, labels: list[tuple[int, float | None, int, int]], label: int) -> list[int]:
        """The label's walk without its cycles, which adds no change."""
        first_entry = {}
        while label >= 0:
            node, _, arc, label = labels[label]
            first_entry[node] = arc
        path, node = [], self.problem.target
        while node != self.problem.source:
            path.append(first_entry[node])
            node = int(self.problem.topology.tails[path[-1]])
        return path[::-1]


if __name__ == "__main__":
    serve(ColourChanges)
