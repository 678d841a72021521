"""How the master and the tree are combined."""

import numpy as np

from acg_host.model.arrays import Ints, Ragged
from acg_host.model.deadline import Deadline
from acg_host.model.queries import Queries
from acg_host.search.auto import Portfolio
from acg_host.search.checking.consensus import ACCEPTED, REJECTED
from acg_host.search.context import ROOT, Context
from acg_host.search.elimination import ArcElimination
from acg_host.search.master.column_generation import ColumnGeneration
from acg_host.search.master.loading import load_lp
from acg_host.search.master.loading import preload_master as preload_master
from acg_host.search.master.path_root import PathRoot
from acg_host.search.structures.paths import Paths
from acg_host.search.structures.subsets import Subsets
from acg_host.search.tree.branch_and_price import BranchAndPrice
from acg_host.search.tree.prefix_tree import PrefixTree
from acg_host.search.tree.waves import advance

_SLICE = 0.25  # seconds between looks at the clock while one atomic does all the work
_LONGER_SLICE = 4  # times the last, for an atomic that starts again each time
# A call's budget is a fixed part and a share of the time so far, so that slow plugins get through.
_NODE_SECONDS, _NODE_SHARE = 0.2, 0.01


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
    space, deadline = context.space, context.state.deadline
    if isinstance(space, Paths):
        (elimination := ArcElimination(context, space)).run()
        root = PathRoot(context, space, elimination)
        while not (root.converged or context.state.finished):
            root.turn(finish=True)
    else:
        generation = ColumnGeneration(context)
        generation.run(generation.root(), deadline.left)


def _paper(context: Context, space: Paths) -> None:
    """Algorithm 1: the master at the root, and at each node with few enough arcs left."""
    options, generation = context.options, ColumnGeneration(context)
    load_lp(context.state.deadline)  # so that the import takes none of the master's time
    generation.run(root := generation.root(), options.t_acg)

    def relax(prefix: Ints) -> float:
        if space.share_left(prefix) > options.gamma:
            return -np.inf
        return generation.run(root.child(Queries.after(Ragged.of([prefix]))), options.t_acg)

    tree = PrefixTree(context, space, relax)
    while advance(context, tree, lambda queries: queries * options.t_atomic):
        pass


def _auto(context: Context, space: Paths) -> None:
    Portfolio(context, space).run()


def _branch_and_price(context: Context, space: Subsets) -> None:
    tree, clock = BranchAndPrice(context, space, ColumnGeneration(context)), Deadline(np.inf)
    while advance(context, tree, lambda _: _NODE_SECONDS + _NODE_SHARE * clock.elapsed):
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
