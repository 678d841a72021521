"""Branch and price on x, for trees and subsets. A node requires some arcs and bans others."""

import heapq
from collections.abc import Callable
from dataclasses import dataclass, field

import numpy as np
from numpy.typing import NDArray

from acg_host.model.arrays import Floats, Ints, Ragged
from acg_host.model.queries import Queries
from acg_host.search.checking.consensus import REJECTED
from acg_host.search.context import Context
from acg_host.search.master.column_generation import ColumnGeneration
from acg_host.search.master.pricing import Relaxation
from acg_host.search.structures.subsets import Subsets
from acg_host.search.tree.frontier import MOST_BYTES
from acg_host.search.tree.probing import probe

_FREE = -1
# Branching pays better than the last of column generation, but the root's prices serve every node.
_ROOT_TAILING_OFF, _TAILING_OFF = 0.03, 0.3
_CUT_ROUNDS = 5
_MOST_PROBED = 100  # free arcs, each of which takes a query to every atomic
_MOST_SKIPS = 256  # nodes between two tries of a master that gains nothing
_NODE_BYTES = 500  # beside its arrays
_MASTER_BUDGETS = 10  # a node's column generation may take this many times the budget of one call
_LEAST_WEIGHT = 0.05  # of a fractional arc that costs nothing, beside the dearest
# Scores that break ties between equally fractional arcs.
_IN_CHEAPEST, _LARGER_X = 1e-3, 1e-4


@dataclass(order=True)
class _Node:
    bound: float
    age: int  # the newest wins a tie
    fixed: NDArray[np.int8] = field(compare=False)  # by arc: 0, 1 or _FREE
    relaxation: Relaxation = field(compare=False)  # of the nearest ancestor that has one


class BranchAndPrice:
    """It is exact with any atomics, since branching goes on until a node holds one solution."""

    def __init__(self, context: Context, space: Subsets, generation: ColumnGeneration) -> None:
        self._context, self._state, self._space = context, context.state, space
        self._generation = generation
        fixed = np.where(space.costs < np.inf, _FREE, 0).astype(np.int8)
        root = _Node(self._state.bound, 0, fixed, generation.root())
        self._heap, self._stack = [root], list[_Node]()  # past a cap new nodes go on the stack
        self._room = MOST_BYTES // (
            _NODE_BYTES + fixed.nbytes + root.relaxation.centre.shares.nbytes
        )
        self._age = self._skips = 0

    @property
    def exhausted(self) -> bool:
        return not (self._heap or self._stack)

    def report_bound(self) -> None:
        bounds = [node.bound for node in (*self._heap[:1], *self._stack)]
        self._state.prove(min([*bounds, self._context.consensus.floor]))

    def wave(self, budget: Callable[[int], float]) -> None:
        """Runs the master at the best node. Where it has not been paying, more nodes go without."""
        nodes = self._pop(1 + self._skips)
        self._state.stats.tree_nodes += len(nodes)
        queries = Queries(
            Ragged.of(np.flatnonzero(node.fixed == 1) for node in nodes),
            Ragged.of(np.flatnonzero(node.fixed == 0) for node in nodes),
            np.full(len(nodes), np.inf),
        )
        cheapest = self._space.cheapest(queries)
        bounds = self._state.round_up(cheapest.bounds)
        candidates, leaves, parents = [], [], []
        for row, (node, solution) in enumerate(zip(nodes, cheapest.paths, strict=True)):
            node.bound = max(node.bound, bounds[row])
            if node.bound >= self._state.cutoff:
                continue
            if self._space.decided(solution, node.fixed == _FREE):
                if self._space.admits(solution):
                    leaves.append(solution)
            elif self._space.possible(1.0 * (node.fixed == 1), 1.0 * (node.fixed != 0)):
                candidates.append(solution)
                parents.append((node, row))
        finders = np.full(len(candidates), -1)
        self._context.consensus.consider(
            Ragged.of(candidates), finders, budget(len(nodes) or 1), Ragged.of(leaves)
        )
        for position, (node, row) in enumerate(parents):
            x = None if position else self._relax(node, queries.take(np.array([row])), budget(1))
            if node.bound >= self._state.cutoff:
                continue
            if _FREE in node.fixed:
                self._branch(node, self._choose(node, cheapest.paths[row], x))
            else:  # probing has made it a leaf
                self._stack.append(node)
        self.report_bound()

    def _pop(self, count: int) -> list[_Node]:
        nodes: list[_Node] = []
        while len(nodes) < count and not self.exhausted:
            node = self._stack.pop() if self._stack else heapq.heappop(self._heap)
            if node.bound < self._state.cutoff:
                nodes.append(node)
        return nodes

    def _relax(self, node: _Node, query: Queries, seconds: float) -> Floats | None:
        """Column generation and cuts at a node. Returns the master's x."""
        options, before = self._context.options, node.bound
        paper = options.strategy == "paper"
        for _ in range(_CUT_ROUNDS):
            node.relaxation = relaxation = node.relaxation.child(query)
            limit = options.t_acg if paper else _MASTER_BUDGETS * seconds
            tailing_off = _ROOT_TAILING_OFF if relaxation.is_root else _TAILING_OFF
            bound = self._generation.run(relaxation, limit, tailing_off=tailing_off, finish=False)
            node.bound = max(node.bound, bound)
            x = relaxation.x
            if x is None or node.bound >= self._state.cutoff or not self._round(x, query, seconds):
                break
        # The bound of a node's own cheapest solution comes free, so the master must beat that.
        paid = (
            relaxation.bound > self._space.cheapest(query).bounds[0] and relaxation.bound >= before
        )
        self._skips = 0 if paid or paper else min(2 * self._skips + 1, _MOST_SKIPS)
        if paid and not paper and node.bound < self._state.cutoff:
            self._fix_by_probing(node, query, seconds)
        relaxation.multipliers = relaxation.x = None  # open nodes need only its centre
        return x

    def _fix_by_probing(self, node: _Node, query: Queries, seconds: float) -> None:
        """An arc that cannot be in a better solution is left out, and one that must is taken."""
        free, multipliers = np.flatnonzero(node.fixed == _FREE), node.relaxation.multipliers
        if not multipliers or len(free) > _MOST_PROBED or self._state.finished:
            return
        probes = probe(self._context.validator, multipliers, query, free, seconds)
        self._generation.add(probes.finders, probes.solutions)
        rows = np.flatnonzero(probes.solutions.sums(self._space.costs) < self._state.cutoff)
        self._context.consensus.consider(probes.solutions.take(rows), probes.finders[rows], seconds)
        bounds = self._state.round_up(probes.bounds)
        node.bound = max(node.bound, bounds.min(axis=0).max())
        for value in (0, 1):
            node.fixed[free[bounds[1 - value] >= self._state.cutoff]] = value

    def _round(self, x: Floats, query: Queries, seconds: float) -> bool:
        """Tries the solution nearest to x. True if that led to a cut."""
        space = self._space
        nearest = space.cheapest(query, np.where(space.costs < np.inf, 0.5 - x, np.inf)).paths
        verdicts = self._context.consensus.verdicts(nearest, np.array([-1]), seconds)
        whole = np.abs(x - np.round(x)).max() < 1e-6
        if space.cut(np.round(x) if whole else x):
            return True
        if whole and space.links == "no_good" and REJECTED in verdicts:
            space.forbid(nearest.items)
            return True
        return False

    def _choose(self, node: _Node, cheapest: Ints, x: Floats | None) -> int:
        """A fractional arc of large cost, or else one that the node's cheapest solution has."""
        scores = np.zeros(len(node.fixed))
        scores[cheapest] = _IN_CHEAPEST
        if x is not None:
            sizes = np.abs(np.where(node.fixed == _FREE, self._space.costs, 0))
            weights = _LEAST_WEIGHT + (sizes / (sizes.max() or 1)) ** 2
            scores += np.minimum(x, 1 - x) * weights + _LARGER_X * x
        return int(np.where(node.fixed == _FREE, scores, -1).argmax())

    def _branch(self, node: _Node, arc: int) -> None:
        for value in (0, 1):
            self._age -= 1
            child = _Node(node.bound, self._age, node.fixed.copy(), node.relaxation)
            child.fixed[arc] = value
            if len(self._heap) < self._room:
                heapq.heappush(self._heap, child)
            else:
                self._stack.append(child)
