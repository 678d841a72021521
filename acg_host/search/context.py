"""What the master and the tree share, and the round with which every search opens."""

from collections.abc import Sequence
from copy import copy

import numpy as np

from acg_host.model.arrays import Floats, Ragged
from acg_host.model.deadline import Deadline
from acg_host.model.queries import Queries, Task
from acg_host.model.request import Options
from acg_host.search.atomics import Atomics
from acg_host.search.checking.consensus import Consensus
from acg_host.search.checking.validator import Validator
from acg_host.search.state import State
from acg_host.search.structures.paths import Paths
from acg_host.search.structures.space import SolutionSpace

ROOT = Ragged.empty(1)


class Context:
    def __init__(
        self, space: SolutionSpace, atomics: Atomics, state: State, options: Options
    ) -> None:
        if isinstance(space, Paths):
            space = copy(space)  # the search strikes arcs out of it
        self.space, self.state, self.options = space, state, options
        self._costs_given = space.costs
        self.validator = Validator(atomics, space, options.heuristic)
        self.consensus = Consensus(self.validator, state, space)
        self.count = self.validator.count
        self.root_bounds = [-np.inf] * self.count  # what each atomic has proven alone
        self.unsettled = [  # the atomics that may yet find or prove more alone
            k
            for k, info in enumerate(atomics.infos)
            if space.floor >= 0 or "negative_costs" in info.abilities
        ]

    def under(self, costs: Floats) -> "Context":
        """A search of the same atomics under other costs. What it proves holds only for those."""
        assert isinstance(self.space, Paths)
        space = Paths(self.space.topology, self.space.source, self.space.target, costs)
        state = State(costs, space.floor, self.state.deadline)
        state.stats = self.state.stats
        return Context(space, self.validator.atomics, state, self.options)

    def solve_root(self, atomics: Sequence[int], seconds: float) -> None:
        """Has atomics solve the whole problem, each under its own constraints alone."""
        state = self.state
        query = Queries.after(ROOT, state.cutoff)
        clock = Deadline(seconds / 2)
        replies = self.validator.solve([Task(k, self.space.costs, query) for k in atomics], seconds)
        hurried = clock.expired  # then a heuristic that has found nothing may yet do better
        for k, reply in zip(atomics, replies, strict=True):
            self.root_bounds[k] = bound = max(self.root_bounds[k], float(reply.bounds[0]))
            if reply.found[0]:
                state.root_solutions[k] = reply.paths.items
            if bound == np.inf and self.space.costs is self._costs_given:
                state.refuted_by = k
            did_its_best = not self.validator.exact[k] and (reply.found[0] or not hurried)
            if did_its_best or bound >= min(reply.costs[0], state.cutoff):
                self.unsettled = [other for other in self.unsettled if other != k]
        bound = max(self.root_bounds)
        finders = [
            k
            for k, reply in zip(atomics, replies, strict=True)
            if bound - abs(bound) * 1e-6 <= reply.costs[0] < state.cutoff
        ]
        if self.count == 1 and finders and self.space.admits(replies[0].paths.items):
            state.improve(float(replies[0].costs[0]), replies[0].paths.items)
        elif finders:
            candidates = Ragged.of(state.root_solutions[k] for k in finders)
            self.consensus.consider(candidates, np.array(finders), seconds)
        state.prove(bound)
