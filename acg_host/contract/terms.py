"""The terms on which a plugin is asked: what counts as a query, and which limits it allows."""

import math
from collections.abc import Iterable, Sequence
from decimal import Decimal

from acg_host.contract import atomic_pb2 as pb
from acg_host.model.numbers import TOLERANCE, show
from acg_host.model.problem import Kind

_MOST_SHOWN = 20  # limits in one message


class LimitRefused(ValueError):
    """A constraint with a limit that its kind does not allow."""


def queries_in(request: object) -> int:
    """Each query of a Solve and each solution of a Check, and at least one for each task."""
    match request:
        case pb.SolveRequest():
            return sum(max(1, len(task.cutoffs) // 8) for task in request.tasks)
        case pb.CheckRequest():
            return sum(max(1, len(task.solutions.lengths) // 4) for task in request.tasks)
    return 0


def nearest_allowed(kind: Kind, limit: float) -> float:
    if kind.limits:
        return min(kind.limits, key=lambda allowed: abs(allowed - limit))
    if kind.limit_step and math.isfinite(steps := limit / kind.limit_step):
        return float(round(steps) * Decimal(repr(float(kind.limit_step))))
    return limit


def enforce_limits(kinds: Sequence[Kind], problems: Iterable[pb.Problem]) -> None:
    """Refuses a limit that is not allowed. One that is off only by rounding is made exact."""
    if not any(kind.limits or kind.limit_step for kind in kinds):
        return
    for constraint in (constraint for problem in problems for constraint in problem.constraints):
        kind = _kind_of(constraint, kinds)
        for side in filter(constraint.HasField, ("min", "max")):
            allowed = nearest_allowed(kind, limit := getattr(constraint, side))
            if not abs(allowed - limit) <= TOLERANCE * abs(allowed):
                raise LimitRefused(
                    f"The {side} of {constraint.metric or kind.name} is {show(limit)}, which its "
                    f"owner does not allow. Give {_allowed(kind)}."
                )
            setattr(constraint, side, allowed)


def _kind_of(constraint: pb.Constraint, kinds: Sequence[Kind]) -> Kind:
    """A plugin need not look at a kind's name, so an undeclared one must not get round the rule."""
    named = [kind for kind in kinds if kind.name == constraint.kind]
    for kind in named:
        if constraint.metric in kind.own_metrics or not (constraint.metric or kind.own_metrics):
            return kind
    raise LimitRefused("It does not take that kind of constraint, or not on that metric.")


def _allowed(kind: Kind) -> str:
    if not kind.limits:
        return f"a multiple of {show(kind.limit_step)}"
    shown = ", ".join(map(show, kind.limits[:_MOST_SHOWN]))
    return f"one of: {shown}{', ...' * (len(kind.limits) > _MOST_SHOWN)}"
