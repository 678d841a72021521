"""Looks for paths within corridors, where some atomic's paths all pass certain nodes.

Such a waypoint is the hardest thing to agree on. The other atomics see no reason for the detour, so
their bounds and paths are of little use. But in a corridor that narrows to one node at each
waypoint, every path takes the detour, and every atomic optimises it. The host finds the waypoints
from an atomic's answers alone. Corridors are random and cover not all paths, so they prove nothing.
"""

from itertools import pairwise

import numpy as np

from acg_host.model.arrays import Flags, Floats, Ints
from acg_host.model.queries import Queries, Task
from acg_host.search.context import ROOT, Context
from acg_host.search.early.subnetwork import search_within
from acg_host.search.master.column_generation import ColumnGeneration
from acg_host.search.structures.paths import Paths

_DETERRENCES = 5  # rounds in which an atomic is invited to avoid the nodes that it has kept so far
# How far the logarithms of random weights spread at most: for varied walls, and for short paths.
_WILD, _MILD = 2.5, 1.0
_UNEVEN = 1.5  # the same for how far a leg reaches
_FOLLOWED = 0.6  # of the corridors without agreement lead to the next
_ROUNDS = 3  # of the master, in a corridor
_SHORT_PATHS = 0.3  # of the corridors are tried for one, once there is an incumbent
_TRIES_PER_TREE = 50  # until then
_WAVES = 6  # for a corridor, as a rule; rare ones get many times as many


class Corridors:
    def __init__(self, context: Context, space: Paths, seconds: float) -> None:
        self._context, self._state, self._space = context, context.state, space
        self._random = np.random.default_rng(0)
        self._waypoints = self._find_waypoints(seconds)
        self._tried = self._trees = 0
        self._lead: Ints | None = None  # a path of the last corridor, to lay the next around

    @property
    def exist(self) -> bool:
        return bool(self._waypoints)

    def turn(self, seconds: float) -> None:
        """Searches one corridor. `seconds` is for each round of calls."""
        atomic = int(self._random.choice([*self._waypoints]))
        guide, self._lead = self._lead, None
        if guide is None:
            guide = self._ask({atomic: self._weights()}, seconds).get(atomic)
        if guide is None:
            return
        corridor = self._corridor(guide)
        self._tried += 1
        if self._state.cost == np.inf or self._random.random() < _SHORT_PATHS:
            self._agree_on_a_short_path(corridor, seconds)
        if self._state.cost < np.inf or self._tried % _TRIES_PER_TREE == 0:
            self._trees += 1
            waves = _WAVES * (self._trees & -self._trees)  # 1, 2, 1, 4, 1, 2, 1, 8, ...
            self._lead = search_within(self._context, corridor, waves, seconds).path

    def _agree_on_a_short_path(self, corridor: Flags, seconds: float) -> None:
        """Most limits favour few hops, so atomics agree sooner on a short path than on a cheap."""
        inner = self._context.under(np.where(corridor, self._weights(_MILD), np.inf))
        inner.solve_root(inner.unsettled, seconds)
        if inner.state.cost == np.inf and not inner.state.finished:
            generation = ColumnGeneration(inner)
            generation.run(generation.root(), seconds, _ROUNDS, finish=False)
        if (path := inner.state.incumbent[1]) is not None:
            self._state.improve(float(self._space.costs[path].sum()), path)
        elif (paths := inner.state.root_solutions) and self._random.random() < _FOLLOWED:
            # The longest is that of the strictest atomic, whose legs the next walls leave room for.
            self._lead = max(paths.values(), key=lambda path: inner.space.costs[path].sum())

    def _weights(self, most_spread: float = _WILD) -> Floats:
        spread = most_spread * self._random.random()
        weights = self._random.lognormal(0, spread, len(self._space.costs))
        return np.where(self._space.costs < np.inf, weights, np.inf)

    def _ask(self, weights: dict[int, Floats], seconds: float) -> dict[int, Ints]:
        """The paths of those atomics that find one."""
        tasks = [Task(k, own, Queries.after(ROOT), keep=False) for k, own in weights.items()]
        replies = zip(weights, self._context.validator.solve(tasks, seconds), strict=True)
        return {k: reply.paths.items for k, reply in replies if reply.found[0]}

    def _find_waypoints(self, seconds: float) -> dict[int, Ints]:
        """By atomic, the nodes that it keeps to, however dear they are made."""
        topology = self._space.topology
        kept = {k: topology.heads[path[:-1]] for k, path in self._state.root_solutions.items()}
        for _ in range(_DETERRENCES):
            weights = {k: self._weights(_MILD) for k, nodes in kept.items() if len(nodes)}
            for k, own in weights.items():
                own[np.isin(topology.heads, kept[k])] *= topology.nodes
            paths = self._ask(weights, seconds)
            kept = {k: np.intersect1d(kept[k], topology.heads[p]) for k, p in paths.items()}
        # A node that all atomics keep to is one that the network itself leaves no way round.
        known = [nodes for nodes in kept.values() if len(nodes)]
        if len(known) == self._context.count:
            counts = np.bincount(np.concatenate(known), minlength=topology.nodes)
            kept = {k: nodes[counts[nodes] < len(known)] for k, nodes in kept.items()}
        return {k: nodes for k, nodes in kept.items() if len(nodes)}

    def _corridor(self, guide: Ints) -> Flags:
        """Cuts a path into legs at the waypoints, and gives each leg the nodes nearest to it."""
        topology = self._space.topology
        nodes = np.append(self._space.source, topology.heads[guide])
        stops = np.isin(nodes, np.concatenate([*self._waypoints.values()]))
        stops[[0, -1]] = True
        ends = np.flatnonzero(stops)
        weights = self._weights()
        weights[np.isin(topology.heads, nodes)] = np.inf
        weights[guide[~stops[1:]]] = 0
        nowhere = np.full(topology.nodes, np.inf)  # a leg of one arc has no node of its own
        distances = [
            self._space.distances(nodes[a + 1], weights) if b > a + 1 else nowhere
            for a, b in pairwise(ends)
        ]
        reaches = self._random.lognormal(0, _UNEVEN, (len(distances), 1))
        leaving = np.argmin(distances / reaches, axis=0)
        entering = leaving.copy()
        leaving[nodes[ends[:-1]]] = entering[nodes[ends[1:]]] = np.arange(len(ends) - 1)
        inside: Flags = leaving[topology.tails] == entering[topology.heads]
        return inside
