"""The prefix tree where every atomic has the ability `prefix_bounds`.

A quick bound is weaker than the answer to a query, but a hundred times cheaper. So a wave has the
atomics screen thousands of prefixes, and only those under which most work piles up get queries.
native/trie.hpp holds the nodes.
"""

from collections.abc import Callable
from functools import reduce

import numpy as np

from acg_host.model.arrays import Floats, Ints, Ragged
from acg_host.model.deadline import Deadline
from acg_host.model.queries import Queries, Task
from acg_host.search.context import Context
from acg_host.search.master.lagrangian import Multipliers
from acg_host.search.structures.paths import Paths
from acg_host.search.tree.frontier import MOST_BYTES
from acg_host.search.tree.prefix_tree import PrefixTree
from acg_host.search.tree.sparing_tree import SparingTree

# A small wave goes deep below a few nodes, with prefixes that take about as long as their calls.
_LEAST_NODES, _LEAST_PREFIXES = 32, 4000
_PREFIXES_PER_NODE, _MOST_PREFIXES = 5, 100_000  # a large one goes down a level or two
# The best few nodes often end the search. Past so many prefixes, so many more add a node to a wave.
_NARROW, _GROWTH = 40_000, 25
# Often a few atomics do nearly all the pruning. In large waves the others are asked only at times.
_REVIEWED_SIZE, _WAVES_PER_REVIEW = 8000, 6
_REVIEW_SAMPLE = 2000  # prefixes
_NEGLECTED = 0.05  # the share of them whose best bound may come from atomics that are left out
_WAVES_PER_PROBE = 8
_PROBES_AFTER = 100_000  # prefixes
_PROBED = 16  # prefixes at a time
_PROBE_SHARE = 0.15  # of the time


class ScreenedTree:
    def __init__(self, context: Context, space: Paths) -> None:
        self._context, self._state, self._space = context, context.state, space
        self._trie, self._costs = space.trie(MOST_BYTES), space.costs
        self._multipliers: Multipliers | None = None
        self._root_bound = max(0, *context.root_bounds)
        self._nodes = _LEAST_NODES  # in the next wave
        self._leaders: list[int] = []  # atomics, and after them the multipliers
        self._listed = self._waves = 0
        self._probe_seconds = 0.0  # what the waves have earned for probes

    @property
    def exhausted(self) -> bool:
        return self.bound > min(self._state.highest_useful, np.finfo(float).max)

    @property
    def bound(self) -> float:
        return max(self._trie.bound(), self._root_bound)

    @property
    def spread(self) -> float:
        """The nodes that are open for each one expanded. A tree that will soon end has few."""
        return self._trie.open_nodes / max(1, self._trie.expanded)

    def use(self, multipliers: Multipliers) -> None:
        """Starts afresh if these make up half of what the tree has gained on its root.

        A new tree then gets further sooner than all the open nodes could be screened again.
        """
        self._multipliers, self._leaders = multipliers, []
        if multipliers.bound > (self._root_bound + self.bound) / 2:
            self._trie, self._root_bound = self._space.trie(MOST_BYTES), multipliers.bound
            self._nodes, self._listed = _LEAST_NODES, 0

    def report_bound(self) -> None:
        self._state.prove(min(self.bound, self._context.consensus.floor))

    def wave(self, budget: Callable[[int], float]) -> None:
        trie, state, clock = self._trie, self._state, Deadline(np.inf)
        if self._costs is not self._space.costs:
            self._costs = self._space.costs
            trie.set_costs(self._costs)
        expanded, size = trie.expanded, max(_LEAST_PREFIXES, _PREFIXES_PER_NODE * self._nodes)
        prefixes = np.frombuffer(trie.open_wave(self._nodes, size, state.highest_useful), np.int32)
        state.stats.tree_nodes += trie.expanded - expanded
        leaves = Ragged.from_buffers(*trie.close_wave(self._screen(prefixes, budget(1))))
        if len(leaves):
            self._context.consensus.consider(Ragged.empty(0), np.zeros(0, int), budget(1), leaves)
        self.report_bound()

        self._listed += len(prefixes)
        self._waves += 1
        load = max(len(prefixes) / _MOST_PREFIXES, clock.elapsed / budget(1), 1e-3)
        affordable = min(int(self._nodes / load), _MOST_PREFIXES // _PREFIXES_PER_NODE)
        self._nodes = max(_LEAST_NODES, min(affordable, (self._listed - _NARROW) // _GROWTH))
        self._probe_seconds += _PROBE_SHARE * clock.elapsed
        due = self._waves % _WAVES_PER_PROBE == 0 and self._listed > _PROBES_AFTER
        if due and self._probe_seconds > 0 and not state.finished:
            self._probe()

    def _screen(self, prefixes: Ints, seconds: float) -> Floats:
        """The best bound that one atomic proves, or that all do together."""
        if not len(prefixes):
            return np.zeros(0)
        validator, multipliers = self._context.validator, self._multipliers
        everyone = range(validator.count + bool(multipliers))
        review = self._waves % _WAVES_PER_REVIEW == 0 or not self._leaders
        asked = everyone if review else self._leaders
        alone = {k: self._costs for k in asked if k < validator.count}
        proven = validator.prefix_bounds(alone, prefixes, seconds)
        if multipliers and validator.count in asked:
            each = validator.prefix_bounds(dict(enumerate(multipliers.shares)), prefixes, seconds)
            proven.append(multipliers.total(np.maximum(each, multipliers.proven[:, None])))
        if review and (multipliers or len(prefixes) >= _REVIEWED_SIZE):
            self._leaders = _leaders(proven, self._state.cutoff)
        return reduce(np.maximum, proven)

    def _probe(self) -> None:
        """Queries see what tables cannot, such as a prefix that walls off the target."""
        context, clock = self._context, Deadline(np.inf)
        prefixes = Ragged.from_buffers(*self._trie.probe(_PROBED))
        queries = Queries.after(prefixes, self._state.cutoff)
        tasks = [Task(k, self._costs, queries) for k in range(context.count)]
        replies = context.validator.solve(tasks, self._probe_seconds)
        self._trie.raise_probed(reduce(np.maximum, [reply.bounds for reply in replies]))
        useful = [np.flatnonzero(reply.costs < self._state.cutoff) for reply in replies]
        context.consensus.consider(
            Ragged.stack([r.paths.take(rows) for r, rows in zip(replies, useful, strict=True)]),
            np.arange(context.count).repeat([len(rows) for rows in useful]),
            self._probe_seconds,
        )
        self._probe_seconds -= clock.elapsed


def tree_for(context: Context, space: Paths) -> ScreenedTree | PrefixTree:
    if context.validator.costly:
        return SparingTree(context, space)
    everyone = len(context.validator.bounding_prefixes) == context.count
    screened = everyone and space.source != space.target
    return (ScreenedTree if screened else PrefixTree)(context, space)


def _leaders(proven: list[Floats], cutoff: float) -> list[int]:
    """A few atomics that between them have the best bound for nearly every prefix."""
    stride = 1 + len(proven[0]) // _REVIEW_SAMPLE
    sample = np.minimum([bounds[::stride] for bounds in proven], cutoff)
    leads, leaders = sample >= sample.max(axis=0), []
    while leads.shape[1] > _NEGLECTED * sample.shape[1]:
        leaders.append(int(leads.sum(axis=1).argmax()))
        leads = leads[:, ~leads[leaders[-1]]]
    return leaders
