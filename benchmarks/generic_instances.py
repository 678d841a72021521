"""Random trees and knapsacks whose limits all bind."""

from dataclasses import dataclass
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

import acg_host as acg

KNAPSACK_PLUGINS = Path(__file__).parent.parent / "examples" / "knapsack" / "plugins.yaml"


def sites(nodes: int, seed: int) -> acg.Network:
    """All links between random points, at whole distances. The root, node 0, is in the middle."""
    places = np.random.default_rng(seed).uniform(0, 100, (nodes, 2))
    places[0] = 50
    tails, heads = np.triu_indices(nodes, 1)
    costs = np.linalg.norm(places[tails] - places[heads], axis=1).round()
    return acg.Network(range(nodes), tails, heads, {"cost": costs}, directed=False)


def limits(degree: int, capacity: int) -> list[acg.Constraint]:
    return [
        acg.Custom("degree", {"max": degree}),
        acg.Custom("subtree_capacity", {"max": capacity}),
    ]


@dataclass(frozen=True)
class Knapsack:
    values: NDArray[np.int64]
    sizes: NDArray[np.int64]  # by dimension and item
    room: list[int]
    pairs: list[list[int]]

    def solve(self, host: acg.Host, time_limit: float) -> acg.Result:
        metrics = dict(zip(("weight", "volume"), self.sizes, strict=True))
        bounds = [acg.Bound(name, max=most) for name, most in zip(metrics, self.room, strict=True)]
        constraints = [*bounds, acg.Custom("example.conflicts", {"pairs": self.pairs})]
        return host.solve_subset(
            -self.values, metrics=metrics, constraints=constraints, time_limit=time_limit
        )


def knapsack(items: int, seed: int) -> Knapsack:
    """Values follow sizes, as in Chu and Beasley's instances, and there is a conflict per item."""
    rng = np.random.default_rng(seed)
    sizes = rng.integers(10, 101, (2, items))
    values = sizes.sum(axis=0) // 2 + rng.integers(0, 51, items)
    pairs = [sorted(rng.choice(items, 2, replace=False).tolist()) for _ in range(items)]
    return Knapsack(values, sizes, (sizes.sum(axis=1) // 3).tolist(), pairs)
