"""`acg serve` on loopback: its price over a call in process, and mixed load from 16 clients."""

import contextlib
import json
import random
import statistics
import sys
import time
from collections.abc import Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from itertools import chain

import numpy as np
import psutil

from acg_host import Client, Exclude, Host, Options, Request
from acg_host.generator import feasible, grid, infeasible
from acg_host.host.solver import Solver
from benchmarks.servers import serving
from benchmarks.workload import Case, check, solved

CLIENTS = 16


def mixed_cases(host: Host, seeds: int) -> list[Case]:
    """On grids of 36 to 961 nodes: from a plain shortest path to seven atomics, or a conflict."""
    cases = []
    for side in (6, 15, 31):
        network = grid(side, side)
        for seed in range(seeds):
            hard, impossible = feasible(network, 8, seed), infeasible(network, 8, seed, host)
            detour = [Exclude([network.nodes[seed]])]
            cases += [
                solved(host, replace(hard, constraints=detour), Options()),
                solved(host, replace(hard, constraints=hard.constraints[3:4]), Options()),
                solved(host, replace(hard, constraints=hard.constraints[:1]), Options()),
                solved(host, hard, Options()),
                solved(host, hard, Options(split=True)),
                solved(host, impossible, Options()),
            ]
    return cases


def timed(solver: Solver, case: Case, watched: bool = False) -> float:
    """In milliseconds."""
    start = time.perf_counter()
    result = solver.answer(case.request, case.options, watch=(lambda _: None) if watched else None)
    seconds = time.perf_counter() - start
    check(case, result)
    return 1000 * seconds


def overhead(host: Host, client: Client, rounds: int) -> dict[str, float]:
    request = feasible(grid(7, 0), 6, 0)
    case = solved(host, replace(request, constraints=request.constraints[3:4]), Options())
    # In turns, so that other load on the machine falls on both alike.
    times = [(timed(host, case), timed(client, case)) for _ in range(rounds + 20)]
    local, served = map(statistics.median, zip(*times[20:], strict=True))
    return {"in_process_ms": local, "service_ms": served, "service_ratio": served / local}


def load(clients: Sequence[Client], cases: Sequence[Case], requests: int) -> list[float]:
    """Each client asks again as soon as it has its answer, and watches one request in ten."""

    def ask(number: int) -> list[float]:
        rng = random.Random(requests + number)
        share = range(number, requests, len(clients))
        return [timed(clients[number], rng.choice(cases), rng.random() < 0.1) for _ in share]

    with ThreadPoolExecutor(len(clients)) as pool:
        return list(chain.from_iterable(pool.map(ask, range(len(clients)))))


def surge(clients: Sequence[Client], request: Request) -> None:
    """All ask at once for what takes long. Thread pools grow to their peak, and stay there."""
    options = Options(split=True, time_limit=4)
    with ThreadPoolExecutor(len(clients)) as pool:
        for result in pool.map(lambda client: client.answer(request, options), clients):
            if result.status not in ("infeasible", "unknown"):
                raise AssertionError(f"expected no path, got {result}")


def resources(server: psutil.Process, when: str) -> dict[str, float]:
    """Of the server and its plugins together."""
    time.sleep(0.5)  # for the threads of the last calls to end
    family = [server, *server.children(recursive=True)]
    return {
        f"memory_mib_{when}": sum(p.memory_info().rss for p in family) / 2**20,
        f"threads_{when}": sum(p.num_threads() for p in family),
        f"descriptors_{when}": sum(p.num_fds() for p in family),
    }


def run(full: bool) -> dict[str, float]:
    requests = 10_000 if full else 1_000
    with Host() as host, serving() as served, contextlib.ExitStack() as stack:
        clients = [stack.enter_context(Client(served.address)) for _ in range(CLIENTS)]
        figures = overhead(host, clients[0], requests // 10)
        cases = mixed_cases(host, 10 if full else 3)
        surge(clients, infeasible(grid(31, 0), 60, 0, host))
        load(clients, cases, requests // 5)
        figures |= resources(served.process, "warm")
        start = time.perf_counter()
        times = load(clients, cases, requests)
        seconds = time.perf_counter() - start
        return (figures | resources(served.process, "end")) | {
            "requests": len(times),
            "clients": CLIENTS,
            "requests_per_second": len(times) / seconds,
            "p50_ms": float(np.percentile(times, 50)),
            "p99_ms": float(np.percentile(times, 99)),
        }


if __name__ == "__main__":
    print(json.dumps(run(full="--quick" not in sys.argv)))
