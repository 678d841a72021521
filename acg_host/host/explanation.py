"""Why not, and at what price: found by solving variants of a request."""

import math
from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import Any, Literal

from acg_host.model.constraints import Bandwidth, Bound, Constraint, Loss, SrLabels
from acg_host.model.deadline import Deadline
from acg_host.model.errors import InputError, Interrupted, PluginError
from acg_host.model.numbers import plain
from acg_host.model.request import Request
from acg_host.model.result import Conflict, Remedy, Result

Side = Literal["min", "max"]
_STEPS = 64  # solves in the search for one limit


class Explainer:
    """`solve` answers a request within so many seconds."""

    def __init__(
        self, request: Request, solve: Callable[[Request, float], Result], deadline: Deadline
    ) -> None:
        self._request, self._answer, self._deadline = request, solve, deadline

    def explain(self, result: Result) -> Result:
        """Whatever goes wrong here, the answer itself stands."""
        try:
            if result.cost is not None:
                bare = self._answer(replace(self._request, constraints=()), 1)
                return replace(result, unconstrained_cost=bare.cost)
            if result.status == "infeasible":
                return replace(result, conflict=self._conflict())
        except KeyboardInterrupt:
            raise Interrupted(result) from None
        return result

    def _solve(self, constraints: Sequence[Constraint], minimize: str | None = None) -> Result:
        """A share of the time left, so that one hard variant does not starve the rest."""
        request = self._request
        variant = replace(request, constraints=constraints, minimize=minimize or request.minimize)
        if not self._deadline.expired:
            try:
                return self._answer(variant, self._deadline.left / 4)
            except (InputError, PluginError):
                pass
        return Result(request.name, "unknown")

    def _conflict(self) -> Conflict:
        """The deletion filter: a constraint goes if the others are proven to conflict alone."""
        kept, minimal = list(self._request.constraints), True
        for position in reversed(range(len(kept))):
            result = self._solve(rest := kept[:position] + kept[position + 1 :])
            if result.status == "infeasible":
                kept = rest
            elif result.cost is None:
                minimal = False
        remedies = [
            remedy
            for position, constraint in enumerate(kept)
            for remedy in self._remedies(constraint, kept[:position] + kept[position + 1 :])
        ]
        return Conflict([str(constraint) for constraint in kept], minimal, remedies)

    def _remedies(self, constraint: Constraint, others: Sequence[Constraint]) -> list[Remedy]:
        remedies = []
        sides: tuple[Side, Side] = ("min", "max")
        for side in sides:
            if isinstance(constraint, Bound | Loss | Bandwidth | SrLabels):
                limit = getattr(constraint, side, None)
                if limit is not None and limit < math.inf and (limit or side == "max"):
                    value, nearest = self._nearest(constraint, side, others)
                    if value is not None:
                        remedies.append(Remedy(str(constraint), side, plain(value) or 0, nearest))
        return remedies

    def _nearest(
        self,
        constraint: Bound | Loss | Bandwidth | SrLabels,
        side: Side,
        others: Sequence[Constraint],
    ) -> tuple[float | None, bool]:
        """The limit nearest to the present one at which the constraints can be met, by bisection.

        Each solution shows a value that works, and a solve just inside it proves it the nearest.
        """
        network, fails = self._request.network, getattr(constraint, side)
        loosest = 0 if side == "min" else 1 if isinstance(constraint, Loss) else 1e15
        whole = isinstance(constraint, SrLabels)
        if whole:
            loosest = len(network.nodes)
        known = isinstance(constraint, Bound) and network.metric_name(constraint.metric)
        direct = known if side == "max" and known else None  # then one solve finds the least

        def reach(limit: float) -> tuple[float | None, bool]:
            """What a solution within `limit` uses, and whether the outcome is proven."""
            change: dict[str, Any] = {side: limit}
            moved = replace(constraint, **change)
            result = self._solve([*others, moved], direct)
            if result.cost is None:
                return None, result.status == "infeasible"
            use = result.constraints[-1].use
            return limit if use is None else use, not direct or result.status == "optimal"

        works, proven = reach(loosest)
        if works is None or direct:
            return works, proven
        for step in range(_STEPS):
            inside = works + math.copysign(1 if whole else 1e-9 * works, fails - works)
            if (inside - fails) * (works - fails) <= 0:
                return works, True
            middle = (works + fails) // 2 if whole else (works + fails) / 2
            limit = middle if step % 2 else inside
            use, proven = reach(limit)
            if use is not None:
                works = use
            elif not proven:
                break
            elif limit == inside:
                return works, True
            else:
                fails = limit
        return works, False
