"""A plugin for pairs of items that may not travel together."""

from collections.abc import Sequence
from functools import cache

from acg_host.sdk import Atomic, Declaration, Kind, Query, serve


class Conflicts(Atomic):
    declaration = Declaration(
        "conflicts",
        [Kind("example.conflicts", max_count=1)],
        exact=True,
        abilities=["prefix", "banned", "negative_costs"],
        structures=["subset"],
    )

    def check(self, arcs: Sequence[int]) -> bool:
        return not any({*pair} <= {*arcs} for pair in self.problem.rules[0].parameters["pairs"])

    def solve(self, query: Query) -> list[int] | None:
        costs, required = query.costs.tolist(), {*query.prefix}
        rivals: list[set[int]] = [set() for _ in costs]
        for a, b in self.problem.rules[0].parameters["pairs"]:
            rivals[a].add(b)
            rivals[b].add(a)

        @cache
        def best(items: frozenset[int]) -> tuple[float, list[int]]:
            """Either the item with the fewest rivals is taken, or one of those rivals is."""
            if not items:
                return 0, []
            first = min(items, key=lambda item: len(rivals[item] & items))
            options = {i: best(items - rivals[i] - {i}) for i in rivals[first] & items | {first}}
            return min((costs[i] + cost, [i, *rest]) for i, (cost, rest) in options.items())

        barred = {*query.banned, *(i for i, cost in enumerate(costs) if cost == float("inf"))}
        barred.update(*(rivals[item] for item in required))
        if required & barred:
            return None
        wanted = {i for i, cost in enumerate(costs) if cost < 0 and i not in rivals[i]}
        return [*required, *best(frozenset(wanted - barred - required))[1]]


if __name__ == "__main__":
    serve(Conflicts)
