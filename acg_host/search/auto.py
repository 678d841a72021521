"""`auto` for paths: the tree runs, and the other methods get turns between its waves."""

import numpy as np

from acg_host.model.deadline import Deadline
from acg_host.search.context import Context
from acg_host.search.elimination import ArcElimination
from acg_host.search.master.path_root import PathRoot
from acg_host.search.structures.paths import Paths
from acg_host.search.tree.prefix_tree import PrefixTree
from acg_host.search.tree.waves import advance

# A call's budget is a fixed part and a share of the time so far, so that slow plugins get through.
_WAVE_SECONDS, _WAVE_SHARE = 0.1, 0.1
_ROOT_SHARE = 1 / 3  # of the time so far, for atomics that have not finished the root
_MASTER_AFTER = 20  # waves, within which most searches end
_MASTER_SHARE = 0.3


class Portfolio:
    def __init__(self, context: Context, space: Paths) -> None:
        self._context, self._state, self._space = context, context.state, space

    def run(self) -> None:
        context, state, space = self._context, self._state, self._space
        clock = Deadline(np.inf)
        tree, revisit, waves, root, spent = PrefixTree(context, space), _WAVE_SECONDS, 0, None, 0.0
        while advance(context, tree, lambda _: _WAVE_SECONDS + _WAVE_SHARE * clock.elapsed):
            waves += 1
            if context.unsettled and clock.elapsed > revisit:
                context.solve_root(context.unsettled, _ROOT_SHARE * clock.elapsed)
                revisit = 2 * clock.elapsed
            while waves >= _MASTER_AFTER and spent < _MASTER_SHARE * clock.elapsed:
                root = root or PathRoot(context, space, ArcElimination(context, space))
                if root.converged or state.finished:
                    break
                started = clock.elapsed
                root.turn(finish=False)
                spent += clock.elapsed - started
                if root.bound >= state.bound - 1:
                    tree.multipliers = root.multipliers
