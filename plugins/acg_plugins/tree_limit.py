"""What the two spanning-tree plugins share: a limit that is one whole number."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any, Generic, TypeVar

import numpy as np

from acg_host.sdk import Budget, Problem, Ragged, Refusal, Verdict
from acg_plugins import _trees
from acg_plugins.arrays import Codes
from acg_plugins.compiled import Compiled

_Limit = TypeVar("_Limit", _trees.DegreeLimit, _trees.CapacityLimit)


class TreeLimit(Compiled, Generic[_Limit]):
    _kind: type[_Limit]

    def __init__(self, problem: Problem, settings: Mapping[str, Any]) -> None:
        super().__init__(problem, settings)
        topology, most = problem.topology, float(problem.topology.nodes)
        for rule in problem.rules:
            extras = rule.min or rule.nodes or rule.parameters or rule.values is not None
            if rule.max is None or not rule.max >= 0 or extras:
                raise Refusal(f"Give {rule.kind} a max of at least 0, and nothing else.")
            most = min(most, rule.max)
        graph = _trees.Graph(topology.nodes, topology.tails, topology.heads)
        self._limit: _Limit = self._kind(graph, problem.source, int(most))

    def check_batch(self, solutions: Ragged, budget: Budget) -> Codes:
        accepted = np.frombuffer(self._limit.accepts(solutions.lengths, solutions.items), bool)
        return np.where(accepted, Verdict.ACCEPTED, Verdict.REJECTED).astype(np.uint8)
