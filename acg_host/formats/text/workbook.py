"""The sheets of an Excel workbook as tables of text, through openpyxl.

A formula counts as the value that was saved with it. Nothing is computed, run or fetched.
"""

import io
import re
import warnings
import zipfile
from collections import defaultdict
from collections.abc import Iterator
from datetime import date, time, timedelta
from functools import lru_cache
from itertools import islice
from typing import Any

import openpyxl
from openpyxl.utils import range_boundaries

from acg_host.formats.text.choices import Choices, folded
from acg_host.formats.text.decoding import plain_name, quoted
from acg_host.formats.text.ends import has_ends
from acg_host.formats.text.headings import heading_unit
from acg_host.formats.text.tables import (
    CHUNK,
    HEADER_WITHIN,
    Chunk,
    Header,
    Row,
    Table,
    header_from,
)
from acg_host.formats.text.values import ambiguous_mark
from acg_host.model.errors import InputError, suggest
from acg_host.model.metric_names import measure
from acg_host.model.units import CURRENCY_SIGN, dimension, read_unit, split_quantity

MAX_UNPACKED = 200_000_000  # bytes
MAX_ROWS = 1_048_576  # as in Excel
MAX_SHEET_CELLS = 20_000_000  # with the empty ones between them
_MOST_UNHEADED = 20  # columns after the last heading
_TEXT_FORMULA = rb't="str"[^<>]{0,99}><f[^<]{0,9999}</f>'  # its value may well be empty

# It warns of styles and extensions that it would not write back.
warnings.filterwarnings("ignore", module="openpyxl")


def read_sheet(
    data: bytes, name: str, choices: Choices, but: str | None = None
) -> tuple[Table, list[str]]:
    """The chosen sheet, or else the only one with a table, and warnings. `but` is passed over."""
    try:
        with zipfile.ZipFile(io.BytesIO(data)) as archive:
            if sum(part.file_size for part in archive.infolist()) > MAX_UNPACKED:
                raise InputError(
                    f"{name} unpacks to over {MAX_UNPACKED // 10**6} MB. Save the sheet as CSV."
                )
            book = openpyxl.load_workbook(
                io.BytesIO(data), read_only=True, data_only=True, keep_links=False
            )
            sheet, header = _chosen(book.worksheets, name, choices, but)
            return _table(sheet, archive.read(sheet._worksheet_path), header, name)
    except (InputError, MemoryError):
        raise
    except Exception:  # openpyxl and zipfile have no one error for a damaged file
        raise InputError(
            f"{name} is a workbook that is damaged or cut off. Save it again, or as CSV."
        ) from None


def _label(name: str, sheet: Any) -> str:
    return f"{name} sheet {quoted(sheet.title)}"


def _chosen(sheets: list[Any], name: str, choices: Choices, but: str | None) -> tuple[Any, Header]:
    if choices.sheet is not None:
        titles = [sheet.title for sheet in sheets]
        if not (sheets := [each for each in sheets if folded(each.title) == folded(choices.sheet)]):
            advice = suggest(choices.sheet, titles)
            raise InputError(f"{name} has no sheet {quoted(choices.sheet)}. {advice}")
    tables = [
        (sheet, header)
        for sheet in sheets
        if _label(name, sheet) != but and (header := _header(sheet, name, choices))
    ]
    tables = [table for table in tables if table[0].sheet_state == "visible"] or tables
    titles = [quoted(sheet.title) for sheet in [sheet for sheet, _ in tables] or sheets]
    if not tables:
        raise InputError(
            f"{name} has no header with a source and a target column in {', '.join(titles[:12])}. "
            'Name them, as in --column source="Site A" --column target="Site B".'
        )
    if len(tables) > 1:
        raise InputError(
            f"{name} has a table in each of the sheets {', '.join(titles[:12])}. Choose that of "
            "the links with --sheet; requests need a workbook with no third table."
        )
    return tables[0]


def _header(sheet: Any, name: str, choices: Choices) -> Header | None:
    rows = list(islice(_rows(sheet, name), HEADER_WITHIN + 1))
    for line, (row, below) in enumerate(zip(rows, [*rows[1:], []], strict=False), 1):
        if has_ends(row, choices):
            return header_from(row, below, "", line, choices)
    return None


def _rows(sheet: Any, name: str) -> Iterator[Row]:
    sheet.reset_dimensions()  # some programs state too few rows
    size = 0
    for line, cells in enumerate(sheet.iter_rows(), 1):
        size += len(cells)
        if line > MAX_ROWS or size > MAX_SHEET_CELLS:
            raise InputError(
                f"{_label(name, sheet)} is over the limit of {MAX_ROWS:,} rows or "
                f"{MAX_SHEET_CELLS:,} cells. Save it as CSV."
            )
        yield ["" if cell.value is None else _text(cell) for cell in cells]


def _text(cell: Any) -> str:
    """A number has all its digits, and the percent sign or unit that its format shows."""
    value = cell.value
    if isinstance(value, date | time | timedelta | bool | str):
        return plain_name(str(value).replace("_x000D_", "").replace("\xa0", " "))
    unit, factor = _shown_unit(cell.number_format or "")
    value *= factor
    digits = str(value) if isinstance(value, int) else f"{value:.15g}"
    text = digits + "0" * bool(ambiguous_mark(digits)) + unit
    return _Price(text) if dimension(unit) == "money" else text


class _Price(str):
    """A number whose currency comes from its format."""


@lru_cache(maxsize=256)
def _shown_unit(form: str) -> tuple[str, int]:
    """That of a number format, and the factor between the value and what is shown."""
    if "%" in re.sub(r'"[^"]*"|\\.', "", form):
        return "%", 100
    # In [$€-407] the sign is the euro, and [$-407] is only a language.
    if sign := re.search(rf"\[\$([^\]-]{{1,4}})[\]-]|(?<!\[)({CURRENCY_SIGN})", form):
        unit = read_unit(sign[1] or sign[2])
        return unit if dimension(unit) == "money" else "", 1
    literal = re.fullmatch(r'[#0.,]*0[\\ ]*"([^"]+)"', form)
    return read_unit(literal[1]) if literal else "", 1


def _forget_stray_currencies(rows: list[Row], headings: Row) -> None:
    """People format only some prices, or leave their country's sign under a heading in another."""
    holders: dict[int, list[Row]] = defaultdict(list)
    for row in rows:
        for column, cell in enumerate(row):
            if cell[:1].isdigit():
                holders[column].append(row)
    for column, held in holders.items():
        priced, heading = [r for r in held if isinstance(r[column], _Price)], headings[column]
        is_one = len({split_quantity(row[column])[1] for row in priced}) == 1
        is_stray = len(priced) < len(held) or heading_unit(heading) or measure(heading) != "money"
        for row in priced if is_one and is_stray else ():
            row[column] = split_quantity(row[column])[0]


def _table(sheet: Any, xml: bytes, header: Header, name: str) -> tuple[Table, list[str]]:
    """openpyxl tells of merged cells and hidden rows only if it holds a whole sheet as objects."""
    label, named = _label(name, sheet), len(header.cells)
    rows = [row if any(row[:named]) else [] for row in _rows(sheet, name)]
    beyond = (i for row in rows[header.line :] for i in range(named, len(row)) if row[i])
    width = min(max(beyond, default=named - 1) + 1, named + _MOST_UNHEADED)
    header = header._replace(cells=header.cells + [""] * (width - named))
    rows = [row[:width] for row in rows]
    _forget_stray_currencies(rows[header.line :], header.cells)
    filled = 0
    for area in re.findall(rb'mergeCell ref="([A-Z]{1,3}\d{1,7}:[A-Z]{1,3}\d{1,7})"', xml):
        column, top, _, bottom = (int(side or 0) - 1 for side in range_boundaries(area.decode()))
        if header.line <= top < len(rows) and column < len(rows[top]):
            for row in filter(any, covered := rows[top + 1 : bottom + 1]):
                row += [""] * (column + 1 - len(row))
                row[column] = rows[top][column]
            if (filled := filled + len(covered) * width) > MAX_SHEET_CELLS:
                raise InputError(f"{label} has too many merged cells. Save it as CSV.")
    remarks = []
    if hidden := len(re.findall(rb'row [^<>]{0,300}hidden="(?:1|true)"', xml)):
        remarks.append(f"{label}: its {hidden:,} hidden rows were read like the others.")
    if unsaved := len(re.findall(rb"</f>(?:<v ?/>|<v></v>)?</c>", re.sub(_TEXT_FORMULA, b"", xml))):
        remarks.append(
            f"{label}: {unsaved:,} of its formulas have no saved value, and were read as empty. "
            "Open the workbook in a spreadsheet, and save it."
        )
    lines = [line for line in range(header.line + 1, len(rows) + 1) if any(rows[line - 1])]
    body = (
        Chunk([rows[line - 1] for line in part], part)
        for part in (lines[start : start + CHUNK] for start in range(0, len(lines), CHUNK))
    )
    return Table(label, header, body), remarks
