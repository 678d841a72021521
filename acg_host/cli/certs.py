"""`acg certs`."""

from pathlib import Path
from typing import Annotated

import typer
from typer import Argument, Option

from acg_host.cli.terminal import say

app = typer.Typer(help="Make a CA, and certificates for hosts and plugins.", no_args_is_help=True)

Folder = Annotated[Path, Argument(metavar="FOLDER", help="Where ca.pem and ca.key are kept.")]
Days = Annotated[int, Option(metavar="N", min=1, max=36500, help="How long it is valid.")]


@app.command()
def ca(
    folder: Folder,
    name: Annotated[
        str | None, Option("--name", metavar="NAME", help="Default: after the folder.")
    ] = None,
    days: Days = 3650,
) -> None:
    """Make a certificate authority."""
    from acg_host.remote.certs import make_ca

    files = make_ca(folder, name, days)
    say(f"Wrote {files.certificate}, for those who are to trust it, and the secret {files.key}.")


@app.command()
def issue(
    folder: Folder,
    name: Annotated[str, Argument(metavar="NAME", help="The name that allow-lists go by.")],
    hosts: Annotated[
        list[str] | None,
        Option("--host", metavar="HOST", help="For a server: a DNS name or IP address it has."),
    ] = None,
    days: Days = 365,
    out: Annotated[
        Path | None, Option("--out", metavar="FOLDER", help="Default: beside the CA.")
    ] = None,
) -> None:
    """Make a certificate and its key, for a client or, with --host, a server."""
    from acg_host.remote import certs

    files = certs.issue(folder, name, hosts or (), days, out)
    say(f"Wrote {files.certificate} and the secret {files.key}.")
