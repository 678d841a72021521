"""The Lagrangian bound, which adds up what the atomics prove under their shares of the costs."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from acg_host.model.arrays import Floats, Ragged
from acg_host.model.numbers import TOLERANCE
from acg_host.model.queries import Queries, Task
from acg_host.search.checking.validator import Validator


class Multipliers(NamedTuple):
    """Any will do for a bound. Good ones make it far stronger than that of any one atomic."""

    shares: Sequence[Floats]  # by atomic
    rest: float  # the least that the costs can exceed the shares by, on any solution

    def total(self, proven: Floats) -> Floats:
        """From a proven bound by atomic and query, allowing for the tolerance."""
        margin = (
            TOLERANCE / 2 * (abs(self.rest) + np.abs(proven).sum(axis=0, where=proven < np.inf))
        )
        bounds: Floats = self.rest + proven.sum(axis=0) - margin
        return bounds

    def bounds(self, validator: Validator, prefixes: Ragged, seconds: float) -> Floats:
        """For the paths through each prefix. Their shares are never negative."""
        tasks = [Task(k, costs, Queries.after(prefixes)) for k, costs in enumerate(self.shares)]
        replies = validator.solve(tasks, seconds)
        return self.total(np.maximum([reply.bounds for reply in replies], 0))
