"""Best-first branching over pairs. A node names the risks that each route must avoid.

A node's cheapest working route either has a partner good enough to close the node, or takes a
conflict: a few risks that no useful backup avoids together. The i-th child then has the working
route avoid the i-th of them, and the backup those before it. If there is no conflict either, the
children leave the working route at each of its arcs in turn.

Each node's work is a generator of queries, so that one call to an atomic serves many nodes.
"""

import heapq
from collections import Counter, deque
from collections.abc import Generator, Iterable, Sequence
from dataclasses import dataclass, field, replace
from itertools import chain, count, cycle
from typing import NamedTuple, TypeAlias

import numpy as np

from acg_host.model import interrupts
from acg_host.model.arrays import Flags, Ints
from acg_host.model.deadline import Deadline
from acg_host.search.routes.bands import Band, Bands
from acg_host.search.routes.pair_prices import Prices
from acg_host.search.routes.pairs import BACKUP, WORKING, BestPair, PairProblem
from acg_host.search.routes.router import NO_ARCS, Query, Route, Router
from acg_host.search.state import State

_LEAST_WAVE, _MOST_WAVE = 4, 128  # nodes
_GROWTH = 4  # the tree so far is this many waves or more, since its best nodes may end it
_FIRST_PATIENCE = 1.0  # seconds for one query, so that a hard one does not keep back every pair
_MORE_PATIENCE = 4  # times as many, once a query has run out of them
_MOST_OPEN = 200_000  # nodes; past this the worse half is given up, and limits the bound
_MOST_GUESSES = 16  # at one conflict, each of which takes a round of calls
_KEPT_BACKUPS = 32  # a conflict must hit each, which guides the first guess at one


_Avoid: TypeAlias = tuple[tuple[int, ...], tuple[int, ...]]  # risks, for each of the two routes


@dataclass(frozen=True)
class Node:
    bound: float
    avoid: _Avoid = ((), ())
    prefix: Ints = field(default_factory=lambda: NO_ARCS)  # of the working route
    band: Band = ()
    working: Route | None = None  # the cheapest under the prices, once the node is evaluated


class _Ask(NamedTuple):
    side: int
    query: Query
    cheapest: bool = True  # or else any route under the cutoff will do

    def answered_by(self, route: Route) -> bool:
        return route.settles(self.query) or (not self.cheapest and route.cost < self.query.cutoff)


class _Backup(NamedTuple):
    arcs: Ints
    risks: frozenset[int]
    cost: float


_Work: TypeAlias = Generator[_Ask, Route, list[Node] | None]  # None if it ran out of patience


class PairTree:
    def __init__(
        self, problem: PairProblem, best: BestPair, state: State, bands: Bands, prices: Prices
    ) -> None:
        self._bands = bands
        self._problem, self._risks = problem, problem.risks
        self._best, self._state, self._prices = best, state, prices
        self._open: list[tuple[float, int, Node]] = []
        self._order = count()
        self._floor = np.inf  # the least bound of the nodes that no amount of time would decide
        self._patience = _FIRST_PATIENCE
        self._backups: deque[_Backup] = deque(maxlen=_KEPT_BACKUPS)
        self._expanded = 0
        self._push(Node(state.bound))

    def run(self, most_nodes: float = np.inf) -> None:
        state = self._state
        while self._open and not state.finished and self._expanded < most_nodes:
            size = min(max(_LEAST_WAVE, self._expanded // _GROWTH), _MOST_WAVE, len(self._open))
            nodes = [heapq.heappop(self._open)[2] for _ in range(size)]
            self._wave([node for node in nodes if self._useful(node.bound)])
            if len(self._open) > _MOST_OPEN:
                self._open.sort()
                self._floor = min(self._floor, self._open[_MOST_OPEN // 2][0])
                del self._open[_MOST_OPEN // 2 :]
            state.prove(min(self._floor, self._open[0][0] if self._open else np.inf))

    def _useful(self, bound: float) -> bool:
        return bound < self._state.cutoff

    def _push(self, node: Node) -> None:
        if self._useful(node.bound):  # of equals the newest comes first, which dives to a pair
            heapq.heappush(self._open, (node.bound, -next(self._order), node))

    def _evaluate(self, node: Node) -> _Work:
        """Finds the node's cheapest working route, and its bound."""
        if (avoid := self._propagate(node)) is None:
            return []
        room, backup_bound = self._state.cutoff + self._prices.rebate, 0.0
        if not self._problem.working_first:
            backup = yield _Ask(BACKUP, Query(self._risks.arcs(avoid[BACKUP]), cutoff=room))
            if (backup_bound := backup.bound) >= room:
                return []
        query = Query(self._risks.arcs(avoid[WORKING]), node.prefix, room - backup_bound)
        working = yield _Ask(WORKING, query)
        if working.cost >= query.cutoff:
            return []
        bound = self._state.round_up(np.array(working.bound + backup_bound - self._prices.rebate))
        return [replace(node, bound=max(node.bound, float(bound)), avoid=avoid, working=working)]

    def _propagate(self, node: Node) -> _Avoid | None:
        """A risk that one route cannot avoid, the other must. None if either has no way left."""
        avoid = list(node.avoid)
        for turn, side in enumerate(cycle((BACKUP, WORKING))):
            closed = self._closed(side, avoid[side], node.prefix if side == WORKING else NO_ARCS)
            if (forced := self._risks.unavoidable(closed, avoid[1 - side])) is None:
                return None
            if turn and not forced:
                break
            avoid[1 - side] += tuple(forced)
        return avoid[WORKING], avoid[BACKUP]

    def _closed(self, side: int, avoid: Iterable[int], prefix: Ints = NO_ARCS) -> Flags:
        return self._problem.routers[side].closed(prefix) | self._risks.struck_by(avoid)

    def _expand(self, node: Node, working: Route) -> _Work:
        """The children, which between them hold every better pair, but not this working route."""
        assert working.arcs is not None
        self._expanded += 1
        self._state.stats.tree_nodes += 1
        taken = self._risks.taken_by(working.arcs).difference(node.avoid[BACKUP])
        conflict = self._risks.cut(self._closed(BACKUP, node.avoid[BACKUP]), taken)
        if conflict is not None:
            return self._around_conflict(node, conflict)
        if backup := (yield from self._useful_backup(node, working, taken)):
            cutoff = self._state.cutoff
            if not self._best.complete(working.arcs, self._patience):
                return None
            if not self._useful(node.bound):
                return []
            if self._state.cutoff == cutoff or (
                yield from self._useful_backup(node, working, taken)
            ):
                bands = self._bands.split(node.band, working.arcs, backup.arcs)
                halves = [replace(node, band=band, working=None) for band in bands]
                return halves or self._around_route(node, working.arcs)
        # An implicit hitting set: a conflict must hit every useful backup, so each that avoids the
        # guess makes the next guess better.
        room = self._room(working)
        hits = [
            risks & taken
            for _, risks, cost in self._backups
            if cost < room and risks.isdisjoint(node.avoid[BACKUP])
        ]
        hits = list(filter(None, hits))
        for _ in range(_MOST_GUESSES):
            conflict = self._hitting_set(hits)
            if not (backup := (yield from self._useful_backup(node, working, conflict))):
                return self._around_conflict(node, conflict)
            hits.append(backup.risks & taken or taken)
        return self._around_route(node, working.arcs)

    def _room(self, working: Route) -> float:
        """What a backup must cost less than, under the prices, to be of use in a node."""
        if self._problem.working_first:
            return np.inf
        return self._state.cutoff + self._prices.rebate - working.bound

    def _useful_backup(
        self, node: Node, working: Route, avoid: Iterable[int]
    ) -> Generator[_Ask, Route, _Backup | None]:
        """One that avoids these risks too. None only if there is proven to be none."""
        query = Query(self._risks.arcs((*node.avoid[BACKUP], *avoid)), cutoff=self._room(working))
        route = yield _Ask(BACKUP, query, cheapest=False)
        if route.arcs is None or route.cost >= query.cutoff:
            return None
        self._backups.append(
            backup := _Backup(route.arcs, self._risks.taken_by(route.arcs), route.cost)
        )
        return backup

    def _hitting_set(self, sets: list[frozenset[int]]) -> list[int]:
        """Greedily. Of risks that hit equally many, the one with most arcs."""
        chosen = []
        while sets:
            counts = Counter(chain.from_iterable(sets))
            chosen.append(max(counts, key=lambda risk: (counts[risk], self._risks.sizes[risk])))
            sets = [each for each in sets if chosen[-1] not in each]
        return chosen

    def _around_conflict(self, node: Node, conflict: Sequence[int]) -> list[Node]:
        working, backup = node.avoid
        alike = self._problem.symmetric and not self._problem.working_first
        if alike and not node.band and not len(node.prefix) and set(working) == set(backup):
            conflict = conflict[:1]  # one of the two avoids it, and they can swap
        return [
            Node(node.bound, ((*working, risk), (*backup, *conflict[:i])), node.prefix, node.band)
            for i, risk in enumerate(conflict)
        ]

    def _around_route(self, node: Node, arcs: Ints) -> list[Node]:
        working, backup = node.avoid
        links = (arcs // self._risks.arcs_per_link).tolist()
        return [
            Node(node.bound, ((*working, links[i]), backup), arcs[:i], node.band)
            for i in range(len(node.prefix), len(arcs))
        ]

    def _wave(self, nodes: list[Node]) -> None:
        """Runs the nodes' work in step, with one batch for each route's atomics in each round."""
        works = [self._expand(n, n.working) if n.working else self._evaluate(n) for n in nodes]
        replies: dict[int, Route | None] = dict.fromkeys(range(len(nodes)))
        patience, put_off = self._patience, []
        while replies:
            asks: dict[int, _Ask] = {}
            for i, reply in replies.items():
                interrupts.checkpoint()
                clock = Deadline(patience)
                try:
                    asks[i] = next(works[i]) if reply is None else works[i].send(reply)
                except StopIteration as done:
                    if done.value is None:
                        put_off.append((nodes[i], clock.expired))
                    for child in done.value or ():
                        self._push(child)
            replies = {}
            batches: dict[Router, list[int]] = {}
            for i, ask in asks.items():
                batches.setdefault(self._bands.router(ask.side, nodes[i].band), []).append(i)
            for router, batch in batches.items():
                costs = self._prices.costs[asks[batch[0]].side]
                routes = router.estimate([asks[i].query for i in batch], costs)
                for i, route in zip(batch, routes, strict=True):
                    ask, clock = asks[i], Deadline(patience)
                    if not ask.answered_by(route):
                        route = router.settle(ask.query, route, patience, costs)
                    if ask.answered_by(route):
                        replies[i] = route
                    else:
                        put_off.append((nodes[i], clock.expired))
        for node, needs_time in put_off:
            if needs_time:
                self._patience = patience * _MORE_PATIENCE
                self._push(node)
            else:
                self._floor = min(self._floor, node.bound)
