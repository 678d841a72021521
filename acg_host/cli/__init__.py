"""The `acg` command."""

import gc
import os
import signal

from acg_host.model import interrupts
from acg_host.runtime.command import as_command


def main() -> None:
    # Starting a pool of BLAS threads takes longer than a small solve, and nothing here uses it.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    os.environ.setdefault("GRPC_VERBOSITY", "NONE")
    signal.signal(signal.SIGTERM, signal.default_int_handler)
    # Imports make objects that last, so collecting among them, now or at exit, only loses time.
    gc.set_threshold(50_000)
    try:
        with as_command(), interrupts.held():
            from acg_host.cli.app import run

            run()
    finally:
        gc.freeze()
