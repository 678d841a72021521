"""A request and its options to and from their message."""

import json
from collections.abc import Hashable, Iterable, Mapping
from dataclasses import fields, replace
from functools import partial
from typing import Any

from google.protobuf.message import Message

from acg_host.contract import host_pb2 as pb
from acg_host.host.plan import Plan, located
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
from acg_host.model.errors import InputError
from acg_host.model.network import Network
from acg_host.model.problem import Structure
from acg_host.model.references import NODE, node_name, with_references
from acg_host.model.request import Options, Request
from acg_host.model.units import unit_of
from acg_host.service.networks import name_of, text

# Each message has the fields of its class, under the same names.
_KINDS: dict[str, type[Constraint]] = {
    "bound": Bound,
    "loss": Loss,
    "include": Include,
    "exclude": Exclude,
    "bandwidth": Bandwidth,
    "affinity": Affinity,
    "sr_labels": SrLabels,
    "custom": Custom,
}
_REQUIRED = {"loss": "max", "bandwidth": "min", "sr_labels": "max", "custom": "kind"}
_STRUCTURES: dict[Structure, pb.Structure] = {
    "path": pb.STRUCTURE_PATH,
    "spanning_tree": pb.STRUCTURE_SPANNING_TREE,
}
_DEFAULTS = vars(Options())


def pack_request(request: Request, options: Options) -> pb.SolveRequest:
    """All but the network's id and the ticket."""
    if request.structure not in _STRUCTURES:
        raise InputError(f"A {request.structure} problem cannot be sent. Solve it on a local Host.")
    network = request.network
    try:
        rooted = request.structure != "path" and request.target is None
        return pb.SolveRequest(
            source=name_of(network, request.source),
            target=None if rooted else name_of(network, request.target),
            minimize=text(request.minimize or _default_objective(request)),
            constraints=[_pack_constraint(network, c) for c in request.constraints],
            options=_pack_options(options),
            name=text(request.name),
            where=text(request.where),
            warnings=map(text, request.warnings),
            **_pack_structure(request),
        )
    except (InputError, TypeError):
        own = *request.working_constraints, *request.backup_constraints
        # This raises what a local solve would: the first fault, with its file and line.
        Plan(replace(request, constraints=(*request.constraints, *own)))
        raise


def _pack_structure(request: Request) -> dict[str, Any]:
    if not request.alternatives and not request.disjoint:
        return {"structure": _STRUCTURES[request.structure]}
    network = request.network
    differences = (Bound(metric, max=most) for metric, most in request.max_difference.items())
    return {
        "structure": pb.STRUCTURE_SEVERAL_PATHS,
        "alternatives": request.alternatives,
        "disjoint": request.disjoint,
        "working_first": request.working_first,
        "max_difference": [_pack_constraint(network, each).bound for each in differences],
        "working_constraints": [_pack_constraint(network, c) for c in request.working_constraints],
        "backup_constraints": [_pack_constraint(network, c) for c in request.backup_constraints],
    }


def _default_objective(request: Request) -> str:
    """Named, since an older server may choose another. But a fallback on hops must show as one."""
    return "" if request.objective == "hops" else request.objective


def unpack_request(message: pb.SolveRequest, network: Network) -> tuple[Request, Options]:
    structure = next((s for s, code in _STRUCTURES.items() if code == message.structure), None)
    if message.structure == pb.STRUCTURE_SEVERAL_PATHS:
        structure = "path"
    if structure is None:
        raise InputError(f"This server does not know structure {message.structure}. Upgrade it.")
    if structure == "path" and not message.HasField("target"):
        raise InputError("The request has no target. Give the node where the path ends.")
    given = present(message)
    request = Request(
        network,
        message.source,
        message.target if message.HasField("target") else None,
        message.minimize or None,
        _unpack_constraints(message.constraints, message.where),
        structure,
        message.name or "request",
        message.where,
        warnings=list(message.warnings),
        alternatives=given.get("alternatives"),
        disjoint=given.get("disjoint"),
        working_first=message.working_first,
        max_difference=dict(map(_unpack_difference, message.max_difference)),
        working_constraints=_unpack_constraints(message.working_constraints, message.where),
        backup_constraints=_unpack_constraints(message.backup_constraints, message.where),
    )
    return request, Options(**present(message.options))


def present(message: Message) -> dict[str, Any]:
    """The fields that are set. The others take the model's defaults."""
    return {field.name: value for field, value in message.ListFields()}


def _pack_options(options: Options) -> pb.Options:
    given = {name: value for name, value in vars(options).items() if value != _DEFAULTS[name]}
    return pb.Options(**given)


def _pack_constraint(network: Network, constraint: Constraint) -> pb.Constraint:
    kind = next((kind for kind, of in _KINDS.items() if type(constraint) is of), None)
    if kind is None:
        raise InputError(f"{constraint!r} cannot be sent. Give one such as Bound or Custom.")
    given = {field.name: getattr(constraint, field.name) for field in fields(constraint)}
    plugin, where = given.pop("plugin"), text(given.pop("where"))
    for side in ("min", "max"):
        if unit_of(given.get(side)):
            given[f"{side}_with_unit"] = str(given[side])
            given[side] = getattr(constraint._converted(network), side)
    if "nodes" in given:
        given["nodes"] = [name_of(network, node) for node in given["nodes"]]
    if isinstance(constraint, Exclude):
        given["srlgs"] = map(text, constraint.srlgs)
        given["links"] = [
            {"name": text(link)}
            if isinstance(link, str)
            else {"one": name_of(network, link[0]), "other": name_of(network, link[1])}
            for link in constraint.links
        ]
    elif isinstance(constraint, SrLabels):
        given["max"] = int(constraint.max)
    elif isinstance(constraint, Custom):
        parameters = {
            key: value if key == "nodes" else with_references(value, partial(_reference, network))
            for key, value in given.pop("parameters").items()
        }
        if "nodes" in parameters:
            parameters["nodes"] = _json_nodes(network, parameters["nodes"])
        given["parameters_json"] = json.dumps(parameters, default=float)
    oneof: dict[str, Any] = {kind: given}
    return pb.Constraint(plugin=plugin, where=where, **oneof)


def _reference(network: Network, reference: Mapping[str, Any], key: str) -> dict[str, Any]:
    name = reference[key]
    if key == NODE:
        return {key: _json_nodes(network, [node_name(name)])[0]}
    return {key: _json_nodes(network, map(node_name, name)) if isinstance(name, list) else name}


def _json_nodes(network: Network, nodes: Iterable[Hashable]) -> list[Hashable]:
    """Whole numbers stay numbers, so that the constraint reads the same in the result."""
    if isinstance(nodes, str | bytes):
        raise TypeError("nodes must be a list")
    names = [(node, name_of(network, node)) for node in nodes]
    return [node if type(node) is int and str(node) == name else name for node, name in names]


def _unpack_difference(message: pb.Bound) -> tuple[str, Any]:
    given = present(message)
    if given.keys() & {"min", "min_with_unit"} or not given.keys() & {"max", "max_with_unit"}:
        raise InputError(f"Give the max_difference of {message.metric} a max, and no min.")
    return message.metric, message.max_with_unit or message.max


def _unpack_constraints(messages: Iterable[pb.Constraint], where: str) -> list[Constraint]:
    constraints = []
    for message in messages:
        with located(message.where or where):
            constraints.append(_unpack_constraint(message))
    return constraints


def _unpack_constraint(message: pb.Constraint) -> Constraint:
    if (kind := message.WhichOneof("kind")) is None:
        raise InputError("A constraint has no kind that this server knows. Set one, or upgrade it.")
    given = present(getattr(message, kind))
    for side in ("min", "max"):
        if f"{side}_with_unit" in given:
            given[side] = given.pop(f"{side}_with_unit")
    if kind in _REQUIRED and _REQUIRED[kind] not in given:
        raise InputError(f"The {kind} constraint has no {_REQUIRED[kind]}. Add it.")
    if kind == "bound":
        given.setdefault("metric", "")
    elif kind == "include":
        given.setdefault("nodes", ())
    elif kind == "exclude":
        given["links"] = [link.name or (link.one, link.other) for link in message.exclude.links]
    elif kind == "custom":
        given = {"kind": message.custom.kind, "parameters": _parameters(message.custom)}
    return _KINDS[kind](**given, plugin=message.plugin or None, where=message.where)


def _parameters(message: pb.Custom) -> dict[str, Any]:
    try:
        parameters = json.loads(message.parameters_json or "{}")
    except (ValueError, RecursionError):
        parameters = None
    if not isinstance(parameters, dict):
        raise InputError(f'Give the parameters of {message.kind} as a JSON object: {{"max": 3}}.')
    return parameters
