"""Why not, and at what price: found by solving variants of a request."""

import math
from collections.abc import Callable, Iterable, Sequence
from dataclasses import replace
from decimal import ROUND_CEILING, ROUND_FLOOR, Context
from typing import Any, Literal

from acg_host.model.constraints import Bandwidth, Bound, Constraint, Loss, SrLabels
from acg_host.model.deadline import Deadline
from acg_host.model.errors import InputError, Interrupted, PluginError
from acg_host.model.numbers import LARGEST, TOLERANCE, show
from acg_host.model.request import Request
from acg_host.model.result import Conflict, Remedy, Result

Side = Literal["min", "max"]
Limited = Bound | Loss | Bandwidth | SrLabels
_SIDES: tuple[Side, Side] = ("min", "max")
_STEPS = 80  # solves in the search for one limit
_GRAIN = 1e-10  # relative: the smallest step that the tolerance does not swallow
_DIGITS = 10  # as `show` prints them
_NOISE = 5e-15  # relative: what a figure in a result may have lost by rounding to 15 digits


class Explainer:
    """`solve` answers a request within so many seconds.

    `guardian` names a plugin that may get a constraint and does not allow its limits to be probed.
    """

    def __init__(
        self,
        request: Request,
        solve: Callable[[Request, float], Result],
        deadline: Deadline,
        guardian: Callable[[Constraint], str | None] = lambda _: None,
    ) -> None:
        self._request = replace(request, alternatives=None)  # all turns on the first route
        self._answer, self._deadline = solve, deadline
        self._guardian = guardian
        self._unprobed: dict[str, None] = {}  # warnings

    def explain(self, result: Result) -> Result:
        """Whatever goes wrong here, the answer itself stands."""
        try:
            if result.cost is not None:
                free = replace(
                    self._request, constraints=(), working_constraints=(), backup_constraints=()
                )
                bare = self._answer(free, 1)
                if bare.status == "optimal":
                    return replace(result, unconstrained_cost=bare.cost)
            if result.status == "infeasible":
                result = replace(result, conflict=self._conflict())
                if self._unprobed:
                    return replace(result, warnings=[*result.warnings, *self._unprobed])
        except KeyboardInterrupt:
            raise Interrupted(result) from None
        except (InputError, PluginError):
            pass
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
        everything = self._request.constraints
        kept, minimal = list(range(len(everything))), True

        def without(position: int, among: Iterable[int]) -> list[Constraint]:
            return [everything[other] for other in among if other != position]

        for position in kept[::-1]:
            result = self._solve(without(position, kept))
            if result.status == "infeasible":
                kept.remove(position)
            elif result.cost is None:
                minimal = False
        remedies = []
        for position in kept:
            constraint = everything[position]
            found = self._remedies(constraint, without(position, range(len(everything))), True)
            if not found and len(kept) < len(everything):  # there may be a second conflict
                found = self._remedies(constraint, without(position, kept), False)
            remedies += found
        return Conflict([str(everything[position]) for position in kept], minimal, remedies)

    def _remedies(
        self, constraint: Constraint, others: Sequence[Constraint], suffices: bool
    ) -> list[Remedy]:
        if not isinstance(constraint, Limited):
            return []
        if plugin := self._guardian(constraint):
            warning = (
                f'No other limit was tried for "{constraint}", since plugin "{plugin}" does not '
                "allow its limits to be probed."
            )
            self._unprobed[warning] = None
            return []
        remedies, bare = [], constraint._converted(self._request.network)
        for side in _SIDES:
            limit = getattr(bare, side, None)
            if limit is not None and limit < math.inf and (limit or side == "max"):
                value, nearest = self._nearest(bare, side, others)
                if value is not None:
                    value = self._as_shown(bare, side, value, others)
                    remedies.append(Remedy(str(constraint), side, value, nearest, suffices))
        return remedies

    def _as_shown(
        self, constraint: Limited, side: Side, works: float, others: Sequence[Constraint]
    ) -> float:
        """In the digits that are printed, and such that it works when it is typed back."""
        most = 1 if isinstance(constraint, Loss) else LARGEST
        outward = ROUND_CEILING if side == "max" else ROUND_FLOOR
        if isinstance(constraint, Loss):  # near 1, a share's last digit is much of its logarithm
            works *= 1 + _NOISE
        works = min(works, most)
        shown = float(show(works))
        if not _admits(constraint, side, shown, works):
            # A bisection stops just past a round figure, which only a solve can show to work.
            round_figure = float(f"{works:.{_DIGITS - 1}g}")
            close = (v for v in (round_figure, shown) if abs(v - works) <= 2 * _GRAIN * works)
            shown = next(
                (v for v in close if self._attempt(constraint, side, v, others).cost is not None),
                float(Context(_DIGITS, outward).create_decimal(works)),
            )
        return int(shown) if shown.is_integer() else shown

    def _attempt(
        self,
        constraint: Limited,
        side: Side,
        limit: float,
        others: Sequence[Constraint],
        minimize: str | None = None,
    ) -> Result:
        change: dict[str, Any] = {side: limit}
        return self._solve([*others, replace(constraint, **change)], minimize)

    def _nearest(
        self, constraint: Limited, side: Side, others: Sequence[Constraint]
    ) -> tuple[float | None, bool]:
        """The limit nearest to the present one at which the constraints can be met, by bisection.

        Each solution shows a value that works, and a solve just inside it proves it the nearest.
        """
        network, fails = self._request.network, getattr(constraint, side)
        loosest = 0 if side == "min" else 1 if isinstance(constraint, Loss) else LARGEST
        if whole := isinstance(constraint, SrLabels):
            loosest = len(network.nodes)
        known = isinstance(constraint, Bound) and network.metric_name(constraint.metric)
        # Then one solve finds the least. A pinned plugin may hold other values under that name.
        direct = known if side == "max" and known and not constraint.plugin else None
        if self._request.disjoint:  # whose cost is not the larger of its two sums
            direct = None

        def attempt(limit: float) -> Result:
            return self._attempt(constraint, side, limit, others, direct)

        def use(result: Result) -> float | None:
            tables = [path.constraints for path in result.paths or ()] or [result.constraints]
            uses = [table[len(others)].use for table in tables]
            if constraint.plugin or None in uses:
                return None
            return (max if side == "max" else min)(use or 0 for use in uses)

        if (result := attempt(loosest)).cost is None:
            return None, False
        if direct:
            return result.cost, result.status == "optimal"
        works = loosest if (reached := use(result)) is None else reached
        for step in range(_STEPS):
            grain = 1 if whole else _GRAIN * (works or fails)
            if abs(works - fails) <= grain:
                return works, True
            if reached is not None and step % 2 == 0:
                limit = works + math.copysign(grain, fails - works)
            else:  # what works may be many powers of ten away
                limit = min((works + fails) / 2, 4 * fails + 1)
                limit = int(limit) if whole else limit
            result = attempt(limit)
            if result.cost is not None:
                works = limit if (reached := use(result)) is None else reached
            elif result.status != "infeasible":
                break
            elif abs(works - limit) < 1.5 * grain:
                return works, True
            else:
                fails = limit
        return works, False


def _admits(constraint: Limited, side: Side, limit: float, use: float) -> bool:
    """Within half the tolerance, since a plugin may add the same values in another order."""
    if isinstance(constraint, Loss) and limit < 1:  # its tolerance is on the logarithm
        limit, use = -math.log1p(-limit), -math.log1p(-use) if use < 1 else math.inf
    return (use - limit if side == "max" else limit - use) <= limit * TOLERANCE / 2
