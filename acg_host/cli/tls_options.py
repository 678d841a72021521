"""The TLS flags of the commands that listen or dial."""

from __future__ import annotations

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

from typer import Option

from acg_host.model.errors import InputError

if TYPE_CHECKING:
    from acg_host.runtime.entry import Tls

Ca = Annotated[
    Path | None, Option("--ca", metavar="FILE", help="The CA that the other side must come from.")
]
Cert = Annotated[Path | None, Option("--cert", metavar="FILE", help="This side's certificate.")]
Key = Annotated[Path | None, Option("--key", metavar="FILE", help="That certificate's key.")]
ServerName = Annotated[
    str | None,
    Option("--server-name", metavar="NAME", help="The server's name, if not that in its address."),
]
Insecure = Annotated[bool, Option("--insecure", help="Allow plaintext beyond loopback.")]
Allow = Annotated[
    list[str] | None,
    Option("--allow", metavar="NAME", help="A client to serve, as its certificate names it."),
]


def tls_from(
    ca: Path | None, cert: Path | None, key: Path | None, server_name: str | None = None
) -> Tls | None:
    """None if no TLS flag was given."""
    if ca and cert and key:
        from acg_host.runtime.entry import Tls

        return Tls(ca, cert, key, server_name)
    if ca or cert or key or server_name:
        flags = {"--ca": ca, "--cert": cert, "--key": key}
        missing = " and ".join(flag for flag, path in flags.items() if not path)
        raise InputError(f"Mutual TLS also needs {missing}. `acg certs` makes the files.")
    return None


def vet_allow_list(tls: Tls | None, allow: list[str] | None) -> None:
    """For a server, TLS and the allow-list go together."""
    if allow and not tls:
        raise InputError("--allow goes by clients' certificates. Give --ca, --cert and --key too.")
    if tls and not allow:
        raise InputError("No client is allowed. Name each with --allow NAME.")
