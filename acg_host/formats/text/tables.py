"""Finds the header and the separator of a delimited table, and walks its rows."""

import csv
import io
from collections.abc import Iterable, Iterator, Sequence
from contextlib import suppress
from itertools import accumulate, chain, islice
from typing import NamedTuple, TypeAlias

from acg_host.formats.text.decoding import quoted
from acg_host.formats.text.headings import has_ends
from acg_host.model.errors import InputError

HEADER_WITHIN = 100  # lines
CHUNK = 300  # rows: so few stay in the cache, and are gone before the garbage collector looks
_LINES_IN_A_ROW = 50

Row: TypeAlias = list[str]


class Header(NamedTuple):
    cells: Row
    separator: str
    line: int


class Chunk(NamedTuple):
    rows: list[Row]
    lines: Sequence[int]  # where each row starts


def find_header(lines: Iterable[str]) -> Header | None:
    """The first line that names a source and a target. Titles and notes may stand above it."""
    for number, line in enumerate(islice(lines, HEADER_WITHIN), 1):
        for separator in ",;\t|":
            if separator in line and len(line) < 100_000:
                cells = next(csv.reader([line], delimiter=separator, skipinitialspace=True))
                if has_ends(cells):
                    cells = [cell.strip() for cell in cells]
                    while not cells[-1]:
                        cells.pop()
                    return Header(cells, separator, number)
    return None


def split_lines(text: str) -> Iterator[str]:
    """The lines with their ends, without holding a second copy of a large text."""

    def blocks() -> Iterator[io.StringIO]:
        start = 0
        while start < len(text):
            end = text.find("\n", start + 16_384) + 1 or len(text)
            yield io.StringIO(text[start:end])
            start = end

    return chain.from_iterable(blocks())


def chunks(lines: Iterable[str], header: Header, name: str) -> Iterator[Chunk]:
    """The rows in `lines`, which follow the header."""
    reader = csv.reader(lines, delimiter=header.separator, skipinitialspace=True, strict=True)
    while True:
        first = header.line + reader.line_num + 1
        rows: list[Row] = []
        try:
            rows.extend(islice(reader, CHUNK))
        except csv.Error as error:
            raise InputError(
                f"{name} line {_starts(rows, first)[-1]}: the row cannot be split into cells "
                f"({error}). Close its quotes, and double any quote inside a cell."
            ) from None
        if not rows:
            return
        if header.line + reader.line_num + 1 - first == len(rows):
            yield Chunk(rows, range(first, first + len(rows)))
        else:
            yield Chunk(rows, _starts(rows, first)[:-1])


def _starts(rows: list[Row], first: int) -> list[int]:
    return list(accumulate((1 + "".join(row).count("\n") for row in rows), initial=first))


def records(lines: Iterator[str], header: Header) -> Iterator[tuple[int, str]]:
    """The line and the text of each row, so that each can be split, or fail, on its own.

    A quoted cell may hold line breaks, but a quote that is not properly closed spoils one line.
    """
    ahead: list[str] = []
    line = header.line + 1
    while ahead or (ahead := list(islice(lines, 1))):
        length = 1
        if '"' in ahead[0]:
            ahead += islice(lines, _LINES_IN_A_ROW - len(ahead))
            reader = csv.reader(
                ahead, delimiter=header.separator, skipinitialspace=True, strict=True
            )
            with suppress(csv.Error):
                next(reader)
                length = reader.line_num
        yield line, "".join(ahead[:length])
        del ahead[:length]
        line += length


def is_filler(row: Row, header: Header) -> bool:
    """Whether a row is blank, a comment, or the header again, as where two tables were joined."""
    cells = [cell.strip() for cell in row]
    if not any(cells[1:]):
        return not cells or not cells[0] or cells[0].startswith(("#", "```"))
    return cells[0].startswith("# ") or cells[: len(header.cells)] == header.cells


def fitted(row: Row, header: Header, where: str) -> Row:
    """The row with exactly one cell for each column."""
    width = len(header.cells)
    if extra := [cell for cell in row[width:] if cell.strip()]:
        raise InputError(
            f"{where}: {quoted(extra[0])} stands beyond the header's {width} columns. Name its "
            f"column, or put quotes around any value that contains {header.separator!r}."
        )
    return row[:width] + [""] * (width - len(row))
