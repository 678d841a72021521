"""What the plugins on C++ kernels share."""

from __future__ import annotations

from collections.abc import Mapping
from itertools import groupby
from typing import Any
from weakref import WeakKeyDictionary

import numpy as np

from acg_host.sdk import (
    Answers,
    BatchAtomic,
    Budget,
    Problem,
    Queries,
    Ragged,
    Refusal,
    Topology,
    Verdict,
    widen,
)
from acg_plugins import _kernels
from acg_plugins.arrays import Codes, Floats

_KEPT_SEARCHES = 2
_graphs: WeakKeyDictionary[Topology, _kernels.Graph] = WeakKeyDictionary()


def graph_of(topology: Topology) -> _kernels.Graph:
    """Kept for as long as the SDK keeps the topology."""
    if (graph := _graphs.get(topology)) is None:
        graph = _graphs[topology] = _kernels.Graph(topology.nodes, topology.tails, topology.heads)
    return graph


def rules_of(problem: Problem) -> _kernels.Rules:
    """The problem's bounds and nodes to include."""
    bounds, chains = [], []
    for rule in problem.rules:
        if rule.kind == "bound" and rule.values is not None:
            bounds.append((rule.values, *widen(rule.min or 0, rule.max)))
        elif rule.kind != "include":
            raise Refusal(f'"{rule.kind}" is no bound with values and no nodes to include.')
        elif rule.ordered:
            chains.append([node for node, _ in groupby(rule.nodes)])
        else:
            chains.extend([node] for node in dict.fromkeys(rule.nodes))
    graph = graph_of(problem.topology)
    return _kernels.Rules(graph, problem.source, problem.target, bounds, list(filter(None, chains)))


class Compiled(BatchAtomic):
    """Keeps a search, with all that it has precomputed, for the first and last cost vector."""

    def __init__(self, problem: Problem, settings: Mapping[str, Any]) -> None:
        super().__init__(problem, settings)
        self._searches: dict[int, _kernels._Search] = {}

    def _search(self, costs: Floats) -> _kernels._Search:
        """A new search, which keeps `costs` alive."""
        raise NotImplementedError

    def _accepts(self, solutions: Ragged) -> bytes:
        raise NotImplementedError

    def solve_batch(self, costs: Floats, queries: Queries, budget: Budget) -> Answers:
        if (search := self._searches.get(id(costs))) is None:
            if len(self._searches) == _KEPT_SEARCHES:
                # The first vector stays: it is the request's own, and the host comes back to it.
                del self._searches[list(self._searches)[1]]
            search = self._searches[id(costs)] = self._search(costs)
        prefixes, banned = queries.prefixes, queries.banned
        rows = prefixes.lengths, prefixes.items, banned.lengths, banned.items
        return Answers.from_buffers(
            *search.solve(*rows, queries.cutoffs, budget.seconds, budget.cancel_flag)
        )

    def check_batch(self, solutions: Ragged, budget: Budget) -> Codes:
        return np.uint8(Verdict.REJECTED) - np.frombuffer(self._accepts(solutions), np.uint8)


class Additive(Compiled):
    """A plugin for bounds, nodes to include or both."""

    def __init__(self, problem: Problem, settings: Mapping[str, Any]) -> None:
        super().__init__(problem, settings)
        self._rules = rules_of(problem)

    def _accepts(self, solutions: Ragged) -> bytes:
        return self._rules.accepts(solutions.lengths, solutions.items)
