"""What the plugins for paths share: their rules, as the kernels take them."""

import functools
from collections.abc import Mapping
from itertools import groupby
from typing import Any, cast
from weakref import WeakKeyDictionary

import numpy as np

from acg_host.sdk import Budget, Problem, Ragged, Refusal, Topology, widen
from acg_plugins import _kernels
from acg_plugins.arrays import Codes, Floats, Ints
from acg_plugins.compiled import Compiled

_graphs: WeakKeyDictionary[Topology, _kernels.Graph] = WeakKeyDictionary()


def graph_of(topology: Topology) -> _kernels.Graph:
    """Kept for as long as the SDK keeps the topology."""
    if (graph := _graphs.get(topology)) is None:
        graph = _graphs[topology] = _kernels.Graph(topology.nodes, topology.tails, topology.heads)
    return graph


@functools.lru_cache(maxsize=4)
def _igp(topology: Topology, metric: bytes) -> _kernels.Igp:
    """Requests on the same network and metric share their shortest-path trees."""
    return _kernels.Igp(graph_of(topology), np.frombuffer(metric))


def label_limit(problem: Problem) -> tuple[_kernels.Igp | None, int]:
    """The IGP and the most labels over it, if there is such a rule."""
    limits = [rule for rule in problem.rules if rule.kind == "sr_labels"]
    if not limits:
        return None, 0
    if len(limits) > 1:
        raise Refusal("It takes one sr_labels constraint in each atomic.")
    rule = limits[0]
    if rule.values is None or rule.max is None or not rule.max >= 0 or rule.min:
        raise Refusal("Give sr_labels the IGP's metric, a max of at least 0, and no min.")
    return _igp(problem.topology, rule.values.tobytes()), int(min(rule.max, problem.topology.nodes))


def chains_of(problem: Problem) -> list[list[int]]:
    """Each is visited in order. A node that may come at any time is a chain of one."""
    chains = []
    for rule in problem.rules:
        if rule.kind == "include" and rule.ordered:
            chains.append([node for node, _ in groupby(rule.nodes)])
        elif rule.kind == "include":
            chains.extend([node] for node in dict.fromkeys(rule.nodes))
    return [chain for chain in chains if chain]


def rules_of(problem: Problem) -> _kernels.Rules:
    bounds = []
    for rule in problem.rules:
        if rule.kind == "bound" and rule.values is not None:
            bounds.append((rule.values, *widen(rule.min or 0, rule.max)))
        elif rule.kind not in ("include", "sr_labels"):
            raise Refusal(f'"{rule.kind}" is no bound with values and no nodes to include.')
    graph, ends = graph_of(problem.topology), (problem.source, problem.target)
    return _kernels.Rules(graph, *ends, bounds, chains_of(problem), *label_limit(problem))


class PathAtomic(Compiled):
    def __init__(self, problem: Problem, settings: Mapping[str, Any]) -> None:
        super().__init__(problem, settings)
        self._rules = rules_of(problem)

    def check_batch(self, solutions: Ragged, budget: Budget) -> Codes:
        rows = solutions.lengths, solutions.items
        return np.frombuffer(self._rules.check(*rows, budget.seconds, budget.cancel_flag), np.uint8)

    def arc_bounds(self, costs: Floats, budget: Budget) -> Floats | None:
        bounds = self._rules.arc_bounds(costs, budget.seconds, budget.cancel_flag)
        return np.frombuffer(bounds) if bounds else None

    def prefix_bounds(self, costs: Floats, trie: Ints, budget: Budget) -> Floats | None:
        search = cast("_kernels._ArcSearch", self._search_for(costs))
        bounds = search.prefix_bounds(trie, budget.seconds, budget.cancel_flag)
        return np.frombuffer(bounds) if bounds else None
