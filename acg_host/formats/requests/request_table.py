"""A table with one request a row, read as it is needed."""

import re
from collections.abc import Callable, Hashable, Iterator, Sequence
from itertools import chain, islice
from pathlib import Path

from acg_host.formats.requests.constraints import flag_from
from acg_host.formats.requests.limits import (
    floor_doubts,
    floor_on,
    holds_on_each_link,
    igp_doubts,
    igp_of,
    link_called,
    with_unit,
)
from acg_host.formats.requests.request_columns import roles_in
from acg_host.formats.requests.request_rows import BadRow, Source, rows_of
from acg_host.formats.requests.routes import route_cells
from acg_host.formats.text.decoding import quoted
from acg_host.formats.text.ends import end_columns
from acg_host.formats.text.notation import ColumnNotation, TableNotation
from acg_host.formats.text.quantities import amount, doubt, measured_by, objection
from acg_host.formats.text.slips import halves, split_number, too_wide
from acg_host.formats.text.tables import CHUNK, Row, fitted, is_total
from acg_host.formats.text.values import number
from acg_host.model.constraints import Bound, Constraint, Exclude, Include, Loss, SrLabels
from acg_host.model.errors import InputError
from acg_host.model.limits import whole
from acg_host.model.metric_names import is_loss
from acg_host.model.network import Network
from acg_host.model.numbers import LARGEST
from acg_host.model.request import Request
from acg_host.model.units import Quantity


def read_requests(
    table: str | Path, network: Network, *, as_demands: bool = False
) -> Iterator[Request | BadRow]:
    """Reads the header now, and the rows in constant memory as they are asked for.

    as_demands: a bandwidth of 0 is kept, though as a constraint it asks for nothing.
    """
    source = rows_of(table, network)
    sample = list(islice(source.rows, CHUNK))
    reader = _Reader(
        source, [r[0] for r in sample if not isinstance(r, BadRow)], network, as_demands
    )
    if not sample:
        raise InputError(
            f"{source.header.at(source.name)}: no request follows the header. Add one."
        )
    return (
        row if isinstance(row, BadRow) else reader.request(*row)
        for row in chain(sample, source.rows)
        if isinstance(row, BadRow) or not is_total(row[0], reader.ends)
    )


class _Reader:
    """`sample` holds the first rows, which show how the table writes numbers."""

    def __init__(
        self, source: Source, sample: list[Row], network: Network, as_demands: bool
    ) -> None:
        self._header, self._network, self._as_demands = source.header, network, as_demands
        header, where = source.header, source.header.at(source.name)
        ends = end_columns(header.cells, where, source.choices, sample[0] if sample else ())
        self.ends = ends[:2]
        self._roles = roles = roles_in(header, ends, network, where)
        self._needed = max(*roles.columns.values(), *roles.limits) + 1
        self._widest = max(header.written, min(map(len, sample), default=0))
        self._has_room = any(not "".join(row[len(header.cells) - 1 :]) for row in sample)
        columns = {i: [row[i] for row in sample if i < len(row)] for i in roles.limits}
        table = TableNotation(header.separator, columns.values)
        self._notations = {i: ColumnNotation(table, cells) for i, cells in columns.items()}
        self._marks = table.decimal_mark()
        self._warnings = list(source.warnings)
        if roles.ignored:
            self._warnings.append(
                f"{where}: ignoring the column{'s' * (len(roles.ignored) > 1)} "
                f"{', '.join(map(quoted, roles.ignored))}. To make one a constraint, call it "
                "min_METRIC, max_METRIC, bandwidth, via or avoid."
            )

    def request(self, row: Row, where: str) -> Request | BadRow:
        try:
            row = self._whole(row, where)
        except InputError as error:
            return BadRow(where, error)
        cells = {role: cell for role, i in self._roles.columns.items() if (cell := row[i].strip())}
        name, network, warnings = cells.get("id", where), self._network, list(self._warnings)
        try:
            for end in ("source", "target"):
                if end not in cells:
                    raise InputError(f"the {end} is missing. Fill it in, or remove the row.")
            constraints = self._limits(row, where, warnings.append) + _others(cells, network, where)
            warnings += floor_doubts(network, constraints)
            warnings += igp_doubts(network) if "labels" in cells else []
            source, target = (_node(cells[end], network) for end in ("source", "target"))
            return Request(
                network, source, target, cells.get("minimize"), constraints,
                name=name, where=where, warnings=warnings,
                **route_cells(cells, self._marks, network),
            )  # fmt: skip
        except InputError as error:
            return BadRow(name, InputError(f"{where}: {error}"))

    def _whole(self, row: Row, where: str) -> Row:
        """An empty cell asks for nothing, but an absent one may be a constraint that was lost."""
        header = self._header
        if len(row) < self._needed:
            raise InputError(
                f"{where}: the row ends before the column {quoted(header.cells[len(row)])}. Give "
                f"every cell, even an empty one, with {header.separator!r} between them."
            )
        fit = fitted(row, header, where)
        for column in self._roles.limits if header.separator == "," else ():
            pair = row[column : column + 2]
            is_odd = len(row) > self._widest or re.match(r"0\d\d", "".join(pair[1:]))
            if is_odd and column + 1 not in self.ends and (text := halves(pair, (), False)):
                raise split_number(text, where)
        if len(row) > self._widest and self._has_room:
            raise too_wide(where, header.separator)
        return fit

    def _limits(self, row: Row, where: str, warn: Callable[[str], None]) -> list[Constraint]:
        network = self._network
        limits: dict[str, dict[str, float]] = {}
        for column, (side, metric, unit) in self._roles.limits.items():
            if cell := row[column].strip():
                kind = measured_by(metric, unit or network._unit(metric))
                value, own, is_doubtful = amount(cell, kind, self._notations[column])
                if not 0 <= value <= LARGEST:
                    remedy = "Write a plain number, or leave it empty for no limit."
                    raise InputError(objection(f"{side}_{metric}", cell, value, remedy))
                if is_doubtful:
                    warn(f"{where}: {doubt(f'{side}_{metric}', cell, value)}")
                limit = Quantity(value, own) if own else with_unit(value, unit)
                limits.setdefault(metric, {})[side] = limit
        constraints: list[Constraint] = []
        for metric, sides in limits.items():
            if holds_on_each_link(network, metric):
                if sides["min"] or self._as_demands:
                    constraints.append(floor_on(network, metric, sides["min"], where))
            elif is_loss(metric) and network._unit(metric) != "dB":
                constraints.append(Loss(metric, max=sides["max"], where=where))
            else:
                constraints.append(Bound(metric, sides.get("min"), sides.get("max"), where=where))
        return constraints


def _others(cells: dict[str, str], network: Network, where: str) -> list[Constraint]:
    constraints: list[Constraint] = []
    if "via" in cells:
        ordered = flag_from(cells.get("ordered", False), "ordered")
        constraints.append(Include(_nodes(cells["via"], network), ordered, where=where))
    if cells.keys() & {"avoid", "links", "srlgs"}:
        nodes = _nodes(cells["avoid"], network) if "avoid" in cells else []
        links: list[Sequence[Hashable]] = [
            link_called(network, text) for text in _listed(cells.get("links", ""), "[|;]")
        ]
        groups = _listed(cells.get("srlgs", ""), r"[|;,]|(?<=\d) +(?=\d)")
        constraints.append(Exclude(nodes, links, groups, where=where))
    if "labels" in cells:
        most = whole(
            value if (value := number(cells["labels"])) >= 0 else cells["labels"], "labels"
        )
        constraints.append(SrLabels(igp_of(network), max=most, where=where))
    return constraints


def _listed(cell: str, separator: str) -> list[str]:
    return [name.strip() for name in re.split(separator, cell) if name.strip()]


def _nodes(cell: str, network: Network) -> list[str]:
    """Names may contain commas and spaces, so those separate only what is not a name."""
    if network.has_node(cell):
        return [cell]
    names = _listed(cell, "[|;]")
    if len(names) == 1:
        for parts in (cell.split(","), cell.split()):
            if all(network.has_node(part.strip()) for part in parts):
                return [part.strip() for part in parts]
    return [_node(name, network) for name in names]


def _node(name: str, network: Network) -> str:
    """Another spelling counts only if this one finds no node."""
    digits = name.removesuffix(".0")  # as a data frame writes the id 12
    other = digits if digits.isdigit() else " ".join(name.split())
    return name if other == name or network.has_node(name) else other
