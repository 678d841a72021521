"""The class that a plugin extends when its engine can only judge a path."""

from __future__ import annotations

from collections.abc import Hashable, Sequence
from dataclasses import replace

import numpy as np

from acg_host.model.arrays import Codes, Ragged
from acg_host.model.problem import Ability
from acg_host.sdk.atomic import Answer, Budget, Query
from acg_host.sdk.batches import BatchAtomic
from acg_host.sdk.predicate.costed_graph import CostedGraph
from acg_host.sdk.predicate.guide import Estimate, Guide
from acg_host.sdk.predicate.judge import Judge
from acg_host.sdk.predicate.memory import memory_for
from acg_host.sdk.predicate.paths import Graph
from acg_host.sdk.predicate.search import Search

_SUPPLIED: tuple[Ability, ...] = ("prefix", "banned", "budget", "resume", "costly")


class Predicate(BatchAtomic):
    """An Atomic that defines `check` alone. It is exact, and `check` sees no path twice.

    prefix_closed: your promise that `check` also takes the beginning of a path, and that it rejects
        one only if it would reject every path that begins so.
    data_version: verdicts are shared among atomics with the same problem. If your engine's data can
        change, set this in `__init__` to something that changes with it.
    """

    prefix_closed: bool = False
    data_version: Hashable = None
    __parts: tuple[Graph, Judge] | None = None
    __search: Search | None = None

    def __init_subclass__(cls) -> None:
        super().__init_subclass__()
        if declaration := vars(cls).get("declaration"):
            if tuple(declaration.structures) != ("path",):
                raise TypeError(f"{cls.__name__} is a Predicate, which searches only for paths.")
            abilities = tuple(dict.fromkeys((*declaration.abilities, *_SUPPLIED)))
            cls.declaration = replace(declaration, exact=True, abilities=abilities)

    def check(self, arcs: Sequence[int]) -> bool | None:
        """Required. Whether the path meets the constraints; None if that cannot be known."""
        raise NotImplementedError(f"{type(self).__name__} must define check(arcs)")

    def guide(self) -> Guide | None:
        """Optional. A sum over the arcs that roughly predicts the verdict."""
        return None

    def solve(self, query: Query) -> Answer:
        (graph, judge), search = self.__prepared(), self.__search
        if search is None or not np.array_equal(search.graph.given, query.costs):
            search = Search(CostedGraph(graph, query.costs, judge.estimate), judge, query)
        elif not search.goes_on_with(query):
            search = Search(search.graph, judge, query)
        self.__search = search
        return search.run(query.cutoff, query.budget)

    def check_batch(self, solutions: Ragged, budget: Budget) -> Codes:
        judge, verdicts = self.__prepared()[1], np.zeros(len(solutions), np.uint8)
        for row, arcs in enumerate(solutions):
            if budget.cancelled or (row and budget.expired):
                break
            path = tuple(arcs.tolist())
            while (verdict := judge.consult(path)) is None and not budget.cancelled:
                pass
            verdicts[row] = verdict or 0
        return verdicts

    def __prepared(self) -> tuple[Graph, Judge]:
        """Made at first use, since a subclass's `__init__` runs after ours."""
        if self.__parts is None:
            guide = self.guide()
            estimate = Estimate(guide, self.problem.topology.arcs) if guide else None
            memory = memory_for((type(self), repr(self.settings), self.data_version), self.problem)
            judge = Judge(self.check, self.prefix_closed, estimate, memory)
            self.__parts = Graph(self.problem), judge
        return self.__parts
