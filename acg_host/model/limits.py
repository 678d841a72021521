"""What constraints are given: lists, names, and limits of any number type or with a unit."""

import math
from collections.abc import Iterable
from decimal import Decimal
from numbers import Integral, Real
from typing import Any

from acg_host.model.errors import InputError
from acg_host.model.network import Network
from acg_host.model.numbers import LARGEST, checked, is_missing
from acg_host.model.units import Quantity, convert, dimension, is_convertible, unit_of, whole_in


def as_tuple(values: object, what: str) -> tuple[Any, ...]:
    if isinstance(values, str | bytes) or not isinstance(values, Iterable):
        raise InputError(f"{what} is {values!r}. Give a list, such as [{values!r}].")
    return tuple(values)


def check_name(metric: object, kind: str) -> None:
    if not isinstance(metric, str) or not metric:
        raise InputError(f"The metric of a {kind} constraint is {metric!r}. Give its name.")


def whole(value: object, what: str, most: float = LARGEST) -> int:
    if (number := checked(value, what, most)) != int(number):
        raise InputError(f"{what} is {value}. Give a whole number.")
    return int(number)


def limit(value: object, what: str, unlimited: bool = False) -> float:
    """An int, a float or a Quantity. If `unlimited`, infinity is one too."""
    if isinstance(value, str) and (quantity := Quantity.of(value)) is not None:
        value = quantity
    is_number = isinstance(value, Real | Decimal) and not is_missing(value)
    if unlimited and is_number and value == math.inf:
        return math.inf
    if isinstance(value, Quantity):
        return Quantity(checked(float(value), what), value.unit)
    return checked(value, what)


def in_unit_of(network: Network, metric: str, value: float) -> float:
    """A limit as a bare number in the metric's own unit."""
    if not (unit := unit_of(value)):
        return value
    network._values(metric)  # a missing or spoilt metric is the first thing to hear of
    if not (own := network._unit(metric)):
        raise InputError(
            f"The limit {value} has a unit, but {network.name} states none for {metric}. Leave it "
            f'out, or head the column as in "{metric} ({unit})".'
        )
    if not is_convertible(unit, own):
        raise InputError(
            f"The limit {value} cannot be converted: {network.name} has {metric} in {own}. "
            f"Give the limit in {own}."
        )
    return checked(convert(value, unit, own), f"The limit {value}, in {own},")


def as_share(value: float, what: str) -> float:
    if (unit := unit_of(value)) and dimension(unit) != "share":
        raise InputError(f"{what} is {value}. Give a share from 0 to 1, or a percentage.")
    return float(Decimal(repr(float(value))) / int(whole_in(unit))) if unit else value


def json_number(value: object) -> float:
    """For json.dumps, which knows only Python's own numbers."""
    if not isinstance(value, Real | Decimal):
        raise TypeError(f"a {type(value).__name__} is not JSON")
    return int(value) if isinstance(value, Integral) else float(value)
