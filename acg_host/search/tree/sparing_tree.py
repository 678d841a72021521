"""The prefix tree where some atomic is costly: its queries are slow, or come out of a budget.

The others bound every child. A costly atomic is asked about a node only once that node is among
the best and about to be expanded, which most never are.
"""

from collections.abc import Callable

import numpy as np

from acg_host.model.arrays import Ragged
from acg_host.model.queries import Queries, Task
from acg_host.search.context import Context
from acg_host.search.structures.paths import Paths
from acg_host.search.tree.frontier import Nodes
from acg_host.search.tree.prefix_tree import PrefixTree

_FIRST_WAVE = 4  # nodes; smaller waves waste fewer queries, and take more calls
_GROWTH = 4  # the tree so far is this many waves or more


class SparingTree(PrefixTree):
    def __init__(self, context: Context, space: Paths) -> None:
        super().__init__(context, space)
        self._deferred = context.validator.costly
        self._popped = 0
        self._resting = dict.fromkeys(self._deferred, 0)  # waves until it is asked again
        self._next_rest = dict.fromkeys(self._deferred, 1)

    def _next_nodes(self, budget: Callable[[int], float]) -> tuple[Nodes, list[Ragged]]:
        frontier, state = self._frontier, self._state
        size = min(self._size, max(_FIRST_WAVE, self._popped // _GROWTH))
        nodes = frontier.pop(size, state.cutoff)
        self._popped += len(nodes)
        before = nodes["bound"].copy()
        for k, waves in self._resting.items():
            self._resting[k] = waves - 1 if waves else self._ask(k, nodes, budget)
        useful = nodes["bound"] < state.cutoff
        overtaken = (nodes["bound"] > before) & (nodes["bound"] > frontier.bound)
        frontier.push(nodes[useful & overtaken])
        return nodes[useful & ~overtaken], []

    def _ask(self, k: int, nodes: Nodes, budget: Callable[[int], float]) -> int:
        """Returns the waves for which to rest it: ever more, while it settles few queries."""
        context, state, bounds = self._context, self._state, nodes["bound"]
        alive = bounds < (cutoff := state.cutoff)
        if not len(rows := np.flatnonzero(alive & (nodes["witnesses"][:, k] < 0))):
            return 0
        prefixes = self._frontier.paths.prefixes(nodes["route"][rows], nodes["depth"][rows])
        task = Task(k, self._space.costs, Queries.after(prefixes, cutoff))
        (replies,) = context.validator.solve([task], seconds := budget(len(rows)))
        bounds[rows] = np.maximum(bounds[rows], state.round_up(replies.bounds))
        self._note_witnesses(nodes, k, rows, replies, alive)
        hopeful = np.flatnonzero(replies.costs < cutoff)
        context.consensus.consider(replies.paths.take(hopeful), np.full(len(hopeful), k), seconds)
        settled = np.count_nonzero(replies.found | (replies.bounds >= cutoff))
        rest = 0 if 2 * settled > len(rows) else self._next_rest[k]
        self._next_rest[k] = max(1, 2 * rest)
        return rest
