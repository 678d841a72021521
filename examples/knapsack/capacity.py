"""A plugin for one dimension of a knapsack, by dynamic programming over whole weights."""

from collections.abc import Sequence

import numpy as np

from acg_host.sdk import Atomic, Declaration, Kind, Query, Refusal, serve


class Capacity(Atomic):
    declaration = Declaration(
        "capacity",
        [Kind("bound", max_count=1, upper_only=True)],
        exact=True,
        abilities=["prefix", "banned", "negative_costs"],
        structures=["subset"],
    )

    def _knapsack(self) -> tuple[list[int], int]:
        rule = self.problem.rules[0]
        assert rule.values is not None
        room = rule.values.sum() if rule.max is None else min(rule.max, rule.values.sum())
        if (rule.values % 1).any() or room > 1e6:
            raise Refusal("Give whole weights, and a capacity of at most 1,000,000.")
        return rule.values.astype(int).tolist(), int(room)

    def check(self, arcs: Sequence[int]) -> bool:
        weights, room = self._knapsack()
        return sum(weights[item] for item in arcs) <= room

    def solve(self, query: Query) -> list[int] | None:
        (weights, room), costs, chosen = self._knapsack(), query.costs, list(query.prefix)
        room -= sum(weights[item] for item in chosen)
        if room < 0 or {*chosen} & {*query.banned} or np.isinf(costs[chosen]).any():
            return None
        items = {*np.flatnonzero(costs < 0).tolist()} - {*chosen, *query.banned}
        best, taken = np.zeros(room + 1), {}  # the least cost within each capacity
        for item in (item for item in items if weights[item] <= room):
            packed = best[: room + 1 - weights[item]] + costs[item]
            taken[item] = packed < best[weights[item] :]
            np.minimum(best[weights[item] :], packed, out=best[weights[item] :])
        for item in reversed(taken):
            if weights[item] <= room and taken[item][room - weights[item]]:
                chosen.append(item)
                room -= weights[item]
        return chosen


if __name__ == "__main__":
    serve(Capacity)
