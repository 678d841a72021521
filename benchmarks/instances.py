"""The paper's four families, from a folder or from its recipes, and the checking of answers."""

import csv
import itertools
import re
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

import acg_host as acg
from acg_host import generator
from benchmarks.setup import Setup

GRIDS, REAL = ("grid feasible", "grid infeasible"), ("real feasible", "real infeasible")
LONG_GRIDS, ORLIB = "35-hop grids", "OR-Library"
SIZES = range(5, 40, 5)
_TOPOLOGIES = ("france", "geant", "germany50", "giul39", "janos-us", "nobel-eu", "sun", "zib54")


class Instance(NamedTuple):
    family: str
    size: int  # the hops of the walk that it was made from
    request: acg.Request
    optimum: float | None  # None if infeasible


def load(setup: Setup, host: acg.Host) -> list[Instance]:
    """In a quick run, a sample of each family."""
    instances = [*(_given(setup) if setup.data else _generated(setup, host))]
    return instances + long_grids(host, 16 if setup.full else 3)


def _given(setup: Setup) -> Iterator[Instance]:
    assert setup.data
    for folder in (setup.data / "acg", setup.data / "orlib"):
        if not folder.is_dir():
            continue
        with (folder / "optima.csv").open() as table:
            rows = list(csv.DictReader(table))
        for row in rows[:: 1 if setup.full else 9]:
            size = re.search(r"path(\d+)", row["file"])
            optimum = float(row["cost"]) if row["cost"] else None
            family = (GRIDS if row["file"].startswith("grid") else REAL)[optimum is None]
            request = acg.read(folder / row["file"])
            assert isinstance(request, acg.Request)
            yield Instance(family if size else ORLIB, int(size[1]) if size else 0, request, optimum)


def _generated(setup: Setup, host: acg.Host) -> Iterator[Instance]:
    """One exact plugin gives the optima, and every other contender is checked against them."""
    for size, seed in itertools.product(SIZES, range(5 if setup.full else 1)):
        networks = [(GRIDS, generator.grid(31, seed))]
        for name in _TOPOLOGIES[:: 1 if setup.full else 3]:
            real = generator.weighted(acg.read_network(f"topohub:sndlib/{name}"), seed)
            networks.append((REAL, real))
        for (feasible, infeasible), network in networks:
            yield solved(host, feasible, size, generator.feasible(network, size, seed))
            yield Instance(infeasible, size, generator.infeasible(network, size, seed, host), None)


def long_grids(host: acg.Host, count: int) -> list[Instance]:
    """From the first seeds whose walk meets no dead end."""
    grids = ((generator.grid(31, seed), seed) for seed in itertools.count())
    whole = ((grid, seed) for grid, seed in grids if len(generator.walk(grid, 35, seed)) == 35)
    requests = (generator.feasible(grid, 35, seed) for grid, seed in itertools.islice(whole, count))
    return [solved(host, LONG_GRIDS, 35, request) for request in requests]


def solved(host: acg.Host, family: str, size: int, request: acg.Request) -> Instance:
    result = host.answer(request)
    assert result.status in ("optimal", "infeasible"), result
    return Instance(family, size, request, result.cost)


def check(instance: Instance, result: acg.Result) -> None:
    """Raises if the path breaks a constraint, or if the cost or bound contradicts the optimum."""
    request, optimum = instance.request, instance.optimum
    right = result.status != "error"
    if optimum is not None:
        right &= result.status != "infeasible" and (result.lower_bound or 0) <= optimum + 1e-6
        right &= result.status != "optimal" or result.cost == optimum
    if result.arcs is not None:
        right &= optimum is not None and is_solution(request, list(result.arcs), result.cost)
    if not right:
        raise AssertionError(f"{request.name}: the optimum is {optimum}, but got {result}")


def is_solution(request: acg.Request, arcs: list[int], cost: float | None) -> bool:
    network = request.network
    nodes = [network.node(request.source), *network.heads[arcs].tolist()]
    total = {name: values[arcs].sum() for name, values in network.metrics.items()}
    bounds = [c for c in request.constraints if isinstance(c, acg.Bound)]
    visits = [n for c in request.constraints if isinstance(c, acg.Include) for n in c.nodes]
    colours = [
        (network.metrics[c.parameters["metric"]], c.parameters["max"])
        for c in request.constraints
        if isinstance(c, acg.Custom) and c.kind == "example.colours"
    ]
    return (
        nodes == [*network.tails[arcs].tolist(), network.node(request.target)]
        and len(set(nodes)) == len(nodes)
        and total[request.objective] == cost
        and all((c.min or 0) - 1e-7 <= total[c.metric] for c in bounds)
        and all(c.max is None or total[c.metric] <= c.max + 1e-7 for c in bounds)
        and all(network.node(node) in nodes for node in visits)
        and all(np.count_nonzero(np.diff(values[arcs])) <= most for values, most in colours)
    )
