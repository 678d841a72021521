"""Time and memory as networks grow, and memory when a search runs to its limit."""

import multiprocessing
import re
from collections.abc import Iterator
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path
from statistics import fmean

import psutil

import acg_host as acg
from acg_host import generator
from benchmarks.instances import is_solution
from benchmarks.setup import Setup, table


def peak_megabytes(process: psutil.Process) -> float:
    """As Linux records it."""
    peak = re.search(r"VmHWM:\s*(\d+)", Path(f"/proc/{process.pid}/status").read_text())
    return int(peak[1]) / 1024 if peak else 0


def measure(side: int, hops: int, seeds: range, options: acg.Options) -> tuple[object, ...]:
    """Runs in a process of its own. The first request carries the network."""
    network, times, proven = generator.grid(side, 0), [], 0
    with acg.Host() as host:
        host.answer(generator.feasible(generator.grid(4, 0), 5, 0), acg.Options(split=True))
        for seed in seeds:
            request = generator.feasible(network, hops, seed)
            result = host.answer(request, options)
            assert result.status != "infeasible", result
            assert result.arcs is None or is_solution(request, list(result.arcs), result.cost)
            times.append(result.stats.seconds)
            proven += result.status == "optimal"
        own, plugins = peak_megabytes(psutil.Process()), psutil.Process().children()
        everything = own + sum(map(peak_megabytes, plugins))
    return f"{network.arcs:,}", f"{proven}/{len(times)}", fmean(times), own, everything


def run(setup: Setup) -> Iterator[str]:
    split, seeds = acg.Options(split=True), range(8 if setup.full else 2)
    limit = 120 if setup.full else 5
    work = [
        (mode, (side, 20, seeds, options))
        for mode, options in (("default", acg.Options()), ("--split", split))
        for side in (51, 159, 501)[: 3 if setup.full else 2]
    ]
    endless = acg.Options(split=True, heuristic=True, time_limit=limit)
    work.append((f"--split --heuristic, {limit} s", (31, 35, range(3, 4), endless)))
    rows = []
    for mode, arguments in work:
        with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as pool:
            rows.append((mode, *pool.submit(measure, *arguments).result()))
    yield table(["mode", "arcs", "proven", "mean s", "host MB", "with plugins MB"], rows)
