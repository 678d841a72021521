"""Numbers as people and spreadsheets write them.

Only a number like 1,234 or 1.234 can be read in two ways. `marks` holds the characters that are
known to be the decimal mark in such a number; with any other it is refused.
"""

import math
import re
from collections.abc import Iterable, Sequence
from contextlib import suppress
from typing import Any

import numpy as np

from acg_host.formats.text.decoding import quoted
from acg_host.model.arrays import Floats
from acg_host.model.numbers import LARGEST

_AMBIGUOUS = re.compile(r"[+-]?[1-9]\d{0,2}([.,])\d{3}")
_PLAIN = re.compile(r"[+-]?(?:\d+(?:[.,]\d*)?|[.,]\d+)(?:[eE][+-]?\d+)?")
_GROUPED = re.compile(r"([1-9]\d{0,2}([., '\u202f\u2019])\d{3}(?:\2\d{3})*)(?:(?!\2)[.,](\d+))?")
_MAY_BE_NUMBER = re.compile(r"\0\s*[\d.,+-][\da-fA-FxX.,+'\s\u2019-]*+\0")
_MASK = re.compile(r"0[xX][\da-fA-F]{1,16}|0[bB][01]{1,64}")


def number(value: Any, marks: str = ".") -> float:
    """NaN for anything that is not plainly a number."""
    if not isinstance(value, str):
        if value is not None and not isinstance(value, bool | np.bool_ | complex | np.ndarray):
            with suppress(TypeError, ValueError, OverflowError):
                return float(value)
        return math.nan
    text = value.strip()
    if _PLAIN.fullmatch(text):
        doubt = _AMBIGUOUS.fullmatch(text)
        return math.nan if doubt and doubt[1] not in marks else float(text.replace(",", "."))
    if grouped := _GROUPED.fullmatch(text):
        return float(f"{grouped[1].replace(grouped[2], '')}.{grouped[3] or 0}")
    with suppress(ValueError):
        return float(int(text, 0)) if _MASK.fullmatch(text) else math.nan
    return math.nan


def numbers(values: Sequence[Any], marks: str = ".") -> Floats:
    """`number` of each value, at the speed of float() where that reads them the same way."""
    kinds = set(map(type, values))
    with suppress(ValueError, OverflowError):
        if kinds == {str} and marks != ".":
            joined = "\0".join(values)
            if "." not in joined and ("," in marks or "," not in joined):
                return _floats(joined.replace(",", ".").split("\0"))
        elif kinds <= {str, int, float, np.int64, np.float64}:
            return _floats(values)
    if kinds == {str} and not _MAY_BE_NUMBER.search("\0" + "\0".join(values) + "\0"):
        return np.full(len(values), np.nan)
    if kinds == {str}:
        known = {text: number(text, marks) for text in set(values)}
        return _floats([known[text] for text in values])
    return _floats([number(value, marks) for value in values])


def _floats(values: Sequence[Any]) -> Floats:
    return np.fromiter(map(float, values), np.float64, len(values))


def decimal_marks(cells: Iterable[str], separator: str) -> str:
    """The mark that these cells of a table show, or else the one that goes with its separator."""
    shown = set()
    for cell in map(str.strip, cells):
        if not cell.isdigit() and not _AMBIGUOUS.fullmatch(cell):
            if _PLAIN.fullmatch(cell):
                shown |= {".", ","} & set(cell)
            elif (grouped := _GROUPED.fullmatch(cell)) and grouped[3]:
                shown.add(cell[grouped.start(3) - 1])
    if not shown:
        return "," if separator == ";" else "."
    return shown.pop() if len(shown) == 1 else ""


def first_unusable(values: Floats) -> int | None:
    if not len(values) or 0 <= values.min() <= values.max() <= LARGEST:
        return None
    return int(((values >= 0) & (values <= LARGEST)).argmin())


def complaint(
    what: str, value: object, marks: str = ".", remedy: str = "Write a plain number."
) -> str:
    """Why a value is not a number from 0 to LARGEST, and what to do."""
    text = "" if value is None else str(value).strip()
    if not text:
        return f"{what} is missing. {remedy}"
    if not math.isnan(number(value, marks)):
        return f"{what} is {quoted(text)[1:-1]}. Give a number from 0 to {LARGEST:g}."
    if doubt := _AMBIGUOUS.fullmatch(text):
        return (
            f'{what} "{text}" is ambiguous: "{doubt[1]}" may be a decimal mark or a thousands '
            f"separator. Write {text}0 or {text.replace(doubt[1], '')}."
        )
    return f"{what} {quoted(text)} is not a number. {remedy}"
