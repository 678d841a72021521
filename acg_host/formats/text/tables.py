"""Finds the header and the separator of a delimited table, and walks its rows."""

import csv
import io
import re
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from contextlib import suppress
from itertools import accumulate, chain, islice, zip_longest
from typing import NamedTuple, TypeAlias

from acg_host.formats.text.choices import Choices
from acg_host.formats.text.decoding import MAX_LINE, quoted
from acg_host.formats.text.ends import end_columns, has_ends
from acg_host.formats.text.headings import USUAL_METRICS, heading_unit
from acg_host.formats.text.slips import stray_quote, swallows_rows
from acg_host.model.errors import InputError
from acg_host.model.metric_names import measure, squash
from acg_host.model.units import read_unit

SEPARATORS = ",;\t|"
HEADER_WITHIN = 100  # lines
MAX_COLUMNS = 16_384  # as in a spreadsheet
MAX_CELLS = 250_000_000
CHUNK = 300  # rows: so few stay in the cache, and are gone before the garbage collector looks
LINES_IN_A_ROW = 50
_LONGEST_HEADER = 100_000  # characters
_BLOCK = 8192  # characters; a longer line may have too many cells
_TOTAL = r"(?i)\b((sub)?totals?|totale|sum|summe|gesamt|average|avg|mean|count)\b|Σ"

Row: TypeAlias = list[str]


class Header(NamedTuple):
    cells: Row
    separator: str  # none in a workbook
    line: int  # its last
    written: int  # cells, with any empty ones at its end

    def at(self, name: str, line: int | None = None) -> str:
        return f"{name} {'line' if self.separator else 'row'} {line or self.line}"


class Chunk(NamedTuple):
    rows: list[Row]
    lines: Sequence[int]  # where each row starts


class Table(NamedTuple):
    name: str  # of its file, and its sheet if it has one
    header: Header
    body: Iterable[Chunk]


def find_header(lines: Sequence[str], choices: Choices) -> Header | None:
    """The first row that names a source and a target. Titles and notes may stand above it."""
    for start, line in enumerate(lines[:HEADER_WITHIN]):
        rest = lines[start : start + LINES_IN_A_ROW]
        is_wrapped = line.count('"') % 2
        for separator in SEPARATORS if len(line) < _LONGEST_HEADER else "":
            if separator in line or is_wrapped:
                cells, length = _first_row(rest, separator)
                if length > 1 and swallows_rows(cells, separator, 3):
                    continue
                if 1 < len(cells) <= MAX_COLUMNS and has_ends(cells, choices):
                    below = _first_row(rest[length:], separator)[0]
                    return header_from(cells, below, separator, start + length, choices)
    return None


def likeliest_header(lines: Sequence[str]) -> tuple[int, Row]:
    """The line and cells of the first row that is as wide as any, where none names two ends."""
    rows = [
        (number, _first_row(lines[number - 1 : number + LINES_IN_A_ROW], separator)[0])
        for number, line in enumerate(lines[:HEADER_WITHIN], 1)
        for separator in SEPARATORS
        if line.strip()
    ]
    return max(rows, key=lambda row: sum(map(bool, row[1])), default=(1, []))


def _first_row(lines: Sequence[str], separator: str) -> tuple[Row, int]:
    """Its cells, and the number of its lines. A quote that is not closed ends with its line."""
    for strict in (True, False) if lines and len(lines[0]) < _LONGEST_HEADER else ():
        given = lines if strict else lines[:1]
        reader = csv.reader(given, delimiter=separator, skipinitialspace=True, strict=strict)
        with suppress(csv.Error):
            return next(reader), reader.line_num
    return [], 1


def header_from(cells: Row, below: Row, separator: str, line: int, choices: Choices) -> Header:
    """A row `below` is part of it if it has nothing but units, or the rest of its headings."""
    headings = [" ".join(cell.split()) for cell in cells]
    if (both := _continued(headings, below, choices)) and has_ends(both, choices):
        headings, cells, below, line = both, both, [], line + 1
    units = [
        "" if " ".join(cell.split()) == heading else cell.strip(" ()[]-")
        for heading, cell in zip_longest(headings, below, fillvalue="")
    ]
    stated = [unit for unit in units if unit]
    if 0 < len(stated) <= len(headings) - 2 and all(read_unit(unit, True) for unit in stated):
        pairs = zip(headings, units, strict=False)
        joined = [_with_unit(text, unit) for text, unit in pairs]
        if has_ends(joined, choices):
            headings, line = joined, line + 1
    while not headings[-1]:
        headings.pop()
    return Header(headings, separator, line, len(cells))


def _with_unit(heading: str, unit: str) -> str:
    is_news = unit and read_unit(unit, True) != heading_unit(heading)
    return f"{heading} ({unit})" if is_news else heading


def _continued(above: Row, below: Row, choices: Choices) -> Row | None:
    """Headings in two rows: Monthly over Cost, or A-End and Z-End each over a Site and a Port."""
    words = [" ".join(cell.split()) for cell in below]
    if any(re.search(r"\d", word) for word in words) or len(words) > MAX_COLUMNS:
        return None
    try:
        ends = end_columns(above, "", choices)[:2]
    except InputError:
        return None
    pairs = list(zip_longest(above, words, fillvalue=""))
    one, other = (pairs[end][1] for end in ends)
    has_gap = any(word and not heading for heading, word in pairs)
    has_metric = any(measure(word) or squash(word) in USUAL_METRICS for word in words)
    if one != other or not (has_gap or (has_metric and not one)):
        return None
    joined, spanning, uses = [], "", Counter(words)
    for heading, word in pairs:
        spanning = heading or spanning
        is_shared = word and uses[word] > 1
        joined.append(f"{spanning if is_shared else heading} {word}".strip())
    return joined


def table_in(text: str, header: Header, name: str) -> Table:
    if len(header.cells) * text.count("\n") > MAX_CELLS:
        raise too_many_cells(name)

    def blocks() -> Iterator[io.StringIO]:
        """So that no second copy of a large text is held."""
        start = 0
        while start < len(text):
            end = text.find("\n", start + _BLOCK) + 1 or len(text)
            if end - start > MAX_COLUMNS:
                last = text.rfind("\n", 0, end - 1) + 1
                if problem := excess(text[last : min(end, last + MAX_LINE)], header.separator):
                    raise InputError(f"{name} line {text.count(chr(10), 0, last) + 1}: {problem}")
            yield io.StringIO(text[start:end])
            start = end

    lines = islice(chain.from_iterable(blocks()), header.line, None)
    return Table(name, header, chunks(lines, header, name))


def excess(line: str, separator: str) -> str | None:
    """What is wrong with a line that is too long to be split."""
    if len(line) >= MAX_LINE:
        return f"a line has {MAX_LINE:,} characters or more. Put each row on its own line."
    if len(line) > MAX_COLUMNS and re.sub('"[^"]*"', "", line).count(separator) >= MAX_COLUMNS:
        return f"a row has more than {MAX_COLUMNS:,} cells. Put each row on its own line."
    return None


def too_many_cells(name: str) -> InputError:
    return InputError(f"{name} is over the limit of {MAX_CELLS:,} cells. Remove some columns.")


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
            continue
        starts = _starts(rows, first)[:-1]
        for row, line in zip(rows, starts, strict=True):
            if swallows_rows(row, header.separator, len(header.cells)):
                raise stray_quote(header.at(name, line))
        yield Chunk(rows, starts)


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
            ahead += islice(lines, LINES_IN_A_ROW - len(ahead))
            cells, length = _first_row(ahead, header.separator)
            length = 1 if swallows_rows(cells, header.separator, len(header.cells)) else length
        yield line, "".join(ahead[:length])
        del ahead[:length]
        line += length


def is_filler(row: Row, header: Header) -> bool:
    """Whether a row is blank, a comment, or the header again, as where two tables were joined."""
    cells = [cell.strip() for cell in row]
    if not any(cells[1:]):
        return not cells or not cells[0] or cells[0].startswith(("#", "```"))
    if cells[0].startswith("# "):
        return True
    return all(
        " ".join(cell.split()) == heading
        for cell, heading in zip_longest(cells[: len(header.cells)], header.cells, fillvalue="")
    )


def is_total(row: Row, ends: Iterable[int]) -> bool:
    """Whether a row lacks an end, and its first words say that it sums up others."""
    if all(end < len(row) and row[end].strip() for end in ends):
        return False
    label = next((cell for cell in row if re.search(r"[^\W\d]", cell)), "")
    return bool(re.search(_TOTAL, label[:100]))


def fitted(row: Row, header: Header, where: str) -> Row:
    """The row with exactly one cell for each column."""
    width = len(header.cells)
    if len(row) < width and header.separator and swallows_rows(row, header.separator, width):
        raise stray_quote(where)
    if header.separator and (extra := [cell for cell in row[width:] if cell.strip()]):
        raise InputError(
            f"{where}: {quoted(extra[0])} stands beyond the header's {width} columns. Name its "
            f"column, or put quotes around any value that contains {header.separator!r}."
        )
    return row[:width] + [""] * (width - len(row))
