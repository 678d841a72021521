"""`acg inspect`."""

from __future__ import annotations

import json
from collections.abc import Iterator
from typing import TYPE_CHECKING, Annotated, Any

import typer

from acg_host.cli.options import Columns, Directed, Filters, Json, Sheet
from acg_host.cli.terminal import cell, columns, complain, count, say
from acg_host.model.errors import InputError
from acg_host.model.numbers import show

if TYPE_CHECKING:
    from acg_host.model.network import Network


def inspect(
    files: Annotated[list[str], typer.Argument(metavar="NETWORK")],
    directed: Directed = None,
    column: Columns = None,
    where: Filters = None,
    sheet: Sheet = None,
    as_json: Json = False,
) -> None:
    """Say what was read from each network."""
    from acg_host.formats import read_network

    failed = False
    for file in files:
        try:
            network = read_network(file, directed=directed, column=column, where=where, sheet=sheet)
        except InputError as error:
            failed = True
            complain(f"error: {error}")
            if as_json:
                print(json.dumps({"file": file, "error": str(error)}))
        else:
            for warning in _warnings(network):
                complain(f"warning: {warning}")
            say(json.dumps(_facts(file, network)) if as_json else _words(file, network))
    raise typer.Exit(2 * failed)


def _missing(network: Network) -> dict[str, int]:
    return {name: int((values != values).sum()) for name, values in network.metrics.items()}


def _objective(network: Network) -> str:
    from acg_host.model.request import Request

    return Request(network, None).objective


def _warnings(network: Network) -> list[str]:
    return [*network.remarks.warnings, *network.remarks.cautions.values()]


def _facts(file: str, network: Network) -> dict[str, Any]:
    return {
        "file": file,
        "nodes": len(network.nodes),
        "arcs": network.arcs,
        "directed": network.directed,
        "metrics": list(network.metrics),
        "derived": sorted(network.derived),
        "missing": {name: arcs for name, arcs in _missing(network).items() if arcs},
        "srlgs": len(network.srlgs),
        "node_metrics": list(network.node_metrics),
        "units": network.units,
        "objective": _objective(network),
        "columns": [column._asdict() for column in network.remarks.columns],
        "warnings": _warnings(network),
    }


def _words(file: str, network: Network) -> str:
    links = (
        "directed" if network.directed else f"from {count(network.arcs // 2, 'undirected link')}"
    )
    lines = [
        f"{cell(file)}: {count(len(network.nodes), 'node')}, {count(network.arcs, 'arc')}, {links}"
    ]
    lines.append(columns([("metric", "least", "most", ""), *_ranges(network)], "  "))
    if network.remarks.columns:
        lines += ["", columns([("column", "role", ""), *network.remarks.columns], "  "), ""]
    lines.append(f"  minimized by default: {cell(_objective(network))}")
    more = ", ..." * (len(network.nodes) > 8)
    lines.append(f"  nodes: {', '.join(map(cell, network.nodes[:8]))}{more}")
    if network.srlgs:
        lines.append(f"  {count(len(network.srlgs), 'SRLG')}")
    return "\n".join(lines)


def _ranges(network: Network) -> Iterator[tuple[str, str, str, str]]:
    for name, values in (network.metrics | network.node_metrics).items():
        known, owner = values[values == values], "node" if name in network.node_metrics else "arc"
        notes = ["derived"] * (name in network.derived) + ["of the nodes"] * (owner == "node")
        if missing := len(values) - len(known):
            notes.append(f"missing on {count(missing, owner)}")
        least, most = (known.min(), known.max()) if len(known) else (None, None)
        unit = network.units.get(name, "")
        yield name, show(least, unit), show(most, unit), ", ".join(notes)
