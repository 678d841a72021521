"""Makes a failing case small, one step at a time, for as long as it fails in the same way."""

import json
import time
from collections.abc import Callable, Iterator
from dataclasses import replace
from typing import TypeAlias

import numpy as np

from acg_host.model.arrays import frozen
from acg_host.sdk.conformance.case import Case, CaseQuery, Solution
from acg_host.sdk.conformance.client import Client, Failed
from acg_host.sdk.conformance.outcomes import Violation

Examination: TypeAlias = Callable[[Client, Case], object]

_SECONDS = 10
_TOO_SLOW = ("no answer in time", "not exact")  # each further try would take as long again


def shrink(client: Client, violation: Violation, examine: Examination) -> Violation:
    end, start = time.monotonic() + _SECONDS, 0
    while violation.case and violation.reason not in _TOO_SLOW:
        steps = list(enumerate(_smaller(violation.case)))
        # The steps that did not help last time are tried last.
        for index, case in steps[start:] + steps[:start]:
            if time.monotonic() > end:
                return violation
            if smaller := _fails_alike(client, case, violation, examine):
                violation, start = smaller, index
                break
        else:
            break
    return violation


def _fails_alike(
    client: Client, case: Case, violation: Violation, examine: Examination
) -> Violation | None:
    try:
        if not client.connection.healthy(1):
            client.restart()
        examine(client, case)
    except Violation as other:
        codes = {b.code for b in (violation, other) if isinstance(b, Failed)}
        return other if other.reason == violation.reason and len(codes) < 2 else None
    return None


def _smaller(case: Case) -> Iterator[Case]:
    problem, rules = case.problem, list(case.problem.rules)
    if len(case.asks) > 1:
        yield from (replace(case, asks=[ask]) for ask in case.asks)
    else:
        [ask] = case.asks
        simpler = (
            CaseQuery(ask.prefix, ask.banned),
            replace(ask, banned=()),
            replace(ask, prefix=()),
        )
        yield from (replace(case, asks=[other]) for other in simpler if other != ask)
    for index in range(len(rules) if len(rules) > 1 else 0):
        yield replace(case, problem=replace(problem, rules=rules[:index] + rules[index + 1 :]))
    # A vendor's parameters may name a subset's elements, or list arcs. Those keep their numbers.
    arcs, given = range(problem.topology.arcs), [r.parameters for r in rules if r.parameters]
    if given and (problem.structure == "subset" or any("[" in json.dumps(p) for p in given)):
        return
    needed = {arc for ask in case.asks for arc in ask.prefix}
    yield from (_without(case, arc) for arc in arcs if arc not in needed and len(arcs) > 1)


def _without(case: Case, gone: int) -> Case:
    def renumbered(arcs: Solution) -> Solution:
        return tuple(arc - (arc > gone) for arc in arcs if arc != gone)

    old = case.problem.topology
    kept = [arc for arc in range(old.arcs) if arc != gone]
    topology = replace(
        old,
        arcs=len(kept),
        tails=frozen(old.tails[kept if old.nodes else []], np.int32),
        heads=frozen(old.heads[kept if old.nodes else []], np.int32),
        arc_names=[old.arc_names[arc] for arc in kept if old.arc_names],
    )
    rules = [
        replace(
            rule,
            values=None if rule.values is None else frozen(rule.values[kept], np.float64),
            link_attributes={name: values[kept] for name, values in rule.link_attributes.items()},
        )
        for rule in case.problem.rules
    ]
    return Case(
        replace(case.problem, topology=topology, rules=rules),
        frozen(case.costs[kept], np.float64),
        [
            CaseQuery(renumbered(ask.prefix), renumbered(ask.banned), ask.cutoff)
            for ask in case.asks
        ],
    )
