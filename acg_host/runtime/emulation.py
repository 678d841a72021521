"""What the host does in place of each ability that a plugin lacks.

Each stand-in rewrites a task as simpler ones, and returns with them the function that turns their
answers into answers to the original.
"""

from collections.abc import Callable, Collection, Sequence
from dataclasses import replace
from typing import TypeAlias

import numpy as np

from acg_host.model.arrays import Codes, Floats, Ragged
from acg_host.model.problem import Ability, Problem
from acg_host.model.queries import Answers, Proof, Queries, Task, Verdict

Rewritten: TypeAlias = tuple[list[Task], Callable[[Sequence[Answers]], Answers]]

_MOST_VALUES = 2_000_000  # in the cost vectors of one task; further queries go unanswered


def for_solve(task: Task, problem: Problem, abilities: Collection[Ability]) -> Rewritten:
    if "prefix" not in abilities and len(task.queries.prefixes.items):
        if problem.structure != "path":
            return _without_required(task, problem, abilities)
        task = _prefixes_as_bans(task, problem)
    if "banned" not in abilities and (len(task.queries.banned.items) or np.isinf(task.costs).any()):
        return _bans_as_costs(task)
    return [task], Answers.stack


def _prefixes_as_bans(task: Task, problem: Problem) -> Task:
    """An elementary path must follow a prefix whose nodes have no other way out."""
    tails, queries = problem.topology.tails, task.queries
    rows = []
    for prefix, banned in zip(queries.prefixes, queries.banned, strict=True):
        closed = np.zeros(problem.topology.nodes, bool)
        closed[tails[prefix]] = True
        detours = closed[tails]
        detours[prefix] = False
        detours[banned] = True
        rows.append(np.flatnonzero(detours))
    return replace(task, queries=Queries(Ragged.empty(len(rows)), Ragged.of(rows), queries.cutoffs))


def _without_required(task: Task, problem: Problem, abilities: Collection[Ability]) -> Rewritten:
    """Dropping the required elements relaxes a query, so its bounds still hold."""
    required = task.queries.prefixes
    relaxed = replace(task, queries=replace(task.queries, prefixes=Ragged.empty(len(required))))
    tasks, join = for_solve(relaxed, problem, abilities)

    def restore(parts: Sequence[Answers]) -> Answers:
        answers = join(parts)
        if not _in_range(answers, task.costs):
            return answers
        unfit = answers.found & required.any(~required.within(answers.paths))
        demoted = unfit & (answers.proofs == Proof.OPTIMAL)
        return Answers(
            answers.paths.keep(~unfit),
            answers.found & ~unfit,
            np.where(demoted, np.uint8(Proof.LOWER_BOUND), answers.proofs),
            np.where(demoted, answers.paths.sums(task.costs), answers.bounds),
        )

    return tasks, restore


def _bans_as_costs(task: Task) -> Rewritten:
    """A banned arc costs so much that a solution with it is dearer than any without."""
    queries, finite = task.queries, np.isfinite(task.costs)
    ceiling = float(np.abs(task.costs[finite]).sum()) or 1.0
    count = min(len(queries), max(1, _MOST_VALUES // max(1, len(finite))))
    tasks = []
    for row in range(count):
        costs = np.where(finite, task.costs, 4 * ceiling)
        costs[queries.banned[row]] = 4 * ceiling
        query = replace(queries.take(np.array([row])), banned=Ragged.empty(1))
        tasks.append(Task(task.atomic, costs, query, keep=False))

    def restore(parts: Sequence[Answers]) -> Answers:
        parts = [_discount(a, t.costs, 2 * ceiling) for a, t in zip(parts, tasks, strict=True)]
        return Answers.stack([*parts, Answers.nothing(len(queries) - count)])

    return tasks, restore


def _discount(answer: Answers, costs: Floats, prohibitive: float) -> Answers:
    """Drops a solution that uses a banned arc. Where every one does, the query is infeasible."""
    if not _in_range(answer, costs):
        return answer
    unfit = answer.found & (answer.paths.sums(costs) > prohibitive)
    hopeless = (answer.proofs == Proof.OPTIMAL) & unfit
    hopeless |= (answer.proofs == Proof.LOWER_BOUND) & (prohibitive < answer.bounds)
    proofs = np.where(
        hopeless & np.isfinite(answer.bounds), np.uint8(Proof.INFEASIBLE), answer.proofs
    )
    return Answers(answer.paths.keep(~unfit), answer.found & ~unfit, proofs, answer.bounds)


def _in_range(answers: Answers, costs: Floats) -> bool:
    """Answers with arcs that do not exist are passed on as they are, for the validator to name."""
    return bool(((answers.paths.items >= 0) & (answers.paths.items < len(costs))).all())


def check_as_solves(atomic: int, paths: Ragged, arcs: int) -> list[Task]:
    """Strikes out all but a path's own arcs, which leaves it the only path."""
    tasks = []
    for row in range(min(len(paths), max(1, _MOST_VALUES // max(1, arcs)))):
        costs = np.full(arcs, np.inf)
        costs[paths[row]] = 1
        tasks.append(Task(atomic, costs, Queries.after(Ragged.empty(1)), keep=False))
    return tasks


def verdicts_from(answers: Sequence[Answers], paths: Ragged, trusted: bool, subsets: bool) -> Codes:
    """Finding nothing rejects a solution only with a proof.

    Only a subset can hold another solution, and in a union-free problem that rules it out.
    """
    verdicts = np.zeros(len(paths), np.uint8)
    for row, answer in enumerate(answers):
        if answer.found[0]:
            found, asked = sorted(answer.paths.items.tolist()), sorted(paths[row].tolist())
            if found == asked:
                verdicts[row] = Verdict.ACCEPTED
            elif subsets and set(found) < set(asked):
                verdicts[row] = Verdict.REJECTED
        elif trusted and answer.proofs[0] == Proof.INFEASIBLE:
            verdicts[row] = Verdict.REJECTED
    return verdicts
