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
from acg_host.search.structures.paths import Paths

_DETERRENCES = 5  # rounds in which an atomic is invited to avoid the nodes that it has kept so far
_NOISE = 1.0  # the most that the logarithm of an arc's random weight deviates, as a rule
_WAVES = 6  # for a corridor, as a rule; rare ones get many times as many


class Corridors:
    def __init__(self, context: Context, space: Paths, seconds: float) -> None:
        self._context, self._state, self._space = context, context.state, space
        self._random = np.random.default_rng(0)
        self._waypoints = self._find_waypoints(seconds)
        self._tried = 0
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
        if guide is not None:
            self._tried += 1
            waves = _WAVES * (self._tried & -self._tried)  # 1, 2, 1, 4, 1, 2, 1, 8, ...
            self._lead = search_within(self._context, self._corridor(guide), waves, seconds).path

    def _weights(self) -> Floats:
        spread = _NOISE * self._random.random()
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
            weights = {k: self._weights() for k, nodes in kept.items() if len(nodes)}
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
        leaving = np.argmin(distances, axis=0)
        entering = leaving.copy()
        leaving[nodes[ends[:-1]]] = entering[nodes[ends[1:]]] = np.arange(len(ends) - 1)
        inside: Flags = leaving[topology.tails] == entering[topology.heads]
        return inside
