"""One test case: a problem, a cost vector and some queries."""

from __future__ import annotations

import json
import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import TypeAlias

import numpy as np

from acg_host.model.arrays import Floats, Ragged
from acg_host.model.problem import Problem, Rule
from acg_host.model.queries import Queries, Task

Solution: TypeAlias = tuple[int, ...]

_MOST_ROWS = 30


@dataclass(frozen=True)
class CaseQuery:
    prefix: Solution = ()
    banned: Solution = ()
    cutoff: float = math.inf

    def __str__(self) -> str:
        parts = [f"prefix {list(self.prefix)}"] * bool(self.prefix)
        parts += [f"banned {list(self.banned)}"] * bool(self.banned)
        parts += [f"cutoff {number(self.cutoff)}"] * (self.cutoff < math.inf)
        return ", ".join(parts) or "the cheapest solution"


@dataclass(frozen=True, eq=False)
class Case:
    problem: Problem
    costs: Floats
    asks: Sequence[CaseQuery] = (CaseQuery(),)

    def cost(self, solution: Iterable[int]) -> float:
        return math.fsum(self.costs[list(solution)])

    def fits(self, solution: Solution, ask: CaseQuery) -> bool:
        if set(solution) & set(ask.banned) or self.cost(solution) == math.inf:
            return False
        if self.problem.structure == "path":
            return solution[: len(ask.prefix)] == ask.prefix
        return set(ask.prefix) <= set(solution)

    def task(self, atomic: int) -> Task:
        prefixes = Ragged.of(ask.prefix for ask in self.asks)
        banned = Ragged.of(ask.banned for ask in self.asks)
        cutoffs = np.array([ask.cutoff for ask in self.asks], float)
        return Task(atomic, self.costs, Queries(prefixes, banned, cutoffs))

    def __str__(self) -> str:
        problem, topology = self.problem, self.problem.topology
        heading = {
            "path": f"a path from node {problem.source} to node {problem.target}",
            "spanning_tree": f"a spanning tree of {topology.nodes} nodes, root {problem.source}",
            "subset": f"a subset of {topology.arcs} elements",
        }[problem.structure]
        lines = [heading, *self._table()]
        if topology.node_names:
            lines.append(f"node names: {list(topology.node_names)[:_MOST_ROWS]}")
        lines += [f"constraint {i}: {_words(rule)}" for i, rule in enumerate(problem.rules, 1)]
        return "\n".join([*lines, *(f"query: {ask}" for ask in self.asks[:8])])

    def _table(self) -> list[str]:
        topology = self.problem.topology
        if topology.arcs > _MOST_ROWS:
            return [f"{topology.arcs} arcs, too many to show; the same seed draws them again"]
        columns = {"arc" if topology.nodes else "element": [*map(str, range(topology.arcs))]}
        if topology.nodes:
            columns |= {"from": [*map(str, topology.tails)], "to": [*map(str, topology.heads)]}
        if topology.arc_names:
            columns["name"] = [*topology.arc_names]
        columns["cost"] = [*map(number, self.costs)]
        for index, rule in enumerate(self.problem.rules, 1):
            if rule.values is not None:
                columns[f"values {index}"] = [*map(number, rule.values)]
            for name, values in rule.link_attributes.items():
                columns[f"{name} {index}"] = [*map(str, values)]
        widths = [max(map(len, [title, *cells])) for title, cells in columns.items()]
        rows = [columns, *zip(*columns.values(), strict=True)]
        return ["  " + "  ".join(map(str.rjust, row, widths)) for row in rows]


def number(value: float) -> str:
    """With every digit, since the last may be what matters."""
    return repr(float(value)).removesuffix(".0")


def _words(rule: Rule) -> str:
    words = [rule.kind, *[f"on {rule.metric}"] * bool(rule.metric)]
    limits = ("min", rule.min), ("max", rule.max)
    words += [f"{side} {number(value)}" for side, value in limits if value is not None]
    words += [f"nodes {list(rule.nodes)}"] * bool(rule.nodes) + ["in order"] * rule.ordered
    words += [f"{name} of the nodes {v.tolist()}" for name, v in rule.node_attributes.items()]
    return ", ".join(words + [json.dumps(rule.parameters)] * bool(rule.parameters))
