"""A column such as Currency or Bandwidth Unit, which gives each row's unit for another."""

import re
from collections import defaultdict
from collections.abc import Mapping, Sequence
from functools import partial
from itertools import islice

from acg_host.formats.networks.selection import Field
from acg_host.formats.text.headings import heading_unit
from acg_host.model.metric_names import measure, snake
from acg_host.model.units import dimension, read_unit

_HEADING = re.compile(r"(?:(.+)_)?(units?|uom|currency|ccy)(?:_column_\d+)?")
_MOST = 64  # such columns, since each is compared with all others
_IGP = re.compile("igp|ospf|is_?is|^te_")  # such a cost is no money


def with_unit_columns(
    fields: Sequence[Field], names: Mapping[int, str]
) -> tuple[list[Field], dict[int, list[str]]]:
    """The fields with such units in their cells, and the metrics that each unit column serves.

    `names` has those of the fields that may be metrics.
    """
    joined, served = list(fields), defaultdict(list)
    matches = ((i, match) for i, name in names.items() if (match := _HEADING.fullmatch(name)))
    for column, match in islice(matches, _MOST):
        units = {cell.strip() for cell in set(fields[column].cells())} - {""}
        kinds = {dimension(read_unit(unit, True)) for unit in units}
        if match[2] in ("currency", "ccy") and len(units) > 1:  # known or not, they differ
            kinds = {"money"}
        if len(kinds) != 1 or "" in kinds:
            continue
        for other in _served(column, match[1], kinds.pop(), fields, names):
            if not heading_unit(joined[other].heading) and joined[other] is fields[other]:
                cells = partial(_joined, fields[other], fields[column])
                joined[other] = fields[other]._replace(cells=cells)
                served[column].append(names[other])
    return joined, dict(served)


def _served(
    column: int, stem: str | None, kind: str, fields: Sequence[Field], names: Mapping[int, str]
) -> list[int]:
    """Those that its heading names, or else the one to its left, or else all of its kind."""
    others = {i: snake(fields[i].heading) for i in names if not _HEADING.fullmatch(names[i])}
    if named := [i for i, heading in others.items() if heading == stem]:
        return named
    alike = [i for i, name in others.items() if measure(name) == kind and not _IGP.search(name)]
    return [column - 1] if column - 1 in alike and kind != "money" else alike


def _joined(numbers: Field, units: Field) -> list[str]:
    """A cell that is empty, or has a unit of its own, stays as it is."""
    return [
        f"{cell.strip()} {unit.strip()}".strip() if re.fullmatch(r"[\d.,' ]*\d *", cell) else cell
        for cell, unit in zip(numbers.cells(), units.cells(), strict=True)
    ]
