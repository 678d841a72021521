"""The one tolerance, the range of inputs, and how numbers are shown."""

import math
from decimal import Decimal
from numbers import Integral, Real

from acg_host.model.errors import InputError
from acg_host.model.units import unit_of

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
    """A number of any type as Python's own, from 0 to `most`."""
    number = math.nan
    if unit_of(value):
        raise InputError(f"{what} is {value}. Give a number without a unit.")
    if isinstance(value, Integral) and not isinstance(value, bool):
        number = int(value)
    elif isinstance(value, Real | Decimal) and not isinstance(value, bool):
        try:
            number = float(value)
        except OverflowError:
            number = math.inf
        except ValueError:  # a signalling NaN
            pass
    if number != number:
        raise InputError(f"{what} is {value!r}, which is not a number. Give a number.")
    if not 0 <= number <= most:
        raise InputError(f"{what} is {value}. Give a number from 0 to {most:g}.")
    return number


def is_missing(value: object) -> bool:
    """None, NaN, or the NA of pandas, which cannot even say whether it equals itself."""
    try:
        return value is None or bool(value != value)
    except (TypeError, ArithmeticError):
        return True
    except ValueError:  # an array
        return False


def plain(value: float | None) -> float | None:
    """A number for output: whole where it is whole, rid of rounding noise, None if not finite."""
    if value is None or not math.isfinite(value):
        return None
    whole = int(value)
    return whole if value == whole else float(f"{value:.15g}")


def show(value: float | None, unit: str = "") -> str:
    if value is None or not math.isfinite(value):
        return "-"
    number = float(value)
    digits = str(int(number)) if number.is_integer() else f"{number:.10g}"
    return f"{digits} {unit or unit_of(value)}".rstrip()
