"""A constraint to and from the mapping that stands for it in YAML and JSON."""

import dataclasses
import difflib
import math
from collections.abc import Callable, Collection, Mapping
from typing import Any

from acg_host.formats.text.decoding import plain_name, quoted
from acg_host.formats.text.entries import as_written
from acg_host.formats.text.values import complaint, number
from acg_host.model.constraints import (
    Affinity,
    Bandwidth,
    Bound,
    Constraint,
    Custom,
    Exclude,
    Include,
    Loss,
    SrLabels,
)
from acg_host.model.errors import InputError, suggest
from acg_host.model.metric_names import snake
from acg_host.model.references import ATTRIBUTE_KEYS, LINK, with_references
from acg_host.model.units import Quantity, split_limit, unit_of

_KINDS: dict[str, type[Constraint]] = {
    "bound": Bound,
    "loss": Loss,
    "include": Include,
    "exclude": Exclude,
    "bandwidth": Bandwidth,
    "affinity": Affinity,
    "sr_labels": SrLabels,
}
_TREE_KINDS = ("degree", "subtree_capacity")
_MASKS = ("exclude_any", "include_any", "include_all")


def constraint_from(mapping: object, where: str) -> Constraint:
    """The constraint that a mapping describes. `where` starts any error and is kept in it."""
    try:
        return _constraint(mapping, where)
    except InputError as error:
        raise InputError(f"{where}: {error}" if where else str(error)) from None


def constraint_to(constraint: Constraint) -> dict[str, Any]:
    """JSON data that `constraint_from` reads back, with nodes and groups as their names."""
    if isinstance(constraint, Custom):
        data = {**constraint.parameters, "kind": constraint.kind}
        if "nodes" in data:
            data["nodes"] = _texts(data["nodes"])
    else:
        data = {"kind": next(kind for kind, of in _KINDS.items() if isinstance(constraint, of))}
        for key in _fields(type(constraint)):
            value = getattr(constraint, key)
            if key == "links":
                data[key] = [link if isinstance(link, str) else _texts(link) for link in value]
            elif key in ("nodes", "srlgs"):
                data[key] = _texts(value)
            elif value == math.inf:  # which JSON cannot hold
                data.setdefault("min", 0)
            elif unit_of(value):
                data[key] = str(value)
            elif value is not None:
                data[key] = value if isinstance(value, str | int) else float(value)
    return data | ({"plugin": constraint.plugin} if constraint.plugin else {})


def known_keys(
    mapping: Mapping[str, Any], known: Collection[str], whose: str, at: Callable[[str], str]
) -> dict[str, str]:
    """The spelling of each key that is present. `at` gives the start of an error about a key."""
    keys: dict[str, str] = {}
    for key in mapping:
        if (name := snake(key)) not in known:
            advice = "Put a space after the colon." if ":" in str(key) else suggest(name, known)
            raise InputError(f"{at(key)}{whose} has no key {quoted(key)}. {advice}")
        if name in keys:
            raise InputError(f"{at(key)}{whose} gives {name} twice. Keep one.")
        keys[name] = key
    return keys


def name_from(value: object, what: str) -> str:
    if isinstance(value, bool) or not isinstance(value, str | int | float) or value == "":
        shown = "empty" if value is None or value == "" else quoted(value)
        raise InputError(f"{what} is {shown}. Give one name.")
    return plain_name(str(value))


def flag_from(value: object, what: str) -> bool:
    word = str(value).strip().lower()
    if word not in ("true", "yes", "on", "1", "false", "no", "off", "0"):
        raise InputError(f"{what} is {quoted(value)}. Give true or false.")
    return word in ("true", "yes", "on", "1")


def _constraint(mapping: object, where: str) -> Constraint:
    keys = {snake(key): key for key in mapping} if isinstance(mapping, Mapping) else {}
    if not isinstance(mapping, Mapping) or "kind" not in keys:
        raise InputError(
            "a constraint needs a kind. Write it like {kind: bound, metric: delay, max: 20}."
        )
    written = name_from(as_written(mapping, keys["kind"]), "kind")
    plugin = (
        _value(mapping, keys["plugin"]) if mapping.get(keys.get("plugin")) is not None else None
    )
    kind = written if "." in written else snake(written)
    if kind in _KINDS:
        fields = _fields(_KINDS[kind])
        given = _given(mapping, kind, fields)
        return _KINDS[kind](**given, plugin=plugin, where=where)
    if kind in _TREE_KINDS:
        given = _given(mapping, kind, {"max": True})
        if given["max"] % 1:
            raise InputError(f"the max of {kind} is {given['max']}. Give a whole number.")
        return Custom(kind, given, plugin=plugin, where=where)
    usual = [*_KINDS, *_TREE_KINDS]
    if "." not in kind and not plugin and difflib.get_close_matches(kind[:99], usual, cutoff=0.7):
        raise InputError(
            f"there is no kind {quoted(written)}. {suggest(kind, usual)} "
            "For a vendor's own kind, name its plugin."
        )
    parameters = {
        key: _vendors_value(mapping, key)
        for key in mapping
        if key not in (keys["kind"], keys.get("plugin"))
    }
    return Custom(written, parameters, plugin=plugin, where=where)


def _vendors_value(mapping: Mapping[str, Any], key: str) -> Any:
    if key in ("metric", "nodes", "min", "max"):
        return _value(mapping, key)
    if key in ATTRIBUTE_KEYS:
        return _names(as_written(mapping, key), key)
    return with_references(mapping[key], _reference)


def _reference(reference: Mapping[str, Any], key: str) -> dict[str, Any]:
    """With its names as they were written: 007 is not 7."""
    written = as_written(reference, key)
    ends = key == LINK and isinstance(written, list)
    return {key: _names(written, f"ends of {key}") if ends else name_from(written, key)}


def _fields(kind: type[Constraint]) -> dict[str, bool]:
    """The keys of a kind, and whether each is required."""
    return {
        field.name: field.default is dataclasses.MISSING
        for field in dataclasses.fields(kind)
        if field.name not in ("plugin", "where")
    }


def _given(mapping: Mapping[str, Any], kind: str, fields: dict[str, bool]) -> dict[str, Any]:
    keys = known_keys(mapping, ["kind", *fields, "plugin"], f"the {kind} constraint", lambda _: "")
    # An explicit null leaves a key out. One that is merely empty was forgotten, and is an error.
    given = {
        name: _value(mapping, keys[name])
        for name in fields
        if name in keys and not _is_null(mapping, keys[name])
    }
    if missing := [name for name, required in fields.items() if required and name not in given]:
        raise InputError(f"the {kind} constraint has no {missing[0]}. Add it.")
    if not given:
        raise InputError(f"the {kind} constraint is empty. Give any of: {', '.join(fields)}.")
    return given


def _is_null(mapping: Mapping[str, Any], key: str) -> bool:
    return mapping[key] is None and as_written(mapping, key) != ""


def _value(mapping: Mapping[str, Any], key: str) -> Any:
    name, value, written = snake(key), mapping[key], as_written(mapping, key)
    if name in ("metric", "plugin"):
        return name_from(written, name)
    if name == "ordered":
        return flag_from(value, name)
    if name in ("nodes", "srlgs"):
        return _names(written, name)
    if name == "links":
        if not isinstance(written, list):
            raise InputError(f"links is {quoted(written)}. Give a list of pairs, such as [[A, B]].")
        return [
            _names(link, "links") if isinstance(link, list) else name_from(link, "a link")
            for link in written
        ]
    if name in _MASKS and isinstance(value, str) and value.isdigit() and value[0] == "0" != value:
        raise InputError(f"{name} is {quoted(value)}, in an unknown base. Start it with 0x or 0b.")
    if name in ("min", "max") and (quantity := _quantity(value)) is not None:
        return quantity
    if not math.isfinite(parsed := number(value)):
        raise InputError(complaint(name, value))
    return int(parsed) if parsed.is_integer() and abs(parsed) < 2**53 else parsed


def _quantity(value: object) -> Quantity | None:
    digits, unit = split_limit(value) if isinstance(value, str) else ("", "")
    return Quantity(size, unit) if unit and math.isfinite(size := number(digits)) else None


def _names(values: object, what: str) -> list[str]:
    listed = values if isinstance(values, list) else [values]
    return [name_from(value, f"one of the {what}") for value in listed]


def _texts(values: Any) -> list[str]:
    return [str(value) for value in values]
