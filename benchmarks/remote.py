"""What a request costs when its plugin is remote: `python -m benchmarks.remote [--full]`."""

import contextlib
import json
import statistics
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator
from pathlib import Path

import numpy as np

import acg_host as acg
from acg_host.remote import certs
from benchmarks.proxy import Proxy

SIDE = 6
ROUND_TRIP = 0.020
MODES = {"default": acg.Options(), "split": acg.Options(split=True)}


def grid_request() -> acg.Request:
    """Across a small grid, under two bounds that a random path would just meet."""
    cells = np.arange(SIDE * SIDE).reshape(SIDE, SIDE)
    tails = np.concatenate([cells[:, :-1].ravel(), cells[:-1].ravel()])
    heads = np.concatenate([cells[:, 1:].ravel(), cells[1:].ravel()])
    rng = np.random.default_rng(1)
    metrics = {name: rng.integers(1, 10, len(tails)) for name in ("cost", "delay", "risk")}
    network = acg.Network(range(cells.size), tails, heads, metrics, directed=False)
    bounds = [acg.Bound(metric, max=9 * (SIDE - 1)) for metric in ("delay", "risk")]
    return acg.Request(network, 0, cells.size - 1, "cost", bounds)


@contextlib.contextmanager
def served(*flags: str) -> Iterator[str]:
    command = [sys.executable, "-m", "acg_host", "plugins", "serve", "multipulse", *flags]
    command += ["--listen", "127.0.0.1:0"]
    with subprocess.Popen(command, stdout=subprocess.PIPE, text=True) as server:
        try:
            assert server.stdout
            yield server.stdout.readline().split()[-1]
        finally:
            server.terminate()


@contextlib.contextmanager
def routes(folder: Path) -> Iterator[dict[str, dict[str, object]]]:
    """For each way to reach the same plugin, the keys of its entry."""
    ca = str(certs.make_ca(folder).certificate)
    vendor, operator = certs.issue(folder, "vendor", ["127.0.0.1"]), certs.issue(folder, "operator")
    flags = "--ca", ca, "--cert", str(vendor.certificate), "--key", str(vendor.key)
    tls = {"ca": ca, "certificate": str(operator.certificate), "key": str(operator.key)}
    with (
        served() as plain,
        served(*flags, "--allow", "operator") as secure,
        Proxy(secure, ROUND_TRIP) as distant,
    ):
        yield {
            "launched": {},
            "plaintext": {"address": plain},
            "mtls": {"address": secure, "tls": tls},
            "mtls_20ms": {"address": distant.address, "tls": tls},
        }


def measure(host: acg.Host, options: acg.Options, repeats: int) -> tuple[float, int]:
    """The median milliseconds of a request on a warm host, and its calls."""
    request, times = grid_request(), []
    for _ in range(1 + repeats):
        started = time.perf_counter()
        result = host.answer(request, options)
        times.append(time.perf_counter() - started)
        if result.status != "optimal":
            raise RuntimeError(f"The request ended as {result.status}: {result.reason}")
    return 1000 * statistics.median(times[1:]), result.stats.calls


def run(full: bool) -> dict[str, float]:
    figures: dict[str, float] = {}
    with tempfile.TemporaryDirectory() as folder, routes(Path(folder)) as entries:
        plugins = Path(folder) / "plugins.json"
        for route, keys in entries.items():
            entry = {"name": "multipulse", **keys}
            plugins.write_text(json.dumps({"plugins": [entry], "installed": False}))
            repeats = (5 if route == "mtls_20ms" else 30) * (10 if full else 1)
            with acg.Host(plugins) as host:
                for mode, options in MODES.items():
                    milliseconds, calls = measure(host, options, repeats)
                    figures[f"{mode}_calls"], figures[f"{mode}_{route}_ms"] = calls, milliseconds
    return dict(sorted(figures.items()))


if __name__ == "__main__":
    for name, figure in run("--full" in sys.argv).items():
        print(f"{name:24}{figure:10.2f}")
