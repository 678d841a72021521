"""Decides whether 1,234 or 1.234 in a table is a decimal number or a whole one.

The other numbers of its column tell, or else those of the table, or else its separator. Where they
leave room for the other reading the number is doubtful, and where they conflict it is refused.
"""

import math
import re
from collections.abc import Callable, Iterable
from functools import cached_property

from acg_host.formats.text.values import ambiguous_mark

_OTHER = {".": ",", ",": "."}
_USUAL = {",": ".", ";": ","}  # the decimal mark that goes with a separator
# For a mark, what shows it to be the decimal one: the digits after it or before it, or the other
# mark twice in one number. A search runs over a whole column, so it starts with the mark itself.
_SHOWS = {
    mark: rf"[{mark}](?:(?!\d{{3}}(?![\deE]))|(?<!\d.)|(?<=\D0.)|(?<=\d{{4}}.)"
    rf"|(?<=[{other}' ]\d{{3}}.))\d"
    for mark, other in _OTHER.items()
}


def _shown(joined: str) -> set[str]:
    return {
        mark
        for mark, other in _OTHER.items()
        if (mark in joined and re.search(_SHOWS[mark], joined))
        or (other in joined and re.search(rf"[{other}]\d{{3}}[{other}]\d{{3}}", joined))
    }


def _joined(cells: Iterable[str]) -> str:
    return "\0" + "\0".join(cells) + "\0"


class TableNotation:
    """separator: empty for a workbook. numeric_columns: called only if a column leaves doubt."""

    def __init__(
        self, separator: str, numeric_columns: Callable[[], Iterable[Iterable[str]]]
    ) -> None:
        self.separator, self._columns = separator, numeric_columns

    @cached_property
    def shown(self) -> set[str]:
        return {mark for cells in self._columns() for mark in _shown(_joined(cells))}

    def decimal_mark(self) -> str:
        """For a number that has no column to go by. Empty if the table shows both."""
        marks = self.shown or {_USUAL.get(self.separator, ".")}
        return "".join(marks) if len(marks) == 1 else ""


class ColumnNotation:
    def __init__(self, table: TableNotation, cells: Iterable[str]) -> None:
        self._table, self._joined = table, _joined(cells)

    @cached_property
    def _shown(self) -> set[str]:
        return _shown(self._joined)

    @cached_property
    def _whole_digits(self) -> int:
        """3 if a number without a mark has so many, or else 1 if there is such a number, or 0."""
        pattern = r"\0[^\d\0.,]*+\d{%d,}+[^\d\0.,]*+\0"
        return next((n for n in (3, 1) if re.search(pattern % n, self._joined)), 0)

    def plain_mark(self) -> str | None:
        """The decimal mark, if no number of the column needs a closer look."""
        present = {mark for mark in _OTHER if mark in self._joined}
        if not present or not self._table.separator:
            return None if re.search(r"[.,]\d{3}\0|,", self._joined) else "."
        if len(present) > 1:
            return None
        (mark,) = present
        is_usual = mark == "." and self._table.separator != ";" and not self._shown
        if self._shown == present or (
            is_usual and not self._whole_digits and "," not in self._table.shown
        ):
            return mark
        return None

    def resolve(self, digits: str, has_currency: bool = False) -> tuple[float, bool]:
        """An ambiguous number's value, NaN if it is refused, and whether that value is doubtful."""
        mark, separator = ambiguous_mark(digits), self._table.separator
        decimal, whole = float(digits.replace(",", ".")), float(digits.replace(mark, ""))
        shown = self._shown or self._table.shown
        # A workbook's true numbers come with a point, whatever the person who typed this one uses.
        if len(shown) > 1 or (not separator and (digits.endswith("000") or shown - {mark})):
            return math.nan, False
        if self._shown == {mark}:
            return decimal, False
        if shown == {_OTHER[mark]}:
            return math.nan if _USUAL.get(separator) == mark else whole, True
        if not shown and _USUAL.get(separator, ".") != mark:
            return (whole, True) if has_currency else (math.nan, False)  # as in $1,200
        # Whatever writes 100 as a bare number does not pad a decimal one with zeros.
        large = self._whole_digits >= 3
        padded = digits.endswith("0" if large or mark == "," else "000")
        if self._whole_digits and (padded or separator == mark):
            return math.nan, False
        return decimal, large or (mark == "," and bool(self._whole_digits or not shown))
