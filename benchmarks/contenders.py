"""The solvers that are compared, and one timed and checked run of each."""

import math
from collections.abc import Callable, Iterable
from dataclasses import replace
from typing import NamedTuple
from unittest.mock import patch

import acg_host as acg
from acg_host import generator
from acg_host.search import auto, strategies
from benchmarks import baselines
from benchmarks.instances import Instance, check

Contender = Callable[[acg.Request, float], acg.Result]
SPLIT = acg.Options(split=True)


class Run(NamedTuple):
    contender: str
    instance: Instance
    result: acg.Result

    @property
    def seconds(self) -> float:
        return self.result.stats.seconds

    @property
    def proven(self) -> bool:
        return self.result.status in ("optimal", "infeasible")


def warm_host() -> acg.Host:
    host = acg.Host()
    request = generator.feasible(generator.grid(10, 99), 15, 99)
    host.answer(request, replace(SPLIT, strategy="paper"))
    host.answer(replace(request, constraints=[acg.Bound("hops", max=99, plugin="larac")]))
    strategies.preload_master().join()
    return host


def on_host(host: acg.Host, options: acg.Options) -> Contender:
    return lambda request, limit: host.answer(request, replace(options, time_limit=limit))


def without_master(contender: Contender) -> Contender:
    def solve(request: acg.Request, limit: float) -> acg.Result:
        with patch.object(auto, "_TREE_ALONE", math.inf):
            return contender(request, limit)

    return solve


def contenders(host: acg.Host) -> dict[str, Contender]:
    return {
        "default": on_host(host, acg.Options()),
        "ACG": on_host(host, SPLIT),
        "MultiPulse": baselines.published,
        "ILP": baselines.compact,
        "ACG-1": on_host(host, replace(SPLIT, threads=1)),
        "tree alone": without_master(on_host(host, SPLIT)),
        "paper": on_host(host, replace(SPLIT, strategy="paper")),
        "ACG-H": on_host(host, replace(SPLIT, heuristic=True)),
        "ACG-R": on_host(host, replace(SPLIT, strategy="root")),
    }


def race(name: str, solve: Contender, instances: Iterable[Instance], limit: float) -> list[Run]:
    """A plugin may still hold an instance's network, but each run opens new atomics on it."""
    runs = []
    for instance in instances:
        check(instance, result := solve(instance.request, limit))
        runs.append(Run(name, instance, replace(result, history=())))
    return runs
