"""Disjoint pairs on the public SRLG instances, and alternatives beside NetworkX."""

import csv
import random
from collections.abc import Iterator
from dataclasses import replace
from functools import partial
from itertools import islice
from pathlib import Path
from statistics import fmean, median

import networkx as nx

import acg_host as acg
from benchmarks.instances import is_solution
from benchmarks.setup import Setup, seconds, table

_OPTIONS = acg.Options(time_limit=10)
_REPEATS = 5  # of a quick request, of which the median counts
_QUICK = 0.5  # seconds


def pair_requests(tunnels: Path) -> Iterator[tuple[acg.Request, float]]:
    """Each with the published cost of its working route, which is 0 where there is none."""
    network = acg.read_network(tunnels.with_name("topo.csv"))
    with tunnels.open() as rows:
        for row in csv.DictReader(rows):
            request = acg.Request(
                network,
                row["SourceID"],
                row["DestinationID"],
                "cost",
                [acg.Bound("delay", max=float(row["MaxDelay"]))],
                disjoint="srlg",
                working_first=True,
                max_difference={"delay": float(row["DelayDifference"])},
            )
            yield request, float(row["WorkOpt"])


def is_pair(request: acg.Request, result: acg.Result) -> bool:
    network = request.network
    paths = result.paths or ()
    working, backup = ({*path.arcs} for path in paths)
    delays = [network.metrics["delay"][list(path.arcs)].sum() for path in paths]
    groups = (set(arcs.tolist()) for arcs in network.srlgs.values())
    return (
        all(is_solution(request, list(path.arcs), path.cost) for path in paths)
        and not working & backup
        and not any(group & working and group & backup for group in groups)
        and abs(delays[0] - delays[1]) <= request.max_difference["delay"]
    )


def pairs(host: acg.Host, tunnels: Path, working_first: bool) -> list[object]:
    results, ours, single = [], [], []
    for published, optimum in pair_requests(tunnels):
        request = replace(published, working_first=working_first)
        alone = replace(request, disjoint=None, working_first=False, max_difference={})
        host.answer(alone)  # the network travels to the plugin once
        results.append(result := host.answer(request, _OPTIONS))
        assert not result.paths or is_pair(request, result), result
        if optimum and working_first:
            assert (result.status, result.cost) == ("optimal", optimum), result
        times = [result.stats.seconds]
        if times[0] < _QUICK:
            times = [seconds(partial(host.answer, request, _OPTIONS)) for _ in range(_REPEATS)]
        ours.append(median(times))
        single.append(median(seconds(partial(host.answer, alone)) for _ in range(_REPEATS)))
    statuses = [result.status for result in results]
    counts = [statuses.count(each) for each in ("optimal", "infeasible", "feasible", "unknown")]
    name = f"{tunnels.parent.name}{tunnels.stem.removeprefix('tunnel').replace('_', ', ')}"
    return [name, *counts, 1000 * fmean(ours), 1000 * max(ours), fmean(ours) / fmean(single)]


def alternatives(host: acg.Host, wanted: int) -> list[object]:
    rng, graph = random.Random(0), nx.grid_2d_graph(30, 30)
    nx.set_edge_attributes(graph, {edge: rng.randint(1, 100) for edge in graph.edges}, "cost")
    ends, theirs = ((0, 0), (29, 29)), list[list[object]]()
    paths = islice(nx.shortest_simple_paths(graph, *ends, "cost"), wanted)
    their_seconds = seconds(lambda: theirs.extend(paths))
    result = host.solve(graph, *ends, alternatives=wanted)
    their_costs = [nx.path_weight(graph, nodes, "cost") for nodes in theirs]
    assert [path.cost for path in result.paths or ()] == their_costs
    return [wanted, 1000 * result.stats.seconds, 1000 * their_seconds]


def run(setup: Setup) -> Iterator[str]:
    with acg.Host() as host:
        rows = [alternatives(host, wanted) for wanted in (10, 100, *[1000] * setup.full)]
        yield table(["alternatives on a 30 x 30 grid", "ms", "NetworkX ms"], rows)
        files = sorted(setup.data.glob("disjoint/*/tunnel*.csv")) if setup.data else []
        files = [file for file in files if setup.full or "Kdl" not in file.parent.name]
        header = ["optimal", "infeasible", "feasible", "unknown", "mean ms", "worst ms", "singles"]
        for title, working_first in {"working first": True, "least total": False}.items():
            if files and (working_first or setup.full):
                yield table([title, *header], [pairs(host, f, working_first) for f in files])
