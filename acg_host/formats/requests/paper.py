"""The instances of the ACG paper: arcs, the two ends, bounds and nodes to include, in one CSV."""

import math
import re
from functools import partial
from itertools import chain

from acg_host.formats.networks.link_table import links_from
from acg_host.formats.text.choices import Choices
from acg_host.formats.text.ends import SOURCE, TARGET, end_columns
from acg_host.formats.text.notation import ColumnNotation, TableNotation
from acg_host.formats.text.quantities import amount, objection
from acg_host.formats.text.tables import Chunk, Header, Row, Table, is_filler, table_in
from acg_host.model.constraints import Bound, Constraint, Include
from acg_host.model.errors import InputError
from acg_host.model.metric_names import squash
from acg_host.model.network import Network
from acg_host.model.numbers import LARGEST
from acg_host.model.request import Request

_SECTIONS = ("source,destination", "lower_bound,upperbound", "included_node(s)")
_LOWER = {"lowerbound", "lowerbounds", "lower", "min"}
_UPPER = {"upperbound", "upperbounds", "upper", "max"}


def is_instance(text: str, header: Header) -> bool:
    """The first header is enough, so that a file cut off early is not taken for a link table."""
    own = r"linksource,linkdestination,cost(,metric\d+)+"
    later = r"(?im)^\W{0,9}(lower.?bounds?\W+upper.?bound|included.?node)"
    return bool(
        re.fullmatch(own, ",".join(map(squash, header.cells))) or re.search(later, text[-20_000:])
    )


def read_instance(text: str, header: Header, name: str, choices: Choices) -> Request:
    body = list(table_in(text, header, name).body)
    rows = list(chain.from_iterable(chunk.rows for chunk in body))
    lines = list(chain.from_iterable(chunk.lines for chunk in body))
    arcs = next((i for i, row in enumerate(rows) if _section(row) is not None), len(rows))
    last = f"{name} line {lines[-1] if lines else header.line}"
    ends, bounds, nodes = _sections(Chunk(rows[arcs:], lines[arcs:]), header, name, last)
    table = Table(name, header, [Chunk(rows[:arcs], lines[:arcs])])
    named = tuple((text, text) for text in header.cells if re.fullmatch(r"metric\d+", squash(text)))
    network = links_from(table, name, choices._replace(columns=named), hints=False)
    if network.faults:
        raise InputError(next(iter(network.faults.values())))
    if "cost" not in network.metrics:
        raise InputError(f'{name} line {header.line}: there is no column "cost". Add it.')
    if len(ends) != 2 or len(ends[1][0]) != 2:
        raise InputError(f"{ends[-1][1]}: give one row with a source and a destination.")
    (heading, place), (pair, where) = ends
    source, target = (
        _node(network, pair[i], where) for i in end_columns(heading, place, Choices())[:2]
    )
    constraints = _bounds(bounds, network, header)
    if included := [_node(network, cell, at) for cells, at in nodes[1:] for cell in cells]:
        constraints.append(Include(included, where=nodes[1][1]))
    return Request(network, source, target, "cost", constraints, name=name, where=where)


def _section(row: Row) -> int | None:
    """Which section this row is the header of."""
    if not row or row[0].isdigit():
        return None
    keys = {squash(cell) for cell in row} - {""}
    for section, (one, other) in enumerate([(SOURCE, TARGET), (_LOWER, _UPPER)]):
        if keys & one and keys & other:
            return section
    return 2 if any(re.fullmatch("included?nodes?", key) for key in keys) else None


def _sections(rest: Chunk, header: Header, name: str, last: str) -> list[list[tuple[Row, str]]]:
    """The filled cells and the place of each row in each section, with its header first."""
    sections: list[list[tuple[Row, str]]] = []
    for row, line in zip(*rest, strict=True):
        where = f"{name} line {line}"
        if (section := _section(row)) is not None:
            if section != len(sections):
                fault = "repeated" if section < len(sections) else "missing above this line"
                raise InputError(
                    f'{where}: the section "{_SECTIONS[min(section, len(sections))]}" is {fault}. '
                    "After the arcs, give "
                    f"{', then '.join(_SECTIONS)}."
                )
            sections.append([])
        if not is_filler(row, header):
            sections[-1].append(([cell.strip() for cell in row if cell.strip()], where))
    if len(sections) < len(_SECTIONS):
        raise InputError(
            f'{last}: the file ends before the section "{_SECTIONS[len(sections)]}". If it was cut '
            "off, copy it again. If it is a plain link table, call its ends source and target."
        )
    return sections


def _node(network: Network, cell: str, where: str) -> str:
    try:
        return str(network.nodes[network.node(cell)])
    except InputError as error:
        raise InputError(f"{where}: {error}") from None


def _bounds(section: list[tuple[Row, str]], network: Network, header: Header) -> list[Constraint]:
    (heading, place), *rows = section
    metrics = [name for name in network.metrics if name not in ("cost", "hops", *network.derived)]
    if len(rows) != len(metrics):
        raise InputError(
            f"{place}: there are {len(rows)} rows of bounds for {len(metrics)} metrics "
            f"({', '.join(metrics)}). Give one row for each metric, in column order."
        )
    numbered = [int(match[1]) for m in metrics if (match := re.fullmatch(r"metric_?(\d{1,9})", m))]
    if numbered != sorted(numbered):
        raise InputError(
            f"{network.name} line {header.line}: the metrics are out of order, so it is unclear "
            "which row of bounds is whose. Put the columns in the order of their numbers."
        )
    every = [cell for cells, _ in rows for cell in cells]
    notation = ColumnNotation(TableNotation(header.separator, list), every)
    read = partial(amount, measured="", notation=notation)
    bounds: list[Constraint] = []
    for metric, (cells, where) in zip(metrics, rows, strict=True):
        if len(cells) != 2:
            raise InputError(
                f"{where}: the bounds of {metric} are {len(cells)} values. Give a lower and an "
                "upper bound, with a decimal point if commas separate the cells."
            )
        if squash(heading[0]) in _UPPER:
            cells.reverse()
        lower, upper = values = [math.nan if a.unit else a.value for a in map(read, cells)]
        for side, cell, value in zip(("lower", "upper"), cells, values, strict=True):
            if not 0 <= value <= LARGEST:
                what = f"the {side} bound of {metric}"
                raise InputError(f"{where}: {objection(what, cell, value, 'Write a number.')}")
        bounds.append(Bound(metric, lower or None, upper, where=where))
    return bounds
