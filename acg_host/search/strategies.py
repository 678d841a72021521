"""How the master and the tree are combined."""

from __future__ import annotations

import importlib
import sys
import threading
from collections.abc import Callable
from functools import cache
from typing import TYPE_CHECKING

import numpy as np

from acg_host.model.arrays import Ints, Ragged
from acg_host.model.deadline import Deadline
from acg_host.model.queries import Queries
from acg_host.search.checking.consensus import ACCEPTED, REJECTED
from acg_host.search.context import ROOT, Context
from acg_host.search.structures.paths import Paths
from acg_host.search.structures.subsets import Subsets
from acg_host.search.tree.prefix_tree import PrefixTree

if TYPE_CHECKING:
    from acg_host.search.master.column_generation import ColumnGeneration
    from acg_host.search.master.pricing import Relaxation
    from acg_host.search.tree.branch_and_price import BranchAndPrice

_GENERATION = "acg_host.search.master.column_generation"  # which imports CVXPY
_SLICE = 0.25  # seconds between looks at the clock while one atomic does all the work
_MOST_PRICES = 1_000_000  # atomics times arcs, past which one pricing round takes seconds
_MASTER_AFTER, _IMPORT_AFTER = 1.0, 3.0  # seconds of tree alone; importing CVXPY takes over one
_LONGER_SLICE = 4  # times the last, for an atomic that starts again each time
# A wave's budget is a fixed part and a share of the time so far, so that slow plugins get through.
_WAVE_SECONDS, _WAVE_SHARE = 0.1, 0.1
_NODE_SECONDS, _NODE_SHARE = 0.2, 0.01  # the same in branch and price
_ROOT_SHARE = 1 / 3  # of the time so far, for atomics that have yet to solve the root
# The master's share of the time in `auto`: it grows while the master pays, and shrinks faster.
_LEAST_SHARE, _FIRST_SHARE, _MOST_SHARE = 0.03, 0.2, 0.4
_GROW, _SHRINK = 2, 3


def search(context: Context) -> None:
    """Leaves the answer in the context's state."""
    space, state = context.space, context.state
    _recheck_incumbent(context)
    _solve_alone(context)
    if state.finished:
        pass
    elif context.options.strategy == "root":
        _root(context)
    elif isinstance(space, Subsets):
        _branch_and_price(context, space)
    elif isinstance(space, Paths):
        strategy = _paper if context.options.strategy == "paper" else _auto
        strategy(context, space)
    context.validator.audit()


def _recheck_incumbent(context: Context) -> None:
    """One that is there at the start was accepted by atomics that have since been replaced."""
    state = context.state
    if (inherited := state.incumbent[1]) is None:
        return
    verdicts = context.consensus.verdicts(Ragged.of([inherited]), np.array([-1]), _SLICE)
    no_time_to_ask = state.finished and REJECTED not in verdicts
    if (verdicts != ACCEPTED).any() and not no_time_to_ask:
        state.incumbent = (np.inf, None)


def _solve_alone(context: Context) -> None:
    """Each atomic solves the problem alone, which often settles it."""
    options = context.options
    if options.strategy == "auto" and context.validator.exact == [True]:
        _leave_to_one(context)
    elif context.unsettled:
        context.solve_root(context.unsettled, options.t_atomic)
    if not context.state.proven:
        context.state.prove(context.space.cheapest(Queries.after(ROOT)).bounds[0])


def _root(context: Context) -> None:
    """ACG-R: column generation alone, which may leave a gap."""
    if generation := _master(context):
        generation.run(generation.root(), context.state.deadline.left)


def _paper(context: Context, space: Paths) -> None:
    """Algorithm 1: the master at the root, and at each node with few enough arcs left."""
    options = context.options
    if not (generation := _master(context)):
        return
    generation.run(root := generation.root(), options.t_acg)

    def relax(prefix: Ints) -> float:
        if space.share_left(prefix) > options.gamma:
            return -np.inf
        return generation.run(root.child(Queries.after(Ragged.of([prefix]))), options.t_acg)

    tree = PrefixTree(context, space, relax)
    while _advance(context, tree, lambda queries: queries * options.t_atomic):
        pass


def _auto(context: Context, space: Paths) -> None:
    """The tree, with time for the master and for stubborn root problems as the search drags on."""
    clock = Deadline(np.inf)
    tree = PrefixTree(context, space)
    turns, revisit = _MasterTurns(context, tree), _WAVE_SECONDS
    while _advance(context, tree, lambda _: _WAVE_SECONDS + _WAVE_SHARE * clock.elapsed):
        if context.unsettled and clock.elapsed > revisit:
            context.solve_root(context.unsettled, _ROOT_SHARE * clock.elapsed)
            revisit = 2 * clock.elapsed
        turns.take(clock.elapsed)


def _branch_and_price(context: Context, space: Subsets) -> None:
    if generation := _master(context):
        from acg_host.search.tree.branch_and_price import BranchAndPrice

        tree, clock = BranchAndPrice(context, space, generation), Deadline(np.inf)
        while _advance(context, tree, lambda _: _NODE_SECONDS + _NODE_SHARE * clock.elapsed):
            pass


def _leave_to_one(context: Context) -> None:
    """An exact atomic that holds every constraint needs no help, only time."""
    deadline, seconds = context.state.deadline, _SLICE
    while context.unsettled and not context.state.finished:
        before = deadline.elapsed
        context.solve_root([0], seconds)
        if deadline.elapsed - before < seconds / 4:  # it gave up with time in hand
            return
        if "resume" not in context.validator.atomics.infos[0].abilities:
            seconds *= _LONGER_SLICE


def _advance(
    context: Context, tree: PrefixTree | BranchAndPrice, budget: Callable[[int], float]
) -> bool:
    """One wave. False once there is nothing left to do."""
    consensus = context.consensus
    if context.state.finished:
        return False
    if not tree.exhausted:
        tree.wave(budget)
    if tree.exhausted or (consensus.undecided and not consensus.stuck):
        consensus.retry()
        tree.report_bound()
    return not (context.state.finished or (tree.exhausted and consensus.stuck))


class _MasterTurns:
    """Gives the master a share of the time that follows what it gains over the tree."""

    def __init__(self, context: Context, tree: PrefixTree) -> None:
        self._context, self._tree = context, tree
        self._due, self._share = _MASTER_AFTER, _FIRST_SHARE
        if context.count * len(context.space.costs) > _MOST_PRICES:
            self._due = np.inf
        self._last = 0.0, context.state.bound  # when the tree last took over, and the bound then
        self._running: tuple[ColumnGeneration, Relaxation] | None = None

    def take(self, elapsed: float) -> None:
        context, state = self._context, self._context.state
        if elapsed < self._due or state.finished:
            return
        if self._running is None:
            if _GENERATION not in sys.modules and elapsed < _IMPORT_AFTER:
                return
            if not (generation := _master(context)):
                return
            self._running = generation, generation.root()
        generation, root = self._running
        cost, bound, clock = state.cost, state.bound, Deadline(np.inf)
        seconds = max(_WAVE_SECONDS, elapsed * self._share / 4)
        generation.run(root, seconds)
        halfway = max(root.bound, 0)
        generation.run(root, seconds)
        # It pays if it found a better path, or would overtake the tree in half the time so far.
        pace = (root.bound - halfway) / seconds
        trees_pace = (bound - self._last[1]) / (elapsed - self._last[0])
        overtakes = pace > 0 and (pace - trees_pace) * elapsed / 2 > bound - root.bound
        pays = state.cost < cost or overtakes
        self._last = elapsed + clock.elapsed, state.bound
        if pays:
            self._share = min(_MOST_SHARE, self._share * _GROW)
        else:
            self._share = max(_LEAST_SHARE, self._share / _SHRINK)
        self._due = np.inf if root.converged else elapsed + clock.elapsed / self._share
        if root.bound >= bound:
            self._tree.multipliers = root.multipliers


@cache
def preload_master() -> threading.Thread:
    """Imports CVXPY on the side, since that takes longer than a time limit may be overrun."""
    thread = threading.Thread(target=importlib.import_module, args=(_GENERATION,), daemon=True)
    thread.start()
    return thread


def _master(context: Context) -> ColumnGeneration | None:
    """None if the time runs out before CVXPY is loaded."""
    loader = preload_master()
    while loader.is_alive():
        if context.state.deadline.expired:
            return None
        loader.join(0.05)
    from acg_host.search.master.column_generation import ColumnGeneration

    return ColumnGeneration(context)
