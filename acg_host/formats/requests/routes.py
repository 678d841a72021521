"""The keys of a request file, and the columns of a table, that ask for several routes."""

import re
from collections.abc import Callable, Mapping
from typing import Any

from acg_host.formats.requests.constraints import flag_from, name_from
from acg_host.formats.requests.limits import metric_and_unit, with_unit
from acg_host.formats.text.entries import as_written
from acg_host.formats.text.values import complaint, number
from acg_host.model.errors import InputError
from acg_host.model.limits import limit
from acg_host.model.metric_names import snake, squash
from acg_host.model.network import Network
from acg_host.model.routes import count_from, disjoint_from
from acg_host.model.units import Quantity

_DIFFERENCE = "difference:"  # and the metric, as a column's role
_NO_PAIR = ("no", "none", "false")


def _count(value: object, what: str) -> int:
    return count_from(int(count) if (count := number(value)) % 1 == 0 else value)


def _disjoint(value: object, what: str) -> str | None:
    word = name_from(value, what)
    return None if word.casefold() in _NO_PAIR else disjoint_from(word)


def amount_from(value: object, what: str, marks: str = ".") -> float:
    if (amount := number(value, marks)) != amount:
        if (quantity := Quantity.of(str(value))) is None:
            raise InputError(complaint(what, value, marks))
        amount = quantity
    return limit(amount, what)


def _differences(value: object, what: str) -> dict[str, float]:
    if not isinstance(value, Mapping):
        raise InputError(f"{what} is not a limit for each metric. Write as in {{delay: 1}}.")
    return {str(key): amount_from(as_written(value, key), f"{what} of {key}") for key in value}


READERS: dict[str, Callable[[object, str], Any]] = {
    "alternatives": _count,
    "disjoint": _disjoint,
    "working_first": flag_from,
    "max_difference": _differences,
}
CONSTRAINT_KEYS = ("working_constraints", "backup_constraints")


def route_role(heading: str, network: Network) -> str | None:
    """That of a column such as disjoint or max_difference_delay."""
    for key in ("alternatives", "disjoint", "working_first"):
        if squash(heading) == squash(key):
            return key
    words = snake(heading)
    named = re.fullmatch(r"max_(?:diff(?:erence)?_(.+)|(.+)_diff(?:erence)?(_.+)?)", words)
    if not named or network.metric_name(words.removeprefix("max_")):  # a bound on delay_diff
        return None
    return _DIFFERENCE + "".join(filter(None, named.groups()))


def route_cells(cells: Mapping[str, str], marks: str, network: Network) -> dict[str, Any]:
    """The fields of a row's Request. `cells` has those that are not empty, by role."""
    fields = {key: read(cells[key], key) for key, read in READERS.items() if key in cells}
    for role, cell in cells.items():
        if role.startswith(_DIFFERENCE):
            metric, unit = metric_and_unit(network, role.removeprefix(_DIFFERENCE))
            most = amount_from(cell, f"max_difference_{metric}", marks)
            fields.setdefault("max_difference", {})[metric] = with_unit(most, unit)
    return fields
