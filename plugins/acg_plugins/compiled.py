"""What the plugins on C++ kernels share."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

from acg_host.sdk import (
    Answers,
    BatchAtomic,
    Budget,
    Problem,
    Queries,
)
from acg_plugins import _kernels
from acg_plugins.arrays import Floats

_KEPT_SEARCHES = 2


class Compiled(BatchAtomic):
    """Keeps a search, with all that it has precomputed, for the first and last cost vector."""

    def __init__(self, problem: Problem, settings: Mapping[str, Any]) -> None:
        super().__init__(problem, settings)
        self._searches: dict[int, _kernels._Search] = {}

    def _search(self, costs: Floats) -> _kernels._Search:
        """A new search, which keeps `costs` alive."""
        raise NotImplementedError

    def solve_batch(self, costs: Floats, queries: Queries, budget: Budget) -> Answers:
        if (search := self._searches.get(id(costs))) is None:
            if len(self._searches) == _KEPT_SEARCHES:
                # The first vector stays: it is the request's own, and the host comes back to it.
                del self._searches[list(self._searches)[1]]
            search = self._searches[id(costs)] = self._search(costs)
        prefixes, banned = queries.prefixes, queries.banned
        rows = prefixes.lengths, prefixes.items, banned.lengths, banned.items
        return Answers.from_buffers(
            *search.solve(*rows, queries.cutoffs, budget.seconds, budget.cancel_flag)
        )
