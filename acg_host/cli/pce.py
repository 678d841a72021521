"""`acg pce`."""

from __future__ import annotations

import contextlib
import os
import signal
import sys
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

from typer import Argument, Option

from acg_host.cli.options import Columns, Directed, Filters, PluginsFile, Sheet
from acg_host.cli.terminal import announce, cell
from acg_host.model.errors import InputError
from acg_host.model.numbers import checked

if TYPE_CHECKING:
    from acg_host.pce.server import Pce
    from acg_host.pce.ted_source import Reader, TedSource

_LONGEST = 1e7  # seconds
_TED_INTERVAL = 1.0
_SWITCH_SECONDS = 0.0005  # for which a search may keep the interpreter from a session


def pce(
    arguments: Annotated[
        list[str] | None,
        Argument(metavar="[NETWORK]", help="A file, which is followed as it changes."),
    ] = None,
    ted_command: Annotated[
        str | None, Option(metavar="COMMAND", help="Instead, a shell command that prints it.")
    ] = None,
    ted_interval: Annotated[
        float | None, Option(metavar="SECONDS", help="Between runs of that command. Default: 1.")
    ] = None,
    listen: Annotated[
        str, Option(metavar="HOST:PORT", help="Port 0 picks one.")
    ] = "127.0.0.1:4189",
    peers: Annotated[
        list[str] | None,
        Option("--peer", metavar="ADDRESS_OR_PREFIX", help="Who may connect. Default: loopback."),
    ] = None,
    md5_keys: Annotated[
        Path | None, Option(metavar="FILE", help="Require TCP-MD5, with the keys in this file.")
    ] = None,
    policy: Annotated[
        Path | None, Option(metavar="FILE", help="Rules that add constraints.")
    ] = None,
    plugins: PluginsFile = None,
    audit_log: Annotated[
        Path | None, Option(metavar="FILE", help="Append all that is sent to plugins.")
    ] = None,
    time_limit: Annotated[float, Option(metavar="SECONDS", help="For each decision.")] = 5,
    keepalive: Annotated[
        int, Option(metavar="SECONDS", min=1, max=63, help="The dead timer is four times this.")
    ] = 30,
    state_timeout: Annotated[
        float,
        Option(metavar="SECONDS", help="For which a lost router's LSPs keep their bandwidth."),
    ] = 60,
    max_sessions: Annotated[int, Option(metavar="N", min=1, help="More are refused.")] = 1000,
    max_lsps: Annotated[int, Option(metavar="N", min=1, help="Of each router.")] = 10_000,
    metrics: Annotated[
        str | None, Option(metavar="[HOST:]PORT", help="Serve /metrics and /lsps over HTTP.")
    ] = None,
    insecure: Annotated[
        bool, Option("--insecure", help="Allow --metrics beyond loopback.")
    ] = False,
    directed: Directed = None,
    column: Columns = None,
    where: Filters = None,
    sheet: Sheet = None,
) -> None:
    """Answer routers over PCEP, and keep their delegated LSPs on good routes."""
    import asyncio

    from acg_host.formats import read_network
    from acg_host.host.host import Host
    from acg_host.pce.context import LOOPBACK, Settings
    from acg_host.pce.listening import read_md5_keys, read_peers
    from acg_host.pce.log import Log
    from acg_host.pce.policy import read_policy
    from acg_host.pce.server import Pce
    from acg_host.runtime.transport import is_local

    files, peers = _without_peers(arguments or [], peers or [])
    allowed = read_peers(peers) or LOOPBACK
    settings = Settings(
        listen=listen,
        peers=allowed,
        md5_keys=read_md5_keys(md5_keys, allowed) if md5_keys else {},
        keepalive=keepalive,
        time_limit=_above_zero(time_limit, "--time-limit"),
        state_timeout=checked(state_timeout, "--state-timeout", _LONGEST),
        max_sessions=max_sessions,
        max_lsps=max_lsps,
    )
    read = partial(read_network, directed=directed, column=column, where=where, sheet=sheet)
    source = _source(files, ted_command, ted_interval, read)
    rules = read_policy(policy) if policy else []
    metrics = f"127.0.0.1:{metrics}" if metrics and metrics.isdigit() else metrics
    if metrics and not is_local(metrics) and not insecure:
        raise InputError(
            f"Metrics are plain HTTP, and {metrics} is beyond loopback. Give --insecure too."
        )
    with contextlib.closing(Log(_write)) as log, Host(plugins, audit_log) as host:
        server = Pce(host, source, rules, settings, log, metrics)
        if not peers and not is_local(listen):
            log("warning: without --peer, only this machine may connect.")
        sys.setswitchinterval(_SWITCH_SECONDS)
        _allow_all_files()
        server.warm_up()
        asyncio.run(_serve(server))


def _without_peers(arguments: list[str], peers: list[str]) -> tuple[list[str], list[str]]:
    """One --peer may be followed by several, which arrive as arguments."""
    from acg_host.pce.listening import read_peers

    files, more = list(arguments), list(peers)
    for word in arguments if peers else ():
        with contextlib.suppress(InputError):
            more += map(str, read_peers([word]))
            files.remove(word)
    return files, more


def _above_zero(seconds: float, flag: str) -> float:
    if not checked(seconds, flag, _LONGEST):
        raise InputError(f"{flag} is 0. Give a number of seconds above 0.")
    return seconds


def _source(
    files: list[str], command: str | None, interval: float | None, read: Reader
) -> TedSource:
    from acg_host.pce.ted_source import CommandSource, FileSource

    if len(files) + bool(command) != 1:
        raise InputError("Give one network: a file, or else --ted-command.")
    if command:
        seconds = _TED_INTERVAL if interval is None else _above_zero(interval, "--ted-interval")
        return CommandSource(command, seconds, read)
    if interval is not None:
        raise InputError("--ted-interval belongs to --ted-command. A file is followed without it.")
    return FileSource(files[0], read)


def _allow_all_files() -> None:
    """Each session is one, and the usual soft limit is 1,024."""
    import resource

    with contextlib.suppress(ValueError, OSError):
        most = resource.getrlimit(resource.RLIMIT_NOFILE)[1]
        resource.setrlimit(resource.RLIMIT_NOFILE, (most, most))


def _write(line: str) -> None:
    """Past Python's buffer, whose lock a blocked thread would keep from the exit."""
    os.write(sys.stderr.fileno(), f"{cell(line)}\n".encode())


async def _serve(server: Pce) -> None:
    import asyncio

    stop = asyncio.Event()
    for number in (signal.SIGTERM, signal.SIGINT):
        asyncio.get_running_loop().add_signal_handler(number, stop.set)
    if server.monitor_address:
        announce(f"Metrics at http://{server.monitor_address}/metrics, and the LSPs at /lsps")
    announce(f"Serving PCEP at {server.address}")
    await server.run(stop)
