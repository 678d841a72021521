"""Units of time, bit rate, share, distance and money: their spellings, and exact conversion.

A unit is its usual symbol, such as "ms" or "Gbit/s". The empty string is no unit.
"""

from __future__ import annotations

import math
import re
from fractions import Fraction
from functools import lru_cache
from typing import Self

_PREFIXES = {"": 1, "k": 10**3, "M": 10**6, "G": 10**9, "T": 10**12}
_SIZES: dict[str, tuple[str, Fraction]] = {
    unit: (dimension, Fraction(size))
    for dimension, sizes in {
        "time": {"ns": 1, "us": 10**3, "ms": 10**6, "s": 10**9},
        "rate": {f"{prefix}bit/s": size for prefix, size in _PREFIXES.items()}
        | {f"{prefix}B/s": 8 * size for prefix, size in _PREFIXES.items()},
        "share": {"ppm": 1, "%": 10**4},
        "distance": {"m": 1000, "km": 10**6, "mi": 1_609_344},
    }.items()
    for unit, size in sizes.items()
}
_DOLLARS = ("USD", "AUD", "CAD", "HKD", "NZD", "SGD")
_CURRENCIES = [*_DOLLARS, "EUR", "GBP", "JPY", "CHF", "CNY", "INR", "BRL", "SEK", "NOK", "DKK"]
_CURRENCIES += ["PLN", "CZK", "ZAR"]
_SPELLINGS = {
    "ns": "ns|nsecs?|nanoseconds?",
    "us": "[uμ](s|secs?)|micro(s|secs?|seconds?)",  # casefold turns the micro sign into mu
    "ms": "ms|msecs?|milli(s|secs?|seconds?)",
    "s": "s|secs?|seconds?",
    "%": "%|pct|percent(age)?",
    "ppm": "ppm",
    "m": "m|met(er|re)s?",
    "km": "kms?|kilomet(er|re)s?",
    "mi": "mi|miles?",
    "dB": "db",
    "$": r"\$",
    "EUR": "€|euros?",
    "GBP": "£",
    "USD": r"us\$",
    "JPY": "¥",
    "INR": "₹",
}
_RATE = re.compile(r"(?i)([kmgt]?)(b|bits?|bytes?)(/s|/sec|ps|persec|persecond|s)")
_SHORT_RATE = re.compile(r"(?i)([kmgt])(b|bits?|e|be|igs?|ige)?")  # as in 10G and 100GbE
CURRENCY_SIGN = "[€$£¥₹]"
_MONEY = re.compile(rf"{CURRENCY_SIGN}|(?<![A-Z])[kKM]?({'|'.join(_CURRENCIES)})\b")
_WITH_UNIT = re.compile(
    rf"(?P<before>{CURRENCY_SIGN}|[A-Z]{{3}}(?=[ \d])|US\$)? ?"
    r"(?P<number>[+-]?[.,]?\d(?:[\d.,' \u202f\u2019]*\d)?(?:[eE][+-]?\d+)?)"
    r"\s?(?P<after>[^\d\s.,+-][^\d]*)?"
)
_LONGEST = 64  # characters of a number with its unit


@lru_cache(maxsize=1024)
def read_unit(text: str, rate: bool = False) -> str:
    """The unit that the text spells, if any. Only for a `rate` is a bare G or M one."""
    word = text.replace(" ", "")
    if match := _RATE.fullmatch(word):
        # MB/s and MBps are bytes, but MBPS is how people shout Mbps.
        in_bytes = "y" in match[2].lower() or (match[2] == "B" and match[3] not in ("PS", "S"))
        return _prefix(match[1]) + ("B/s" if in_bytes else "bit/s")
    if (match := _SHORT_RATE.fullmatch(word)) and (rate or "bit" in word.lower()):
        return _prefix(match[1]) + "bit/s"
    if word.upper() in _CURRENCIES:
        return word.upper()
    folded = word.casefold()
    return next((unit for unit, forms in _SPELLINGS.items() if re.fullmatch(forms, folded)), "")


def _prefix(letter: str) -> str:
    return "k" if letter.casefold() == "k" else letter.upper()


def dimension(unit: str) -> str:
    """One of time, rate, share, distance and money, or else the unit itself."""
    return _SIZES[unit][0] if unit in _SIZES else "money" if _MONEY.search(unit) else unit


def is_convertible(unit: str, other: str) -> bool:
    """No currency converts into another, but a dollar sign may stand for any dollar."""
    if unit in _SIZES and other in _SIZES:
        return dimension(unit) == dimension(other)
    if "/" in other and "/" not in unit and dimension(other) == "money":  # as in EUR/month
        other = other.partition("/")[0]
    return unit == other or any({unit, other} == {"$", dollar} for dollar in _DOLLARS)


def convert(value: float, unit: str, into: str) -> float:
    """Between units that are convertible, without rounding noise: 1.1 ms is 1100 us."""
    if unit == into or unit not in _SIZES or not abs(value) < 1e200:
        return float(value)
    return float(Fraction(repr(float(value))) * _SIZES[unit][1] / _SIZES[into][1])


def whole_in(unit: str) -> float:
    """What a share of 1 is in this unit."""
    return convert(100, "%", unit) if dimension(unit) == "share" else 1


def split_quantity(text: str, rate: bool = False) -> tuple[str, str]:
    """The number and the unit in a text such as "1.2 ms" or "€5". Otherwise the text, and ""."""
    match = _WITH_UNIT.fullmatch(text.strip()) if len(text) <= _LONGEST else None
    if not match or bool(match["before"]) == bool(match["after"]):
        return text, ""
    unit = read_unit(match["before"] or match["after"], rate)
    return match["number"] if unit else text, unit


def split_limit(text: str) -> tuple[str, str]:
    """Likewise where nothing tells what is measured: 5M is a bit rate, and 5m a distance."""
    return split_quantity(text, rate=not text.endswith("m"))


class Quantity(float):
    """A limit that states its unit. It is converted once the metric's own unit is known."""

    unit: str

    def __new__(cls, value: float, unit: str = "") -> Self:
        quantity = super().__new__(cls, value)
        quantity.unit = unit
        return quantity

    @classmethod
    def of(cls, text: str) -> Quantity | None:
        """From a text such as "1.6ms", "40G" or "0.1%"."""
        number, unit = split_limit(text)
        try:
            return cls(float(number), unit) if unit and math.isfinite(float(number)) else None
        except ValueError:
            return None

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Quantity) and str(self) == str(other)

    def __ne__(self, other: object) -> bool:
        return not self == other

    def __hash__(self) -> int:
        return hash((float(self), self.unit))

    def __str__(self) -> str:
        return f"{repr(float(self)).removesuffix('.0')} {self.unit}"

    def __repr__(self) -> str:
        return repr(str(self))


def unit_of(limit: object) -> str:
    return limit.unit if isinstance(limit, Quantity) else ""
