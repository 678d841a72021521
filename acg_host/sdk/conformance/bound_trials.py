"""The trials of bounds in bulk: on the paths with each arc, and on those with each prefix."""

from collections.abc import Callable, Iterator
from dataclasses import replace

import numpy as np

from acg_host.model.arrays import Floats, Ragged
from acg_host.model.problem import Ability
from acg_host.model.queries import Answers, Queries, Task
from acg_host.sdk.conformance import oracle
from acg_host.sdk.conformance.case import Case, Solution
from acg_host.sdk.conformance.client import Client
from acg_host.sdk.conformance.fixture import Fixture
from acg_host.sdk.conformance.outcomes import Skip, Violation
from acg_host.sdk.conformance.shrinking import shrink
from acg_host.sdk.conformance.verifier import BUDGETS, Verifier, showing


def arc_bounds(fixture: Fixture) -> str:
    return _trial(fixture, "arc_bounds", _examine_arcs)


def prefix_bounds(fixture: Fixture) -> str:
    return _trial(fixture, "prefix_bounds", _examine_prefixes)


def _trial(fixture: Fixture, ability: Ability, examine: Callable[[Client, Case], int]) -> str:
    fixture.require(ability)
    if "banned" not in fixture.client.abilities or "path" not in fixture.structures:
        raise Skip("the host uses them only for paths, and together with banned arcs")
    cases = (case for case in fixture.mixed(fixture.cases) if case.problem.structure == "path")
    try:
        count = sum(examine(fixture.client, case) for case in cases)
    except Violation as violation:
        raise shrink(fixture.client, violation, examine) from None
    if not count:
        raise Skip("it gave none")
    return f"{count:,} bounds"


def _examine_arcs(client: Client, case: Case) -> int:
    count = 0
    with showing(case), client.opened(case.problem) as atomic:
        verifier = Verifier(client, atomic, case)
        for answers in _ask(client, verifier, replace(case.task(atomic), arc_bounds=True)):
            for arc, bound in enumerate(_listed(answers.arc_bounds, len(case.costs), "arc")):
                rivals = (path for path in verifier.accepted if arc in path)
                verifier.vet_bound(bound, rivals, f"with the arc {arc}")
                count += 1
    return count


def _examine_prefixes(client: Client, case: Case) -> int:
    if not (prefixes := list(_depth_first(case, ()))):
        return 0
    count, trie = 0, np.array([prefix[-1] for prefix in prefixes], np.int32)
    with showing(case), client.opened(case.problem) as atomic:
        verifier = Verifier(client, atomic, case)
        accepted = verifier.accepted
        for answers in _ask(client, verifier, replace(case.task(atomic), trie=trie)):
            bounds = _listed(answers.prefix_bounds, len(prefixes), "prefix")
            for prefix, bound in zip(prefixes, bounds, strict=False):
                rivals = (path for path in accepted if path[: len(prefix)] == prefix)
                verifier.vet_bound(bound, rivals, f"that starts with {list(prefix)}")
                count += 1
    return count


def _ask(client: Client, verifier: Verifier, task: Task) -> Iterator[Answers]:
    """Beside queries, which must play no part; alone; and with no time."""
    answers = client.solve(task, BUDGETS[0])
    verifier.vet(answers)
    yield answers
    alone = replace(task, queries=Queries.after(Ragged.empty(0)))
    yield from (client.solve(alone, seconds) for seconds in (BUDGETS[0], 0))


def _listed(bounds: Floats | None, count: int, what: str) -> list[float]:
    if bounds is None:
        return []
    if len(bounds) != count or np.isnan(bounds).any():
        detail = f"its {what} bounds must be {count} numbers, one for each {what} and none NaN."
        raise Violation("malformed reply", detail)
    values: list[float] = bounds.tolist()
    return values


def _depth_first(case: Case, prefix: Solution) -> Iterator[Solution]:
    """All that extend this one, those that lead nowhere included."""
    problem, topology = case.problem, case.problem.topology
    if (nodes := oracle.nodes_of(problem, prefix))[-1] == problem.target:
        return
    for arc in np.flatnonzero((topology.tails == nodes[-1]) & (case.costs < np.inf)).tolist():
        if topology.heads[arc] not in nodes:
            yield (*prefix, arc)
            yield from _depth_first(case, (*prefix, arc))
