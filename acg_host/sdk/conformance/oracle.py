"""Enumeration, and the meaning of the known kinds. It shares no code with any plugin."""

import math
from collections import Counter
from collections.abc import Callable, Iterable, Iterator
from itertools import combinations

from acg_host.model.numbers import widen
from acg_host.model.problem import Problem, Rule
from acg_host.sdk.conformance.case import Solution


def solutions(problem: Problem) -> list[Solution]:
    """Every solution of the structure, whatever the constraints."""
    topology = problem.topology
    if problem.structure == "path":
        return list(_paths(problem, (), {problem.source}, problem.source))
    if problem.structure == "spanning_tree":
        sets = combinations(range(topology.arcs), topology.nodes - 1)
        return [links for links in sets if _branches(problem, links) is not None]
    arcs = range(topology.arcs)
    return [subset for size in range(len(arcs) + 1) for subset in combinations(arcs, size)]


def _paths(problem: Problem, path: Solution, visited: set[int], node: int) -> Iterator[Solution]:
    if node == problem.target:
        yield path
        return
    for arc, (tail, head) in enumerate(_ends(problem, range(problem.topology.arcs))):
        if tail == node and head not in visited:
            yield from _paths(problem, (*path, arc), visited | {head}, head)


def _ends(problem: Problem, arcs: Iterable[int]) -> list[tuple[int, int]]:
    topology, rows = problem.topology, list(arcs)
    return list(zip(topology.tails[rows].tolist(), topology.heads[rows].tolist(), strict=True))


def nodes_of(problem: Problem, path: Solution) -> list[int]:
    return [problem.source, *(head for _, head in _ends(problem, path))]


def _branches(problem: Problem, links: Solution) -> Counter[int] | None:
    """The number of nodes under each neighbour of the root. None unless all nodes are reached."""
    root, ends = problem.source, _ends(problem, links)
    branch, queue = {root: root}, [root]
    for node in queue:
        for one, other in ends:
            beyond = other if one == node else one
            if node in (one, other) and beyond not in branch:
                branch[beyond] = beyond if node == root else branch[node]
                queue.append(beyond)
    return Counter(branch[n] for n in queue[1:]) if len(queue) == problem.topology.nodes else None


def flaw(problem: Problem, arcs: Solution) -> str | None:
    """Why these arcs are no solution of the structure."""
    if not all(0 <= arc < problem.topology.arcs for arc in arcs):
        return "has an arc that does not exist"
    if len(set(arcs)) < len(arcs):
        return "repeats an arc"
    if problem.structure == "spanning_tree":
        spans = len(arcs) == problem.topology.nodes - 1 and _branches(problem, arcs) is not None
        return None if spans else "is not a spanning tree"
    if problem.structure == "path":
        nodes = nodes_of(problem, arcs)
        if [*(tail for tail, _ in _ends(problem, arcs)), problem.target] != nodes:
            return "does not run from the source to the target in order"
        if len(set(nodes)) < len(nodes):
            return "repeats a node"
    return None


def _total(problem: Problem, rule: Rule, arcs: Solution) -> float:
    return len(arcs) if rule.values is None else math.fsum(rule.values[list(arcs)])


def _degree(problem: Problem, rule: Rule, links: Solution) -> float:
    return max(Counter(n for ends in _ends(problem, links) for n in ends).values(), default=0)


def _largest_branch(problem: Problem, rule: Rule, links: Solution) -> float:
    return max((_branches(problem, links) or Counter()).values(), default=0)


MEASURES: dict[str, Callable[[Problem, Rule, Solution], float]] = {
    "bound": _total,
    "degree": _degree,
    "subtree_capacity": _largest_branch,
}
"""For each kind that limits a figure of the solution, that figure."""


def knows(rule: Rule) -> bool:
    if rule.kind == "bound":
        return rule.values is not None or rule.metric == "hops"
    return rule.kind == "include" or rule.kind in MEASURES


def meets(problem: Problem, rule: Rule, arcs: Solution) -> bool:
    """For a rule that the oracle knows."""
    if rule.kind == "include":
        places = {node: place for place, node in enumerate(nodes_of(problem, arcs))}
        visits = [places.get(node, -1) for node in rule.nodes]
        return -1 not in visits and (not rule.ordered or visits == sorted(visits))
    lower, upper = widen(rule.min, rule.max)
    return lower <= MEASURES[rule.kind](problem, rule, arcs) <= upper
