"""A plugin that enumerates, with whichever abilities its settings name.

With no settings but `kinds` it has only the one required method.
"""

import itertools
import json
import math
import os

from acg_host.sdk import Atomic, Declaration, Kind, serve, widen

SETTINGS = json.loads(os.environ.get("ACG_PLUGIN_SETTINGS", "{}"))


def paths(problem):
    tails, heads = problem.topology.tails.tolist(), problem.topology.heads.tolist()
    stack = [([], [problem.source])]
    while stack:
        arcs, nodes = stack.pop()
        if nodes[-1] == problem.target:
            yield arcs
            continue
        for arc, (tail, head) in enumerate(zip(tails, heads, strict=True)):
            if tail == nodes[-1] and head not in nodes:
                stack.append(([*arcs, arc], [*nodes, head]))


def branches(topology, root, links):
    """The nodes in each subtree of the root, or None if the links do not span the network."""
    ends = [{int(topology.tails[link]), int(topology.heads[link])} for link in links]
    parts = [pair - {root} for pair in ends if root in pair]
    for part in parts:
        while grown := {n for pair in ends if pair & part for n in pair} - part - {root}:
            part |= grown
    return parts if len(set().union(*parts)) == topology.nodes - 1 == len(links) else None


def solutions(problem):
    arcs, topology = range(problem.topology.arcs), problem.topology
    if problem.structure == "path":
        return paths(problem)
    if problem.structure == "subset":
        return (list(s) for n in range(len(arcs) + 1) for s in itertools.combinations(arcs, n))
    sets = itertools.combinations(arcs, topology.nodes - 1)
    return (list(s) for s in sets if branches(topology, problem.source, s) is not None)


def obeys(problem, rule, arcs):
    topology = problem.topology
    if rule.kind == "bound":
        lower, upper = widen(rule.min, rule.max)
        return lower <= sum(rule.values[arc] for arc in arcs) <= upper
    if rule.kind == "degree":
        ends = [*topology.tails[arcs].tolist(), *topology.heads[arcs].tolist()]
        return all(ends.count(node) <= rule.max for node in ends)
    if rule.kind == "subtree_capacity":
        return all(len(part) <= rule.max for part in branches(topology, problem.source, arcs))
    nodes = [problem.source, *topology.heads[arcs].tolist()]
    places = [nodes.index(node) for node in rule.nodes if node in nodes]
    return len(places) == len(rule.nodes) and (not rule.ordered or places == sorted(places))


class Minimal(Atomic):
    declaration = Declaration(
        "brute",
        [Kind(name, max_count=1) for name in SETTINGS.get("kinds", ())],
        exact=SETTINGS.get("exact", True),
        abilities=SETTINGS.get("abilities", ()),
        structures=[SETTINGS.get("structure", "path")],
    )
    accepted = None

    def accepts(self, arcs):
        return all(obeys(self.problem, rule, list(arcs)) for rule in self.problem.rules)

    def solve(self, query):
        abilities, costs = self.declaration.abilities, query.costs.tolist()
        assert "prefix" in abilities or not query.prefix
        assert "banned" in abilities or (not query.banned and math.inf not in costs)
        assert "negative_costs" in abilities or min(costs, default=0) >= 0
        if self.accepted is None:
            self.accepted = [set(s) for s in solutions(self.problem) if self.accepts(s)]
            self.ordered = {frozenset(s): s for s in solutions(self.problem)}
        required, banned = set(query.prefix), set(query.banned)
        fitting = (s for s in self.accepted if required <= s and not banned & s)
        priced = [(sum(map(costs.__getitem__, s)), s) for s in fitting]
        ranked = sorted((pair for pair in priced if pair[0] < math.inf), key=lambda pair: pair[0])
        if not self.declaration.exact:  # a poor heuristic: it misses the best, and so any lone one
            ranked = ranked[1:]
        return self.ordered[frozenset(ranked[0][1])] if ranked else None


class Checking(Minimal):
    check = Minimal.accepts


if __name__ == "__main__":
    serve(Checking if SETTINGS.get("check") else Minimal)
