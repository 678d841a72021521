"""Whole batches of queries as arrays, for a plugin whose search is native code."""

import math
from collections.abc import Sequence

import numpy as np

from acg_host.model.arrays import Codes, Floats, Ragged
from acg_host.model.queries import Answers, Proof, Queries, Verdict
from acg_host.sdk.atomic import Answer, Atomic, Budget, Query


class BatchAtomic(Atomic):
    """An Atomic that defines either of these in place of `solve` and `check`."""

    def solve_batch(self, costs: Floats, queries: Queries, budget: Budget) -> Answers:
        """An answer for each query. Costs that the host will use again stay the same object."""
        return solve_each(self, costs, queries, budget)

    def check_batch(self, solutions: Ragged, budget: Budget) -> Codes:
        """A Verdict for each solution, as an array of bytes."""
        return check_each(self, solutions, budget)


def solve_each(atomic: Atomic, costs: Floats, queries: Queries, budget: Budget) -> Answers:
    timed = "budget" in atomic.declaration.abilities
    answers = []
    for row, cutoff in enumerate(queries.cutoffs.tolist()):
        if budget.cancelled:
            return Answers.nothing(len(queries))
        if timed and row and budget.expired:
            break
        share = budget._share(len(queries) - row)
        prefix, banned = queries.prefixes[row].tolist(), queries.banned[row].tolist()
        answer = atomic.solve(Query(costs, prefix, banned, cutoff, share))
        if not isinstance(answer, Answer):
            cut_short = share.cancelled or (timed and share.expired)
            answer = _spelled_out(answer, cutoff, atomic.declaration.exact and not cut_short)
        answers.append(answer)
    given = Answers(
        Ragged.of(() if answer.arcs is None else answer.arcs for answer in answers),
        np.array([answer.arcs is not None for answer in answers], bool),
        np.array([_proof(answer) for answer in answers], np.uint8),
        np.array([answer.lower_bound or 0 for answer in answers], float),
    )
    unasked = len(queries) - len(answers)
    return Answers.stack([given, Answers.nothing(unasked)]) if unasked else given


def check_each(atomic: Atomic, solutions: Ragged, budget: Budget) -> Codes:
    verdicts = np.zeros(len(solutions), np.uint8)
    for row, arcs in enumerate(solutions):
        if row and budget.expired:
            break
        if (verdict := atomic.check(arcs.tolist())) is not None:
            verdicts[row] = Verdict.ACCEPTED if verdict else Verdict.REJECTED
    return verdicts


def _spelled_out(arcs: Sequence[int] | None, cutoff: float, proven: bool) -> Answer:
    if arcs is not None or not proven:
        return Answer(arcs, optimal=proven)
    # The plugin may have used the cutoff, and "none below it" is only a bound.
    return Answer(infeasible=True) if cutoff == math.inf else Answer(lower_bound=cutoff)


def _proof(answer: Answer) -> Proof:
    if answer.infeasible or answer.lower_bound == math.inf:
        return Proof.INFEASIBLE
    if answer.optimal:
        return Proof.OPTIMAL
    return Proof.NOTHING if answer.lower_bound in (None, -math.inf) else Proof.LOWER_BOUND
