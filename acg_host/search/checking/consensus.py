"""Asks the atomics about complete solutions. Only one that all accept becomes the incumbent."""

import numpy as np

from acg_host.model.arrays import Codes, Index, Ragged
from acg_host.model.deadline import Deadline
from acg_host.model.queries import Verdict
from acg_host.search.checking.certificates import exceeds, fingerprints
from acg_host.search.checking.validator import Validator
from acg_host.search.state import State
from acg_host.search.structures.space import SolutionSpace

ACCEPTED, REJECTED, UNKNOWN = (np.uint8(v) for v in (Verdict.ACCEPTED, Verdict.REJECTED, 0))

_MANY = 500  # solutions, from which asking the strictest atomic first saves more than a call costs
_MOST_SEEN = 500_000
_RETRIED = 256
_GUESSES = 2  # the candidates of one round that a costly atomic is asked about
_MOST_UNDECIDED = 50_000
_MORE_TIME = 4  # for a Check that left every solution undecided


class Consensus:
    def __init__(self, validator: Validator, state: State, space: SolutionSpace) -> None:
        self._validator, self._state, self._space = validator, state, space
        self._costs = space.costs
        infos = enumerate(validator.atomics.infos)
        self._without_check = [k for k, info in infos if "check" not in info.abilities]
        self._cheap = [k for k in range(validator.count) if k not in validator.costly]
        self._costly_stages = [[k] for k in validator.costly]
        self._rejections = np.ones((2, validator.count))  # and questions, by atomic
        self._seen: set[int] = set()
        self._undecided = Ragged.empty(0)
        self._abandoned = np.inf  # the least cost among undecided solutions that were let go
        self._check_seconds = 0.0
        self.stuck = False  # all the time there was did not decide them

    def verdicts(
        self, solutions: Ragged, finders: Index, seconds: float, thorough: bool = False
    ) -> Codes:
        """The verdicts by atomic and solution. `finders` has an atomic that accepts each, or -1.

        Unless `thorough`, a solution that one atomic has rejected may not be put to the others.
        """
        table = self._table(finders)
        stages = [self._cheap] if thorough else self._stages(len(solutions))
        self._fill(table, solutions, [*stages, *self._costly_stages], seconds)
        return table

    def _decide(self, solutions: Ragged, finders: Index, seconds: float, leaves: int) -> Codes:
        """As `verdicts`, but costly atomics are asked only as far as a better incumbent needs.

        They get what no other rejects, from the cheapest on. The first so many solutions are leaves
        and must be decided. Of the rest they get only a few.
        """
        if not self._costly_stages:
            return self.verdicts(solutions, finders, seconds)
        table, state = self._table(finders), self._state
        self._fill(table, solutions, self._stages(len(solutions)), seconds)
        costs, rows = solutions.sums(self._costs), _open(table)
        rows = rows[np.argsort(costs[rows], kind="stable")]
        guesses = (rows >= leaves) & ~exceeds(state.bound, costs[rows])
        waiting = rows[(rows < leaves) | (guesses & (guesses.cumsum() <= _GUESSES))]
        size, clock = 1, Deadline(seconds)
        while len(waiting := waiting[costs[waiting] < state.cutoff]):
            rows, waiting, size = waiting[:size], waiting[size:], 2 * size
            self._fill(part := table[:, rows], solutions.take(rows), self._costly_stages, seconds)
            table[:, rows] = part
            if clock.expired:
                break
        table[:, costs >= state.cutoff] = REJECTED  # of no use, whatever the atomics would say
        return table

    def _table(self, finders: Index) -> Codes:
        return np.where(np.arange(self._validator.count)[:, None] == finders, ACCEPTED, UNKNOWN)

    def _fill(
        self, table: Codes, solutions: Ragged, stages: list[list[int]], seconds: float
    ) -> None:
        """Asks the atomics, stage by stage, and keeps the best solution that all have accepted."""
        for stage in stages:
            alive = ~(table == REJECTED).any(axis=0)
            asked = [(k, np.flatnonzero(alive & (table[k] == UNKNOWN))) for k in stage]
            asked = [(k, rows) for k, rows in asked if len(rows)]
            if not asked:
                continue
            tasks = [(k, solutions.take(rows)) for k, rows in asked]
            for (k, rows), codes in zip(asked, self._validator.check(tasks, seconds), strict=True):
                table[k, rows] = codes
                self._rejections[:, k] += int((codes == REJECTED).sum()), len(codes)
        if (agreed := (table == ACCEPTED).all(axis=0)).any():
            costs = np.where(agreed, solutions.sums(self._costs), np.inf)
            for row in np.argsort(costs)[: agreed.sum()].tolist():
                if costs[row] < self._state.cost and self._space.admits(solutions[row]):
                    self._state.improve(float(costs[row]), solutions[row])

    def _stages(self, solutions: int) -> list[list[int]]:
        """Whom to ask, one group after another. Without Check each verdict takes a whole Solve."""
        strictest_first = np.argsort(-self._rejections[0] / self._rejections[1]).tolist()
        strictest_first = [k for k in strictest_first if k not in self._validator.costly]
        quick = [k for k in strictest_first if k not in self._without_check]
        slow = [[k] for k in strictest_first if k in self._without_check]
        return [quick[:1], quick[1:3], quick[3:], *slow] if solutions > _MANY else [quick, *slow]

    def consider(
        self, candidates: Ragged, finders: Index, seconds: float, leaves: Ragged | None = None
    ) -> None:
        """Candidates are a chance of a better incumbent. Leaves of the tree must be decided."""
        if len(candidates) > 1 or self._seen:
            rows = self._unseen(candidates)
            candidates, finders = candidates.take(rows), finders[rows]
        if leaves is None or not len(leaves):
            if len(candidates):
                self._decide(candidates, finders, seconds, 0)
            return
        finders = np.concatenate([np.full(len(leaves), -1), finders])
        table = self._decide(Ragged.stack([leaves, candidates]), finders, seconds, len(leaves))
        undecided = leaves.take(_open(table[:, : len(leaves)]))
        self._undecided = Ragged.stack([self._undecided, undecided])
        self._check_seconds = max(self._check_seconds, seconds)

    def _unseen(self, candidates: Ragged) -> Index:
        if len(self._seen) > _MOST_SEEN:
            self._seen.clear()
        fresh = {
            key: row
            for row, key in enumerate(fingerprints(candidates)[0].tolist())
            if key not in self._seen
        }
        self._seen.update(fresh)
        return np.fromiter(fresh.values(), np.intp, len(fresh))

    @property
    def floor(self) -> float:
        """The least cost among the leaves that stay undecided. No proof may pass it."""
        if not len(self._undecided):
            return self._abandoned
        return min(self._abandoned, float(self._undecided.sums(self._costs).min()))

    def retry(self) -> None:
        """Asks again about the cheapest undecided leaves, with more time if none gets decided."""
        if not len(self._undecided):
            self.stuck = True
            return
        costs = self._undecided.sums(self._costs)
        order = np.argsort(costs, kind="stable")[: np.count_nonzero(costs < self._state.cutoff)]
        if len(order) > _MOST_UNDECIDED:
            self._abandoned = min(self._abandoned, costs[order[_MOST_UNDECIDED]])
        asked, waiting = order[:_RETRIED], order[_RETRIED:_MOST_UNDECIDED]
        wanted = _MORE_TIME * self._check_seconds
        seconds = min(wanted, self._state.deadline.left)
        table = self._decide(
            self._undecided.take(asked), np.full(len(asked), -1), seconds, len(asked)
        )
        still = asked[_open(table)]
        self.stuck = len(still) == len(asked) and seconds < wanted
        if len(still) == len(asked):
            self._check_seconds = seconds
        self._undecided = self._undecided.take(np.concatenate([still, waiting]))

    @property
    def undecided(self) -> int:
        return len(self._undecided)


def _open(table: Codes) -> Index:
    return np.flatnonzero((table == UNKNOWN).any(axis=0) & ~(table == REJECTED).any(axis=0))
