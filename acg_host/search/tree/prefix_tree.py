"""The branching scheme. A node is a prefix, and its children are the arcs that can come next.

Nodes are expanded in waves, so that one call to an atomic serves many of them.
"""

from collections.abc import Callable

import numpy as np

from acg_host.model.arrays import Flags, Index, Ints, Ragged
from acg_host.model.deadline import Deadline
from acg_host.model.queries import Queries, Task
from acg_host.search.atomics import CostedAnswers
from acg_host.search.checking.certificates import exceeds
from acg_host.search.context import ROOT, Context
from acg_host.search.master.lagrangian import Multipliers
from acg_host.search.structures.paths import Paths
from acg_host.search.tree.frontier import Frontier, Nodes
from acg_host.search.tree.quotas import QueryQuotas

_FIRST_WAVE = 16  # nodes
_GROWTH = 4  # the tree so far is this many waves or more, since its best nodes may end it
_MOST_LEVELS = 4  # that a small wave goes down unaided, which saves as many rounds of calls
_MOST_CHILDREN, _MOST_ARCS = 30_000, 1_000_000  # in one wave, so that it stays well under a second


class PrefixTree:
    """`relax` is the master's bound for a prefix, if the strategy runs it inside the tree."""

    def __init__(
        self, context: Context, space: Paths, relax: Callable[[Ints], float] | None = None
    ) -> None:
        self._context, self._state, self._space = context, context.state, space
        self._relax = relax
        self._frontier = Frontier(context.count)
        self._quotas = QueryQuotas(context.count + 1, unlimited=relax is not None)
        self._multipliers: Multipliers | None = None
        self._deferred: list[int] = []  # atomics that are not asked about children
        self._size, self._expanded = _FIRST_WAVE, 0
        self._add_root()

    @property
    def exhausted(self) -> bool:
        return not len(self._frontier)

    @property
    def bound(self) -> float:
        return self._frontier.bound

    def use(self, multipliers: Multipliers) -> None:
        self._multipliers = multipliers

    def _add_root(self) -> None:
        root, paths = np.zeros(1, self._frontier.record), self._frontier.paths
        root["route"], root["witnesses"] = paths.add(ROOT), -1
        for k, path in self._state.root_solutions.items():
            if k not in self._context.unsettled:
                root["witnesses"][0, k] = paths.add(Ragged.of([path]))[0]
        root["bound"] = max(self._state.bound, self._space.cheapest(Queries.after(ROOT)).bounds[0])
        if self._space.source == self._space.target:
            self._context.consensus.consider(Ragged.empty(0), np.zeros(0, int), 0.1, leaves=ROOT)
        elif root["bound"] < self._state.cutoff:
            self._frontier.push(root)
        self.report_bound()

    def report_bound(self) -> None:
        self._state.prove(min(self._frontier.bound, self._context.consensus.floor))

    def wave(self, budget: Callable[[int], float]) -> None:
        """One turn of Algorithm 1's loop. `budget` gives the seconds for so many queries."""
        started = self._state.deadline.elapsed
        parents, leaves = self._next_nodes(budget)
        children, prefixes, complete = self._branch(parents)
        self._update(children, prefixes, complete, leaves, budget)
        self._frontier.push(self._still_open(children, prefixes, complete))
        self.report_bound()

        load = max(
            len(children) / _MOST_CHILDREN,
            len(prefixes.items) / _MOST_ARCS,
            (self._state.deadline.elapsed - started) / budget(len(children) or 1),
        )
        affordable = int(len(parents) / max(load, 1e-3))
        self._size = max(2, min(affordable, max(_FIRST_WAVE, self._expanded // _GROWTH)))

    def _next_nodes(self, budget: Callable[[int], float]) -> tuple[Nodes, list[Ragged]]:
        """Those to expand, and any complete paths that were met in choosing them."""
        return self._descend(self._frontier.pop(self._size, self._state.cutoff))

    def _descend(self, nodes: Nodes) -> tuple[Nodes, list[Ragged]]:
        """Goes down a few levels unaided while the nodes are too few to be worth a round of calls.

        Returns their descendants, and the complete paths met on the way.
        """
        leaves = []
        for _ in range(0 if self._relax else _MOST_LEVELS):
            if not 0 < 2 * len(nodes) <= min(self._size, _FIRST_WAVE):
                break
            children, prefixes, complete = self._branch(nodes)
            rows, shortest = self._bound_by_shortest_path(children, prefixes)
            self._note_witnesses(children, -1, rows, shortest, ~complete)
            useful = children["bound"] < self._state.cutoff
            leaves.append(prefixes.take(np.flatnonzero(complete & useful)))
            nodes = self._still_open(children, prefixes, complete)
        return nodes, leaves

    def _still_open(self, nodes: Nodes, prefixes: Ragged, complete: Flags) -> Nodes:
        """Those that need children, each with its prefix stored."""
        rows = np.flatnonzero(~complete & (nodes["bound"] < self._state.cutoff))
        kept = nodes[rows]
        kept["route"] = kept["witnesses"].max(axis=1)
        if (bare := kept["route"] < 0).any():
            kept["route"][bare] = self._frontier.paths.add(prefixes.take(rows[bare]))
        return kept

    def _branch(self, parents: Nodes) -> tuple[Nodes, Ragged, Flags]:
        """The children, their prefixes, and which of those reach the target."""
        space, paths = self._space, self._frontier.paths
        self._expanded += len(parents)
        self._state.stats.tree_nodes += len(parents)
        heads, depths = space.topology.heads, parents["depth"]
        last = heads.take(paths.arcs_at(parents["route"], depths - 1), mode="clip")
        exits = space.exits(np.where(depths > 0, last, space.source))
        usable = space.costs[exits.items] < np.inf
        children, arcs = parents.take(exits.owners[usable]), exits.items[usable]
        prefixes = paths.extended(children["route"], children["depth"], arcs)
        # A child keeps a witness only if that path goes on by the child's arc.
        witnesses = children["witnesses"]
        witnesses[paths.arcs_at(witnesses, children["depth"][:, None]) != arcs[:, None]] = -1
        children["depth"] += 1
        return children, prefixes, heads[arcs] == space.target

    def _update(
        self,
        nodes: Nodes,
        prefixes: Ragged,
        complete: Flags,
        leaves: list[Ragged],
        budget: Callable[[int], float],
    ) -> None:
        """Algorithm 2 for a wave: raises the nodes' bounds, and looks for a better incumbent.

        An atomic is not asked about a node that its witness passes through, since it would give
        the same answer. A local optimum needs no case of its own: once it is the incumbent, its
        node's bound meets the cutoff.
        """
        bounds, cutoff = nodes["bound"], self._state.cutoff
        answered = [(-1, *self._bound_by_shortest_path(nodes, prefixes))]
        answered += self._ask_atomics(nodes, prefixes, ~complete & (bounds < cutoff), budget)
        bounds[:] = self._state.round_up(bounds)

        alive = ~complete & (bounds < cutoff)
        candidates, finders = [], []
        for k, rows, replies in answered:
            self._note_witnesses(nodes, k, rows, replies, alive)
            # A path that costs less than a proven bound is one that some atomic rejects.
            costs = np.where(alive[rows], replies.costs, np.inf)
            hopeful = np.flatnonzero((costs < cutoff) & ~exceeds(bounds[rows], costs))
            candidates.append(replies.paths.take(hopeful))
            finders.append(np.full(len(hopeful), k))
        leaves = [*leaves, prefixes.take(np.flatnonzero(complete & (bounds < cutoff)))]
        self._context.consensus.consider(
            Ragged.stack(candidates),
            np.concatenate(finders),
            budget(len(nodes) or 1),
            Ragged.stack(leaves),
        )

        if self._relax:
            for row in np.flatnonzero(~complete).tolist():
                if bounds[row] < self._state.cutoff and not self._state.finished:
                    bounds[row] = max(bounds[row], self._relax(prefixes[row]))

    def _bound_by_shortest_path(
        self, nodes: Nodes, prefixes: Ragged
    ) -> tuple[Index, CostedAnswers]:
        """The host's own bound, which also rules out a prefix that repeats a node."""
        rows = np.flatnonzero(nodes["witnesses"][:, -1] < 0)
        replies = self._space.cheapest(Queries.after(prefixes.take(rows), self._state.cutoff))
        nodes["bound"][rows] = np.maximum(nodes["bound"][rows], replies.bounds)
        return rows, replies

    def _note_witnesses(
        self, nodes: Nodes, k: int, rows: Index, replies: CostedAnswers, alive: Flags
    ) -> None:
        """For atomic k, or the host if k is -1. An exact one that was cut short is asked again."""
        final = replies.found & alive[rows]
        if k >= 0 and self._context.validator.exact[k]:
            final &= replies.bounds >= replies.costs
        ids = self._frontier.paths.add(replies.paths)
        nodes["witnesses"][rows[final], k] = ids[final]

    def _ask_atomics(
        self, nodes: Nodes, prefixes: Ragged, alive: Flags, budget: Callable[[int], float]
    ) -> list[tuple[int, Index, CostedAnswers]]:
        """Raises each node's bound to the best that one atomic proves, or that all do together."""
        validator, bounds, cutoff = self._context.validator, nodes["bound"], self._state.cutoff
        # Where an atomic is asked about only some nodes, those nearest the root have most at stake.
        order = np.argsort(nodes["depth"], kind="stable")
        order = order[alive[order]]
        *quotas, jointly = self._quotas.allot(len(order))
        quotas = [0 if k in self._deferred else quota for k, quota in enumerate(quotas)]
        wanted = [order[nodes["witnesses"][order, k] < 0][:n] for k, n in enumerate(quotas)]
        asked = [(k, rows) for k, rows in enumerate(wanted) if len(rows)]
        costs, seconds = self._space.costs, budget(max(1, *map(len, wanted)))
        tasks = [Task(k, costs, Queries.after(prefixes.take(rows), cutoff)) for k, rows in asked]
        busy = np.array(validator.atomics.busy)
        replies = validator.solve(tasks, seconds) if tasks else []
        spent = [*(validator.atomics.busy - busy), 0.0]
        proven = np.full((validator.count + 1, len(nodes)), -np.inf)
        for (k, rows), reply in zip(asked, replies, strict=True):
            proven[k, rows] = reply.bounds

        rows = order[proven.max(axis=0)[order] < cutoff][: jointly if self._multipliers else 0]
        if self._multipliers and len(rows):
            clock = Deadline(np.inf)
            proven[-1, rows] = self._multipliers.bounds(validator, prefixes.take(rows), seconds)
            spent[-1] = clock.elapsed
        self._quotas.learn(bounds, proven, cutoff, [*map(len, wanted), len(rows)], spent)
        np.maximum(bounds, proven.max(axis=0), out=bounds)
        return [(k, rows, reply) for (k, rows), reply in zip(asked, replies, strict=True)]
