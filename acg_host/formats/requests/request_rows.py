"""The rows of a request table as they are needed. A bad one does not stop the others."""

from collections.abc import Iterator
from contextlib import suppress
from itertools import chain, islice
from pathlib import Path
from typing import NamedTuple, TypeAlias

from acg_host.formats.text import foreign
from acg_host.formats.text.choices import Choices
from acg_host.formats.text.decoding import clean, opened, read_bytes, read_lines
from acg_host.formats.text.tables import (
    HEADER_WITHIN,
    LINES_IN_A_ROW,
    Header,
    Row,
    chunks,
    excess,
    find_header,
    is_filler,
    records,
)
from acg_host.model.errors import InputError
from acg_host.model.network import Network


class BadRow(NamedTuple):
    """A row that is not a request. The rows after it are still read."""

    name: str
    error: InputError


Rows: TypeAlias = Iterator[tuple[Row, str] | BadRow]
"""Each row's cells and place."""


class Source(NamedTuple):
    name: str
    header: Header
    rows: Rows
    choices: Choices  # by which the header was found
    warnings: list[str]


def is_workbook(path: str | Path) -> bool:
    """A pipe can be read only once, and is taken for text."""
    with suppress(OSError, ValueError):
        if Path(path).is_file():
            with opened(path) as file:
                return file.read(len(foreign.ZIP)) == foreign.ZIP
    return False


def rows_of(path: str | Path, network: Network) -> Source:
    """If no heading plainly names an end, the ends may be headed as the network's are."""
    ends = [(c.role, c.heading) for c in network.remarks.columns if c.role in ("source", "target")]
    options = [Choices(), Choices(columns=tuple(ends))]
    name = str(path)
    if is_workbook(path):
        return _in_workbook(name, network, options)
    lines = _until_unreadable(read_lines(path), failures := list[InputError]())
    start = list(islice(lines, HEADER_WITHIN + LINES_IN_A_ROW))
    cleaned = [_cleaned(line) for line in start]
    for choices in options:
        if header := find_header(cleaned, choices):
            body = chain(start[header.line :], lines)
            return Source(name, header, _in_text(body, header, name, failures), choices, [])
    for number, line in enumerate(start, 1):
        clean(line, name, number)
    raise next(iter(failures), None) or InputError(
        f"{name} line 1: the file is empty, or no header names a source and a target. "
        "Start the table with a row such as source,target,max_delay."
    )


def _until_unreadable(lines: Iterator[str], failures: list[InputError]) -> Iterator[str]:
    try:
        yield from lines
    except InputError as error:
        failures.append(error)


def _cleaned(line: str) -> str:
    with suppress(InputError):
        return clean(line, "")
    return "\n"


def _in_text(lines: Iterator[str], header: Header, name: str, failures: list[InputError]) -> Rows:
    line = header.line
    for line, text in records(lines, header):
        where = header.at(name, line)
        try:
            if problem := excess(text, header.separator):
                raise InputError(f"{where}: {problem}")
            (chunk,) = chunks([clean(text, name, line)], header._replace(line=line - 1), name)
            if not is_filler(chunk.rows[0], header):
                yield chunk.rows[0], where
        except InputError as error:
            yield BadRow(where, error)
    yield from (BadRow(header.at(name, line + 1), error) for error in failures)


def _in_workbook(name: str, network: Network, options: list[Choices]) -> Source:
    """The sheet of the links is not that of the requests."""
    foreign.refuse_archive(data := read_bytes(name), name)
    from acg_host.formats.text.workbook import read_sheet

    errors = []
    for choices in options:
        try:
            table, warnings = read_sheet(data, name, choices, but=network.remarks.table)
        except InputError as error:
            errors.append(error)
            continue
        header = table.header
        rows = (
            (row + [""] * (len(header.cells) - len(row)), header.at(table.name, line))
            for chunk in table.body
            for row, line in zip(*chunk, strict=True)
            if not is_filler(row, header)
        )
        return Source(table.name, header, rows, choices, warnings)
    raise errors[0]
