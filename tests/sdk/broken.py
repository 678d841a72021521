"""A plugin that enumerates, and subclasses that each get one thing wrong.

`python broken.py CLASS` serves one as a process.
"""

import math
import os
import sys
import threading
import time
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace

import numpy as np

from acg_host.sdk import Answer, Atomic, Declaration, Kind, Term, serve, server
from acg_host.sdk.conformance import oracle
from acg_host.sdk.conformance.case import Case, CaseQuery


class Sound(Atomic):
    declaration = Declaration("test", [Kind("bound")], True, ("prefix", "banned"))

    def check(self, arcs):
        return self.meets(arcs)

    def meets(self, arcs):
        return all(oracle.meets(self.problem, rule, tuple(arcs)) for rule in self.problem.rules)

    def ranked(self, query):
        case, ask = (
            Case(self.problem, query.costs),
            CaseQuery(tuple(query.prefix), tuple(query.banned)),
        )
        fitting = [s for s in oracle.solutions(self.problem) if case.fits(s, ask) and self.meets(s)]
        return sorted(fitting, key=case.cost)

    def solve(self, query):
        return next(iter(self.ranked(query)), None)


def declaring(**fields):
    return replace(Sound.declaration, **fields)


class SecondBest(Sound):
    def solve(self, query):
        return (self.ranked(query)[:2] or [None])[-1]


class Modest(SecondBest):
    """Not broken: it claims nothing."""

    declaration = declaring(exact=False)


class Backwards(Sound):
    def solve(self, query):
        return (path := super().solve(query)) and path[::-1]


class IgnoresConstraints(Sound):
    def check(self, arcs):
        return Sound.meets(self, arcs)

    def meets(self, arcs):
        return True


class AcceptsAll(Sound):
    def check(self, arcs):
        return True


class NeverDecides(Sound):
    def check(self, arcs):
        return None


class NoTolerance(Sound):
    def meets(self, arcs):
        sums = [(rule, sum(rule.values[list(arcs)].tolist())) for rule in self.problem.rules]
        return all((r.min or 0) <= used and (r.max is None or used <= r.max) for r, used in sums)


class InflatedBound(Sound):
    def solve(self, query):
        paths = self.ranked(query)
        return Answer(lower_bound=query.costs[list(paths[0])].sum() + 1) if paths else None


class NanBound(Sound):
    def solve(self, query):
        return Answer(lower_bound=math.nan)


class NeverProves(Sound):
    def solve(self, query):
        return Answer(super().solve(query))


class ZeroIsNoArc(Sound):
    def solve(self, query):
        return super().solve(replace(query, costs=np.where(query.costs, query.costs, np.inf)))


class FirstOfParallels(Sound):
    def solve(self, query):
        ends = list(zip(self.problem.topology.tails, self.problem.topology.heads, strict=True))
        later = [arc for arc, pair in enumerate(ends) if pair in ends[:arc]]
        return super().solve(replace(query, banned=[*query.banned, *later]))


class IgnoresPrefix(Sound):
    def solve(self, query):
        return super().solve(replace(query, prefix=()))


class IgnoresBans(Sound):
    def solve(self, query):
        return super().solve(replace(query, banned=()))


class CutoffAsInfeasible(Sound):
    def solve(self, query):
        paths = [p for p in self.ranked(query) if query.costs[list(p)].sum() < query.cutoff]
        return paths[0] if paths else Answer(infeasible=True)


class TimeoutAsInfeasible(Sound):
    declaration = declaring(abilities=["budget"])

    def solve(self, query):
        return Answer(infeasible=True) if query.budget.expired else super().solve(query)


class SharedState(Sound):
    def __init__(self, problem, settings):
        SharedState.rules = problem.rules
        super().__init__(problem, settings)

    def meets(self, arcs):
        fit = len(self.rules[0].values) == self.problem.topology.arcs
        rules = self.rules if fit else self.problem.rules
        return all(oracle.meets(self.problem, rule, tuple(arcs)) for rule in rules)


class StrayNote(Sound):
    def explain(self, arcs):
        return {"stops": [Term(node=self.problem.topology.nodes)]}


class Multiples(Sound):
    """Not broken: a vendor's kind, for paths whose number of arcs is a multiple of `step`."""

    declaration = declaring(kinds=[Kind("acme.multiple", max_count=1)])

    def meets(self, arcs):
        return len(arcs) % self.problem.rules[0].parameters["step"] == 0


class MultiplesWithoutCheck(Multiples):
    """Not broken."""

    declaration = replace(Multiples.declaration, abilities=())
    check = Atomic.check


class StricterCheck(Multiples):
    def check(self, arcs):
        return self.meets(arcs) and 0 not in arcs


class LaxerCheck(Multiples):
    def check(self, arcs):
        return self.meets(arcs) or len(arcs) == 1


class Trees(Sound):
    """Not broken."""

    declaration = declaring(
        kinds=[Kind("degree"), Kind("subtree_capacity")], structures=["spanning_tree"]
    )


class TreeLacksLink(Trees):
    def solve(self, query):
        return (tree := super().solve(query)) and tree[1:]


class CountsTheRoot(Trees):
    declaration = replace(Trees.declaration, kinds=[Kind("subtree_capacity")])

    def meets(self, arcs):
        rules = [replace(rule, max=rule.max - 1) for rule in self.problem.rules]
        return all(oracle.meets(self.problem, rule, tuple(arcs)) for rule in rules)


class TreesWithoutCheck(Trees):
    """Not broken."""

    check = Atomic.check


class TakesNothing(Sound):
    declaration = declaring(kinds=[Kind("degree")])


class Subsets(Sound):
    """Not broken."""

    declaration = declaring(structures=["subset"], abilities=("prefix", "banned", "negative_costs"))


class ClipsNegatives(Subsets):
    def solve(self, query):
        return super().solve(replace(query, costs=np.maximum(query.costs, 0)))


class SubsetIgnoresPrefix(Subsets, IgnoresPrefix):
    pass


class Crashes(Sound):
    def solve(self, query):
        if 0 in query.costs:
            print("division by a zero cost", flush=True)
            os._exit(9)
        return super().solve(query)


class Overruns(Sound):
    declaration = declaring(abilities=["budget"])

    def solve(self, query):
        if self.problem.topology.nodes > 100:
            time.sleep(30)
        return super().solve(query)


class Bounding(Sound):
    """Not broken: its bounds are the least costs themselves."""

    declaration = declaring(abilities=("banned", "arc_bounds", "prefix_bounds"))
    arc_excess = prefix_excess = 0

    def least(self, costs, wanted):
        paths = [p for p in oracle.solutions(self.problem) if wanted(p) and self.meets(p)]
        return min((costs[list(path)].sum() for path in paths), default=math.inf)

    def arc_bounds(self, costs, budget):
        arcs = range(len(costs))
        return [self.least(costs, lambda p, a=arc: a in p) + self.arc_excess for arc in arcs]

    def prefix_bounds(self, costs, trie, budget):
        topology, latest, bounds = self.problem.topology, {self.problem.source: ()}, []
        for arc in trie.tolist():
            latest[topology.heads[arc]] = prefix = (*latest[topology.tails[arc]], arc)
            bounds.append(self.least(costs, lambda p, start=prefix: p[: len(start)] == start))
        return np.add(bounds, self.prefix_excess)


class InflatedArcBounds(Bounding):
    arc_excess = 1


class InflatedPrefixBounds(Bounding):
    prefix_excess = 1


class ShortArcBounds(Bounding):
    def arc_bounds(self, costs, budget):
        return np.zeros(len(costs) - 1)


class Reticent(Bounding):
    """Not broken: it declares bounds and notes, and never gives any."""

    def arc_bounds(self, *arguments):
        return None

    prefix_bounds = arc_bounds

    def explain(self, arcs):
        return {}


class EvenLimits(Sound):
    """Not broken."""

    declaration = declaring(kinds=[Kind("bound", limit_step=2)])


class Deaf(Sound):
    """Spends the whole of a long budget on a hard case, whether or not anybody waits."""

    declaration = declaring(abilities=["budget"])

    def solve(self, query):
        if self.problem.topology.nodes < 100:
            return super().solve(query)
        end = time.monotonic() + query.budget.seconds
        while time.monotonic() < end:
            self.work()
        return Answer()

    def work(self):
        time.sleep(0.001)


class Spins(Deaf):
    def work(self):
        pass


class OneAtATime(Deaf):
    lock = threading.Lock()

    def solve(self, query):
        with self.lock:
            return super().solve(query)


class Lingers(Sound):
    """Its standard input is replaced below by a pipe that never closes."""


if __name__ == "__main__":
    if sys.argv[1] == "Lingers":
        os.dup2(os.pipe()[0], 0)
    if sys.argv[2:] == ["one thread"]:
        server.ThreadPoolExecutor = lambda _: ThreadPoolExecutor(1)
    serve(globals()[sys.argv[1]])
