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

_KEPT_SEARCHES = 3  # for the request's costs, the master's best prices, and a side search


class Compiled(BatchAtomic):
    """Keeps a search, with all that it has precomputed, for the cost vectors that come again."""

    def __init__(self, problem: Problem, settings: Mapping[str, Any]) -> None:
        super().__init__(problem, settings)
        # By the id of the costs, the latest last. Most of the master's prices come only once, so
        # a new vector displaces only the previous new one.
        self._reused: dict[int, _kernels._Search] = {}
        self._newest: dict[int, _kernels._Search] = {}

    def _search(self, costs: Floats) -> _kernels._Search:
        """A new search, which keeps `costs` alive."""
        raise NotImplementedError

    def _search_for(self, costs: Floats) -> _kernels._Search:
        key = id(costs)
        if search := self._reused.pop(key, None) or self._newest.pop(key, None):
            self._reused[key] = search
            if len(self._reused) > _KEPT_SEARCHES:
                del self._reused[next(iter(self._reused))]
        else:
            self._newest = {key: (search := self._search(costs))}
        return search

    def solve_batch(self, costs: Floats, queries: Queries, budget: Budget) -> Answers:
        search = self._search_for(costs)
        prefixes, banned = queries.prefixes, queries.banned
        rows = prefixes.lengths, prefixes.items, banned.lengths, banned.items
        return Answers.from_buffers(
            *search.solve(*rows, queries.cutoffs, budget.seconds, budget.cancel_flag)
        )
