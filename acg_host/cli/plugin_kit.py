"""`acg plugins check` and `acg plugins new`: the commands for those who write plugins."""

from __future__ import annotations

import shlex
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer
from typer import Argument, Option

from acg_host.cli.options import Directed, PluginsFile
from acg_host.cli.terminal import cell, count, say
from acg_host.model.errors import InputError

if TYPE_CHECKING:
    from acg_host.model.network import Network
    from acg_host.sdk.conformance import Outcome


def check(
    plugin: Annotated[
        str, Argument(metavar="PLUGIN", help="A name, a command in quotes, or an address.")
    ],
    plugins: PluginsFile = None,
    sample: Annotated[
        list[str] | None,
        Option(
            metavar="CONSTRAINT",
            help="A constraint of the vendor's own kind, as in a request: '{kind: acme.x, max: 3}'."
            " Repeat it for more.",
        ),
    ] = None,
    network: Annotated[
        Path | None,
        Option(metavar="FILE", help="Draw cases from this network, for data joined by name."),
    ] = None,
    directed: Directed = None,
    cases: Annotated[int, Option(metavar="N", min=1, help="Cases for each trial.")] = 20,
    seed: Annotated[int, Option(metavar="N", help="Another seed draws other cases.")] = 0,
) -> None:
    """Test all that a plugin declares, against enumeration on small cases."""
    from acg_host.formats.text.documents import parse_document
    from acg_host.sdk import conformance

    try:
        outcomes = conformance.check(
            plugin,
            plugins=plugins,
            samples=[parse_document(text, "--sample") for text in sample or ()],
            network=_read(network, directed) if network else None,
            cases=cases,
            seed=seed,
            watch=_show,
        )
    except conformance.Nonconformance as failure:
        say(f"FAILED   {failure.trial}\n\n{failure}")
        raise typer.Exit(4) from None
    passed = sum(outcome.result == "passed" for outcome in outcomes)
    say(
        f"\nThe plugin conforms: {count(passed, 'trial')} passed, {len(outcomes) - passed} skipped."
    )


def _read(file: Path, directed: bool | None) -> Network:
    from acg_host.formats import read_network

    try:
        return read_network(file, directed=directed)
    except ModuleNotFoundError as error:  # the SDK alone comes without the larger readers
        raise InputError(
            f"{file} cannot be read without {error.name}. Run `pip install {error.name}`."
        ) from None


def _show(outcome: Outcome) -> None:
    say(f"{outcome.result:9}{outcome.trial:20}{cell(outcome.note)}".rstrip())


def new(
    folder: Annotated[
        Path, Argument(metavar="FOLDER", help="A new or empty folder, which names the plugin.")
    ],
) -> None:
    """Write a working Python plugin, with a test and a request to try it on."""
    from acg_host.sdk.scaffold import scaffold

    for path in scaffold(folder):
        say(f"wrote {path}")
    say(f"\nTry it:\n  cd {shlex.quote(str(folder))}")
    say("  acg solve request.yaml --plugins plugins.yaml\n  pytest")
