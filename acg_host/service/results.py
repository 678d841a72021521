"""A result to and from its message. A failed plugin travels inside it."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from typing import Any, Literal, cast, get_args

from acg_host.contract import host_pb2 as pb
from acg_host.model.errors import PluginError
from acg_host.model.network import Network
from acg_host.model.numbers import plain
from acg_host.model.request import Request
from acg_host.model.result import (
    AtomicReport,
    Conflict,
    ConstraintReport,
    PathReport,
    Progress,
    Remedy,
    Result,
    Stats,
    Status,
)
from acg_host.service.networks import positions, text

_STATUSES: dict[int, Status] = {
    pb.Status.Value(f"STATUS_{name.upper()}"): name for name in get_args(Status)
}


def pack_progress(progress: Progress) -> pb.Progress:
    return pb.Progress(**progress._asdict())


def unpack_progress(message: pb.Progress) -> Progress:
    cost = _number(message, "cost")
    arcs = None if cost is None else list(message.arcs)
    return Progress(message.seconds, _number(message, "lower_bound"), cost, arcs)


def pack_result(result: Result) -> pb.Result:
    message = pb.Result(
        request=result.request,
        status=f"STATUS_{result.status.upper()}",
        lower_bound=result.lower_bound,
        reason=result.reason and text(result.reason),
        warnings=map(text, result.warnings),
        unconstrained_cost=result.unconstrained_cost,
        stats=vars(result.stats),
        history=map(pack_progress, result.history),
        objective=result.objective,
        units=result.units,
        derived=result.derived,
        paths=[_pack_solution(p) | {"notes": _pack_notes(p.notes)} for p in result.paths or ()],
        **_pack_solution(result),
    )
    if result.directed is not None:
        message.directed = result.directed
    for atomic in result.atomics:
        message.atomics.add(
            plugin=atomic.plugin,
            constraints=map(text, atomic.constraints),
            notes=_pack_notes(atomic.notes),
            favourite=None if atomic.favourite is None else {"arcs": atomic.favourite},
        )
    if conflict := result.conflict:
        message.conflict.minimal = conflict.minimal
        message.conflict.constraints.extend(map(text, conflict.constraints))
        for remedy in conflict.remedies:
            message.conflict.remedies.add(**vars(remedy))
    return message


def _pack_solution(solution: Result | PathReport) -> dict[str, Any]:
    return {
        "cost": solution.cost,
        "nodes": map(str, solution.nodes or ()),
        "arcs": solution.arcs,
        "links": solution.links,
        "metrics": {name: total for name, total in solution.metrics.items() if total is not None},
        "constraints": [vars(c) | {"constraint": text(c.constraint)} for c in solution.constraints],
    }


def _pack_notes(notes: Mapping[str, Sequence[str]]) -> list[dict[str, Any]]:
    return [{"title": title, "terms": terms} for title, terms in notes.items()]


def pack_failure(request: Request, error: PluginError) -> pb.Result:
    message = pack_result(error.result or Result(request.name, "error", reason=str(error)))
    message.failed_plugin = error.plugin
    return message


def unpack_result(message: pb.Result, request: Request) -> Result:
    """With the request's own nodes in place of their names. Raises a PluginError that it holds."""
    network, stats = request.network, message.stats
    result = Result(
        request.name,
        _STATUSES.get(message.status, "unknown"),
        lower_bound=_number(message, "lower_bound"),
        reason=message.reason or None,
        atomics=[_atomic(atomic) for atomic in message.atomics],
        constraints=_constraints(message.constraints),
        conflict=_conflict(message.conflict) if message.HasField("conflict") else None,
        unconstrained_cost=_number(message, "unconstrained_cost"),
        warnings=list(message.warnings) or (),
        directed=message.directed if message.HasField("directed") else None,
        stats=Stats(
            stats.seconds,
            stats.calls,
            stats.tree_nodes,
            stats.columns,
            stats.lp_solves,
            dict(sorted(stats.queries.items())),
            dict(sorted(stats.queries_left.items())),
        ),
        history=[unpack_progress(progress) for progress in message.history],
        objective=message.objective or network.metric_name(request.objective),
        units=dict(network.units),
        derived=sorted(network.derived),
    )
    position = positions(network) if message.HasField("cost") else {}
    if position:
        result = replace(result, **_solution(message, network, position))
    if request.alternatives or request.disjoint:
        result = replace(result, paths=[_path(path, network, position) for path in message.paths])
    if result.status == "error":
        error = PluginError(message.reason, message.failed_plugin)
        error.result = result
        raise error
    return result


def _solution(
    message: pb.Result | pb.PathReport, network: Network, position: Mapping[str, int]
) -> dict[str, Any]:
    summed = [*network.metrics, *(n for n in network.node_metrics if text(n) in message.metrics)]
    return {
        "cost": plain(message.cost),
        "nodes": [network.nodes[position[name]] for name in message.nodes] or None,
        "arcs": list(message.arcs),
        "metrics": {name: plain(message.metrics.get(text(name))) for name in summed},
        "links": list(message.links) if network.link_names else None,
    }


def _path(message: pb.PathReport, network: Network, position: Mapping[str, int]) -> PathReport:
    notes, constraints = _notes(message.notes), _constraints(message.constraints)
    return PathReport(**_solution(message, network, position), notes=notes, constraints=constraints)


def _constraints(messages: Iterable[pb.ConstraintReport]) -> list[ConstraintReport]:
    return [
        ConstraintReport(c.constraint, list(c.plugins), _number(c, "use"), _number(c, "slack"))
        for c in messages
    ]


def _notes(messages: Iterable[pb.AtomicReport.Note]) -> dict[str, list[str]]:
    return {note.title: list(note.terms) for note in messages}


def _number(message: Any, field: str) -> float | None:
    return plain(getattr(message, field)) if message.HasField(field) else None


def _atomic(message: pb.AtomicReport) -> AtomicReport:
    return AtomicReport(
        message.plugin,
        list(message.constraints),
        _notes(message.notes),
        list(message.favourite.arcs) if message.HasField("favourite") else None,
    )


def _conflict(message: pb.Conflict) -> Conflict:
    remedies = []
    for r in message.remedies:
        limit = cast(Literal["min", "max"], r.limit)
        value = int(r.value) if r.value.is_integer() else r.value  # rounding could undo it
        remedies.append(Remedy(r.constraint, limit, value, r.nearest, r.suffices))
    return Conflict(list(message.constraints), message.minimal, remedies)
