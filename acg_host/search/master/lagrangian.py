"""The Lagrangian bound, which adds up what the atomics prove under their shares of the costs."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from acg_host.model.arrays import Floats, Ragged
from acg_host.model.numbers import TOLERANCE
from acg_host.model.queries import Queries, Task
from acg_host.search.checking.validator import Validator
from acg_host.search.structures.paths import Paths


class Multipliers(NamedTuple):
    """Any will do for a bound. Good ones make it far stronger than that of any one atomic."""

    shares: Sequence[Floats]  # by atomic
    rest: float  # the least that the costs can exceed the shares by, on any solution
    proven: Floats  # by atomic: none of its solutions costs less under its shares

    @property
    def bound(self) -> float:
        """At the node where they were priced."""
        return float(self.total(self.proven[:, None])[0])

    def total(self, proven: Floats) -> Floats:
        """From a proven bound by atomic and query, allowing for the tolerance."""
        margin = (
            TOLERANCE / 2 * (abs(self.rest) + np.abs(proven).sum(axis=0, where=proven < np.inf))
        )
        bounds: Floats = self.rest + proven.sum(axis=0) - margin
        return bounds

    def bounds(self, validator: Validator, prefixes: Ragged, seconds: float) -> Floats:
        """For the paths through each prefix. A costly atomic adds only what it proved of all."""
        asked = [k for k in range(len(self.shares)) if k not in validator.costly]
        tasks = [Task(k, self.shares[k], Queries.after(prefixes)) for k in asked]
        proven = self.proven[:, None].repeat(len(prefixes), axis=1)
        for k, reply in zip(asked, validator.solve(tasks, seconds), strict=True):
            np.maximum(proven[k], reply.bounds, out=proven[k])
        return self.total(proven)

    def arc_bounds(self, validator: Validator, space: Paths, seconds: float) -> Floats:
        """For the paths through each arc. The host stands in for atomics that bound no arcs."""
        shares = [np.where(space.costs < np.inf, costs, np.inf) for costs in self.shares]
        proven = validator.arc_bounds(dict(enumerate(shares)), seconds)
        each = [
            proven[k] if k in proven else space.arc_bounds(shares[k]) for k in range(len(shares))
        ]
        return self.total(np.maximum(each, self.proven[:, None]))
