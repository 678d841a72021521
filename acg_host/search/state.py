"""The incumbent and the proven bound. Both are valid at every instant, so Ctrl-C can read them."""

import math
from collections.abc import Callable
from typing import TypeVar

import numpy as np

from acg_host.model.arrays import Floats, Ints, cached_by_identity
from acg_host.model.deadline import Deadline
from acg_host.model.numbers import TOLERANCE, plain
from acg_host.model.result import Progress, Stats

_Size = TypeVar("_Size", float, Floats)


@cached_by_identity
def _all_whole(costs: Floats) -> bool:
    finite = costs[np.isfinite(costs)]
    return bool((finite == np.floor(finite)).all())


def _noise(size: _Size) -> _Size:
    """What a plugin's rounding may have added to a bound of this size."""
    return 1e-6 + 10 * TOLERANCE * size


class State:
    def __init__(
        self,
        costs: Floats,
        floor: float,
        deadline: Deadline,
        watch: Callable[[Progress], None] | None = None,
    ) -> None:
        self.deadline, self.stats = deadline, Stats()
        self.history: list[Progress] = []
        self.incumbent: tuple[float, Ints | None] = (math.inf, None)
        self.bound = floor
        self.root_solutions: dict[int, Ints] = {}  # each atomic's own best solution
        self.refuted_by: int | None = None  # an atomic that alone admits nothing
        self._whole = _all_whole(costs)
        self._watch = watch
        self._listed: tuple[Ints | None, list[int] | None] = (None, None)

    @property
    def cost(self) -> float:
        return self.incumbent[0]

    @property
    def cutoff(self) -> float:
        """What a solution must cost less than to be of use."""
        cost = self.cost
        return cost if self._whole or cost == math.inf else cost - abs(cost) * TOLERANCE

    @property
    def highest_useful(self) -> float:
        """The highest bound that does not round up to the cutoff."""
        cutoff = self.cutoff
        if self._whole and (noise := _noise(abs(cutoff))) < 0.5:
            return math.ceil(cutoff) - 1 + noise
        return math.nextafter(cutoff, -math.inf)

    @property
    def proven(self) -> bool:
        return self.bound >= self.cutoff

    @property
    def finished(self) -> bool:
        return self.proven or self.deadline.expired

    def round_up(self, bounds: Floats) -> Floats:
        """With whole costs the next whole number is a bound too, once noise is allowed for."""
        if not self._whole:
            return bounds
        noise = _noise(np.minimum(np.abs(bounds), 1e300))
        rounded: Floats = np.where(noise < 0.5, np.ceil(bounds - noise), bounds)
        return rounded

    def improve(self, cost: float, arcs: Ints) -> None:
        """Takes a solution that every atomic has accepted."""
        if cost < self.cost:
            self.incumbent = (cost, arcs.copy())
            self._record()

    def prove(self, bound: float) -> None:
        """Takes a bound on every solution that would beat the incumbent."""
        cost = self.cost
        bound = cost if bound >= cost else min(float(self.round_up(np.array(bound))), cost)
        if bound > self.bound:
            self.bound = bound
            self._record()

    def forget_proofs(self, floor: float) -> None:
        """After a plugin has failed. The incumbent stays, for its successor to check."""
        self.bound, self.refuted_by, self.root_solutions = floor, None, {}

    def _record(self) -> None:
        cost, arcs = self.incumbent
        bound = cost if self.proven else self.bound
        if arcs is not self._listed[0]:  # many records share one solution
            self._listed = arcs, None if arcs is None else arcs.tolist()
        progress = Progress(self.deadline.elapsed, plain(bound), plain(cost), self._listed[1])
        if len(self.history) >= 2000:
            del self.history[1::2]
        self.history.append(progress)
        if self._watch:
            self._watch(progress)
