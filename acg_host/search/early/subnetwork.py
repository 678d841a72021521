"""A short search for a better path over only some of the arcs."""

from typing import NamedTuple

import numpy as np

from acg_host.model.arrays import Flags, Ints
from acg_host.search.context import Context
from acg_host.search.elimination import ArcElimination
from acg_host.search.structures.paths import Paths
from acg_host.search.tree.screened_tree import tree_for
from acg_host.search.tree.waves import advance


class Outcome(NamedTuple):
    path: Ints | None  # the new incumbent
    complete: bool  # those arcs hold no better one


def search_within(context: Context, arcs: Flags, waves: int, seconds: float) -> Outcome:
    """`seconds` is for each round of calls."""
    inner = context.under(np.where(arcs, context.space.costs, np.inf))
    space, state = inner.space, inner.state
    state.incumbent = (context.state.cost, None)
    assert isinstance(space, Paths)
    inner.solve_root(inner.unsettled, seconds)
    if not state.finished:
        ArcElimination(inner, space).run()
    if not state.finished:
        tree = tree_for(inner, space)
        while waves and advance(inner, tree, lambda _: seconds):
            waves -= 1
    cost, path = state.incumbent
    if path is not None:
        context.state.improve(cost, path)
    return Outcome(path, state.proven)
