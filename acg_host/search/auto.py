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
_TURNS_TO_CATCH_UP = 10  # the master is gaining if so many like its last would do
_TREE_ALONE = 20  # waves, within which most searches end
# The seconds that each method gets for a second of the tree.
_ROOTS = 0.5  # atomics that have not finished their own problem
_MASTER_BEHIND, _MASTER_AHEAD = 0.06, 4.0  # by its bound, beside the tree's
_MASTER_GAINING = 1.0  # for each second so far: the longer the tree takes, the more it needs help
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
        self._master_leads = self._master_gains = False
        self._corridors: Corridors | None = None
        self._wants_corridors = not screened  # a screened tree dives for paths by itself

    def run(self) -> None:
        roots, master, corridors = _Account(), _Account(), _Account()
        waves, started = 0, 0.0
        while advance(self._context, self._tree, lambda _: self._call_seconds):
            waves, seconds = waves + 1, self._clock.elapsed - started
            has_path = self._state.incumbent[1] is not None
            roots.seconds += seconds * _ROOTS
            master.seconds += seconds * self._master_share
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

    @property
    def _master_share(self) -> float:
        if self._master_leads:
            return _MASTER_AHEAD
        gaining = _MASTER_GAINING * self._clock.elapsed if self._master_gains else 0
        return min(_MASTER_BEHIND + gaining, _MASTER_AHEAD)

    def _revisit_roots(self, seconds: float) -> bool:
        context = self._context
        if context.unsettled:
            context.solve_root(context.unsettled, seconds)
        return False  # the credit builds up anew, to a larger sum each time

    def _run_master(self) -> bool:
        context, space = self._context, self._space
        master = self._master or PathRoot(context, space, ArcElimination(context, space))
        self._master, before = master, master.bound
        if self._state.finished or not master.has_work:
            return False
        master.turn(finish=False)
        behind = self._tree.bound - master.bound
        self._master_leads |= behind < 0
        self._master_gains = _TURNS_TO_CATCH_UP * (master.bound - before) > behind
        if self._master_leads and master.multipliers and master.bound > before:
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
