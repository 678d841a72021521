"""Proves a small placement: lists every route that a better one could use, and tries them all."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from acg_host.model import interrupts
from acg_host.model.arrays import Ints
from acg_host.model.deadline import Deadline
from acg_host.model.numbers import TOLERANCE
from acg_host.search.placement.generation import ColumnGeneration
from acg_host.search.placement.incumbent import NOISE, Incumbent
from acg_host.search.placement.pricing import Pricer
from acg_host.search.placement.traffic import Routing
from acg_host.search.routes.alternatives import Alternatives

MOST_DEMANDS = 40
_MOST_ROUTES = 60  # for each demand
_MOST_STEPS = 200_000  # about half a second


class _Choice(NamedTuple):
    path: Ints | None  # None leaves the demand out
    arcs: list[int]
    excess: float  # what it pays under the prices, beyond the least that its demand can


class Exhaustive:
    """Under the generation's prices a placement is worth its bound, plus its routes' excesses."""

    def __init__(self, generation: ColumnGeneration, pricer: Pricer, incumbent: Incumbent) -> None:
        self._generation, self._pricer, self._incumbent = generation, pricer, incumbent
        self._traffic = traffic = generation.goal.traffic
        wanted = np.flatnonzero(incumbent.wanted)
        self._demands: list[int] = wanted[np.argsort(-traffic.bandwidths[wanted])].tolist()
        self._choices: list[list[_Choice]] = []
        self._tighten()

    def run(self, deadline: Deadline) -> None:
        incumbent, complete = self._incumbent, True
        for demand in self._demands:
            choices, all_listed = self._list(demand, deadline)
            if all_listed and not choices:
                return incumbent.prove(np.inf)
            self._choices.append(choices)
            complete &= all_listed
        for step, _ in enumerate(self._extend([], [0.0] * len(self._limits), 0.0)):
            interrupts.checkpoint()
            if step > _MOST_STEPS or deadline.expired:
                return None
        if not complete:
            return None
        if self._generation.goal.name == "left_out":
            if incumbent.complete:  # that no more can be carried says nothing of the cost
                return None
            incumbent.prove_left_out(incumbent.score.left_out)
        return incumbent.prove(np.inf)

    def _tighten(self) -> None:
        """Sets what a better placement must keep to: a limit on each load, and on the excesses."""
        generation, capacities = self._generation, self._traffic.capacities
        value, scale, limits = self._incumbent.value, 1.0, capacities * (1 + TOLERANCE)
        if generation.goal.name == "utilisation":
            scale = float(generation.prices @ capacities)
            limits = capacities * value * (1 - TOLERANCE)
        elif generation.goal.name == "left_out":
            value = self._incumbent.score.left_out
        self._limits: list[float] = limits.tolist()
        self._budget = (value * (1 + NOISE) - generation.bound) * scale if scale else np.inf

    def _list(self, demand: int, deadline: Deadline) -> tuple[list[_Choice], bool]:
        generation, bandwidth = self._generation, float(self._traffic.bandwidths[demand])
        if not bandwidth and self._incumbent.routing.placed[demand]:  # any route is as good
            return [_Choice(self._incumbent.routing.paths[demand], [], 0)], True
        if deadline.expired:
            return [], False
        costs, refusal = generation.goal.costs + generation.prices, generation.goal.refusal
        least = min(generation.route_bounds[demand], refusal)
        with self._pricer.router(demand, costs, np.array(self._limits), deadline) as router:
            cutoff = least + self._budget / bandwidth if bandwidth else np.inf
            routes = Alternatives(router, _MOST_ROUTES, deadline, cutoff=cutoff)
            routes.run()
        for path in routes.ranked:
            self._pricer.accept(demand, path)
        choices = [
            _Choice(p, p.tolist(), bandwidth * (costs[p].sum() - least)) for p in routes.ranked
        ]
        if refusal < np.inf:
            choices.append(_Choice(None, [], bandwidth * (refusal - least)))
        choices.sort(key=lambda choice: choice.excess)
        return choices, routes.complete and len(routes.ranked) < _MOST_ROUTES

    def _extend(self, chosen: list[_Choice], loads: list[float], excess: float) -> Iterator[None]:
        """Depth first. Yields at each step."""
        if len(chosen) == len(self._demands):
            if self._incumbent.offer(self._routing(chosen)):
                self._tighten()
            return
        bandwidth = float(self._traffic.bandwidths[self._demands[len(chosen)]])
        for choice in self._choices[len(chosen)]:
            yield
            if excess + choice.excess >= self._budget:
                return
            if all(loads[arc] + bandwidth <= self._limits[arc] for arc in choice.arcs):
                loaded, limits = loads.copy(), self._limits
                for arc in choice.arcs:
                    loaded[arc] += bandwidth
                yield from self._extend([*chosen, choice], loaded, excess + choice.excess)
                if limits is not self._limits and (np.array(loads) > self._limits).any():
                    return

    def _routing(self, chosen: list[_Choice]) -> Routing:
        paths: list[Ints | None] = [None] * len(self._traffic)
        for demand, choice in zip(self._demands, chosen, strict=True):
            paths[demand] = choice.path
        return Routing.of(paths)
