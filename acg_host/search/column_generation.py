"""The paper's ACG-Solve: column generation on the master, for a bound and for incumbents."""

from dataclasses import dataclass

import numpy as np

from acg_host.model.arrays import Flags, Floats, Ragged
from acg_host.model.batch import Queries, Task
from acg_host.model.deadline import Deadline
from acg_host.model.numbers import TOLERANCE
from acg_host.search.atomics import Replies
from acg_host.search.consensus import ACCEPTED
from acg_host.search.context import Context
from acg_host.search.lp import Rebuilt, Warm
from acg_host.search.master import Master, Solution

_SMOOTHING = 0.8  # the master is very degenerate, so its duals alone swing wildly
_EPSILON = 1e-7  # in units of the master's scale
_MOST_PENALTY = 1e6


@dataclass
class Relaxation:
    """The progress of column generation at one node of the tree."""

    query: Queries
    centre: Floats  # the prices, by atomic and arc, that gave the best bound
    bound: float = -np.inf
    converged: bool = False
    patience: float = 0.02  # the seconds for one pricing round
    solution: Solution | None = None


class ColumnGeneration:
    def __init__(self, context: Context) -> None:
        self._context, self._state, self._space = context, context.state, context.space
        self._open: Flags = self._space.costs < np.inf
        self._costs: Floats = np.where(self._open, self._space.costs, 0)
        known = [abs(self._costs[path].sum()) for path in self._state.favourites.values()]
        scale = max(known, default=0) or float(np.abs(self._costs).max(initial=0)) or 1.0
        self.master = Master(self._space, context.count, scale)
        solver = context.options.lp_solver
        self._lp = Rebuilt(self.master, solver) if solver else Warm(self.master)
        for atomic, path in self._state.favourites.items():
            self._add(atomic, path)
        self._centre = np.zeros((context.count, len(self._costs)))
        self._centre[np.argmax(context.root_bounds)] = self._costs

    def at(self, query: Queries) -> Relaxation:
        """Prices start with all the cost on the atomic that has the best bound alone."""
        return Relaxation(query, self._centre, max(self._context.root_bounds))

    def run(self, node: Relaxation, seconds: float) -> float:
        """Goes on until the time is up or nothing more can be gained. Returns a proven bound."""
        state, clock = self._state, Deadline(seconds)
        if (incumbent := state.incumbent[1]) is not None:
            for atomic in range(self._context.count):
                self._add(atomic, incumbent)
        while not (node.converged or node.bound >= state.cutoff or clock.expired or state.finished):
            usable = self._space.fitting(Ragged.of(self.master.columns), node.query)
            usable[: self.master.atomics] = True
            solution = self._solve_master(usable, min(clock.left, state.deadline.left))
            if solution is None:
                node.converged = not clock.expired  # the solver failed, which proves nothing
                break
            node.solution, started = solution, clock.elapsed
            if self._price(node, solution, _SMOOTHING) or self._price(node, solution, 0):
                continue
            if clock.elapsed - started > node.patience / 2:  # some pricing may have been cut short
                node.patience *= 4
            elif self._needs_dummies(solution) and self.master.penalty < _MOST_PENALTY:
                self.master.penalty *= 8  # it starts low, which keeps the first duals moderate
            else:
                node.converged = True
        return node.bound

    def _solve_master(self, usable: Flags, seconds: float) -> Solution | None:
        if not self.master.links:  # dummies alone: there is nothing for a solver to decide
            ones = np.ones(self.master.atomics)
            return Solution(
                ones.sum() * self.master.penalty, ones * self.master.penalty, ones[:0], ones
            )
        self._state.stats.lp_solves += 1
        return self._lp.solve(usable, seconds)

    def _needs_dummies(self, solution: Solution) -> bool:
        return bool(solution.y[: self.master.atomics].sum() > _EPSILON)

    def _price(self, node: Relaxation, solution: Solution, smoothing: float) -> bool:
        """One pricing round. True if it added a column that improves the master."""
        duals = self._duals(solution)
        prices = smoothing * node.centre + (1 - smoothing) * duals
        tasks = [
            Task(atomic, np.where(self._open, costs, np.inf), node.query, keep=False)
            for atomic, costs in enumerate(prices)
        ]
        replies = self._context.referee.solve(tasks, node.patience)
        if (bound := self._lagrangian(prices, tasks, replies)) > node.bound:
            node.bound, node.centre = bound, prices
            if not len(node.query.prefixes.items) + len(node.query.banned.items):
                self._state.prove(bound)

        # Each path is offered to every atomic that accepts it.
        found = {r.paths.items.tobytes(): k for k, r in enumerate(replies) if r.found[0]}
        paths = Ragged.of(replies[k].paths.items for k in found.values())
        finders = np.array([*found.values()], int)
        verdicts = self._context.consensus.verdicts(paths, finders, node.patience, thorough=True)
        improved = False
        for atomic, row in np.argwhere(verdicts == ACCEPTED).tolist():
            price = duals[atomic, paths[row]].sum() / self.master.scale
            added = self._add(atomic, paths[row])
            improved |= added and price < solution.convexity_duals[atomic] - _EPSILON
        return improved

    def _duals(self, solution: Solution) -> Floats:
        """The linking duals by atomic and arc.

        What an arc costs beyond its duals is shared out evenly. They stay optimal for the master,
        and no arc looks free to an atomic merely because none of its columns has used it yet.
        """
        duals = np.zeros_like(self._centre)
        duals[self.master.linked()] = np.maximum(solution.linking_duals, 0) * self.master.scale
        spare = self._space.least(self._costs - duals.sum(axis=0))[1]
        return duals + spare / len(duals)

    def _lagrangian(self, prices: Floats, tasks: list[Task], replies: list[Replies]) -> float:
        """A bound that holds for any prices. It sums only what is proven of the pricing."""
        terms = [self._space.least(self._costs - prices.sum(axis=0))[0]]
        for task, reply in zip(tasks, replies, strict=True):
            proven = reply.bounds[0]
            if proven < reply.costs[0]:
                proven = max(proven, self._space.cheapest(task.queries, task.costs).bounds[0])
            terms.append(proven)
        if np.inf in terms:
            return np.inf
        bound = sum(terms) - TOLERANCE / 2 * sum(map(abs, terms))
        ceiling = self._space.ceiling
        if bound > ceiling + abs(ceiling) * 1e-6 + _EPSILON * self.master.scale:
            return np.inf
        return float(self._state.round_up(np.array(bound)))

    def _add(self, atomic: int, path: np.ndarray) -> bool:
        added = self.master.add(atomic, path)
        self._state.stats.columns += added
        return added
