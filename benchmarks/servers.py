"""`acg serve` and a Dask cluster as processes on loopback, started as their users start them."""

import contextlib
import json
import os
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any, NamedTuple

import psutil

_START = 90  # seconds


class Served(NamedTuple):
    process: psutil.Popen
    address: str
    metrics: str | None  # a URL


@contextlib.contextmanager
def running(*command: object, **options: Any) -> Iterator[psutil.Popen]:
    with psutil.Popen([sys.executable, "-m", *map(str, command)], **options) as process:
        try:
            yield process
        finally:
            if process.poll() is None:
                process.kill()


@contextlib.contextmanager
def serving(*flags: object, address: str = "127.0.0.1:0") -> Iterator[Served]:
    command = ("acg_host", "serve", "--listen", address, *flags)
    with running(*command, stdout=subprocess.PIPE, text=True) as process:
        metrics = None
        for line in process.stdout:
            if line.startswith("Serving"):
                yield Served(process, line.split()[-1], metrics)
                return
            metrics = line.split()[-1]
        raise RuntimeError("acg serve did not start")


class Dask(contextlib.ExitStack):
    """A scheduler, and the workers that are added to it."""

    def start(self) -> None:
        self._folder = Path(self.enter_context(tempfile.TemporaryDirectory()))
        file = self._folder / "scheduler.json"
        self.scheduler = self._run("scheduler", "--port", 0, "--scheduler-file", file)
        end = time.monotonic() + _START
        while self.scheduler.poll() is None and time.monotonic() < end:
            with contextlib.suppress(OSError, ValueError):
                self.address: str = json.loads(file.read_text())["address"]
                return
            time.sleep(0.05)
        raise RuntimeError("dask scheduler did not start")

    def add_worker(self, core: int | None = None, env: Mapping[str, str] = {}) -> psutil.Popen:
        """With one thread. Its plugins inherit the core. No nanny, so that it stays dead."""
        flags = ("--nthreads", 1, "--no-nanny", "--local-directory", self._folder)
        return self._run("worker", self.address, *flags, core=core, env=env)

    def _run(
        self, *words: object, core: int | None = None, env: Mapping[str, str] = {}
    ) -> psutil.Popen:
        # Even without a dashboard Dask serves HTTP, by default on every interface.
        loopback = ("--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0")
        command = running(
            "dask", *words, *loopback,
            env={**os.environ, "OPENBLAS_NUM_THREADS": "1", **env},
            stderr=subprocess.DEVNULL,
        )  # fmt: skip
        process = self.enter_context(command)
        if core is not None:
            process.cpu_affinity([core])  # long before the interpreter starts a thread
        return process
