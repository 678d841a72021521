"""What the queries under one cost vector share: shortest paths by cost, and by the guide."""

import math
from collections.abc import Iterator

from acg_host.model.arrays import Floats
from acg_host.sdk.predicate.guide import Estimate
from acg_host.sdk.predicate.paths import Graph, Path, ShortestPaths, total

_MOST_MULTIPLIERS = 12  # that LARAC tries; it seldom needs more than five
_ROUNDING = 1e-12  # relative; far more than a sum of doubles can be out by


class CostedGraph:
    def __init__(self, graph: Graph, costs: Floats, estimate: Estimate | None) -> None:
        self.graph, self.given, self._estimate = graph, costs, estimate
        self.costs: list[float] = costs.tolist()
        # Among paths of equal cost, the likeliest to be accepted is asked first.
        self.ties = estimate.weights if estimate else [1.0] * len(self.costs)
        self.cheapest = ShortestPaths(graph, self.costs, self.ties)
        self._safest: ShortestPaths | None = None  # by the guide alone
        self._within_guide: ShortestPaths | None = None  # the cheapest mixture that keeps the limit
        self._relaxed: tuple[float, ShortestPaths] | None = None  # with its Lagrange multiplier

    def use_guide(self) -> None:
        """LARAC on the guide. Put off until a path is rejected, since it takes several sweeps."""
        if self._safest or not self._estimate:
            return
        costs, weights, limit = self.costs, self._estimate.weights, self._estimate.limit
        usable = [w if c < math.inf else c for c, w in zip(costs, weights, strict=True)]
        self._safest = ShortestPaths(self.graph, usable, costs)
        cheap, safe = self.cheapest.complete(), self._safest.complete()
        if cheap is None or safe is None:
            return
        for _ in range(_MOST_MULTIPLIERS):
            over, under = total(weights, cheap), total(weights, safe)
            if not under <= limit < over < math.inf:
                return
            multiplier = max(0.0, total(costs, safe) - total(costs, cheap)) / (over - under)
            mixed = [
                c + multiplier * w if w < math.inf else w
                for c, w in zip(costs, usable, strict=True)
            ]
            tree = ShortestPaths(self.graph, mixed, weights)
            self._relaxed = multiplier, tree
            if (path := tree.complete()) is None or path in (cheap, safe):
                return
            if total(weights, path) <= limit:
                safe, self._within_guide = path, tree
            else:
                cheap = path

    def likely_paths(self, prefix: Path, banned: frozenset[int]) -> Iterator[Path]:
        """A cheap path that the guide allows, and then the one that it likes best."""
        for tree in filter(None, (self._within_guide, self._safest)):
            path = tree.complete(prefix, banned)
            if path is not None and self._estimate and not self._estimate.exceeded_at(path):
                yield path

    def bound(self, node: int, cost: float, weight: float) -> float:
        """On the accepted paths that have reached a node with this cost and weight in the guide."""
        bound, estimate = cost + self.cheapest.distance[node], self._estimate
        if not (estimate and estimate.necessary and self._safest):
            return bound
        if (weight + self._safest.distance[node]) * (1 - _ROUNDING) > estimate.limit:
            return math.inf
        if self._relaxed:
            multiplier, tree = self._relaxed
            priced = (cost + multiplier * weight + tree.distance[node]) * (1 - _ROUNDING)
            return max(bound, priced - multiplier * estimate.limit)
        return bound
