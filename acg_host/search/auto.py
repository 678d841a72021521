"""`auto` for paths: the tree runs, and the other methods get turns between its waves."""

from collections.abc import Callable

import numpy as np

from acg_host.model.deadline import Deadline
from acg_host.search.context import Context
from acg_host.search.early.corridors import Corridors
from acg_host.search.early.flow_cover import FlowCover
from acg_host.search.elimination import ArcElimination
from acg_host.search.master.path_root import PathRoot
from acg_host.search.structures.paths import Paths
from acg_host.search.tree.screened_tree import ScreenedTree, tree_for
from acg_host.search.tree.waves import advance

# A call's budget is a fixed part and a share of the time so far, so that slow plugins get through.
_CALL_SECONDS, _CALL_SHARE = 0.1, 0.1
# Most searches end within so many waves. Each usual wave's worth of seconds counts as one more.
_TREE_ALONE, _USUAL_WAVE = 24, 0.02

# The seconds that each method gets for a second of the tree.
_ROOTS = 0.5  # atomics that have not finished their own problem
_MASTER_SLOW, _MASTER_QUICK = 0.04, 1.3  # by how its bound rises beside the tree's
_MASTER_NEEDED = 0.25  # times the square of the seconds so far, while it is on trial
_FOR_A_FIRST_PATH, _FOR_A_BETTER_PATH = 8.0, 0.3  # corridors
_MASTER_DEPOSIT = 0.02  # seconds, to be earned first where one turn could outlast a quick tree
_COVERS = 0.25  # for a second of the master

_LAST_FOR_TREE = 0.6  # seconds left, for each that has passed
_TRIAL_TURNS = 5  # of the master, before its pace says anything
# Twice the work on the tree adds about this share of what it has added to the master's bound.
_TREE_DOUBLING = 0.4


class _Account:
    """The seconds that a method has earned. It may overdraw, and then waits."""

    def __init__(self) -> None:
        self.seconds = 0.0

    def spend(self, turn: Callable[[], bool]) -> float:
        """Takes turns while there is credit, or until one returns False. Returns their seconds."""
        clock = Deadline(np.inf)
        while self.seconds > clock.elapsed:
            if not turn():
                self.seconds = min(self.seconds, clock.elapsed)
                break
        self.seconds -= (spent := clock.elapsed)
        return spent


class Portfolio:
    def __init__(self, context: Context, space: Paths) -> None:
        self._context, self._state, self._space = context, context.state, space
        self._clock = Deadline(np.inf)
        self._tree = tree_for(context, space)
        self._master: PathRoot | None = None
        self._master_bounds: list[float] = []  # after each turn
        self._cover = FlowCover(context)
        self._corridors: Corridors | None = None
        # Covers and corridors spend many queries and prove nothing, so a costly atomic is spared.
        self._guesses = not context.validator.costly
        # A screened tree is quick enough to find its own way past waypoints.
        self._wants_corridors = self._guesses and not isinstance(self._tree, ScreenedTree)

    def run(self) -> None:
        roots, master, covers, corridors = (_Account() for _ in range(4))
        if isinstance(self._tree, ScreenedTree):
            master.seconds = -_MASTER_DEPOSIT
        waves, started = 0, 0.0
        while advance(self._context, self._tree, lambda _: self._call_seconds):
            waves, seconds = waves + 1, self._clock.elapsed - started
            has_path = self._state.cost < np.inf
            roots.seconds += seconds * _ROOTS
            master.seconds += seconds * self._master_share
            corridors.seconds += seconds * (_FOR_A_BETTER_PATH if has_path else _FOR_A_FIRST_PATH)
            if roots.seconds > self._call_seconds:
                roots.spend(lambda: self._revisit_roots(roots.seconds))
            if waves + self._clock.elapsed / _USUAL_WAVE >= _TREE_ALONE:
                covers.seconds += _COVERS * master.spend(self._run_master)
                covers.spend(lambda: self._guesses and self._search_cover())
                corridors.spend(self._search_corridor)
            started = self._clock.elapsed

    @property
    def _call_seconds(self) -> float:
        return _CALL_SECONDS + _CALL_SHARE * self._clock.elapsed

    @property
    def _master_share(self) -> float:
        if len(self._master_bounds) < _TRIAL_TURNS:
            spread = min(self._tree.spread, 1) if isinstance(self._tree, ScreenedTree) else 1
            return spread**2 * (_MASTER_SLOW + min(_MASTER_NEEDED * self._clock.elapsed**2, 1))
        return _MASTER_QUICK if self._master_is_quick else _MASTER_SLOW

    @property
    def _master_is_quick(self) -> bool:
        bounds = self._master_bounds
        if len(bounds) < _TRIAL_TURNS or self._is_late:
            return False
        doubling = bounds[-1] - bounds[len(bounds) // 2 - 1]
        return doubling > _TREE_DOUBLING * (self._tree.bound - bounds[-1])

    @property
    def _is_late(self) -> bool:
        """Then the tree needs the time that is left to make use of the prices."""
        deadline = self._state.deadline
        return deadline.left < _LAST_FOR_TREE * deadline.elapsed and self._state.cost < np.inf

    def _revisit_roots(self, seconds: float) -> bool:
        """One long call, since an atomic that cannot resume loses all of a short one."""
        if self._context.unsettled:
            self._context.solve_root(self._context.unsettled, seconds)
        return False

    def _run_master(self) -> bool:
        context, space = self._context, self._space
        if self._master is None:
            self._master = PathRoot(context, space, ArcElimination(context, space))
        master, before = self._master, self._master.bound
        if self._state.finished or not master.has_work:
            return False
        # The tree does best under prices that stay. So after its trial the master doubles its work
        # in one go, and then waits.
        bounds = self._master_bounds
        for _ in range(len(bounds) if self._master_is_quick else 1):
            master.turn(finish=False)
            bounds.append(master.bound)
            if self._state.finished or self._is_late or not master.has_work:
                break
        # The tree will make more of the prices than of the single atomics that it started from.
        worthwhile = (max(context.root_bounds) + self._tree.bound) / 2
        if master.multipliers and master.bound > max(before, worthwhile):
            self._tree.use(master.multipliers)
        return True

    def _search_cover(self) -> bool:
        if self._state.finished or len(self._master_bounds) < _TRIAL_TURNS or not self._master:
            return False
        self._cover.turn(self._master, self._call_seconds)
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
