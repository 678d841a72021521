"""All that is public, one fact a line. Run as a module, it adds new facts to surface.txt."""

import dataclasses
import importlib
import inspect
from pathlib import Path

import typer.main
from google.protobuf import descriptor_pb2

from acg_host.cli.app import app
from acg_host.contract import atomic_pb2, host_pb2
from acg_host.model import result

PINNED = Path(__file__).with_name("surface.txt")
# Users get these from the product and only read them, so their constructors are not public.
_READ_ONLY = {"Result", "Progress", "Query", "Budget", "Problem", "Rule", "Topology", "Outcome"}
_READ_ONLY |= {"Interrupted", "PluginError", "Nonconformance", "Placement"}
# The package's modules share these, and users have no need of them.
_INTERNAL = {"where", "networks", "faults", "derived", "objective", "remarks", "warnings"}
_INTERNAL |= {"has_node", "metric_name", "arc_name", "topology"}
_ATTRIBUTES = {
    "Network": "nodes tails heads arcs metrics directed",
    "Ragged": "lengths items",
    "Queries": "prefixes banned cutoffs",
    "Proof": "NOTHING LOWER_BOUND OPTIMAL INFEASIBLE",
    "Verdict": "UNKNOWN ACCEPTED REJECTED",
    "Interrupted": "result",
    "PluginError": "plugin result",
}
# Of these only the members named are public. The host uses the others.
_ONLY = {
    "Answers": "__init__ from_buffers",
    "Queries": "",
    "Ragged": "__init__ of",
    "Proof": "",
    "Verdict": "",
    "BatchAtomic": "solve_batch check_batch",
    "Predicate": "check guide prefix_closed data_version",
}
_FIELD = descriptor_pb2.FieldDescriptorProto


def contracts():
    for file in (atomic_pb2.DESCRIPTOR, host_pb2.DESCRIPTOR):
        proto = descriptor_pb2.FileDescriptorProto.FromString(file.serialized_pb)
        for service in proto.service:
            for m in service.method:
                stream = "stream " * m.server_streaming
                name = f"{proto.package}.{service.name}/{m.name}"
                yield f"rpc {name} {m.input_type} {stream}{m.output_type}"
        yield from _types(proto.package, proto.message_type, proto.enum_type)


def _types(scope, messages, enums):
    for enum in enums:
        yield from (f"enum {scope}.{enum.name}.{v.name} = {v.number}" for v in enum.value)
    for message in messages:
        name = f"{scope}.{message.name}"
        for field in message.field:
            kind = field.type_name or _FIELD.Type.Name(field.type).removeprefix("TYPE_").lower()
            label = "repeated " * (field.label == _FIELD.LABEL_REPEATED)
            if field.HasField("oneof_index"):
                label = "optional " if field.proto3_optional else "oneof "
            yield f"field {name}.{field.name} = {field.number} {label}{kind}"
        yield from _types(name, message.nested_type, message.enum_type)


def commands(command=None, name="acg"):
    command = command or typer.main.get_command(app)
    for parameter in command.params:
        default = "" if parameter.default in (None, False) else f" = {parameter.default}"
        flags = [*parameter.opts, *parameter.secondary_opts]
        yield from (f"command {name} {flag}{default}" for flag in flags)
    for word, child in getattr(command, "commands", {}).items():
        yield from commands(child, f"{name} {word}")


def python():
    for module_name in ("acg_host", "acg_host.sdk", "acg_host.sdk.conformance"):
        module = importlib.import_module(module_name)
        for name in module.__all__:
            yield from _thing(f"{module_name}.{name}", getattr(module, name))
    for part in ("Stats", "AtomicReport", "ConstraintReport", "Conflict", "Remedy", "PathReport"):
        yield from (f"result {part}.{f.name}" for f in dataclasses.fields(getattr(result, part)))
    yield from (f"json {key}" for key in result.Result("", "unknown").to_json())


def _thing(name, thing):
    yield f"python {name}"
    if inspect.isfunction(thing) or inspect.ismethod(thing):
        yield from _parameters(name, thing)
    elif inspect.isclass(thing):
        fields = [*getattr(thing, "__dataclass_fields__", getattr(thing, "_fields", ()))]
        read = [*fields] if thing.__name__ in _READ_ONLY else []
        read += _ATTRIBUTES.get(thing.__name__, "").split()
        yield from (f"python {name}.{field}" for field in read)
        for member, value in inspect.getmembers(thing):
            owner = next((c for c in thing.__mro__ if member in vars(c)), object)
            if not owner.__module__.startswith("acg_host"):
                continue
            if thing.__name__ in _ONLY and member not in _ONLY[thing.__name__].split():
                continue
            if member == "__init__" and thing.__name__ not in _READ_ONLY:
                yield from _parameters(name, value)
            elif not member.startswith("_") and member not in {*fields, *_INTERNAL}:
                yield from _thing(f"{name}.{member}", value)


def _parameters(name, function):
    parameters = [p for p in inspect.signature(function).parameters.values() if p.name != "self"]
    for position, p in enumerate(parameters):
        place = "keyword" if p.kind in (p.KEYWORD_ONLY, p.VAR_KEYWORD) else position
        default = "" if p.default is p.empty else f" = {p.default!r}"
        if p.name not in _INTERNAL:
            yield f"python {name}({place}: {p.name}{default})"


def surface():
    return {*contracts(), *commands(), *python()}


def pinned():
    return set(PINNED.read_text().splitlines())


if __name__ == "__main__":
    PINNED.write_text("".join(f"{line}\n" for line in sorted(surface() | pinned())))
