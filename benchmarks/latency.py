"""Fixed costs: a small warm request, a cold command, and a large network with one range."""

import csv
import os
import subprocess
import sys
import tempfile
from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path
from statistics import fmean, median

import grpc
from scipy.sparse import csr_array
from scipy.sparse.csgraph import dijkstra

import acg_host as acg
from acg_host import generator
from acg_host.formats import read_requests
from benchmarks.instances import is_solution
from benchmarks.setup import Setup, seconds, table

_ECHO = """
import concurrent.futures, sys, grpc
echo = {"Echo": grpc.unary_unary_rpc_method_handler(lambda request, context: request)}
pool = concurrent.futures.ThreadPoolExecutor(4)
server = grpc.server(pool, [grpc.method_handlers_generic_handler("bare", echo)])
server.add_insecure_port(sys.argv[1])
server.start()
sys.stdin.read()
"""


def small_request(host: acg.Host, rounds: int) -> tuple[float, float]:
    """Medians for different requests on germany50 with seven constraints, and for an empty call."""
    network = generator.weighted(acg.read_network("topohub:sndlib/germany50"), 0)
    requests = [generator.feasible(network, 5, seed) for seed in range(rounds)]
    ours, bare = [], []
    with tempfile.TemporaryDirectory() as folder:
        address = f"unix:{folder}/echo"
        with (
            subprocess.Popen([sys.executable, "-c", _ECHO, address], stdin=subprocess.PIPE),
            grpc.insecure_channel(address) as channel,
        ):
            echo: Callable[..., bytes] = channel.unary_unary("/bare/Echo")
            echo(b"", timeout=30, wait_for_ready=True)
            for first in range(0, rounds, 50):  # in turns, so that other load falls on both
                ours += [seconds(partial(host.answer, r)) for r in requests[first : first + 50]]
                bare += [seconds(lambda: echo(b"")) for _ in range(50)]
    return median(ours), median(bare)


def cold_start(rounds: int) -> tuple[float, float]:
    environment = {k: v for k, v in os.environ.items() if k != "PYTHONDONTWRITEBYTECODE"}
    start = partial(subprocess.run, check=True, stdout=subprocess.DEVNULL, env=environment)
    with tempfile.TemporaryDirectory() as folder:
        with (file := Path(folder) / "small.csv").open("w") as text:
            generator.write(generator.feasible(generator.grid(7, 0), 8, 0), text)
        ours = partial(start, [sys.executable, "-m", "acg_host", "solve", str(file)])
        bare = partial(start, [sys.executable, "-c", "import grpc, numpy"])
        times = [(seconds(ours), seconds(bare)) for _ in range(rounds + 1)][1:]  # one compiles
    return median(t[0] for t in times), median(t[1] for t in times)


def delay_range(host: acg.Host, folder: Path) -> tuple[float, float]:
    """Means for a request and for one sweep of scipy's Dijkstra from its source."""
    network = acg.read_network(folder / "topo.csv")
    with (folder / "tunnel.csv").open() as rows:
        optima = [float(row["WorkOptCost"]) for row in csv.DictReader(rows)]
    shape = (len(network.nodes),) * 2
    matrix = csr_array((network.metrics["cost"], (network.tails, network.heads)), shape)
    ours, bare = [], []
    requests = read_requests(folder / "tunnel.csv", network)
    for request, optimum in zip(requests, optima, strict=True):
        assert isinstance(request, acg.Request)
        result = host.answer(request)
        assert result.status == "optimal", result
        assert is_solution(request, list(result.arcs or ()), optimum), result
        ours.append(result.stats.seconds)
        bare.append(seconds(partial(dijkstra, matrix, indices=network.node(request.source))))
    return fmean(ours), fmean(bare)


def run(setup: Setup) -> Iterator[str]:
    with acg.Host() as host:
        times = {
            ("small request", "bare gRPC call"): small_request(host, 2000 if setup.full else 300)
        }
        for tunnels in sorted(setup.data.glob("delay-range/*/tunnel.csv")) if setup.data else ():
            times[tunnels.parent.name, "scipy Dijkstra"] = delay_range(host, tunnels.parent)
    times["cold `acg solve`", "`import grpc, numpy`"] = cold_start(15 if setup.full else 3)
    rows = [
        (*names, 1000 * ours, 1000 * bare, ours / bare) for names, (ours, bare) in times.items()
    ]
    yield table(["work", "yardstick", "ms", "its ms", "ratio"], rows)
