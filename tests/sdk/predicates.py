"""Plugins that only judge a path. `python predicates.py CLASS` serves one as a process."""

import sys
from itertools import pairwise
from pathlib import Path

from acg_host.sdk import Declaration, Guide, Kind, Predicate, serve, widen


def strain(values, arcs):
    """Not additive: each link's value, and half of every jump from one link to the next."""
    steps = [float(values[arc]) for arc in arcs]
    return sum(steps) + sum(abs(a - b) for a, b in pairwise(steps)) / 2


class Plain(Predicate):
    declaration = Declaration("strain", [Kind("test.strain", max_count=1, upper_only=True)])

    def __init__(self, problem, settings):
        super().__init__(problem, settings)
        [self.rule] = problem.rules
        self.asked = []

    def check(self, arcs):
        self.asked.append(tuple(arcs))
        if log := self.settings.get("log"):
            with Path(log).open("a") as file:
                print(*arcs, file=file)
        return strain(self.rule.values, arcs) <= widen(None, self.rule.max)[1]


class Closed(Plain):
    prefix_closed = True


class Guided(Closed):
    def guide(self):
        return Guide(self.rule.values * 1.3, self.rule.max)


class Misguided(Closed):
    def guide(self):
        return Guide(self.rule.values[::-1], self.rule.max / 3)


class Bounded(Plain):
    def guide(self):
        return Guide(self.rule.values, self.rule.max, necessary=True)


class ClosedAndBounded(Closed, Bounded):
    pass


ALL = [Plain, Closed, Guided, Misguided, Bounded, ClosedAndBounded]

if __name__ == "__main__":
    serve(globals()[sys.argv[1]])
