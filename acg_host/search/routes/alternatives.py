"""The K cheapest routes, by Lawler's partition of the rest around each one that is taken."""

import heapq
from collections.abc import Callable
from itertools import count

import numpy as np

from acg_host.model import interrupts
from acg_host.model.arrays import Floats, Ints
from acg_host.model.deadline import Deadline
from acg_host.search.routes.router import Query, Route, Router


class Alternatives:
    """`ranked` has the routes that are proven to be the cheapest, in order.

    costs: in place of the request's own.
    cutoff: routes that cost this much are of no use.
    """

    def __init__(
        self,
        router: Router,
        wanted: int,
        deadline: Deadline,
        costs: Floats | None = None,
        cutoff: float = np.inf,
    ) -> None:
        self._router, self._wanted, self._deadline = router, wanted, deadline
        self._costs, self._cutoff = costs, cutoff
        self.ranked: list[Ints] = []
        self.complete = False  # `ranked` has as many as are wanted, or all that there are
        self._parts: list[tuple[float, bool, int, Query, Route]] = []  # a heap, by bound
        self._order = count()

    @property
    def routes(self) -> list[Ints]:
        """The ranked routes, and after them the best others that were met."""
        others = sorted((part[-1] for part in self._parts), key=lambda route: route.cost)
        del others[self._wanted - len(self.ranked) :]
        routes = [*self.ranked, *(route.arcs for route in others if route.arcs is not None)]
        return list({arcs.tobytes(): arcs for arcs in routes}.values())

    def run(
        self, first: Route | None = None, watch: Callable[[float, float], None] | None = None
    ) -> None:
        """`first` is what is already known of the cheapest route.

        watch: gets a bound on the cost of the last route wanted, and that cost so far.
        """
        router, query = self._router, Query(cutoff=self._cutoff)
        self._push(query, first or router.estimate([query], self._costs)[0])
        while self._parts and len(self.ranked) < self._wanted:
            interrupts.checkpoint()
            *_, query, route = self._parts[0]
            if route.arcs is not None and route.settles(query):
                self.ranked.append(route.arcs)
                heapq.heappop(self._parts)
                if len(self.ranked) < self._wanted:
                    self._partition(query, route)
                    if watch:
                        watch(route.cost, self._useless_from())
                continue
            query = query._replace(cutoff=min(query.cutoff, self._useless_from(spare=route)))
            route = router.settle(query, route, costs=self._costs)
            heapq.heappop(self._parts)
            self._push(query, route)
            if not route.settles(query):
                break
        else:
            self.complete = True
        router.audit()

    def _partition(self, query: Query, taken: Route) -> None:
        """Every other route of the query follows this one up to some arc, and leaves it there."""
        assert taken.arcs is not None
        arcs, cutoff = taken.arcs, self._useless_from()
        # The query's bans all leave the end of its prefix, so only the first part needs them.
        queries = [
            Query(arcs[i : i + 1], arcs[:i], cutoff) for i in range(len(query.prefix), len(arcs))
        ]
        if not queries:
            return
        queries[0] = queries[0]._replace(banned=np.append(query.banned, queries[0].banned))
        routes = [Route()] * len(queries)
        if not self._deadline.expired:
            routes = self._router.estimate(queries, self._costs)
        for part, route in zip(queries, routes, strict=True):
            self._push(part, route._replace(bound=max(route.bound, taken.bound)))
        if len(self._parts) > 4 * self._wanted:
            self._forget_useless()

    def _push(self, query: Query, route: Route) -> None:
        if route.cost >= query.cutoff:
            route = Route(bound=route.bound)
        if route.bound < query.cutoff:
            settled = route.settles(query)
            key = route.cost if settled else route.bound
            heapq.heappush(self._parts, (key, not settled, next(self._order), query, route))

    def _useless_from(self, spare: Route | None = None) -> float:
        """The cost up to which enough routes are in hand, without the `spare` one."""
        missing = self._wanted - len(self.ranked)
        costs = sorted([part[-1].cost for part in self._parts if part[-1] is not spare])
        return min(costs[missing - 1], self._cutoff) if len(costs) >= missing else self._cutoff

    def _forget_useless(self) -> None:
        limit = self._useless_from()
        kept = [part for part in self._parts if part[0] <= limit]
        heapq.heapify(kept)
        self._parts = kept
