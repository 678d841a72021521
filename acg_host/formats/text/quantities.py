"""A cell, or a whole column, as numbers in one unit."""

import math
from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from acg_host.formats.text.decoding import quoted
from acg_host.formats.text.notation import ColumnNotation, TableNotation
from acg_host.formats.text.values import (
    ambiguous_mark,
    complaint,
    first_unusable,
    number,
    plain_numbers,
)
from acg_host.model.arrays import Floats
from acg_host.model.metric_names import measure
from acg_host.model.numbers import show
from acg_host.model.units import convert, dimension, is_convertible, split_quantity

_PREFERRED = ("ms", "Gbit/s", "km", "%")  # among the several units of one column


class Amount(NamedTuple):
    value: float  # NaN if the cell holds none
    unit: str = ""
    is_doubtful: bool = False


class Remark(NamedTuple):
    row: int
    text: str


class Measured(NamedTuple):
    values: Floats
    unit: str
    fault: Remark | None = None  # about the first value that cannot be used
    caution: Remark | None = None


def amount(cell: Any, measured: str, notation: ColumnNotation | None = None) -> Amount:
    """`measured` is the column's kind of quantity, if known. Only in a rate is 5M a bit rate."""
    if not isinstance(cell, str):
        return Amount(number(cell))
    is_rate = measured == "rate" or not (measured or cell.rstrip().endswith(("m", "k", "K")))
    digits, unit = split_quantity(cell, is_rate)
    if unit and measured not in ("", dimension(unit)):
        return Amount(math.nan)
    if notation and ambiguous_mark(digits):
        value, is_doubtful = notation.resolve(digits.strip(), dimension(unit) == "money")
        return Amount(value, unit, is_doubtful)
    return Amount(number(digits), unit)


def measured_by(name: str, unit: str) -> str:
    kind = dimension(unit)
    return kind if kind in ("time", "rate", "distance", "money") else measure(name)


def objection(name: str, cell: Any, value: float, remedy: str) -> str:
    """Why a cell that gave this value cannot be used."""
    digits, unit = split_quantity(cell, True) if isinstance(cell, str) else (cell, "")
    if unit and math.isnan(value) and not ambiguous_mark(digits):
        return f"{name} {quoted(cell.strip())} is not in a unit that fits it. {remedy}"
    return complaint(name, digits, "" if math.isnan(value) else ".,", remedy)


def doubt(name: str, cell: str, value: float) -> str:
    return (
        f"{name} {quoted(cell.strip())} can be read in two ways, and was taken as {show(value)}. "
        "Write no thousands separators, and not just three decimals, to leave no doubt."
    )


def measured_column(
    name: str, unit: str, cells: Sequence[Any], table: TableNotation | None, remedy: str
) -> Measured:
    """`unit` is the heading's. Without a `table`, the decimal mark is the point."""
    notation = ColumnNotation(table, cells) if table else None
    if (values := _plain(cells, notation)) is not None:
        column = Measured(values, unit)
    elif table and (uniform := _in_one_unit(name, unit, cells, table)):
        column = uniform
    else:
        column = _cell_by_cell(name, unit, cells, notation)
    bad = first_unusable(column.values)
    if bad is not None and not (column.fault and column.fault.row <= bad):
        problem = objection(name, cells[bad], column.values[bad], remedy)
        return column._replace(fault=Remark(bad, problem))
    return column


def _plain(cells: Sequence[Any], notation: ColumnNotation | None) -> Floats | None:
    mark = notation.plain_mark() if notation else "."
    return plain_numbers(cells, mark) if mark else None


def _in_one_unit(
    name: str, stated: str, cells: Sequence[str], table: TableNotation
) -> Measured | None:
    """Nearly as fast as bare numbers, if each is followed by the same unit."""
    unit = amount(cells[0], measured_by(name, stated)).unit
    if not unit or stated not in ("", unit):
        return None
    suffix = cells[0].lstrip("0123456789.,")
    *digits, rest = ("\0".join(cells) + "\0").split(suffix + "\0")
    if rest or len(digits) != len(cells):
        return None
    values = _plain(digits, ColumnNotation(table, digits))
    return None if values is None else Measured(values, unit)


def _cell_by_cell(
    name: str, stated: str, cells: Sequence[Any], notation: ColumnNotation | None
) -> Measured:
    keys = cells if notation else [c if isinstance(c, str) else number(c) for c in cells]
    measured = measured_by(name, stated)
    amounts = {key: amount(key, measured, notation) for key in dict.fromkeys(keys)}
    units = list(dict.fromkeys(each.unit for each in amounts.values() if each.unit))
    unit = stated or next((u for u in _PREFERRED if u in units), units[0] if units else "")
    values: dict[Any, float] = {}
    fault = caution = None
    for key, (value, own, is_doubtful) in amounts.items():
        problem = ""
        if own and not is_convertible(own, unit):
            problem = f"cannot be converted to {unit}. Give the whole column in {unit}"
        elif units and not own and not stated and value > 0:
            problem = f"has no unit, while others have {unit}. Add it, or put it in the heading"
        values[key] = math.nan if problem else convert(value, own, unit) if own else value
        if problem and not fault:
            fault = Remark(keys.index(key), f"{name} {quoted(cells[keys.index(key)])} {problem}.")
        if is_doubtful and not caution:
            caution = Remark(keys.index(key), doubt(name, str(key), value))
    if len(units) > 1 and not stated and not caution:
        row = keys.index(next(key for key, each in amounts.items() if each.unit not in ("", unit)))
        caution = Remark(row, f"{name} comes in several units. A limit with none is in {unit}.")
    floats = np.fromiter(map(values.__getitem__, keys), np.float64, len(keys))
    return Measured(floats, unit, fault, caution)
