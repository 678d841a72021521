"""`auto` for paths: the tree runs, and the other methods get turns between its waves."""

from collections.abc import Callable

import numpy as np

from acg_host.model.deadline import Deadline
from acg_host.search.context import Context
from acg_host.search.corridors import Corridors
from acg_host.search.elimination import ArcElimination
from acg_host.search.master.path_root import PathRoot
from acg_host.search.structures.paths import Paths
from acg_host.search.tree.prefix_tree import PrefixTree
from acg_host.search.tree.screened_tree import ScreenedTree
from acg_host.search.tree.waves import advance

# A call's budget is a fixed part and a share of the time so far, so that slow plugins get through.
_CALL_SECONDS, _CALL_SHARE = 0.1, 0.1
_TREE_ALONE = 20  # waves, within which most searches end
# The seconds that each method gets for a second of the tree.
_ROOTS = 0.5  # atomics that have not finished their own problem
_MASTER_ON_TRIAL, _MASTER_LEADING = 0.08, 4.0  # it leads once its bound has passed the tree's
_FOR_A_FIRST_PATH, _FOR_A_BETTER_PATH = 4.0, 0.3  # corridors


class _Account:
    """The seconds that a method has earned. It may overdraw, and then waits."""

    def __init__(self) -> None:
        self.seconds = 0.0

    def spend(self, turn: Callable[[], bool]) -> None:
        """Takes turns while there is credit. A turn that returns False had nothing to do."""
        while self.seconds > 0:
            clock = Deadline(np.inf)
            self.seconds = self.seconds - clock.elapsed if turn() else 0.0


class Portfolio:
    def __init__(self, context: Context, space: Paths) -> None:
        self._context, self._state, self._space = context, context.state, space
        self._clock = Deadline(np.inf)
        screened = ScreenedTree.suits(context, space)
        self._tree = (ScreenedTree if screened else PrefixTree)(context, space)
        self._master: PathRoot | None = None
        self._master_leads = False
        self._corridors: Corridors | None = None
        self._wants_corridors = not screened  # a screened tree dives for paths by itself

    def run(self) -> None:
        roots, master, corridors = _Account(), _Account(), _Account()
        waves, started = 0, 0.0
        while advance(self._context, self._tree, lambda _: self._call_seconds):
            waves, seconds = waves + 1, self._clock.elapsed - started
            leads, has_path = self._master_leads, self._state.incumbent[1] is not None
            roots.seconds += seconds * _ROOTS
            master.seconds += seconds * (_MASTER_LEADING if leads else _MASTER_ON_TRIAL)
            corridors.seconds += seconds * (_FOR_A_BETTER_PATH if has_path else _FOR_A_FIRST_PATH)
            if roots.seconds > self._call_seconds:
                roots.spend(lambda: self._revisit_roots(roots.seconds))
            if waves >= _TREE_ALONE:
                master.spend(self._run_master)
                corridors.spend(self._search_corridor)
            started = self._clock.elapsed

    @property
    def _call_seconds(self) -> float:
        return _CALL_SECONDS + _CALL_SHARE * self._clock.elapsed

    def _revisit_roots(self, seconds: float) -> bool:
        context = self._context
        if context.unsettled:
            context.solve_root(context.unsettled, seconds)
        return False  # the credit builds up anew, to a larger sum each time

    def _run_master(self) -> bool:
        context, space = self._context, self._space
        master = self._master or PathRoot(context, space, ArcElimination(context, space))
        self._master, before = master, master.multipliers
        if self._state.finished or not master.has_work:
            return False
        master.turn(finish=False)
        self._master_leads |= master.bound > self._tree.bound
        if self._master_leads and master.multipliers and master.multipliers is not before:
            self._tree.use(master.multipliers)
        return True

    def _search_corridor(self) -> bool:
        if self._state.finished or not self._wants_corridors:
            return False
        if self._corridors is None:
            self._corridors = Corridors(self._context, self._space, self._call_seconds)
            self._wants_corridors = self._corridors.exist
        else:
            self._corridors.turn(self._call_seconds)
        return True
