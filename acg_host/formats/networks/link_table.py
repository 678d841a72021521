"""A table with one link a row."""

import re
from collections.abc import Sequence
from functools import partial
from itertools import chain, islice, pairwise

import numpy as np

from acg_host.formats.networks.attributes import Attributes, is_numeric
from acg_host.formats.networks.derived import derive_bandwidth
from acg_host.formats.networks.selection import (
    Field,
    Links,
    Ways,
    idle_warning,
    kept_rows,
    links_among,
    looks_two_way,
    may_state_direction,
    stated_ways,
)
from acg_host.formats.networks.table_nodes import table_nodes
from acg_host.formats.text.choices import Choices, position
from acg_host.formats.text.decoding import quoted
from acg_host.formats.text.ends import Ends, end_columns
from acg_host.formats.text.headings import is_label
from acg_host.formats.text.notation import TableNotation
from acg_host.formats.text.numbering import numbered
from acg_host.formats.text.slips import check_widths, padded_half, split_number
from acg_host.formats.text.tables import (
    Chunk,
    Header,
    Row,
    Table,
    fitted,
    is_filler,
    is_total,
    table_in,
)
from acg_host.model.errors import InputError
from acg_host.model.network import Network, Remarks


def read_link_table(text: str, header: Header, name: str, choices: Choices) -> Network:
    network = links_from(table_in(text, header, name), name, choices)
    if not text.endswith("\n"):
        _check_last_row(text, header, name)
    return network


def links_from(
    table: Table, name: str, choices: Choices, warnings: Sequence[str] = (), hints: bool = True
) -> Network:
    """`hints` are those about direction, which a format that has one does not need."""
    body = _Body(table, choices)
    fields, start = body.fields(), table.header.at(table.name)
    kept = kept_rows(fields, choices.conditions, start)
    nodes = table_nodes(*numbered("\0".join(body.names)), kept, body.where)
    roles = {body.ends.source: "source", body.ends.target: "target"}
    for role, heading in choices.columns:
        if roles.setdefault(position(heading, table.header.cells, start), role) != role:
            raise InputError(f"{start}: {quoted(heading)} cannot have two roles. Keep one.")
    ways, overruled = _direction(fields, roles, body, choices.directed)
    pairs, two_way = nodes.pairs, ways.two_way if ways and choices.directed is None else None
    if ways and ways.backward.any():
        pairs = np.where(ways.backward[:, None], pairs[:, ::-1], pairs)
    links = links_among(pairs, kept, two_way, choices.directed is not False)
    notation = TableNotation(table.header.separator, lambda: body.numeric_columns(roles))
    attributes = Attributes(fields, body.where, roles, links.rows, notation)
    if table.header.separator == ",":
        body.check_commas([column.role for column in attributes.columns])
    derived = derive_bandwidth(attributes)
    always = [*warnings, *body.warnings, *nodes.warnings, *overruled, *attributes.warnings[:1]]
    filtered = {position(c.heading, table.header.cells, start) for c in choices.conditions}
    always += idle_warning(attributes.described(but=filtered), attributes.where)
    is_unsure = hints and choices.directed is None and two_way is None
    hint = _hint(name, links) if is_unsure else []
    return Network(
        nodes.names,
        links.tails,
        links.heads,
        attributes.metrics,
        directed=links.directed,
        name=name,
        aliases=nodes.aliases,
        link_names=attributes.link_names,
        srlgs=attributes.srlgs(),
        link_texts=attributes.texts,
        units=attributes.units,
        derived=derived,
        faults=attributes.faults,
        remarks=Remarks(
            always + hint * body.ends.symmetric,
            attributes.cautions,
            hint,
            attributes.columns,
            table=table.name,
        ),
    )


def _direction(
    fields: Sequence[Field], roles: dict[int, str], body: "_Body", directed: bool | None
) -> tuple[Ways | None, list[str]]:
    """What a column says, which then gets its role, and a warning if `directed` overrules it."""
    chosen = [column for column, role in roles.items() if role == "direction"]
    likely = [i for i, f in enumerate(fields) if i not in roles and may_state_direction(f.heading)]
    for column in chosen or likely:
        try:
            ways = stated_ways(fields[column], body.where, bool(chosen))
        except InputError:
            if directed is None:
                raise
            continue
        if ways:
            roles[column] = "direction"
            if directed is None or not (overruled := ways.two_way == directed).any():
                return ways, []
            return ways, [
                f"{body.where(int(overruled.argmax()))}: every link was taken as "
                f"{'one' if directed else 'two'}-way, as asked, though this one's "
                f"{fields[column].heading} says otherwise."
            ]
    return None, []


def _hint(name: str, links: Links) -> list[str]:
    text = (
        f"Each row of {name} was read as a one-way link, and most have no row for the way back. "
        "If they are two-way, add --undirected; if not, --directed."
    )
    return [text] if looks_two_way(links) else []


class _Body:
    """The rows that are links. A column is held as a few long texts, which take little memory."""

    def __init__(self, table: Table, choices: Choices) -> None:
        self._name, self._header = table.name, table.header
        self._pieces: list[list[str]] = [[] for _ in table.header.cells]
        self._lines: list[Sequence[int]] = []
        self._footer: list[tuple[Row, int]] = []  # rows without ends, unless a link follows
        self.names: list[str] = []  # each row's source and then its target, likewise joined
        self.warnings: list[str] = []
        chunks = (c for c in table.body if any(not is_filler(row, table.header) for row in c.rows))
        first = next(chunks, Chunk([], []))
        row = next((row for row in first.rows if not is_filler(row, table.header)), [])
        self.ends: Ends = end_columns(table.header.cells, self.where(-1), choices, row)
        for chunk in chain([first], chunks):
            self._add(chunk)
        if not self.names:
            self._refuse_footer()
            raise InputError(f"{self.where(-1)}: no link follows the header. Add the links.")
        if self._footer:
            place = self._header.at(self._name, self._footer[0][1])
            self.warnings.append(f"{place}: this is no link, so it was skipped as a footer.")

    def where(self, row: int) -> str:
        """The header is at -1."""
        line = next(islice(chain.from_iterable(self._lines), row, None)) if row >= 0 else None
        return self._header.at(self._name, line)

    def fields(self) -> list[Field]:
        return [Field(text, partial(self._cells, i)) for i, text in enumerate(self._header.cells)]

    def numeric_columns(self, roles: dict[int, str]) -> list[list[str]]:
        """Each as its pieces."""
        return [
            pieces
            for column, (heading, pieces) in enumerate(
                zip(self._header.cells, self._pieces, strict=True)
            )
            if column not in self.ends[:2] and roles.get(column) not in ("name", "srlg")
            if is_numeric(heading, pieces[0].split("\0"))
        ]

    def check_commas(self, roles: Sequence[str]) -> None:
        for column, (left, right) in enumerate(pairwise(roles), 1):
            if left != "metric" or right not in ("metric", "skipped", "srlg"):
                continue
            if any(re.search(r"\x000\d\d", "\0" + piece) for piece in self._pieces[column]):
                halves = self._cells(column - 1), self._cells(column)
                if (row := padded_half(*halves)) is not None:
                    raise split_number(f"{halves[0][row]},{halves[1][row]}", self.where(row))

    def _cells(self, column: int) -> list[str]:
        if column in self.ends[:2]:
            return "\0".join(self.names).split("\0")[self.ends.index(column) :: 2]
        return "\0".join(self._pieces[column]).split("\0")

    def _add(self, chunk: Chunk) -> None:
        cells, lines = self._transposed(chunk)
        if not lines:
            return
        self._lines.append(lines)
        names = [""] * (2 * len(lines))
        names[::2], names[1::2] = cells[self.ends.source], cells[self.ends.target]
        self.names.append("\0".join(names))
        for column, pieces in enumerate(self._pieces):
            if column not in self.ends[:2]:
                pieces.append("\0".join(cells[column]))

    def _transposed(self, chunk: Chunk) -> tuple[list[tuple[str, ...]], Sequence[int]]:
        """The columns of a chunk, and the line of each link."""
        header, ends = self._header, self.ends[:2]
        width, widths = len(header.cells), set(map(len, chunk.rows))
        if len(widths) == 1 and min(widths) >= width and not self._footer:
            cells = list(zip(*chunk.rows, strict=True))
            if not (
                any(map(any, cells[width:]))
                or any("" in cells[end] or header.cells[end] in cells[end] for end in ends)
                or "# " in "".join(cells[0])
                or (len(cells) > header.written and not self.names)
            ):
                return cells, chunk.lines
        rows, lines = [], []
        for row, line in zip(*chunk, strict=True):
            if is_filler(row, header) or is_total(row, ends):
                continue
            is_note = sum(bool(cell.strip()) for cell in row) == 1
            if is_note or not any(row[end].strip() for end in ends if end < len(row)):
                self._footer.append((row, line))
                continue
            rows += [*(earlier for earlier, _ in self._footer), row]
            lines += [*(earlier for _, earlier in self._footer), line]
            self._footer.clear()
        places = [header.at(self._name, line) for line in lines]
        columns = list(zip(*map(fitted, rows, [header] * len(rows), places), strict=True))
        if rows and header.separator:
            doubt = check_widths(rows, places, ends, header.separator, (width, header.written))
            self.warnings += [doubt] if doubt and not self.warnings else []
        return columns, lines

    def _refuse_footer(self) -> None:
        if self._footer:
            place = self._header.at(self._name, self._footer[0][1])
            raise InputError(f"{place}: the row has no source and target. Fill them in.")


def _check_last_row(text: str, header: Header, name: str) -> None:
    """A short last row without a line end was cut off, perhaps in the middle of a number."""
    last = text[text.rfind("\n") + 1 :].split(header.separator)
    lost = [cell for cell in header.cells[len(last) :] if cell and not is_label(cell)]
    is_footer = is_total(last, [len(last)]) or (len(last) == 1 and " " in last[0].strip())
    if lost and not is_filler(last, header) and not is_footer and '"' not in last[-1]:
        raise InputError(
            f"{name} line {text.count(chr(10)) + 1}: the file ends before the {lost[0]} of this "
            "link. If it was cut off, copy it again; otherwise complete the row."
        )
