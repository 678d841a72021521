"""Numbers as people and spreadsheets write them.

Only a number like 1,234 or 1.234 can be read in two ways. `marks` holds the characters that are
known to be the decimal mark in such a number; with any other it is refused.
"""

import math
import re
from collections.abc import Sequence
from contextlib import suppress
from typing import Any

import numpy as np

from acg_host.formats.text.decoding import quoted
from acg_host.model.arrays import Floats
from acg_host.model.numbers import LARGEST

_AMBIGUOUS = re.compile(r"[+-]?[1-9]\d{0,2}([.,])\d{3}")
_PLAIN = re.compile(r"[+-]?(?:\d+(?:[.,]\d*)?|[.,]\d+)(?:[eE][+-]?\d+)?")
_GROUPED = re.compile(r"([1-9]\d{0,2}([., '\u202f\u2019])\d{3}(?:\2\d{3})*)(?:(?!\2)[.,](\d+))?")
_ADDRESS = re.compile(r"((1\d\d|2[0-4]\d|25[0-5])(\.|$)){4}")  # IPv4, not billions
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
    if (grouped := _GROUPED.fullmatch(text)) and not _ADDRESS.fullmatch(text):
        return float(f"{grouped[1].replace(grouped[2], '')}.{grouped[3] or 0}")
    with suppress(ValueError):
        return float(int(text, 0)) if _MASK.fullmatch(text) else math.nan
    return math.nan


def ambiguous_mark(text: str) -> str:
    """The mark in a number that can be read in two ways, or else nothing."""
    doubt = _AMBIGUOUS.fullmatch(text.strip())
    return doubt[1] if doubt else ""


def plain_numbers(values: Sequence[Any], mark: str = ".") -> Floats | None:
    """At the speed of float(), if that can read them all."""
    with suppress(ValueError, OverflowError):
        if mark != ".":
            return _floats("\0".join(values).replace(mark, ".").split("\0"))
        if set(map(type, values)) <= {str, int, float, np.int64, np.float64}:
            return _floats(values)
    return None


def numbers(values: Sequence[Any]) -> Floats:
    plain = plain_numbers(values)
    return _floats([number(value) for value in values]) if plain is None else plain


def _floats(values: Sequence[Any]) -> Floats:
    return np.fromiter(map(float, values), np.float64, len(values))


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
