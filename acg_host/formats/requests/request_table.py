"""A table with one request a row, read as it is needed."""

import re
from collections.abc import Callable, Collection, Iterator
from itertools import chain, islice
from pathlib import Path
from typing import NamedTuple

from acg_host.formats.requests.constraints import flag_from
from acg_host.formats.requests.routes import route_cells, route_role
from acg_host.formats.text.decoding import clean, quoted, read_lines
from acg_host.formats.text.headings import USUAL_METRICS, end_columns, repeated, snake, squash
from acg_host.formats.text.tables import (
    CHUNK,
    Header,
    Row,
    chunks,
    find_header,
    fitted,
    is_filler,
    records,
)
from acg_host.formats.text.values import complaint, decimal_marks, number
from acg_host.model.constraints import Bandwidth, Bound, Constraint, Exclude, Include, Loss
from acg_host.model.errors import InputError
from acg_host.model.network import Network
from acg_host.model.numbers import LARGEST
from acg_host.model.request import Request

_IDS = ("id", "requestid", "demandid", "tunnelid", "name", "request", "demand", "tunnel", "lsp")
_ROLES = {
    **dict.fromkeys(("minimize", "minimise", "objective"), "minimize"),
    **dict.fromkeys(("via", "include", "includenodes", "waypoints"), "via"),
    **dict.fromkeys(("avoid", "exclude", "excludenodes"), "avoid"),
    **dict.fromkeys(("bandwidth", "bw"), "min bandwidth"),
    "ordered": "ordered",
}
_SIDES = {"min": "min", "minimum": "min", "max": "max", "maximum": "max"}
_PER_LINK = ("bandwidth", "bw", "capacity")  # limits on each link, not on a sum


class BadRow(NamedTuple):
    """A row that is not a request. The rows after it are still read."""

    name: str
    error: InputError


def read_requests(
    table: str | Path, network: Network, warn: Callable[[str], None], *, as_demands: bool = False
) -> Iterator[Request | BadRow]:
    """Reads the header now, and the rows in constant memory as they are asked for.

    as_demands: a bandwidth of 0 is kept, though as a constraint it asks for nothing.
    """
    name, lines = str(table), read_lines(table)
    header = find_header(clean(line, name, number) for number, line in enumerate(lines, 1))
    if header is None:
        lines.close()
        raise InputError(
            f"{name} line 1: the file is empty, or no header names a source and a target. "
            "Start the table with a row such as source,target,max_delay."
        )
    roles, ignored = _roles(header, network, f"{name} line {header.line}")
    if ignored:
        warn(
            f"{name} line {header.line}: ignoring the column{'s' * (len(ignored) > 1)} "
            f"{', '.join(map(quoted, ignored))}. To make one a constraint, call it min_METRIC, "
            "max_METRIC, bandwidth, via or avoid."
        )
    rows = _rows(lines, header, max(roles.values()) + 1, name)
    sample = list(islice(rows, CHUNK))
    if not sample:
        raise InputError(f"{name} line {header.line}: no request follows the header. Add one.")
    limits = [column for role, column in roles.items() if " " in role]
    cells = (row[0][i] for row in sample if not isinstance(row, BadRow) for i in limits)
    marks = decimal_marks(cells, header.separator)
    return (
        row if isinstance(row, BadRow) else _request(*row, roles, marks, network, as_demands)
        for row in chain(sample, rows)
    )


def _roles(header: Header, network: Network, where: str) -> tuple[dict[str, int], list[str]]:
    """The column of each role, such as "source" or "max delay", and the headings without one."""
    roles = dict(zip(("source", "target"), end_columns(header.cells, where), strict=True))
    keys = [squash(heading) for heading in header.cells]
    if ids := [keys.index(key) for key in _IDS if key in keys]:
        roles["id"] = ids[0]
    ignored = []
    for column, heading in enumerate(header.cells):
        if column in roles.values():
            continue
        role = _ROLES.get(keys[column]) or route_role(heading, network) or _limit(heading, network)
        if role is None:
            ignored.append(heading or f"column {column + 1}")
        elif roles.setdefault(role, column) != column:
            raise repeated(header.cells[roles[role]], heading, role, where)
    return roles, ignored


def _limit(heading: str, network: Network) -> str | None:
    words, key = snake(heading).split("_"), squash(heading)
    known = {squash(name): name for name in (*USUAL_METRICS, *network.metrics)}
    for word, side in _SIDES.items():
        if word in words and len(words) > 1:
            # A metric that the network lacks may be a plugin's; if not, the host says so.
            metric = "_".join(other for other in words if other != word)
        elif word in key and key.replace(word, "", 1) in known:
            metric = key.replace(word, "", 1)
        else:
            continue
        if _describes_a_route(squash(metric), known):
            return None
        metric = known.get(squash(metric), metric)
        # These are not sums, and no constraint stands for them.
        if _is_per_link(metric) if side == "max" else _is_loss(metric):
            return None
        return f"{side} {'bandwidth' if metric == 'bw' else metric}"
    return None


def _describes_a_route(name: str, known: Collection[str]) -> bool:
    """Two metrics, as in MinCostDelay: the delay of the cheapest route, and not a limit."""
    return name not in known and any(name.removeprefix(first) in known for first in known)


def _is_per_link(metric: str) -> bool:
    return metric.split("_")[0] in _PER_LINK


def _is_loss(metric: str) -> bool:
    words = metric.split("_")
    return "loss" in words and "db" not in words  # decibels do add up


def _rows(
    lines: Iterator[str], header: Header, needed: int, name: str
) -> Iterator[tuple[Row, str] | BadRow]:
    """Each row's cells and place."""
    line = header.line
    try:
        for line, text in records(lines, header):
            where = f"{name} line {line}"
            try:
                (chunk,) = chunks([clean(text, name, line)], header._replace(line=line - 1), name)
                if not is_filler(row := chunk.rows[0], header):
                    _check_length(row, header, needed, where)
                    yield fitted(row, header, where), where
            except InputError as error:
                yield BadRow(where, error)
    except InputError as error:  # the rest of the file cannot be read
        yield BadRow(f"{name} line {line + 1}", error)


def _check_length(row: Row, header: Header, needed: int, where: str) -> None:
    """An empty cell asks for nothing, but an absent one may be a constraint that was lost."""
    if len(row) < needed:
        raise InputError(
            f"{where}: the row ends before the column {quoted(header.cells[len(row)])}. Give every "
            f"cell, even an empty one, with {header.separator!r} between them."
        )


def _request(
    row: Row, where: str, roles: dict[str, int], marks: str, network: Network, as_demands: bool
) -> Request | BadRow:
    cells = {role: cell for role, column in roles.items() if (cell := row[column].strip())}
    name = cells.get("id", where)
    try:
        for end in ("source", "target"):
            if end not in cells:
                raise InputError(f"the {end} is missing. Fill it in, or remove the row.")
        constraints = _limits(cells, marks, where, as_demands)
        if "via" in cells:
            ordered = flag_from(cells.get("ordered", False), "ordered")
            constraints.append(Include(_nodes(cells["via"], network), ordered, where=where))
        if "avoid" in cells:
            constraints.append(Exclude(_nodes(cells["avoid"], network), where=where))
        source, target = (_node(cells[end], network) for end in ("source", "target"))
        minimize, routes = cells.get("minimize"), route_cells(cells, marks, network)
        return Request(
            network, source, target, minimize, constraints, name=name, where=where, **routes
        )
    except InputError as error:
        return BadRow(name, InputError(f"{where}: {error}"))


def _limits(cells: dict[str, str], marks: str, where: str, as_demands: bool) -> list[Constraint]:
    limits: dict[str, dict[str, float]] = {}
    for role, cell in cells.items():
        side, _, metric = role.partition(" ")
        if metric:
            if not 0 <= (value := number(cell, marks)) <= LARGEST:
                remedy = "Write a plain number, or leave it empty for no limit."
                raise InputError(complaint(f"{side}_{metric}", cell, marks, remedy))
            limits.setdefault(metric, {})[side] = value
    constraints: list[Constraint] = []
    for metric, sides in limits.items():
        if _is_per_link(metric):
            if sides["min"] or as_demands:
                own = None if metric == "bandwidth" else metric
                constraints.append(Bandwidth(sides["min"], own, where=where))
        elif _is_loss(metric):
            if "percent" in metric:
                raise InputError(f"{metric} is a percentage. Give loss as a share from 0 to 1.")
            constraints.append(Loss(metric, max=sides["max"], where=where))
        else:
            constraints.append(Bound(metric, sides.get("min"), sides.get("max"), where=where))
    return constraints


def _nodes(cell: str, network: Network) -> list[str]:
    """Names may contain commas and spaces, so those separate only what is not a name."""
    if network.has_node(cell):
        return [cell]
    names = [name.strip() for name in re.split("[|;]", cell) if name.strip()]
    if len(names) == 1:
        for parts in (cell.split(","), cell.split()):
            if all(network.has_node(part.strip()) for part in parts):
                return [part.strip() for part in parts]
    return [_node(name, network) for name in names]


def _node(name: str, network: Network) -> str:
    whole = name.removesuffix(".0")  # as a data frame writes the id 12
    return whole if whole != name and whole.isdigit() and not network.has_node(name) else name
