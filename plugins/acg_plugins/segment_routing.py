"""Exact: the cheapest path that segment routing can encode in so many labels.

A node segment follows the IGP's shortest path, and only where there is just one. An adjacency
segment covers any one arc. Arcs that a query bans stay in the IGP.
"""

import functools
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from acg_host.sdk import Budget, Problem, Ragged, Refusal, Term, Topology, serve
from acg_plugins import _segments, manifest
from acg_plugins.arrays import Codes, Floats
from acg_plugins.compiled import Compiled


@functools.lru_cache(maxsize=4)
def _igp(topology: Topology, metric: bytes) -> _segments.Igp:
    """Requests on the same network and metric share their shortest-path trees."""
    graph = _segments.Graph(topology.nodes, topology.tails, topology.heads)
    return _segments.Igp(graph, np.frombuffer(metric))


class SegmentRouting(Compiled):
    declaration = manifest.SEGMENT_ROUTING

    def __init__(self, problem: Problem, settings: Mapping[str, Any]) -> None:
        super().__init__(problem, settings)
        if [rule.kind for rule in problem.rules] != ["sr_labels"]:
            raise Refusal("It takes exactly one sr_labels constraint in each atomic.")
        rule, nodes = problem.rules[0], problem.topology.nodes
        if rule.values is None or rule.max is None or not rule.max >= 0 or rule.min:
            raise Refusal("Give sr_labels the IGP's metric, a max of at least 0, and no min.")
        self._igp = _igp(problem.topology, rule.values.tobytes())
        most = int(min(rule.max, nodes))
        self._limit = _segments.LabelLimit(self._igp, problem.source, problem.target, most)

    def explain(self, arcs: Sequence[int]) -> Mapping[str, Sequence[Term]]:
        heads = self.problem.topology.heads
        stack = [
            Term(node=int(heads[arc])) if to_node else Term(arc=arc)
            for arc, to_node in self._igp.encode(arcs)
        ]
        return {"labels": stack}

    def _search(self, costs: Floats) -> _segments.Search:
        return _segments.Search(self._limit, costs)

    def check_batch(self, solutions: Ragged, budget: Budget) -> Codes:
        rows = solutions.lengths, solutions.items
        return np.frombuffer(self._limit.check(*rows, budget.seconds, budget.cancel_flag), np.uint8)


if __name__ == "__main__":
    serve(SegmentRouting)
