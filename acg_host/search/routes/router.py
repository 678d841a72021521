"""The cheapest route that all the atomics of a request accept, under a prefix and bans."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from acg_host.model.arrays import Flags, Floats, Ints, Ragged
from acg_host.model.deadline import Deadline
from acg_host.model.numbers import TOLERANCE
from acg_host.model.queries import Queries, Task
from acg_host.model.request import Options
from acg_host.search.atomics import Atomics
from acg_host.search.checking.certificates import exceeds
from acg_host.search.checking.consensus import ACCEPTED
from acg_host.search.context import Context
from acg_host.search.state import State
from acg_host.search.strategies import search
from acg_host.search.structures.paths import Paths
from acg_host.search.unconstrained import Unconstrained

NO_ARCS: Ints = np.zeros(0, np.int32)
_ROUND_SECONDS = 0.1  # for one batch; a query that needs more gets a search of its own


class Query(NamedTuple):
    banned: Ints = NO_ARCS
    prefix: Ints = NO_ARCS
    cutoff: float = np.inf


class Route(NamedTuple):
    """What is known of a query: the best accepted route so far, and a proven bound."""

    arcs: Ints | None = None
    cost: float = np.inf
    bound: float = 0.0

    def settles(self, query: Query) -> bool:
        """It is the cheapest, or none is under the cutoff."""
        return self.bound >= min(self.cost * (1 - TOLERANCE), query.cutoff)


class Router:
    """`state` gives the deadline and takes the counts. Its incumbent and bound are left alone."""

    def __init__(self, space: Paths, atomics: Atomics, state: State, options: Options) -> None:
        self.space, self._state, self._options = space, state, options
        self._atomics = atomics if atomics.infos else Unconstrained(space)
        context = Context(space, self._atomics, State(space.costs, 0, state.deadline), options)
        self._validator, self._consensus = context.validator, context.consensus

    def estimate(self, queries: Sequence[Query], costs: Floats | None = None) -> list[Route]:
        """One round of calls, which settles a query if all accept one atomic's own best route."""
        validator, count = self._validator, len(queries)
        costs = self.space.costs if costs is None else costs
        batch = Queries(
            Ragged.of(query.prefix for query in queries),
            Ragged.of(query.banned for query in queries),
            np.array([query.cutoff for query in queries]),
        )
        tasks = [Task(k, costs, batch) for k in range(validator.count)]
        replies = validator.solve(tasks, _ROUND_SECONDS)
        if validator.exact == [True]:
            (reply,) = replies
            paths = (
                path if found else None
                for path, found in zip(reply.paths, reply.found, strict=True)
            )
            return list(map(Route, paths, reply.costs.tolist(), reply.bounds.clip(0).tolist()))
        replies.append(self.space.cheapest(batch, costs))
        bounds = np.max([reply.bounds for reply in replies], axis=0)
        offers = Ragged.stack([reply.paths for reply in replies])
        totals = np.concatenate([reply.costs for reply in replies])
        # A route that costs less than a proven bound is one that some atomic rejects.
        hopeful = np.flatnonzero(
            (totals < np.inf) & ~exceeds(np.tile(bounds, len(replies)), totals)
        )
        finders = np.where(hopeful // count < validator.count, hopeful // count, -1)
        verdicts = self._consensus.verdicts(offers.take(hopeful), finders, _ROUND_SECONDS)
        routes = [Route(bound=bound) for bound in bounds.tolist()]
        for offer in hopeful[(verdicts == ACCEPTED).all(axis=0)].tolist():
            if totals[offer] < (route := routes[offer % count]).cost:
                routes[offer % count] = Route(offers[offer], float(totals[offer]), route.bound)
        return routes

    def settle(
        self, query: Query, known: Route, seconds: float = np.inf, costs: Floats | None = None
    ) -> Route:
        """Takes a query further by a whole search, in the network that the query leaves."""
        space, deadline = self.space, self._state.deadline
        if known.settles(query) or deadline.expired:
            return known
        left = np.where(self.closed(query.prefix), np.inf, space.costs if costs is None else costs)
        left[query.banned] = np.inf
        state = State(left, known.bound, Deadline(min(seconds, deadline.left), deadline.cancel))
        state.stats = self._state.stats
        state.incumbent = (min(known.cost, query.cutoff), None)
        narrowed = Paths(space.topology, space.source, space.target, left)
        search(Context(narrowed, self._atomics, state, self._options))
        cost, arcs = state.incumbent
        bound = cost if state.proven else state.bound
        return known._replace(bound=bound) if arcs is None else Route(arcs, cost, bound)

    def solve(self, query: Query, seconds: float = np.inf, costs: Floats | None = None) -> Route:
        if self._state.deadline.expired:
            return Route()
        return self.settle(query, self.estimate([query], costs)[0], seconds, costs)

    def closed(self, prefix: Ints = NO_ARCS) -> Flags:
        """The arcs that the request strikes out, and every way off a prefix."""
        closed: Flags = self.space.costs == np.inf
        if len(prefix):
            tails = self.space.topology.tails
            passed = np.zeros(self.space.topology.nodes, bool)
            passed[tails[prefix]] = True
            detours = passed[tails]
            detours[prefix] = False
            closed |= detours
        return closed

    def accepts(self, arcs: Ints) -> bool:
        """False also if a verdict is unknown."""
        if self.cost(arcs) == np.inf:
            return False
        verdicts = self._consensus.verdicts(Ragged.of([arcs]), np.array([-1]), _ROUND_SECONDS)
        return bool((verdicts == ACCEPTED).all())

    def cost(self, arcs: Ints) -> float:
        return float(sum(self.space.costs[arcs].tolist()))

    def audit(self) -> None:
        """Must pass before any proof is given out."""
        self._validator.audit()
