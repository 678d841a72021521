"""The branching scheme. A node is a prefix, and its children are the arcs that can come next.

Nodes are expanded in waves, so that one call to an atomic serves many of them.
"""

from collections.abc import Callable

import numpy as np

from acg_host.model.arrays import Flags, Index, Ints, Ragged
from acg_host.model.batch import Queries, Task
from acg_host.search.atomics import Replies
from acg_host.search.context import ROOT, Context
from acg_host.search.frontier import Frontier, Nodes
from acg_host.search.ledger import exceeds
from acg_host.search.paths import Paths
from acg_host.search.rations import Rations

_FIRST_WAVE = 16  # nodes
_MOST_CHILDREN, _MOST_ARCS = 30_000, 1_000_000  # in one wave, so that it stays well under a second


class Tree:
    """`relax` is the master's bound for a prefix, if the strategy runs it inside the tree."""

    def __init__(
        self, context: Context, space: Paths, relax: Callable[[Ints], float] | None = None
    ) -> None:
        self._context, self._state, self._space = context, context.state, space
        self._relax = relax
        self._frontier = Frontier(context.count)
        self._rations = None if relax else Rations(context.count)
        self._size, self._expanded = _FIRST_WAVE, 0
        self._plant()

    @property
    def exhausted(self) -> bool:
        return not len(self._frontier)

    def _plant(self) -> None:
        root, arena = np.zeros(1, self._frontier.record), self._frontier.arena
        root["route"], root["witnesses"] = arena.add(ROOT), -1
        for k, path in self._state.favourites.items():
            if k not in self._context.unsettled:
                root["witnesses"][0, k] = arena.add(Ragged.of([path]))[0]
        root["bound"] = max(self._state.bound, self._space.cheapest(Queries.after(ROOT)).bounds[0])
        if self._space.source == self._space.target:
            self._context.consensus.consider(Ragged.empty(0), np.zeros(0, int), 0.1, leaves=ROOT)
        elif root["bound"] < self._state.cutoff:
            self._frontier.push(root)
        self._state.stats.tree_nodes += 1
        self.report_bound()

    def report_bound(self) -> None:
        self._state.prove(min(self._frontier.bound, self._context.consensus.floor))

    def wave(self, budget: Callable[[int], float]) -> None:
        """One turn of Algorithm 1's loop. `budget` gives the seconds for so many queries."""
        started = self._state.deadline.elapsed
        parents = self._frontier.pop(self._size, self._state.cutoff)
        children, prefixes, complete = self._branch(parents)
        if len(children):
            self._update(children, prefixes, complete, budget)
        rows = np.flatnonzero(~complete & (children["bound"] < self._state.cutoff))
        kept = children[rows]
        kept["route"] = kept["witnesses"].max(axis=1)
        bare = kept["route"] < 0
        kept["route"][bare] = self._frontier.arena.add(prefixes.take(rows[bare]))
        self._frontier.push(kept)
        self.report_bound()

        self._state.stats.tree_nodes += len(parents) - (self._expanded == 0 < len(parents))
        self._expanded += len(parents)
        load = max(
            len(children) / _MOST_CHILDREN,
            len(prefixes.items) / _MOST_ARCS,
            (self._state.deadline.elapsed - started) / budget(len(children) or 1),
        )
        affordable = int(len(parents) / max(load, 1e-3))
        self._size = max(2, min(affordable, max(_FIRST_WAVE, self._expanded // 2)))

    def _branch(self, parents: Nodes) -> tuple[Nodes, Ragged, Flags]:
        """The children, their prefixes, and which of those reach the target."""
        space, arena = self._space, self._frontier.arena
        heads, depths = space.topology.heads, parents["depth"]
        last = heads.take(arena.arcs_at(parents["route"], depths - 1), mode="clip")
        exits = space.exits(np.where(depths > 0, last, space.source))
        children, arcs = parents.take(exits.owners), exits.items
        prefixes = arena.extended(children["route"], children["depth"], arcs)
        # A child keeps a witness only if that path goes on by the child's arc.
        witnesses = children["witnesses"]
        witnesses[arena.arcs_at(witnesses, children["depth"][:, None]) != arcs[:, None]] = -1
        children["depth"] += 1
        return children, prefixes, heads[arcs] == space.target

    def _update(
        self, nodes: Nodes, prefixes: Ragged, complete: Flags, budget: Callable[[int], float]
    ) -> None:
        """Algorithm 2 for a wave: raises the nodes' bounds, and looks for a better incumbent.

        An atomic is not asked about a node that its witness passes through, since it would give
        the same answer. A local optimum needs no case of its own: once it is the incumbent, its
        node's bound meets the cutoff.
        """
        host, bounds, witnesses = self._context.count, nodes["bound"], nodes["witnesses"]
        cutoff = self._state.cutoff

        # The host's shortest path comes first. It also rules out a prefix that repeats a node.
        rows: Index = np.flatnonzero(witnesses[:, host] < 0)
        answered = [(host, rows, self._space.cheapest(Queries.after(prefixes.take(rows), cutoff)))]
        bounds[rows] = np.maximum(bounds[rows], answered[0][2].bounds)

        answered += self._ask_atomics(nodes, prefixes, ~complete & (bounds < cutoff), budget)
        bounds[:] = self._state.round_up(bounds)

        alive = bounds < cutoff
        candidates, finders = [], []
        for k, rows, replies in answered:
            useful = np.flatnonzero(replies.found & (alive & ~complete)[rows])
            paths, costs, rows = replies.paths.take(useful), replies.costs[useful], rows[useful]
            witnesses[rows, k] = self._frontier.arena.add(paths)
            if k < host and self._context.referee.exact[k]:  # cut short, so worth asking again
                witnesses[rows[replies.bounds[useful] < costs], k] = -1
            # A path that costs less than a proven bound is one that some atomic rejects.
            hopeful = np.flatnonzero((costs < cutoff) & ~exceeds(bounds[rows], costs))
            candidates.append(paths.take(hopeful))
            finders.append(np.full(len(hopeful), k if k < host else -1))
        leaves = prefixes.take(np.flatnonzero(complete & alive))
        self._context.consensus.consider(
            Ragged.stack(candidates), np.concatenate(finders), budget(len(nodes)), leaves
        )

        if self._relax:
            for row in np.flatnonzero(~complete).tolist():
                if bounds[row] < self._state.cutoff and not self._state.finished:
                    bounds[row] = max(bounds[row], self._relax(prefixes[row]))

    def _ask_atomics(
        self, nodes: Nodes, prefixes: Ragged, alive: Flags, budget: Callable[[int], float]
    ) -> list[tuple[int, Index, Replies]]:
        referee, bounds, cutoff = self._context.referee, nodes["bound"], self._state.cutoff
        # Where an atomic is asked about only some nodes, those nearest the root have most at stake.
        order = np.argsort(nodes["depth"], kind="stable")
        order = order[alive[order]]
        quotas = self._rations.allot(len(order)) if self._rations else [len(order)] * referee.count
        wanted = [order[nodes["witnesses"][order, k] < 0][:n] for k, n in enumerate(quotas)]
        asked = [(k, rows) for k, rows in enumerate(wanted) if len(rows)]
        if not asked:
            return []
        if self._rations:
            self._rations.restart_clock(referee.atomics.busy)
        costs = self._space.costs
        tasks = [Task(k, costs, Queries.after(prefixes.take(rows), cutoff)) for k, rows in asked]
        replies = referee.solve(tasks, budget(max(map(len, wanted))))
        proven = np.full((referee.count, len(nodes)), -np.inf)
        for (k, rows), reply in zip(asked, replies, strict=True):
            proven[k, rows] = reply.bounds
        if self._rations:
            self._rations.learn(bounds, proven, cutoff, [*map(len, wanted)], referee.atomics.busy)
        np.maximum(bounds, proven.max(axis=0), out=bounds)
        return [(k, rows, reply) for (k, rows), reply in zip(asked, replies, strict=True)]
