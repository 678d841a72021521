"""The best placement and the proofs. All are valid at every instant, so Ctrl-C can read them."""

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from acg_host.model.arrays import Flags, Floats
from acg_host.model.deadline import Deadline
from acg_host.model.numbers import TOLERANCE, plain
from acg_host.model.result import Progress, Shortfall, Stats
from acg_host.search.placement.traffic import Routing, Traffic

NOISE = 1e-9  # relative: more than the rounding in a sum over all the demands


class Score(NamedTuple):
    """Less is better, in this order."""

    left_out: float  # bandwidth
    missing: int  # demands
    value: float  # of the objective
    cost: float


class Incumbent:
    """The bound is on placements of all the `wanted` demands: those that have a route alone."""

    def __init__(
        self,
        traffic: Traffic,
        hopeless: Flags,
        deadline: Deadline,
        stats: Stats,
        watch: Callable[[Progress], None] | None = None,
    ) -> None:
        self._traffic, self.deadline, self.stats, self._watch = traffic, deadline, stats, watch
        self.history: list[Progress] = []
        self.hopeless = hopeless.copy()  # proven to have no route even alone
        self.wanted = ~hopeless
        self.routing = Routing.empty(len(traffic))
        self.alone = self.routing  # each demand's cheapest route in the empty network
        self.bound = 0.0  # inf if they are proven not to fit
        self._least_left_out = 0.0  # of their bandwidth
        self._settled = self._overfull = False
        self._grain = _common_divisor(traffic.bandwidths)
        if traffic.objective == "cost":
            self._grain *= _common_divisor(traffic.costs)
        self.score = self._score(self.routing)

    @property
    def complete(self) -> bool:
        return not self.score.missing

    @property
    def value(self) -> float:
        """What the bound is set against."""
        return self.score.value if self.complete else math.inf

    @property
    def proven(self) -> bool:
        return self.bound >= self.value * (1 - TOLERANCE)

    @property
    def room(self) -> Floats:
        """The largest demand that each arc can take in a better placement."""
        traffic = self._traffic
        if traffic.objective == "cost" or not self.complete:
            return traffic.room
        return traffic.capacities * (self.value * (1 - TOLERANCE))

    @property
    def refuted(self) -> bool:
        """It is proven that not all demands fit."""
        return self._overfull or self.bound == math.inf or bool(self.hopeless.any())

    @property
    def bound_on_placed(self) -> float | None:
        """On any placement of the demands that have a route now, if one is known."""
        if not (self.complete or self._settled):
            return None
        value = self.score.value
        return value if self.bound >= value * (1 - TOLERANCE) else self.bound

    @property
    def most_carried(self) -> float:
        """No placement carries more bandwidth."""
        bandwidths = self._traffic.bandwidths
        most = float(bandwidths[~self.hopeless].sum()) - self._least_left_out
        carried = float(bandwidths[self.routing.placed].sum())
        return most if most > carried * (1 + NOISE) else carried

    def settle(self) -> None:
        """Gives up on the demands that are left out. From here the bound is on the others."""
        self._overfull, self._settled, self.bound = self.bound == math.inf, True, 0.0
        self.restrict(self.routing.placed)

    def restrict(self, wanted: Flags) -> None:
        self.wanted = wanted
        self.score = self._score(self.routing)

    def offer(self, routing: Routing) -> bool:
        """Takes accepted routes, if they fit and are better."""
        traffic, score = self._traffic, self._score(routing)
        overloaded = (traffic.loads(routing) > traffic.capacities * (1 + TOLERANCE)).any()
        if score >= self.score or (overloaded and traffic.objective == "cost"):
            return False
        self.routing, self.score = routing, score
        self._record()
        return True

    def prove(self, bound: float) -> None:
        if (bound := min(self._round_up(bound), self.value)) > self.bound:
            self.bound = bound
            self._record()

    def prove_left_out(self, bandwidth: float) -> None:
        if grain := _common_divisor(self._traffic.bandwidths):
            noise = NOISE * self._traffic.bandwidths.sum()
            bandwidth = math.ceil((bandwidth - noise) / grain) * grain
        self._least_left_out = max(self._least_left_out, bandwidth)

    def forget_proofs(self) -> None:
        """After a plugin has failed."""
        self.bound = self._least_left_out = 0.0
        self.hopeless[:] = self._overfull = False

    def _score(self, routing: Routing) -> Score:
        traffic, missing = self._traffic, self.wanted & ~routing.placed
        loads = traffic.loads(routing)
        value = cost = float(loads @ traffic.costs)
        if traffic.objective == "utilisation":
            value = float(traffic.utilisations(loads).max(initial=0))
        return Score(float(traffic.bandwidths[missing].sum()), int(missing.sum()), value, cost)

    def _round_up(self, bound: float) -> float:
        """Loads and costs of whole numbers come in multiples of their common divisor."""
        traffic = self._traffic
        if not (self._grain and 0 < bound < math.inf):
            return bound
        steps = np.array([self._grain])
        if traffic.objective == "utilisation":
            steps = self._grain / traffic.capacities[traffic.capacities > 0]
        return max(bound, float((np.ceil(bound * (1 - NOISE) / steps) * steps).min()))

    def _record(self) -> None:
        bound = self.value if self.proven else self.bound
        progress = Progress(self.deadline.elapsed, plain(bound), plain(self.value), None)
        if not self.complete:
            progress = Shortfall(*progress)
            progress.left_out = self.score.missing
        self.history.append(progress)
        if self._watch:
            self._watch(progress)


def _common_divisor(values: Floats) -> float:
    """0 unless all are whole numbers."""
    return float(np.gcd.reduce(values.astype(np.int64))) if (values % 1 == 0).all() else 0.0
