"""The order of a placement's steps."""

from collections.abc import Callable

import numpy as np

from acg_host.model.arrays import Floats
from acg_host.model.deadline import Deadline
from acg_host.model.request import Options
from acg_host.search.master.loading import preload_master
from acg_host.search.placement.exhaustive import MOST_DEMANDS, Exhaustive
from acg_host.search.placement.generation import FEW, ColumnGeneration
from acg_host.search.placement.goals import Goal, GoalName
from acg_host.search.placement.incumbent import Incumbent
from acg_host.search.placement.negotiation import Negotiator
from acg_host.search.placement.pricing import Pricer
from acg_host.search.placement.rerouting import Rerouter
from acg_host.search.placement.traffic import Routing, Traffic

_CLOSE = 0.002  # a gap at which a large placement ends
_EXACT = 1e-9  # and a small one's LP
# Shares of the time that is left, each of which leaves the later steps their turn.
_ALONE_SHARE, _FITTING_SHARE, _MASTER_SHARE, _HALF = 2 / 3, 1 / 3, 0.8, 0.5
_SALVAGE_SECONDS = 0.2  # after Ctrl-C, to place the routes in hand
_INTEGER_SECONDS, _INTEGER_GAP = 5.0, 0.005  # rerouting gains more from there on

# Rerouting. A blunt cost spreads the load, and a sharp one tells the fullest links from the next.
_LEARNING_PASSES = np.geomspace(4, 400, 20).tolist()  # the sharpness of each
_POLISHING_PASSES = np.geomspace(50, 3000, 10).tolist()  # likewise, under the master's prices
_LEARNING_RATE = 0.5  # how much of a pass's surcharge on a link stays in its price
_MOST_SURCHARGE = 2  # as an exponent, either way: more makes the prices swing
_LEAST_PRICE = 1e-3  # as a share of the first, from which a link that fills up can still rise


class Strategy:
    def __init__(self, traffic: Traffic, incumbent: Incumbent, options: Options) -> None:
        self._traffic, self._incumbent, self._options = traffic, incumbent, options
        self._deadline = incumbent.deadline
        self._pricer = Pricer(traffic, options, incumbent.stats)
        self._rerouter = Rerouter(traffic, incumbent)
        self._tolerance = _CLOSE if len(traffic) > FEW else _EXACT

    def run(self) -> None:
        """Leaves the answer in the incumbent."""
        try:
            alone = self._route_alone()
            if not self._incumbent.complete:
                self._rerouter.place_greedily(self._deadline)
        except KeyboardInterrupt:
            self._rerouter.place_greedily(Deadline(_SALVAGE_SECONDS))
            raise
        if self._incumbent.proven:
            return
        if self._traffic.objective == "utilisation":
            self._prove_if_few(self._minimise("utilisation", alone, self._close))
        else:
            self._place_by_cost(alone)
        self._rerouter.descend()

    def _close(self) -> bool:
        incumbent = self._incumbent
        return incumbent.proven or incumbent.bound >= incumbent.value * (1 - self._tolerance)

    def _route_alone(self) -> Routing:
        """Each demand's cheapest route, as if it had the network to itself."""
        traffic, incumbent = self._traffic, self._incumbent
        deadline = share(self._deadline, _ALONE_SHARE)
        priced = self._pricer.price(traffic.costs, traffic.room, incumbent.wanted, deadline)
        incumbent.hopeless |= priced.bounds == np.inf
        incumbent.restrict(wanted := priced.routing.placed)
        incumbent.alone = priced.routing
        incumbent.offer(priced.routing)
        if traffic.objective == "cost":
            incumbent.prove(float(traffic.bandwidths[wanted] @ priced.bounds[wanted]))
        return priced.routing

    def _place_by_cost(self, alone: Routing) -> None:
        """First makes all fit, or else carries most. Then makes that cheap."""
        incumbent = self._incumbent
        if not incumbent.complete:
            self._minimise(
                "utilisation", alone, lambda: incumbent.complete or incumbent.proven, _FITTING_SHARE
            )
        if not incumbent.complete:
            carrying = self._minimise("left_out", alone, lambda: incumbent.complete, _HALF)
            self._fill_in()
            if not incumbent.complete:
                self._prove_if_few(self._generation("cost"))
            if not incumbent.complete and len(self._traffic) <= MOST_DEMANDS:
                Exhaustive(carrying, self._pricer, incumbent).run(share(self._deadline, _HALF))
        wanted = incumbent.wanted
        if not incumbent.complete:
            incumbent.settle()
        if not incumbent.proven:
            start = alone.only(incumbent.wanted)
            self._prove_if_few(self._minimise("cost", start, self._close))
        incumbent.restrict(wanted)  # cheaper routes may have left room for more

    def _generation(self, name: GoalName) -> ColumnGeneration:
        goal = Goal(name, self._traffic)
        generation = ColumnGeneration(goal, self._pricer, self._incumbent, self._options.lp_solver)
        generation.price(generation.prices, self._deadline)
        return generation

    def _minimise(
        self, name: GoalName, start: Routing, done: Callable[[], bool], part: float = 1
    ) -> ColumnGeneration:
        """Rerouting finds good prices and columns, the master the best, and both round them."""
        preload_master()
        deadline, generation = share(self._deadline, part), self._generation(name)
        goal = generation.goal
        routing = self._learn(generation, start, share(deadline, _HALF), done)
        generation.run(self._tolerance, share(deadline, _MASTER_SHARE), done)
        rounding = Deadline(min(_INTEGER_SECONDS, deadline.left * _HALF), deadline.cancel)
        if not done() and (master := generation.master(rounding)):
            # For the busiest link, negotiation places large demands as well, and sooner.
            whole = self._traffic.large & (name != "utilisation")
            routing = master.round(whole, _INTEGER_GAP, rounding) or routing
            self._incumbent.offer(routing)
        prices = goal.scaled(generation.prices) + goal.first_prices * _LEAST_PRICE
        routing = self._polish(goal, routing, prices, deadline, done)
        if not done() and name != "left_out":
            self._negotiate(routing, goal.costs + prices, deadline)
        return generation

    def _negotiate(self, start: Routing, costs: Floats, deadline: Deadline) -> None:
        traffic, incumbent = self._traffic, self._incumbent
        negotiator = Negotiator(traffic, incumbent, costs, deadline)
        if traffic.objective == "utilisation":
            negotiator.flatten(self._tolerance)
        elif routing := negotiator.fit(start, traffic.room):
            incumbent.offer(routing)

    def _learn(
        self,
        generation: ColumnGeneration,
        routing: Routing,
        deadline: Deadline,
        done: Callable[[], bool],
    ) -> Routing:
        """The exponential method of multipliers: a link's price follows what its load adds."""
        traffic, goal = self._traffic, generation.goal
        prices = first = goal.first_prices
        for sharpness in _LEARNING_PASSES:
            if deadline.expired or done():
                break
            generation.add(routing := self._rerouter.improve(routing, goal, prices, sharpness))
            shares = traffic.utilisations(traffic.loads(routing))
            surcharge = np.minimum(sharpness * (shares / goal.full(shares) - 1), _MOST_SURCHARGE)
            value = goal.value(routing)
            generation.price(prices * np.exp(surcharge), deadline, value)
            prices = goal.scaled(prices * np.exp(_LEARNING_RATE * surcharge.clip(-_MOST_SURCHARGE)))
            prices = np.maximum(prices, first * _LEAST_PRICE)
        return routing

    def _polish(
        self,
        goal: Goal,
        routing: Routing,
        prices: Floats,
        deadline: Deadline,
        done: Callable[[], bool],
    ) -> Routing:
        """At first only the small demands move, around the large that the master has placed."""
        for turn, sharpness in enumerate(_POLISHING_PASSES):
            if deadline.expired or done():
                break
            pinned = self._traffic.large if 2 * turn < len(_POLISHING_PASSES) else None
            routing = self._rerouter.improve(routing, goal, prices, sharpness, pinned)
        return routing

    def _fill_in(self) -> None:
        """Asks the atomics of the demands left out for routes over what capacity is left."""
        traffic, incumbent = self._traffic, self._incumbent
        while (missing := incumbent.wanted & ~incumbent.routing.placed & traffic.guarded).any():
            room = traffic.room - traffic.loads(incumbent.routing)
            self._pricer.price(traffic.costs, room, missing, share(self._deadline, _FITTING_SHARE))
            before = incumbent.score.missing
            self._rerouter.descend()
            if incumbent.score.missing == before or self._deadline.expired:
                return

    def _prove_if_few(self, generation: ColumnGeneration) -> None:
        """Where demands are few, their sizes matter more than any LP can see."""
        if not self._incumbent.proven and len(self._traffic) <= MOST_DEMANDS:
            Exhaustive(generation, self._pricer, self._incumbent).run(share(self._deadline, _HALF))


def share(deadline: Deadline, part: float) -> Deadline:
    return Deadline(deadline.left * part, deadline.cancel)
