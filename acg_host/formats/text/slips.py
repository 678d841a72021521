"""Rows that the csv module splits without complaint, but not as their writer meant."""

import re
from collections.abc import Callable, Collection, Sequence
from contextlib import suppress
from itertools import pairwise

from acg_host.formats.text.decoding import quoted
from acg_host.model.errors import InputError

_THOUSANDS = r"\D{0,4}[1-9]\d{0,2},\d{3}(\.\d+)?\D*"
_DITTO = frozenset({'"', "''", '-"-', "\u3003", "\u201c", "\u201d", "\u201e", "ditto", "Ditto"})
_HALVES = r"\D{0,4}\d+,\d+\D*"


def swallows_rows(row: Sequence[str], separator: str, width: int) -> bool:
    """Whether a quote, such as a ditto mark, opened a cell that another closed some cells later."""
    for cell in row:
        if cell.strip() == separator and len(row) < width:
            return True
        if "\n" in cell and cell.count(separator) >= min(2, width - 1):
            pieces = [piece.strip() for piece in re.split(f"[{separator}\n]", cell)]
            has_number = any(re.fullmatch(r"[\d.,]+", piece) for piece in pieces)
            is_lone = not pieces[0] or cell.rstrip(" ").endswith(separator)
            if is_lone or (has_number and cell.count(separator) >= width - 1):
                return True
    return False


def stray_quote(where: str) -> InputError:
    return InputError(
        f"{where}: a quote opens a cell that swallows the cells after it. If it is a ditto mark, "
        "write the value out; otherwise close it, and double any quote inside a cell."
    )


def first_ditto(cells: Sequence[object]) -> int | None:
    """A spreadsheet saves a ditto mark as a cell of its own, which would pass for a name."""
    with suppress(TypeError):  # lists, which only graphs have
        if marks := _DITTO.intersection(cells):
            return min(map(cells.index, marks))
    return None


def refuse_ditto(cells: Sequence[object], where: Callable[[int], str], heading: str) -> None:
    if (row := first_ditto(cells)) is not None:
        raise InputError(f"{where(row)}: the {heading} is a ditto mark. Write it out.")


def halves(row: Sequence[str], ends: Collection[int], thousands: bool) -> str | None:
    """Two neighbouring cells that could be one number with a comma in it."""
    for column, pair in enumerate(pairwise(row)):
        text = ",".join(pair)
        is_end = column in ends or column + 1 in ends
        if not is_end and re.fullmatch(_THOUSANDS if thousands else _HALVES, text):
            return text
    return None


def split_number(text: str, where: str) -> InputError:
    return InputError(
        f"{where}: {quoted(text)} may be one number that its comma split into two cells. "
        "Quote it or remove the comma. If they are two, give the row as many cells as the header, "
        "and no leading zero."
    )


def too_wide(where: str, separator: str) -> InputError:
    return InputError(
        f"{where}: the row has more cells than the header, so a value may have been split. Put "
        f"quotes around any that contains {separator!r}, or remove the last {separator!r}."
    )


def check_widths(
    rows: Sequence[Sequence[str]],
    places: Sequence[str],
    ends: Collection[int],
    separator: str,
    widths: tuple[int, int],
) -> str | None:
    """Looks for a separator within a value, which pushed the rest of its row into empty cells.

    widths: the header's, without and with the empty cells at its end. Returns a warning, if any.
    """
    (named, written), narrowest = widths, min(map(len, rows))
    usual = max(narrowest, written)
    has_room = any(len(row) < named or not row[named - 1].strip() for row in rows)
    odd = [(row, where) for row, where in zip(rows, places, strict=True) if len(row) > usual]
    shapes = {_shape(row, named) for row in rows if len(row) <= usual} if odd else set()
    for row, where in odd if has_room else ():
        text = halves(row, ends, True) if separator == "," else None
        if text and row[named - 1].strip():
            raise split_number(text, where)
        if _shape(row, named) not in shapes:
            raise too_wide(where, separator)
    wider = [
        (halves(row, ends, True), where)
        for row, where in zip(rows, places, strict=True)
        if len(row) > min(narrowest, written) and re.fullmatch(r"[\d.]+", row[:named][-1])
    ]
    if separator == "," and wider and all(text for text, _ in wider):
        text, where = wider[0]
        return f"{where}: {quoted(text)} was taken as two cells. If it is one number, quote it."
    return None


def _shape(row: Sequence[str], width: int) -> tuple[tuple[bool, bool], ...]:
    """Which cells are filled, and which start with a digit."""
    cells = [cell.strip() for cell in row[:width]] + [""] * (width - len(row))
    return tuple((bool(cell), cell[:1].isdigit()) for cell in cells)


def padded_half(left: Sequence[str], right: Sequence[str]) -> int | None:
    """The row where 1,000 or 2,050 lies across two columns, as its leading zero gives away."""
    numbers = [cell for cell in right if cell[:1].isdigit()]
    is_padded = all(len(cell) == 3 for cell in numbers) and len(set(numbers) - {"000"}) > 0
    for row, pair in enumerate(() if is_padded else zip(left, right, strict=True)):
        if pair[1][:1] == "0" and re.fullmatch(_THOUSANDS, ",".join(pair)):
            return row
    return None
