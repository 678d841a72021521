"""Gives each attribute of links or nodes its role: a metric, a name, risk groups or mere text."""

import math
from collections import Counter
from collections.abc import Callable, Collection, Iterator, Mapping, Sequence
from itertools import islice
from typing import Any, TypeAlias

import numpy as np

from acg_host.formats.networks.risk_groups import risk_groups
from acg_host.formats.networks.selection import Field
from acg_host.formats.networks.unit_columns import with_unit_columns
from acg_host.formats.text.choices import ROLES
from acg_host.formats.text.decoding import plain_name, quoted
from acg_host.formats.text.headings import (
    LINK_NAME,
    USUAL_METRICS,
    heading_unit,
    is_label,
    is_srlg,
    repeated,
)
from acg_host.formats.text.notation import TableNotation
from acg_host.formats.text.quantities import amount, measured_by, measured_column
from acg_host.formats.text.slips import refuse_ditto
from acg_host.formats.text.values import ambiguous_mark
from acg_host.model.arrays import Floats, Index
from acg_host.model.errors import InputError
from acg_host.model.metric_names import snake, split_name, squash
from acg_host.model.network import Column
from acg_host.model.numbers import is_missing
from acg_host.model.units import convert, is_convertible, split_quantity

Where: TypeAlias = Callable[[int], str]
"""The file and line of the item at a position."""

_SAMPLE = 1000  # filled cells that show whether a column holds numbers
_PRICES = {"price", "mrc"}


def _numbers_among(name: str, cells: Sequence[Any]) -> Iterator[bool]:
    """For each of the first cells that are filled, whether it holds a number."""
    filled = (cell for cell in cells if (cell if isinstance(cell, str) else cell is not None))
    measured = measured_by(name, "")
    for cell in islice(filled, _SAMPLE):
        is_ambiguous = isinstance(cell, str) and bool(ambiguous_mark(split_quantity(cell)[0]))
        yield is_ambiguous or not math.isnan(amount(cell, measured).value)


def is_numeric(heading: str, cells: Sequence[Any]) -> bool:
    """Whether a column is mostly of measurements."""
    verdicts = list(islice(_numbers_among(snake(heading), cells), 20))
    return not is_label(heading) and 2 * sum(verdicts) > len(verdicts)


def _is_usual(name: str, unit: str) -> bool:
    """Were a spoilt cost taken for a description, the answer would minimize something else."""
    words = split_name(name, unit)[0].split("_")
    return words[0] in USUAL_METRICS or words[-1] in USUAL_METRICS | _PRICES


class Attributes:
    """What became of the fields of some links, or of nodes.

    roles: for a field's position, a role or a metric's name that the user or the reader chose.
    rows: those of the fields that are used, if not all.
    table: how a table writes numbers. Its header is at `where(-1)`.
    units: for a heading, the unit that the format lays down.
    """

    def __init__(
        self,
        fields: Sequence[Field],
        where: Where,
        roles: Mapping[int, str],
        rows: Index | None = None,
        table: TableNotation | None = None,
        owner: str = "link",
        units: Mapping[str, str] | None = None,
    ) -> None:
        self.metrics: dict[str, Floats] = {}
        self.units: dict[str, str] = {}
        self.faults: dict[str, str] = {}
        self.cautions: dict[str, str] = {}
        self.texts: dict[str, list[str]] = {}
        self.link_names: list[str] = []
        self.columns: list[Column] = []
        self.warnings: list[str] = []
        self._where, self._rows, self._table, self._owner = where, rows, table, owner
        self._stated_units = units or {}
        self._groups: list[Field] = []
        naming = self._naming(fields, roles) if owner == "link" else None
        self._own_names = names = self._names(fields, roles)
        fields, unit_columns = with_unit_columns(fields, names) if table else (fields, {})
        for column, field in enumerate(fields):
            role = roles.get(column, "")
            if column == naming:
                self.link_names = _texts(self._cells(field))
                outcome = "name", ""
            elif role == "srlg" or (not role and owner == "link" and is_srlg(field.heading)):
                refuse_ditto(field.cells(), where, field.heading)
                self._groups.append(field)
                outcome = "srlg", ""
            elif role in ROLES:
                outcome = role, ""
            elif column in unit_columns and not role:
                self.texts[names[column]] = _texts(self._cells(field))
                outcome = "unit", f"of {', '.join(unit_columns[column])}"
            elif column in names:
                outcome = self._add(names[column], field, role)
            else:
                outcome = self._unheaded(column, field)
            self.columns.append(Column(field.heading or f"column {column + 1}", *outcome))

    def where(self, item: int) -> str:
        return self._where(item if self._rows is None else int(self._rows[item]))

    def srlgs(self) -> dict[str, Index]:
        """A group stays known even if none of its links is used."""
        groups = risk_groups(field.cells() for field in self._groups)
        if (rows := self._rows) is None or not groups:
            return groups
        used = risk_groups(self._cells(field) for field in self._groups)
        spelled = {name.casefold(): links for name, links in used.items()}
        return {name: used.get(name, spelled.get(name.casefold(), rows[:0])) for name in groups}

    def described(self, but: Collection[int]) -> list[tuple[str, list[str]]]:
        """The heading and cells of each field of text, except those at some positions."""
        return [
            (self.columns[column].heading, self.texts[name])
            for column, name in self._own_names.items()
            if name in self.texts and column not in but
        ]

    def rename(self, metric: str, name: str) -> None:
        self.metrics[name] = self.metrics.pop(metric)
        for facts in (self.units, self.faults, self.cautions):
            if metric in facts:
                facts[name] = facts.pop(metric)
        self.columns = [c._replace(detail=name) if c.detail == metric else c for c in self.columns]

    def _cells(self, field: Field) -> Sequence[Any]:
        cells = field.cells()
        return cells if self._rows is None else [cells[row] for row in self._rows.tolist()]

    def _unheaded(self, column: int, field: Field) -> tuple[str, str]:
        """Numbers after a column of groups are more groups. A first column may count the rows."""
        filled = set(_texts(field.cells())) - {""}
        if column and filled:
            if self.columns[-1].role == "srlg" and all(map(str.isdigit, filled)):
                self._groups.append(field)
                return "srlg", ""
            self.warnings.append(
                f"{self._where(-1)}: column {column + 1} has no heading, so it was skipped. If it "
                "matters, give it one."
            )
        return "skipped", "it has no heading"

    def _naming(self, fields: Sequence[Field], roles: Mapping[int, str]) -> int | None:
        """The likeliest field that is not empty."""
        keys = {
            squash(f.heading): i for i, f in reversed(list(enumerate(fields))) if i not in roles
        }
        chosen = [column for column, role in roles.items() if role == "name"]
        likely = [keys[key] for key in LINK_NAME if key in keys]
        filled = (i for i in likely if any(c is not None and str(c) for c in fields[i].cells()))
        return chosen[0] if chosen else next(filled, None)

    def _names(self, fields: Sequence[Field], roles: Mapping[int, str]) -> dict[int, str]:
        """A distinct name for each field that may be a metric. A chosen one outranks the file's."""
        chosen = {column: snake(role) for column, role in roles.items() if role not in ROLES}
        taken = {"hops", *chosen.values(), *(split_name(name)[0] for name in chosen.values())}
        own = {
            column: f"file_{name}" if name in taken else name
            for column, field in enumerate(fields)
            if column not in roles and (name := snake(field.heading))
        }
        uses, first = Counter(own.values()), dict[str, int]()
        for column, name in own.items():
            heading, earlier = fields[column].heading, first.setdefault(name, column)
            if uses[name] > 1 and not self._table:
                own[column] = heading
            elif earlier != column and _is_usual(name, ""):
                raise repeated(fields[earlier].heading, heading, name, self._where(-1))
            elif earlier != column:
                own[column] = f"{name}_column_{column + 1}"
        return own | chosen

    def _add(self, name: str, field: Field, chosen: str) -> tuple[str, str]:
        cells, unit = self._cells(field), heading_unit(field.heading)
        unit = self._stated_units.get(field.heading, unit)
        is_id = is_label(name) and not chosen
        if not is_id and (chosen or _is_usual(name, unit) or any(_numbers_among(name, cells))):
            self._measure(name, cells, unit, heading_unit(chosen))
            if name in self.faults:
                self.texts[name] = _texts(cells)
            return "metric", name
        if not any(texts := _texts(cells)):
            is_nested = any(isinstance(cell, list | Mapping) for cell in cells)
            return "skipped", "it holds lists or objects" if is_nested else "it is empty"
        self.texts[name] = texts
        if is_id:
            return "skipped", "an id or label, not a metric"
        return "skipped", f"text, such as {quoted(next(filter(None, texts)))}"

    def _measure(self, name: str, cells: Sequence[Any], unit: str, wanted: str) -> None:
        """`wanted` is the unit in the name that a user gave the metric."""
        remedy = f"Fill it in or remove the {self._owner}."
        values, unit, fault, caution = measured_column(
            name, unit or wanted, cells, self._table, remedy
        )
        if wanted and unit != wanted:
            if not is_convertible(unit, wanted):
                raise InputError(f"{name} cannot be in {wanted}: the file has {unit}. Rename it.")
            values, unit = np.array([convert(v, unit, wanted) for v in values.tolist()]), wanted
        self.metrics[name], self.units[name] = values, unit
        if fault:
            self.faults[name] = f"{self.where(fault.row)}: {fault.text}"
        if caution:
            self.cautions[name] = f"{self.where(caution.row)}: {caution.text}"


def _texts(cells: Sequence[Any]) -> list[str]:
    if set(map(type, cells)) == {str} and "".join(cells).isprintable():
        return list(map(str.strip, cells))
    return [
        ""
        if isinstance(cell, list | Mapping | np.ndarray) or is_missing(cell)
        else plain_name(str(cell))
        for cell in cells
    ]
