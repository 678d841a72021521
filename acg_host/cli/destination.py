"""Where `acg solve` sends its requests: to a server or to a cluster."""

import contextlib
import logging
from collections.abc import Mapping

from acg_host.cli.jobs import Jobs
from acg_host.cli.run import Output, run_on
from acg_host.model.errors import InputError
from acg_host.model.request import Options
from acg_host.runtime.entry import Tls

_TLS = ("--ca", "--cert", "--key", "--server-name", "--insecure")
# For each destination, the flags that can have no effect there, and what to do instead.
_MISPLACED = {
    None: dict.fromkeys(_TLS, "It applies to --server. A plugin's TLS goes in the plugins file."),
    "--server": {
        "--scheduler": "Give one of the two.",
        "--plugins": "The server has its own: give it to `acg serve`.",
        "--audit-log": "The server calls the plugins: give it to `acg serve`.",
    },
    "--scheduler": {
        "--plugins": "Each worker has its own: start it with ACG_WORKER_PLUGINS=FILE.",
        "--audit-log": "Each worker calls its plugins: start it with ACG_WORKER_AUDIT_LOG=FILE.",
        "--jobs": "Each thread of a worker takes one request: see `dask worker --nthreads`.",
        **dict.fromkeys(_TLS, "Dask takes TLS from its own configuration, and a tls:// address."),
    },
}


def vet_flags(flags: Mapping[str, object]) -> None:
    given = [flag for flag, value in flags.items() if value is not None and value is not False]
    destination = next((flag for flag in ("--server", "--scheduler") if flag in given), None)
    for flag in given:
        if advice := _MISPLACED[destination].get(flag):
            place = f"with {destination}" if destination else "in a local solve"
            raise InputError(f"{flag} has no effect {place}. {advice}")


def run_on_server(
    address: str,
    tls: Tls | None,
    insecure: bool,
    jobs: Jobs,
    options: Options,
    workers: int | None,
    output: Output,
) -> None:
    from acg_host.service.client import Client

    files = vars(tls) if tls else {}
    patience = options.time_limit + 10  # a request like these frees its place within that
    with Client(address, **files, insecure=insecure, patience=patience) as client:
        run_on(client, jobs, options, workers, output)


def run_on_cluster(address: str, jobs: Jobs, options: Options, output: Output) -> None:
    from acg_host.cluster import Cluster

    logging.disable()  # Dask logs with a traceback the failures that are reported here in words
    with contextlib.closing(Cluster(address, jobs.warn)) as cluster:
        for outcome in cluster.answers(jobs, options):
            output.add(outcome)
