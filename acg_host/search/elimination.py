"""Strikes out the arcs that no path better than the incumbent can use.

Each atomic that can bounds the cost of its own paths through each arc. What one rules out raises
the bounds of the others, so they are asked in turn until little changes.
"""

import numpy as np

from acg_host.model.arrays import Floats
from acg_host.search.context import Context
from acg_host.search.master.lagrangian import Multipliers
from acg_host.search.structures.paths import Paths

# Plugins lose what they had worked out for the old costs, so fewer arcs than this share stay.
_WORTH_STRIKING = 0.05
_SECONDS = 0.2  # for one round; a plugin that is cut short gives weaker bounds


class ArcElimination:
    def __init__(self, context: Context, space: Paths) -> None:
        self._context, self._state, self._space = context, context.state, space
        self._bounds = np.zeros(len(space.costs))  # the best that is proven for each arc
        self._asked_about: Floats | None = None

    def run(self) -> bool:
        """True if any arc was struck out."""
        before = self._space.costs
        self._strike()
        while self._asked_about is not self._space.costs and not self._state.finished:
            costs = self._asked_about = self._space.costs
            validator = self._context.validator
            proven = validator.arc_bounds(dict.fromkeys(validator.bounding_arcs, costs), _SECONDS)
            for bounds in proven.values() or [self._space.arc_bounds(costs)]:
                np.maximum(self._bounds, bounds, out=self._bounds)
            self._strike()
        return self._space.costs is not before

    def use(self, multipliers: Multipliers) -> bool:
        """Bounds each arc by what all atomics prove together, and then goes on as `run`."""
        together = multipliers.arc_bounds(self._context.validator, self._space, _SECONDS)
        np.maximum(self._bounds, together, out=self._bounds)
        return self.run()

    def _strike(self) -> None:
        space, state = self._space, self._state
        if space.source == space.target:  # the one path has no arc
            return
        left = space.costs < np.inf
        bounds = np.where(left, self._bounds, np.inf)
        ends = space.topology.tails == space.source, space.topology.heads == space.target
        state.prove(max(bounds[end].min(initial=np.inf) for end in ends))
        useless = left & (state.round_up(bounds) >= state.cutoff)
        if np.count_nonzero(useless) > _WORTH_STRIKING * np.count_nonzero(left):
            space.strike(useless)
