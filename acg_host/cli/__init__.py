"""The `acg` command."""

import gc
import importlib
import os
import signal
import sys

from acg_host.model import interrupts
from acg_host.model.errors import InputError, PluginError
from acg_host.runtime.command import as_command


def main() -> None:
    _run("acg", "app")


def sdk_main() -> None:
    _run("acg-sdk", "sdk_app")


def _run(program: str, module: str) -> None:
    # Starting a pool of BLAS threads takes longer than a small solve, and nothing here uses it.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    os.environ.setdefault("GRPC_VERBOSITY", "NONE")
    signal.signal(signal.SIGTERM, signal.default_int_handler)
    # Imports make objects that last, so collecting among them, now or at exit, only loses time.
    gc.set_threshold(50_000)
    try:
        with as_command(), interrupts.held():
            from acg_host.cli.terminal import complain

            try:
                importlib.import_module(f"{__name__}.{module}").app(prog_name=program)
            except (InputError, PluginError) as error:
                complain(f"error: {error}")
                sys.exit(2 if isinstance(error, InputError) else 4)
    finally:
        gc.freeze()
