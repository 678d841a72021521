"""Tolls on links and nodes, which bound the total cost of a pair.

A pair pays each toll at most once. So it costs at least the two routes' cheapest under the tolls,
less the sum of all tolls, whichever they are. An SRLG has none: a route may meet it on many arcs.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from acg_host.model.arrays import Floats, Ints
from acg_host.model.problem import Topology
from acg_host.search.routes.pairs import PairProblem
from acg_host.search.routes.router import Query
from acg_host.search.state import State
from acg_host.search.structures.paths import Paths

_MOST_STEPS = 150
_SECONDS = 1.0  # for the route of one step
_STALLED = 6  # steps without a better bound, after which they are halved
_SHORTEST_STEP = 0.02  # as a share of Polyak's
_FAR = 1.1  # times the bound: the aim of the steps, while no pair is nearer


class Prices(NamedTuple):
    """Each route's costs with the tolls added, and the sum of the tolls."""

    costs: Sequence[Floats]
    rebate: float = 0.0


class Flow(NamedTuple):
    """The cheapest two disjoint paths under no constraint."""

    cost: float
    routes: Sequence[Ints] = ()
    tolls: Floats = np.zeros(0)  # the duals of its capacities


class Tolls:
    """A vector of tolls has one for each link, and then one for each node."""

    def __init__(self, problem: PairProblem) -> None:
        self._problem, self._space = problem, problem.routers[0].space
        topology, self._links = self._space.topology, problem.risks.links
        self._link_of = np.arange(topology.arcs) // problem.risks.arcs_per_link
        self._payable = np.ones(self._links + topology.nodes, bool)
        self._payable[self._links :] = problem.risks.disjoint == "node"
        self._payable[self._links + np.array([self._space.source, self._space.target])] = False

    def prices(self, tolls: Floats) -> Prices:
        extra = tolls[self._link_of] + tolls[self._links + self._space.topology.heads]
        routers = self._problem.routers
        costs = {router: router.space.costs + extra for router in routers}
        return Prices([costs[router] for router in routers], float(tolls.sum()))

    def flow(self) -> Flow:
        """Suurballe's algorithm. Where nodes may not be shared, each is split in two by an arc."""
        space, topology = self._space, self._space.topology
        costs = np.minimum(*(router.space.costs for router in self._problem.routers))
        split, source = topology, space.source
        if self._problem.risks.disjoint == "node":
            count, nodes = topology.nodes, np.arange(topology.nodes, dtype=np.int32)
            ends = (
                np.append(topology.tails + count, nodes),
                np.append(topology.heads, nodes + count),
            )
            split, source = Topology(2 * count, len(ends[0]), *ends), source + count
            costs = np.append(costs, np.zeros(count))
        if (found := _two_paths(split, source, space.target, costs)) is None:
            return Flow(np.inf)
        used, duals = found
        total, tolls = float(costs[used].sum()), np.zeros(len(self._payable))
        tolls[: self._links] = np.bincount(self._link_of, duals[: topology.arcs], self._links)
        tolls[self._links :][: len(duals) - topology.arcs] = duals[topology.arcs :]
        left = np.full(topology.arcs, np.inf)
        used = used[used < topology.arcs]
        left[used] = costs[used]
        routes = []
        for _ in range(2):
            routes.append(_shortest(topology, space.source, space.target, left))
            left[routes[-1]] = np.inf
        return Flow(total, routes, tolls * self._payable)

    def ascend(self, tolls: Floats, state: State) -> tuple[Floats, float, list[Ints]]:
        """Subgradient steps. Returns the best tolls, their bound, and the working routes met."""
        routers, heads = self._problem.routers, self._space.topology.heads
        best, bound = tolls, -np.inf
        met: dict[bytes, Ints] = {}
        step, stalled, direction = 1.0, 0, np.zeros(len(tolls))
        for _ in range(_MOST_STEPS):
            prices = self.prices(tolls)
            costs = dict(zip(routers, prices.costs, strict=True))
            routes = {router: router.solve(Query(), _SECONDS, costs[router]) for router in costs}
            value = sum(routes[router].bound for router in routers) - prices.rebate
            state.prove(value)
            stalled += 1
            if value > bound:
                best, bound, stalled = tolls, value, 0
            elif stalled % _STALLED == 0:
                step /= 2
            excess = np.full(len(tolls), -1.0)
            for router in routers:
                if (arcs := routes[router].arcs) is None:
                    return best, bound, [*met.values()]
                excess[np.append(self._link_of[arcs], self._links + heads[arcs])] += 1
                if router is routers[0]:
                    met[arcs.tobytes()] = arcs
            # Alike routes both jump from one side to the other, which the average smooths out.
            direction = (direction + excess * self._payable) / 2
            slope = np.where(tolls > 0, direction, direction.clip(0))
            if state.finished or step < _SHORTEST_STEP or not slope.any():
                break
            aim = min(state.cost, _FAR * max(bound, state.bound))
            tolls = (tolls + step * (aim - value) / max(1, slope @ slope) * slope).clip(0)
        return best, bound, [*met.values()]


def _shortest(topology: Topology, source: int, target: int, costs: Floats) -> Ints:
    return Paths(topology, source, target, costs).shortest_path()


def _potentials(topology: Topology, source: int, target: int, costs: Floats) -> Floats:
    distances = Paths(topology, source, target, costs).distances(source, costs)
    return distances.clip(max=float(distances[target]))


def _two_paths(
    topology: Topology, source: int, target: int, costs: Floats
) -> tuple[Ints, Floats] | None:
    """The arcs of the cheapest flow of two units with at most one on each, and each arc's dual."""
    tails, heads = topology.tails, topology.heads
    if not len(first := _shortest(topology, source, target, costs)):
        return None
    potentials = _potentials(topology, source, target, costs)
    reduced = (costs + potentials[tails] - potentials[heads]).clip(0)
    ends = tails.copy(), heads.copy()
    ends[0][first], ends[1][first], reduced[first] = heads[first], tails[first], 0
    residual = Topology(topology.nodes, topology.arcs, *ends)
    if not len(second := _shortest(residual, source, target, reduced)):
        return None
    potentials = potentials + _potentials(residual, source, target, reduced)
    used, duals = np.setxor1d(first, second), np.zeros(topology.arcs)
    duals[used] = (potentials[heads[used]] - potentials[tails[used]] - costs[used]).clip(0)
    return used, duals
