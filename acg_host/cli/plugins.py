"""`acg plugins`."""

from __future__ import annotations

import json
from dataclasses import asdict
from typing import TYPE_CHECKING, Any

import typer

from acg_host.cli.options import Json, PluginsFile
from acg_host.cli.plugin_kit import check, new
from acg_host.cli.plugin_serve import serve
from acg_host.cli.terminal import columns, complain, say
from acg_host.model.errors import PluginError
from acg_host.model.numbers import show

if TYPE_CHECKING:
    from acg_host.model.problem import Declaration, Kind

app = typer.Typer(help="List, check, write and serve plugins.", no_args_is_help=True)
app.command()(check)
app.command()(new)
app.command()(serve)


@app.command("list")
def list_plugins(plugins: PluginsFile = None, as_json: Json = False) -> None:
    """Start every plugin, and show what it takes."""
    from acg_host.model.deadline import Deadline
    from acg_host.runtime.catalog import Catalog
    from acg_host.runtime.discovery import discover

    catalog = Catalog(discover(plugins))
    rows, failed = [("plugin", "proofs", "structure", "takes", "abilities")], False
    try:
        for plugin in catalog.plugins.values():
            plugin.start()
        for name, plugin in catalog.plugins.items():
            try:
                declaration = plugin.connection(Deadline(float("inf"))).declaration
            except PluginError as error:
                failed = True
                complain(f"error: {error}")
                facts = {"name": name, "error": str(error)}
            else:
                facts = _facts(name, declaration)
                rows.append(_row(name, declaration, plugin.entry.certificates))
            if as_json:
                print(json.dumps(facts))
    finally:
        catalog.close()
    if not as_json:
        say(columns(rows))
    raise typer.Exit(4 * failed)


def _facts(name: str, declaration: Declaration) -> dict[str, Any]:
    return asdict(declaration) | {"name": name, "abilities": sorted(declaration.abilities)}


def _row(name: str, declaration: Declaration, trusted: bool) -> tuple[str, str, str, str, str]:
    shown = set(declaration.abilities) - {"cache", "inline_open"}
    return (
        name,
        "ignored" if not trusted else "exact" if declaration.exact else "heuristic",
        ", ".join(declaration.structures),
        ", ".join(map(_kind, declaration.kinds)),
        ", ".join(sorted(shown)),
    )


def _kind(kind: Kind) -> str:
    limits = ["max only"] * kind.upper_only + [f"{kind.max_count} at a time"] * bool(kind.max_count)
    limits += [f"on {metric}" for metric in kind.own_metrics]
    limits += ["no probing"] * kind.no_probing
    limits += [f"limits {', '.join(map(show, kind.limits))}"] * bool(kind.limits)
    limits += [f"limits in steps of {show(kind.limit_step)}"] * bool(kind.limit_step)
    return f"{kind.name} ({'; '.join(limits)})" if limits else kind.name
