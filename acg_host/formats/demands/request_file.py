"""A placement as a YAML or JSON document, in which each demand may have any constraints."""

from collections.abc import Mapping
from pathlib import Path

from acg_host.formats.detect import network_in
from acg_host.formats.requests.constraints import constraint_from, name_from
from acg_host.formats.requests.request_file import CHOICES, Fields
from acg_host.formats.requests.routes import amount_from
from acg_host.formats.text.choices import Choices
from acg_host.model.demands import Demand, PlacementRequest, objective_from
from acg_host.model.errors import InputError

_KEYS = ("network", "demands", "objective", "minimize", "capacity", "constraints", *CHOICES)
_SINGLE_KEYS = ("source", "target", "root", "structure")
_DEMAND_KEYS = ("source", "target", "bandwidth", "constraints", "name")


def placement_from(
    document: object, name: str, choices: Choices
) -> tuple[PlacementRequest, str | None]:
    """With the file that holds its demands, if it names one rather than list them."""
    if not isinstance(document, Mapping):
        raise InputError(f"{name} line 1: this is no placement. Give the keys {', '.join(_KEYS)}.")
    if document.keys() & _SINGLE_KEYS:
        raise InputError(
            f"{name} asks for one route or tree. Give it to acg solve, or list its ends and "
            "bandwidth under the key demands."
        )
    fields, folder = Fields(document, name, _KEYS), Path(name).parent
    if not (location := fields.required("network")).startswith("topohub:"):
        location = str(folder / location)
    choices = choices.over(fields.choices())
    try:
        network = network_in(location, choices)
    except InputError as error:
        raise InputError(f"{fields.where('network')}: {error}") from None
    listed = isinstance(document.get(fields.keys.get("demands")), list)
    table = None if listed else fields.get("demands", name_from)
    request = PlacementRequest(
        network,
        [_demand(item, where, name) for item, where in fields.items("demands")] if listed else [],
        fields.get("objective", lambda value, _: objective_from(value)) or "cost",
        fields.get("minimize", name_from),
        fields.get("capacity", name_from),
        [constraint_from(item, where) for item, where in fields.items("constraints")],
    )
    return request, table and str(folder / table)


def _demand(item: object, where: str, name: str) -> Demand:
    if not isinstance(item, Mapping):
        raise InputError(f"{where}: a demand needs the keys source, target and bandwidth.")
    fields = Fields(item, name, _DEMAND_KEYS)
    ends = fields.required("source"), fields.required("target")
    if (bandwidth := fields.get("bandwidth", amount_from)) is None:
        raise InputError(f"{where}: the demand has no bandwidth. Add it.")
    constraints = [constraint_from(each, place) for each, place in fields.items("constraints")]
    return Demand(*ends, bandwidth, constraints, fields.get("name", name_from) or "", where=where)
