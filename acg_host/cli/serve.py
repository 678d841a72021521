"""`acg serve`."""

import signal
import sys
import threading
from pathlib import Path
from typing import Annotated

from typer import Option

from acg_host.cli import tls_options as tls
from acg_host.cli.options import PluginsFile
from acg_host.cli.terminal import announce, complain
from acg_host.model.errors import InputError
from acg_host.model.numbers import checked


def serve(
    address: Annotated[
        str, Option("--listen", metavar="ADDRESS", help="HOST:PORT or unix:PATH. Port 0 picks one.")
    ] = "127.0.0.1:7150",
    plugins: PluginsFile = None,
    audit_log: Annotated[
        Path | None, Option(metavar="FILE", help="Append all that is sent to plugins.")
    ] = None,
    jobs: Annotated[
        int | None,
        Option(metavar="N", min=1, max=256, help="Requests to start at once. Default: the cores."),
    ] = None,
    max_requests: Annotated[
        int, Option(metavar="N", min=1, max=1024, help="Waiting or running. More are refused.")
    ] = 64,
    max_time_limit: Annotated[
        float, Option(metavar="SECONDS", help="The cap on each request's time limit.")
    ] = 600,
    cache: Annotated[
        int, Option(metavar="MIB", min=1, help="Memory for networks. The least used go first.")
    ] = 1024,
    grace: Annotated[
        float, Option(metavar="SECONDS", help="For requests to finish after SIGTERM.")
    ] = 5,
    metrics: Annotated[
        str | None, Option(metavar="[HOST:]PORT", help="Serve Prometheus metrics, on loopback.")
    ] = None,
    ca: tls.Ca = None,
    cert: tls.Cert = None,
    key: tls.Key = None,
    allow: tls.Allow = None,
    insecure: tls.Insecure = False,
) -> None:
    """Run the host as a gRPC service."""
    from acg_host.host.host import Host
    from acg_host.runtime.plugin_atomics import CORES
    from acg_host.service.server import Limits, Server

    if not checked(max_time_limit, "--max-time-limit", 1e7):
        raise InputError("--max-time-limit is 0. Give a number of seconds above 0.")
    checked(grace, "--grace", 1e7)
    files = tls.tls_from(ca, cert, key)
    tls.vet_allow_list(files, allow)
    # An easy request needs the interpreter some dozens of times, and a hard one that holds it
    # would make it wait the default 5 ms for each.
    sys.setswitchinterval(0.0005)
    with Host(plugins, audit_log) as host:
        limits = Limits(max_requests, jobs or CORES, cache << 20, max_time_limit)
        server = Server(host, address, limits, files, insecure, allow or ())
        url = metrics and server.export_metrics(metrics)
        stop, hurry = _on_signals()
        for failure in server.start():
            complain(f"warning: {failure}")
        if url:
            announce(f"Metrics at {url}")
        announce(f"Serving {'with mutual TLS' if files else 'in plaintext'} at {server.address}")
        while not stop.wait(0.2):  # a signal that reaches another thread wakes no wait
            pass
        server.stop(grace, hurry)


def _on_signals() -> tuple[threading.Event, threading.Event]:
    """Set by the first SIGTERM or Ctrl-C, and by the second."""
    first, second = threading.Event(), threading.Event()

    def handle(*details: object) -> None:
        # From a thread, since the code that the signal interrupts may hold the event's lock.
        threading.Thread(target=(second if first.is_set() else first).set).start()

    for number in (signal.SIGTERM, signal.SIGINT):
        signal.signal(number, handle)
    return first, second
