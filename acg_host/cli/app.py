"""The commands. Each loads what it needs only when it runs, so that start-up stays short."""

from typing import Annotated

import typer

from acg_host.cli import certs, generate, inspect, pce, place, plugins, serve, solve
from acg_host.cli.group import Commands

app = typer.Typer(
    cls=Commands,
    help="The cheapest path that several black-box path computation engines all accept.",
    no_args_is_help=True,
    add_completion=False,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
)
app.command()(solve.solve)
app.command()(place.place)
app.command()(inspect.inspect)
app.command()(generate.generate)
app.command()(serve.serve)
app.command()(pce.pce)
app.add_typer(plugins.app, name="plugins")
app.add_typer(certs.app, name="certs")


def _version(wanted: bool) -> None:
    if wanted:
        from importlib.metadata import version

        print(f"acg-host {version('acg-host')}")
        raise typer.Exit


@app.callback()
def _options(
    version: Annotated[
        bool, typer.Option("--version", callback=_version, is_eager=True, help="Show the version.")
    ] = False,
) -> None:
    pass
