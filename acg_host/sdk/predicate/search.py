"""Lists a query's paths from the cheapest on, until the judge accepts one (Lawler's method).

A branch is all paths that begin with some prefix. Once its cheapest is rejected, the rest fall into
new branches, one for each arc by which they can leave that path.
"""

import itertools
import math
from heapq import heappop, heappush
from typing import NamedTuple

from acg_host.model.queries import Verdict
from acg_host.sdk.atomic import Answer, Budget, Query
from acg_host.sdk.predicate.costed_graph import CostedGraph
from acg_host.sdk.predicate.judge import Judge
from acg_host.sdk.predicate.paths import Path, total

_TIE = 1e-12  # relative; costs this near are the same sum in another order
_MOST_BRANCHES = 1_000_000  # about 300 MB; past it the answer is a bound
# While there is no route, the last steps of every so many go depth first, to find one.
_STEPS_IN_ROUND, _DIVING_STEPS = 400, 100


class _Branch(NamedTuple):
    """Its prefix is the first `shared` arcs of `parent`, and then `turn`."""

    bound: float
    tie: float
    parent: Path
    shared: int
    turn: Path
    cheapest: Path | None = None  # once it has been worked out


class Search:
    """One query. It can be stopped and run on."""

    def __init__(self, graph: CostedGraph, judge: Judge, query: Query) -> None:
        self.graph, self._judge = graph, judge
        self._prefix, self._banned = tuple(query.prefix), frozenset(query.banned)
        self._cutoff = query.cutoff
        self._best: Path | None = None
        self._cost = math.inf
        self._set_aside = math.inf  # a bound on the paths that are undecided or cut off
        self._branches: dict[int, _Branch] = {}  # in the order made, which a dive follows back
        self._by_bound: list[tuple[float, float, int]] = []
        self._serials, self._steps = itertools.count(), 0
        self._likely: list[Path] | None = None  # those of the guide that are yet to be asked
        if self._fits(self._prefix) and self._is_elementary(self._prefix):
            for path in filter(self._fits, judge.recently_accepted()):
                self._improve(path)
            self._add(_Branch(0.0, 0.0, self._prefix, len(self._prefix), ()))

    def goes_on_with(self, query: Query) -> bool:
        same = (tuple(query.prefix), frozenset(query.banned)) == (self._prefix, self._banned)
        return same and query.cutoff <= self._cutoff

    def run(self, cutoff: float, budget: Budget) -> Answer:
        self._cutoff = cutoff
        while self._least_open() < self._goal and len(self._branches) < _MOST_BRANCHES:
            self._step()
            if budget.expired:
                break
        bound = min(self._least_open(), self._set_aside)
        if self._best is not None and bound >= self._cost * (1 - _TIE):
            return Answer(self._best, optimal=True)
        return Answer(self._best, lower_bound=bound)

    @property
    def _goal(self) -> float:
        """What a path must cost less than to be of use."""
        return min(self._cutoff, self._cost * (1 - _TIE))

    def _fits(self, path: Path) -> bool:
        allowed = self._banned.isdisjoint(path) and total(self.graph.costs, path) < math.inf
        return allowed and path[: len(self._prefix)] == self._prefix

    def _is_elementary(self, prefix: Path) -> bool:
        graph = self.graph.graph
        nodes = [graph.source, *(graph.heads[arc] for arc in prefix)]
        return len(set(nodes)) == len(nodes) and graph.target not in nodes[:-1]

    def _improve(self, path: Path) -> None:
        if (cost := total(self.graph.costs, path)) < self._cost:
            self._best, self._cost = path, cost

    def _add(self, branch: _Branch) -> None:
        if branch.bound < self._goal:
            self._branches[serial := next(self._serials)] = branch
            heappush(self._by_bound, (branch.bound, branch.tie, serial))
        else:
            self._set_aside = min(self._set_aside, branch.bound)

    def _least_open(self) -> float:
        while self._by_bound and self._by_bound[0][2] not in self._branches:
            heappop(self._by_bound)
        return self._by_bound[0][0] if self._by_bound else math.inf

    def _step(self) -> None:
        """Asks the judge one question at most."""
        if self._likely:
            return self._try_likely(self._likely)
        self._steps += 1
        due = -self._steps % _STEPS_IN_ROUND < _DIVING_STEPS
        if due and self._best is None and self._judge.prefix_closed:
            branch = self._branches.popitem()[1]
        else:
            branch = self._branches.pop(heappop(self._by_bound)[2])
        if branch.bound >= self._goal:
            return self._add(branch)
        if branch.cheapest is None:
            return self._complete(branch)
        return self._decide(branch, branch.cheapest)

    def _try_likely(self, paths: list[Path]) -> None:
        if total(self.graph.costs, paths[0]) >= self._goal:
            paths.clear()
        elif (verdict := self._judge.consult(paths[0])) == Verdict.ACCEPTED:
            self._improve(paths[0])
            paths.clear()
        elif verdict is not None:
            del paths[0]

    def _complete(self, branch: _Branch) -> None:
        prefix = branch.parent[: branch.shared] + branch.turn
        if self._judge.hopeless_from(prefix) is not None:
            return
        if (path := self.graph.cheapest.complete(prefix, self._banned)) is not None:
            bound = max(branch.bound, total(self.graph.costs, path))
            self._add(branch._replace(bound=bound, tie=total(self.graph.ties, path), cheapest=path))

    def _decide(self, branch: _Branch, path: Path) -> None:
        if (verdict := self._judge.consult(path)) is None:
            return self._add(branch)
        if verdict == Verdict.ACCEPTED:
            return self._improve(path)
        if verdict == Verdict.UNKNOWN:
            self._set_aside = min(self._set_aside, branch.bound)
        if self._likely is None:
            self.graph.use_guide()
            likely = self.graph.likely_paths(self._prefix, self._banned)
            self._likely = list(likely) if self._best is None else []
        return self._split(branch, path)

    def _split(self, branch: _Branch, path: Path) -> None:
        """Adds the branches that leave the path after its fixed part, and before it is hopeless."""
        costed, graph, costs, ties = self.graph, self.graph.graph, self.graph.costs, self.graph.ties
        fixed, visited = branch.shared + len(branch.turn), set()
        cost = tie = 0.0
        for position, taken in enumerate(path[: self._judge.hopeless_from(path)]):
            visited.add(node := graph.tails[taken])
            others = []
            for arc in graph.leaving[node] if position >= fixed else ():
                if arc == taken or arc in self._banned or (head := graph.heads[arc]) in visited:
                    continue
                bound = max(branch.bound, costed.bound(head, cost + costs[arc], tie + ties[arc]))
                least_tie = tie + ties[arc] + costed.cheapest.tie_distance[head]
                others.append(_Branch(bound, least_tie, path, position, (arc,)))
            for other in sorted(others, reverse=True):  # a dive takes the last first
                self._add(other)
            cost, tie = cost + costs[taken], tie + ties[taken]
