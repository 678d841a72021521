"""The paper's ACG-Solve: column generation on the master, for a bound and for incumbents."""

from dataclasses import dataclass, replace

import numpy as np

from acg_host.model.arrays import Flags, Floats, Ragged
from acg_host.model.batch import Queries, Task
from acg_host.model.deadline import Deadline
from acg_host.model.numbers import TOLERANCE
from acg_host.search.atomics import Replies
from acg_host.search.consensus import ACCEPTED
from acg_host.search.context import ROOT, Context
from acg_host.search.lp import Rebuilt, Warm
from acg_host.search.master import Master, Setting, Solution

# In the master's scale, where a typical arc costs 1.
_EPSILON = 1e-6
_FIRST_RADIUS = 0.02
_MOST_PENALTY = 1e8


@dataclass
class Relaxation:
    """The progress of column generation at one node of the tree."""

    query: Queries
    centre: Floats  # the best prices so far, by atomic and arc, in the master's scale
    value: float  # what they seem to be worth; with heuristic pricing that is no bound
    bound: float = -np.inf
    radius: float = _FIRST_RADIUS
    converged: bool = False
    x: Floats | None = None  # by arc, from the latest solve

    def child(self, query: Queries) -> "Relaxation":
        return replace(self, query=query, converged=False, radius=_FIRST_RADIUS, x=None)


class ColumnGeneration:
    def __init__(self, context: Context) -> None:
        self._context, self._state, self._space = context, context.state, context.space
        self._open: Flags = self._space.costs < np.inf
        costs = np.where(self._open, self._space.costs, 0)
        favourites = Ragged.of(self._state.favourites.values())
        sample = np.abs(costs[favourites.items] if costs[favourites.items].any() else costs)
        self._scale = float(sample.sum()) / max(1, len(sample)) or 1.0
        self._costs: Floats = costs / self._scale
        self._penalty = 2 * (1 + float(np.abs(favourites.sums(self._costs)).max(initial=0)))
        self._patience = 0.02  # the seconds for one pricing round
        self.master = Master(self._space, context.count, self._scale)
        self.master.add(np.array([*self._state.favourites], int), favourites)
        solver = context.options.lp_solver
        self._lp = Rebuilt(self.master, solver) if solver else Warm(self.master)

    def root(self) -> Relaxation:
        """Prices start with each arc's cost shared evenly among the atomics."""
        context, shares = self._context, self._costs
        value = float(np.mean(context.root_bounds)) / self._scale
        if self._space.links != "equal" and shares.min(initial=0) < 0:
            shares, value = np.maximum(shares, 0), -np.inf
        centre = np.tile(shares / context.count, (context.count, 1))
        return Relaxation(Queries.after(ROOT), centre, value)

    def run(self, node: Relaxation, seconds: float, haste: float = 0) -> float:
        """Goes on until the time is up or little is left to gain. Returns a proven bound.

        Little is nothing, or with `haste` that share of what pruning the node would take.
        """
        state, clock = self._state, Deadline(seconds)
        if not len(self.master.linked):  # there is no solution, or only the empty one
            node.converged = True
        while not (node.converged or node.bound >= state.cutoff or clock.expired or state.finished):
            setting = self._setting(node)
            solution = self._lp.solve(setting, min(clock.left, state.deadline.left))
            state.stats.lp_solves += 1
            if solution is None:
                node.converged = not clock.expired  # the solver failed, which proves nothing
                break
            node.x = np.zeros(len(self._costs))
            node.x[self.master.support] = solution.variables.x
            dummies = solution.variables.y[: self.master.atomics].sum()
            artificial = dummies + solution.variables.relief[0] > _EPSILON
            needed = min(state.cutoff, self._space.ceiling) / self._scale - node.value
            self.master.note_use(solution)
            little = max(_EPSILON, haste * min(needed, 1)) if haste else _EPSILON
            if solution.value - node.value > little and self._price(node, setting, solution):
                continue
            if artificial and self._penalty < _MOST_PENALTY:
                self._penalty *= 8  # it starts low, which keeps the first duals moderate
            else:
                node.converged = True
        return node.bound

    def _setting(self, node: Relaxation) -> Setting:
        usable = self._space.fitting(self.master.columns, node.query)
        usable[: self.master.atomics] = True
        lower, upper = np.zeros(len(self._costs)), self._open.astype(float)
        lower[node.query.prefixes.items], upper[node.query.banned.items] = 1, 0
        return Setting(usable, lower, upper, node.centre, node.radius, self._penalty)

    def _price(self, node: Relaxation, setting: Setting, solution: Solution) -> bool:
        """One pricing round. False if another under the same duals would gain nothing."""
        prices, started = node.centre.copy(), self._state.deadline.elapsed
        prices[:, self.master.linked] = solution.linking_duals.reshape(-1, len(prices)).T
        if self._space.links != "equal":
            prices = np.maximum(prices, 0)
        tasks = [
            Task(atomic, np.where(self._open, costs * self._scale, np.inf), node.query, keep=False)
            for atomic, costs in enumerate(prices)
        ]
        replies = self._context.referee.solve(tasks, self._patience)
        cut_short = self._state.deadline.elapsed - started > self._patience / 2
        structural = self._structural_term(prices, setting, solution)
        new_columns = self._offer(replies)

        proven = [self._proven(task, reply) for task, reply in zip(tasks, replies, strict=True)]
        node.bound = max(node.bound, self._lagrangian([structural, *proven]))
        if not len(node.query.prefixes.items) + len(node.query.banned.items):
            self._state.prove(node.bound)

        seeming = [
            bound if exact or not reply.found[0] else reply.costs[0]
            for bound, reply, exact in zip(
                proven, replies, self._context.referee.exact, strict=True
            )
        ]
        on_course = self._steer(
            node, prices, (structural + sum(seeming)) / self._scale, solution.value
        )
        if cut_short and not (on_course or new_columns):
            self._patience *= 4
        return on_course or new_columns or cut_short

    def _steer(self, node: Relaxation, prices: Floats, value: float, promised: float) -> bool:
        """A trust region: it moves to better prices, and grows while the master predicts well.

        Returns whether the master did.
        """
        agreement = float(value > -np.inf)
        if node.value > -np.inf:
            agreement = (value - node.value) / (promised - node.value)
            node.radius *= 2 if agreement > 0.5 else 0.85 if agreement < 0.05 else 1
            node.radius = min(max(node.radius, _FIRST_RADIUS / 30), _MOST_PENALTY)
        if value > node.value:
            node.centre, node.value = prices, value
        return agreement > 0.5

    def _offer(self, replies: list[Replies]) -> bool:
        """Each solution becomes a column of every atomic that accepts it. True if any is new."""
        found = {r.paths.items.tobytes(): k for k, r in enumerate(replies) if r.found[0]}
        solutions = Ragged.of(replies[k].paths.items for k in found.values())
        finders = np.array([*found.values()], int)
        table = self._context.consensus.verdicts(solutions, finders, self._patience, thorough=True)
        atomics, rows = np.nonzero(table == ACCEPTED)
        added = int(self.master.add(atomics, solutions.take(rows)).sum())
        self._state.stats.columns += added
        return added > 0

    def _proven(self, task: Task, reply: Replies) -> float:
        """What a heuristic's solution costs is no bound, but the host's own cheapest always is."""
        if reply.bounds[0] >= reply.costs[0]:
            return float(reply.bounds[0])
        return float(max(reply.bounds[0], self._space.cheapest(task.queries, task.costs).bounds[0]))

    def _structural_term(self, prices: Floats, setting: Setting, solution: Solution) -> float:
        """The least that x can add, with the structural rows priced out as well."""
        matrix, limits = self._space.rows(self.master.support)
        duals = np.maximum(solution.structural_duals, 0)
        reduced = self._costs - prices.sum(axis=0)
        reduced[self.master.support] += duals @ matrix
        least = np.minimum(reduced * setting.lower, reduced * setting.upper).sum()
        noise = 1e-14 * (np.abs(prices[:, self.master.linked]).sum() + duals @ np.abs(limits))
        return float(least - duals @ limits - noise) * self._scale

    def _lagrangian(self, terms: list[float]) -> float:
        """A bound under any prices, whatever the master's own value or its dummies say."""
        if np.inf in terms:
            return np.inf
        bound, ceiling = sum(terms) - TOLERANCE / 2 * sum(map(abs, terms)), self._space.ceiling
        if bound > ceiling + _EPSILON * (abs(ceiling) + self._scale):
            return np.inf
        return float(self._state.round_up(np.array(bound)))
