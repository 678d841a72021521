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
from acg_host.model.numbers import checked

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
    budget_file: Annotated[
        Path | None,
        Option("--budget-file", metavar="FILE", help="Where budgets outlast a restart."),
    ] = None,
    no_probing: Annotated[
        bool, Option("--no-probing", help="Tell hosts to try no limit but a request's own.")
    ] = False,
    limits: Annotated[
        list[str] | None,
        Option("--limits", metavar="[KIND=]A,B,...", help="Refuse any other min or max."),
    ] = None,
    limit_step: Annotated[
        list[str] | None,
        Option("--limit-step", metavar="[KIND=]STEP", help="Allow only multiples of this."),
    ] = None,
    deny_list: Annotated[
        Path | None,
        Option("--deny-list", metavar="FILE", help="Clients to shut out; read at each call."),
    ] = None,
    idle: Annotated[
        float, Option("--idle", metavar="SECONDS", help="Close an atomic unused for so long.")
    ] = 300,
    plugins: PluginsFile = None,
) -> None:
    """Serve a plugin to remote hosts, keeping its code and data on this machine."""
    from acg_host.remote.budgets import default_ledger
    from acg_host.remote.gateway import AccessPolicy, Gateway
    from acg_host.remote.offer import LimitPolicy

    tls = tls_from(ca, cert, key)
    vet_allow_list(tls, allow)
    if period is not None and not budget:
        raise InputError("--budget-period renews a budget. Give --budget too.")
    if budget_file and not budget:
        raise InputError("--budget-file keeps budgets. Give --budget too.")
    if deny_list and not tls:
        raise InputError("--deny-list goes by clients' certificates. Give --ca, --cert and --key.")
    for flag, seconds in (("--budget-period", period), ("--idle", idle)):
        if seconds is not None and not seconds >= 0.01:
            raise InputError(f"{flag} is {seconds:g}. Give a number of seconds from 0.01.")
    budgets = dict(_budget(text, allow or []) for text in budget or ())
    lists, steps = _allowed("--limits", limits), _allowed("--limit-step", limit_step)
    if any(len(step) > 1 or not step[0] for step in steps.values()):
        raise InputError("Give each --limit-step one number above 0, such as 5 or latency=0.5.")
    entry = _entry(plugin, plugins)
    policy = AccessPolicy(
        tls,
        allow or (),
        insecure,
        budgets.get("", math.inf),
        budgets,
        period or math.inf,
        idle,
        (budget_file or default_ledger(entry, address, tls)) if budgets else None,
        LimitPolicy(no_probing, lists, {name: step for name, [step] in steps.items()}),
        deny_list,
    )
    # SIGTERM arrives as KeyboardInterrupt too, and is the ordinary way to stop a server.
    with (
        contextlib.suppress(KeyboardInterrupt),
        Gateway(entry, address, policy, complain) as served,
    ):
        how = "with mutual TLS" if tls else "in plaintext"
        announce(f"Serving {entry.name} {how} at {served.address}")
        if budgets:
            announce(f"Budgets are kept in {policy.ledger or 'memory, for want of --budget-file'}")
        served.wait()


def _budget(text: str, allowed: list[str]) -> tuple[str, int]:
    client, _, number = text.rpartition("=")
    if not number.isdecimal() or len(number) > 15:
        raise InputError(f'--budget is "{text}". Give a whole number of queries, or NAME=NUMBER.')
    if client and client not in allowed:
        raise InputError(f'--budget names "{client}", but no --allow does. Add it or correct it.')
    return client, int(number)


def _allowed(flag: str, texts: list[str] | None) -> dict[str, list[float]]:
    allowed: dict[str, list[float]] = {}
    for text in texts or ():
        name, _, numbers = text.rpartition("=")
        try:
            values = [checked(float(number), flag) for number in numbers.split(",")]
        except ValueError:
            raise InputError(
                f'{flag} is "{text}". Give numbers from 0 with no unit, as in 5 or latency=5.'
            ) from None
        allowed.setdefault(name, []).extend(values)
    return allowed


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
