"""`acg pce` as a process."""

import contextlib
import subprocess

from tests.support import ACG


@contextlib.contextmanager
def acg_pce(*arguments, **options):
    """Yields it once it serves, with its `port`, and the `url` of its metrics if it has any."""
    command = [*ACG, "pce", *map(str, arguments), "--listen", "127.0.0.1:0"]
    with subprocess.Popen(
        command, stdout=subprocess.PIPE, stderr=subprocess.PIPE, text=True, **options
    ) as process:
        try:
            while not (line := process.stdout.readline()).startswith("Serving"):
                assert line, process.stderr.read()
                process.url = line.split()[2].removesuffix("/metrics,")
            process.port = int(line.rpartition(":")[2])
            yield process
        finally:
            process.terminate()
