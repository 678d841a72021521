"""`acg plugins serve`."""

from __future__ import annotations

import contextlib
import math
import shutil
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

from typer import Argument, Option

from acg_host.cli.options import PluginsFile
from acg_host.cli.terminal import announce, complain
from acg_host.cli.tls_options import Allow, Ca, Cert, Insecure, Key, tls_from, vet_allow_list
from acg_host.model.errors import InputError, suggest

if TYPE_CHECKING:
    from acg_host.runtime.entry import Entry


def serve(
    plugin: Annotated[
        str, Argument(metavar="PLUGIN", help="A plugin's name, or its command in quotes.")
    ],
    address: Annotated[
        str, Option("--listen", metavar="ADDRESS", help="HOST:PORT; port 0 takes a free one.")
    ] = "127.0.0.1:7070",
    ca: Ca = None,
    cert: Cert = None,
    key: Key = None,
    allow: Allow = None,
    insecure: Insecure = False,
    budget: Annotated[
        list[str] | None,
        Option("--budget", metavar="[NAME=]N", help="The most queries for each client, or one."),
    ] = None,
    period: Annotated[
        float | None,
        Option("--budget-period", metavar="SECONDS", help="Renew budgets. Default: never."),
    ] = None,
    idle: Annotated[
        float, Option("--idle", metavar="SECONDS", help="Close an atomic unused for so long.")
    ] = 300,
    plugins: PluginsFile = None,
) -> None:
    """Serve a plugin to remote hosts, keeping its code and data on this machine."""
    from acg_host.remote.gateway import AccessPolicy, Gateway

    tls = tls_from(ca, cert, key)
    vet_allow_list(tls, allow)
    if period is not None and not budget:
        raise InputError("--budget-period renews a budget. Give --budget too.")
    for flag, seconds in (("--budget-period", period), ("--idle", idle)):
        if seconds is not None and not seconds >= 0.01:
            raise InputError(f"{flag} is {seconds:g}. Give a number of seconds from 0.01.")
    budgets = dict(_budget(text, allow or []) for text in budget or ())
    policy = AccessPolicy(
        tls, allow or (), insecure, budgets.get("", math.inf), budgets, period or math.inf, idle
    )
    entry = _entry(plugin, plugins)
    # SIGTERM arrives as KeyboardInterrupt too, and is the ordinary way to stop a server.
    with (
        contextlib.suppress(KeyboardInterrupt),
        Gateway(entry, address, policy, complain) as served,
    ):
        how = "with mutual TLS" if tls else "in plaintext"
        announce(f"Serving {entry.name} {how} at {served.address}")
        served.wait()


def _budget(text: str, allowed: list[str]) -> tuple[str, int]:
    client, _, number = text.rpartition("=")
    if not number.isdecimal() or len(number) > 15:
        raise InputError(f'--budget is "{text}". Give a whole number of queries, or NAME=NUMBER.')
    if client and client not in allowed:
        raise InputError(f'--budget names "{client}", but no --allow does. Add it or correct it.')
    return client, int(number)


def _entry(plugin: str, file: Path | None) -> Entry:
    from acg_host.runtime.discovery import discover
    from acg_host.runtime.entry import Entry
    from acg_host.runtime.plugins_file import command_words

    known = {entry.name: entry for entry in discover(file)}
    if plugin in known:
        if known[plugin].address:
            raise InputError(f'"{plugin}" is remote already. Serve a plugin that has a command.')
        return known[plugin]
    words = command_words(plugin)
    if not shutil.which(words[0]):
        raise InputError(f'There is no plugin or program "{words[0]}". {suggest(plugin, known)}')
    return Entry(plugin, words)
