"""The seeded fault run: `python -m tests.runtime.faults.campaign --solves 500`.

Each random request is first solved in peace, to count its calls, and then again with a fault at
one of them. Only solves in which the fault struck are counted. Enumeration judges every answer.
"""

import argparse
import contextlib
import itertools
import random
import sys
import tempfile
import threading
import time
import traceback
from collections import Counter
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, field
from pathlib import Path

import psutil

import acg_host as acg
from acg_host.runtime.process import seconds_queued
from acg_host.search.strategies import preload_master
from tests.runtime.faults.rig import ALWAYS, Script, host_for, remote
from tests.support import all_paths, assert_right, is_gone, random_request, wait_until

FAULTS = {
    "kill": ["kill"],
    "freeze": ["freeze", "deadlock"],
    "delay": ["delay"],
    "garbage": [
        *("no-such-arc", "negative-arc", "not-a-path", "ragged", "nan", "no-such-proof"),
        *("empty-optimum", "contradiction", "extra-result", "not-protobuf", "oversized"),
    ],
    "drop": ["drop"],
    "silence": ["silence"],
}
MOST_OVERRUN = 2
PATIENCE = 4


@dataclass
class Tally:
    outcomes: Counter = field(default_factory=Counter)  # by fault and status
    violations: list = field(default_factory=list)
    overrun: float = 0
    processes: set = field(default_factory=set)


class Bench:
    """Hosts that live through many faults, so that damage left by one shows in the next."""

    def __init__(self, folder, stack):
        self._folder, self._stack, self._hosts = folder, stack, {}

    def host(self, is_remote, spare):
        if (key := (is_remote, spare)) not in self._hosts:
            script = Script(self._folder / f"{is_remote}-{spare}")
            reach = self._stack.enter_context(remote(script)) if is_remote else None
            host = host_for(script, reach, spare, patience=PATIENCE)
            self._hosts[key] = self._stack.enter_context(host), script
        return self._hosts[key]


def own_clock():
    """Stands still while this thread waits for a core, which is no overrun of the host's."""
    return time.monotonic() - seconds_queued(threading.get_native_id())


def answer(host, request, options):
    try:
        return host.answer(request, options)
    except acg.PluginError as error:
        return error.result


def judge(request, result):
    assert_right(request, result, proven=False)
    assert result.status != "error" or '"faulty"' in result.reason, result


def draw_request(rng):
    while True:
        request = random_request(rng)
        if len(all_paths(request.network, request.source, request.target)) >= 6:
            return request


def strike(bench, seed, number, tally):
    """One solve with a fault."""
    rng = random.Random(f"{seed}-{number}")
    kind = [*FAULTS][number % len(FAULTS)]
    is_remote = kind in ("drop", "silence") or rng.random() < 0.3
    host, script = bench.host(is_remote, rng.random() < 0.5)
    for _ in range(20):
        request = draw_request(rng)
        how = {
            "split": rng.random() < 0.7,
            "strategy": rng.choice(["auto", "auto", "paper", "root"]),
            "heuristic": rng.random() < 0.15,
            "threads": rng.choice([None, None, 1]),
        }
        fault, place = rng.choice(FAULTS[kind]), rng.random()
        times, seconds = rng.choice([1] * 8 + [2, ALWAYS]), rng.choice([0.05, 0.3, 2])
        # A short limit cuts a frozen plugin off, and a long one leaves time to restart it.
        waits = kind in ("freeze", "delay", "silence")
        limit = rng.choice([0.5, 1, 1, 8] if waits else [0.5, 8, 8, 8])

        script.set(None, times=0)
        calm = answer(host, request, acg.Options(time_limit=60, **how))
        assert_right(request, calm, proven=how["strategy"] != "root")
        calls = len(script.events("Solve", "Check"))

        script.set(fault, int(place * calls), times, seconds)
        began = own_clock()
        result = answer(host, request, acg.Options(time_limit=limit, **how))
        overrun = own_clock() - began - limit
        tally.overrun = max(tally.overrun, overrun)
        tally.processes.update(psutil.Process().children(recursive=True))
        assert overrun <= MOST_OVERRUN, f"{fault} overran the limit by {overrun:.1f} s"
        judge(request, result)
        if script.events("fault"):
            return kind, result.status
    raise AssertionError("the plugin was never called")


def run(solves, seed, workers=1):
    preload_master().join()
    tally, earlier = Tally(), set(psutil.Process().children(recursive=True))

    def work(worker):
        outcomes = []
        with tempfile.TemporaryDirectory() as folder, contextlib.ExitStack() as stack:
            bench = Bench(Path(folder), stack)
            for number in range(worker * solves // workers, (worker + 1) * solves // workers):
                try:
                    outcomes.append(strike(bench, seed, number, tally))
                except Exception:
                    tally.violations.append(f"solve {number}: {traceback.format_exc(-3)}")
        return outcomes

    with ThreadPoolExecutor(workers) as pool:
        tally.outcomes.update(itertools.chain(*pool.map(work, range(workers))))
    tally.processes.update(psutil.Process().children(recursive=True))
    tally.processes -= earlier
    wait_until(lambda: all(map(is_gone, tally.processes)))
    tally.violations += [f"{left} was left" for left in tally.processes if not is_gone(left)]
    return tally


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--solves", type=int, default=500)
    parser.add_argument("--seed", type=int, default=1)
    parser.add_argument("--workers", type=int, default=2)
    tally = run(**vars(parser.parse_args()))
    statuses = ("optimal", "infeasible", "feasible", "unknown", "error")
    print("".join(f"{word:>12}" for word in ("fault", *statuses)))
    for kind in FAULTS:
        print(f"{kind:>12}" + "".join(f"{tally.outcomes[kind, s]:>12}" for s in statuses))
    print(
        f"{tally.outcomes.total()} solves with a fault, {len(tally.processes)} processes seen, "
        f"worst overrun {tally.overrun:.2f} s, {len(tally.violations)} violations"
    )
    print(*tally.violations, sep="\n")
    sys.exit(bool(tally.violations))


if __name__ == "__main__":
    main()
