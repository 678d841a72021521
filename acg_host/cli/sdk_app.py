"""`acg-sdk`: those commands of `acg` that a vendor needs, and that need no compiled code."""

import typer

from acg_host.cli import certs, plugin_kit, plugin_serve
from acg_host.cli.group import Commands

app = typer.Typer(
    cls=Commands,
    help="Write, check and serve plugins for acg-host.",
    no_args_is_help=True,
    add_completion=False,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
)
plugins = typer.Typer(help="Check, write and serve plugins.", no_args_is_help=True)
for command in (plugin_kit.check, plugin_kit.new, plugin_serve.serve):
    plugins.command()(command)
app.add_typer(plugins, name="plugins")
app.add_typer(certs.app, name="certs")
