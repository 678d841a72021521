"""What the master and the tree share, and the round with which every search opens."""

from collections.abc import Sequence

import numpy as np

from acg_host.model.arrays import Ragged
from acg_host.model.batch import Queries, Task
from acg_host.model.request import Options
from acg_host.search.atomics import Atomics
from acg_host.search.consensus import Consensus
from acg_host.search.referee import Referee
from acg_host.search.space import Space
from acg_host.search.state import State

ROOT = Ragged.empty(1)


class Context:
    def __init__(self, space: Space, atomics: Atomics, state: State, options: Options) -> None:
        self.space, self.state, self.options = space, state, options
        self.referee = Referee(atomics, space, options.heuristic)
        self.consensus = Consensus(self.referee, state, space)
        self.count = self.referee.count
        self.root_bounds = [-np.inf] * self.count  # what each atomic has proven alone
        self.unsettled = [  # the atomics that may yet prove more alone
            k
            for k, seat in enumerate(atomics.seats)
            if space.floor >= 0 or "negative_costs" in seat.abilities
        ]

    def ask_root(self, atomics: Sequence[int], seconds: float) -> None:
        """Has atomics solve the whole problem, each under its own constraints alone."""
        state = self.state
        query = Queries.after(ROOT, state.cutoff)
        replies = self.referee.solve([Task(k, self.space.costs, query) for k in atomics], seconds)
        for k, reply in zip(atomics, replies, strict=True):
            self.root_bounds[k] = bound = max(self.root_bounds[k], float(reply.bounds[0]))
            if reply.found[0]:
                state.favourites[k] = reply.paths.items
            if bound == np.inf:
                state.refuted_by = k
            if bound >= min(reply.costs[0], state.cutoff) or not self.referee.exact[k]:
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
            candidates = Ragged.of(state.favourites[k] for k in finders)
            self.consensus.consider(candidates, np.array(finders), seconds)
        state.prove(bound)
