"""`acg inspect`."""

from __future__ import annotations

import json
from typing import TYPE_CHECKING, Annotated, Any

import typer

from acg_host.cli.options import Directed, Json
from acg_host.cli.terminal import cell, columns, complain, count, say
from acg_host.model.errors import InputError
from acg_host.model.numbers import show

if TYPE_CHECKING:
    from acg_host.model.network import Network


def inspect(
    files: Annotated[list[str], typer.Argument(metavar="NETWORK")],
    directed: Directed = None,
    as_json: Json = False,
) -> None:
    """Say what was read from each network."""
    from acg_host.formats import read_network

    failed = False
    for file in files:
        try:
            network = read_network(file, directed=directed)
        except InputError as error:
            failed = True
            complain(f"error: {error}")
            if as_json:
                print(json.dumps({"file": file, "error": str(error)}))
        else:
            say(json.dumps(_facts(file, network)) if as_json else _words(file, network))
    raise typer.Exit(2 * failed)


def _missing(network: Network) -> dict[str, int]:
    return {name: int((values != values).sum()) for name, values in network.metrics.items()}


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
    }


def _words(file: str, network: Network) -> str:
    links = (
        "directed" if network.directed else f"from {count(network.arcs // 2, 'undirected link')}"
    )
    lines = [
        f"{cell(file)}: {count(len(network.nodes), 'node')}, {count(network.arcs, 'arc')}, {links}"
    ]
    rows = [("metric", "least", "most", "")]
    for name, missing in _missing(network).items():
        values = network.metrics[name]
        known = values[values == values]
        notes = ["derived"] * (name in network.derived)
        notes += [f"missing on {count(missing, 'arc')}"] * bool(missing)
        least, most = (known.min(), known.max()) if len(known) else (None, None)
        rows.append((name, show(least), show(most), ", ".join(notes)))
    lines.append(columns(rows, "  "))
    more = ", ..." * (len(network.nodes) > 8)
    lines.append(f"  nodes: {', '.join(map(cell, network.nodes[:8]))}{more}")
    if network.srlgs:
        lines.append(f"  {count(len(network.srlgs), 'SRLG')}")
    return "\n".join(lines)
