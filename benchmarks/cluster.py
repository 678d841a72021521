"""A CPU-bound batch on one and on two Dask workers, each held to a core, and with one killed."""

import contextlib
import json
import sys
import time
from collections.abc import Callable, Sequence
from dataclasses import replace

import distributed
import psutil

from acg_host import Host, Options
from acg_host.cluster import Cluster
from acg_host.generator import feasible, grid
from benchmarks.servers import Dask
from benchmarks.workload import Case, check, solved

SPLIT = Options(split=True)
DISTINCT = 12


def timed(
    cluster: Cluster, cases: Sequence[Case], count: int, midway: Callable[[], None] | None = None
) -> float:
    """Checks that each of `count` requests is answered once, rightly and in order."""
    batch = [cases[number % len(cases)] for number in range(count)]
    batch = [c._replace(request=replace(c.request, name=str(n))) for n, c in enumerate(batch)]
    start = time.perf_counter()
    outcomes = cluster.answers((case.request for case in batch), SPLIT)
    for number, (case, outcome) in enumerate(zip(batch, outcomes, strict=True)):
        check(case, outcome.result)
        if midway and number == count // 3:
            midway()
    return time.perf_counter() - start


def run(full: bool) -> dict[str, float]:
    count = DISTINCT * (20 if full else 4)
    network = grid(31, 0)
    with Host() as host:
        cases = [solved(host, feasible(network, 24, seed), SPLIT) for seed in range(DISTINCT)]
    cores = psutil.Process().cpu_affinity() * 2
    with Dask() as dask:
        dask.start()
        observer = dask.enter_context(distributed.Client(dask.address, set_as_default=False))
        cluster = dask.enter_context(contextlib.closing(Cluster(dask.address, print)))
        seconds = []
        for workers in (1, 2):
            worker = dask.add_worker(cores[workers - 1])
            observer.wait_for_workers(workers, timeout=90)
            timed(cluster, cases, 3 * DISTINCT)  # starts the plugins, and loads the master
            seconds.append(timed(cluster, cases, count))
        killed = timed(cluster, cases, count, worker.kill)
    return {
        "requests": count,
        "one_worker_seconds": seconds[0],
        "two_workers_seconds": seconds[1],
        "speedup": seconds[0] / seconds[1],
        "worker_killed_seconds": killed,
        "answered_once_after_kill": count,
    }


if __name__ == "__main__":
    print(json.dumps(run(full="--quick" not in sys.argv)))
