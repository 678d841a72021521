"""The one tolerance, the range of inputs, and how numbers are shown."""

import math
from numbers import Real

from acg_host.model.errors import InputError

TOLERANCE = 1e-11
"""Relative. A sum meets a bound that it misses by no more than this share of the bound."""

LARGEST = 1e15
"""No cost, metric or bound may be larger, so whole numbers stay exact as doubles."""


def widen(lower: float | None, upper: float | None) -> tuple[float, float]:
    """The closed range of sums that meet these bounds. None is no bound."""
    return (
        -math.inf if lower is None else lower - abs(lower) * TOLERANCE,
        math.inf if upper is None else upper + abs(upper) * TOLERANCE,
    )


def checked(value: object, what: str, most: float = LARGEST) -> float:
    """`value` as a number from 0 to `most`."""
    if isinstance(value, bool) or not isinstance(value, Real) or value != value:
        raise InputError(f"{what} is {value!r}, which is not a number. Give a number.")
    if value < 0 or not value <= most:
        raise InputError(f"{what} is {value}. Give a number from 0 to {most:g}.")
    return float(value)


def plain(value: float | None) -> float | None:
    """A number for output: whole where it is whole, rid of rounding noise, None if not finite."""
    if value is None or not math.isfinite(value):
        return None
    whole = int(value)
    return whole if value == whole else float(f"{value:.15g}")


def show(value: float | None) -> str:
    if value is None or not math.isfinite(value):
        return "-"
    return str(int(value)) if value == int(value) else f"{value:.10g}"
