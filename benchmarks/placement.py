"""Placements of the public traffic matrices, beside the flow LP and greedy CSPF."""

import multiprocessing
import time
from collections.abc import Iterator, Sequence
from concurrent.futures import ProcessPoolExecutor
from dataclasses import replace
from functools import cache
from pathlib import Path

import networkx as nx
import numpy as np
import psutil
from scipy import sparse
from scipy.optimize import linprog

import acg_host as acg
from acg_host.search.master.loading import preload_master
from benchmarks.setup import Setup, table

_SLOWEST_LP = "synth100"  # which only a full run waits for
_STRETCH, _LABELS = 2, 3  # a demand's delay, as a multiple of its least; and its label stack


def matrix(file: Path) -> tuple[acg.Network, list[acg.Demand]]:
    network = acg.read_network(file)
    return network, acg.read_demands(file.with_suffix(".demands"), network)


def flow_lp(network: acg.Network, demands: Sequence[acg.Demand]) -> tuple[float, float]:
    """The least utilisation if demands could be split, and the seconds of HiGHS alone."""
    nodes, arcs, capacities = len(network.nodes), network.arcs, network.metric("bandwidth")
    supply = np.zeros((nodes, nodes))
    for demand in demands:
        source, target = network.node(demand.source), network.node(demand.target)
        supply[source, source] += demand.bandwidth
        supply[source, target] -= demand.bandwidth
    places = np.r_[network.tails, network.heads], np.tile(np.arange(arcs), 2)
    incidence = sparse.csr_array((np.repeat([1.0, -1.0], arcs), places), (nodes, arcs))
    balance = sparse.hstack([sparse.block_diag([incidence] * nodes), np.zeros((nodes**2, 1))])
    scale = capacities.max()
    loads = sparse.hstack([*[sparse.eye(arcs)] * nodes, -capacities[:, None] / scale])
    objective = np.r_[np.zeros(nodes * arcs), 1]
    started = time.perf_counter()
    solved = linprog(objective, loads, np.zeros(arcs), balance, supply.ravel() / scale)
    return solved.fun, time.perf_counter() - started


def graph_of(network: acg.Network) -> nx.MultiDiGraph:
    graph = nx.MultiDiGraph()
    for arc, ends in enumerate(zip(network.tails.tolist(), network.heads.tolist(), strict=True)):
        graph.add_edge(*ends, arc, **{key: float(v[arc]) for key, v in network.metrics.items()})
    return graph


def greedy_cspf(network: acg.Network, demands: Sequence[acg.Demand]) -> tuple[float, int]:
    """Each in turn takes the shortest path with room. The utilisation, and how many find none."""
    capacities, weights = network.metric("bandwidth"), network.metric("weight").tolist()
    graph, spare, left_out = graph_of(network), capacities.tolist(), 0
    for demand in demands:

        def best(arcs: Sequence[int], size: float = demand.bandwidth) -> int | None:
            return min((a for a in arcs if spare[a] >= size), key=weights.__getitem__, default=None)

        def weight(tail: int, head: int, arcs: Sequence[int]) -> float | None:
            return None if (arc := best(arcs)) is None else weights[arc]

        try:
            ends = network.node(demand.source), network.node(demand.target)
            nodes = nx.bidirectional_dijkstra(graph, *ends, weight)[1]
        except nx.NetworkXNoPath:
            left_out += 1
            continue
        for tail, head in nx.utils.pairwise(nodes):
            spare[best(graph[tail][head])] -= demand.bandwidth
    return float((1 - spare / capacities).max()), left_out


def check(network: acg.Network, demands: Sequence[acg.Demand], placement: acg.Placement) -> None:
    """Apart from the product: every route, its constraints, and the busiest link."""
    loads, graph = np.zeros(network.arcs), graph_of(network)
    weights = network.metric("weight")

    @cache
    def tree(source: int) -> dict[int, list[int]]:
        before: dict[int, list[int]] = nx.dijkstra_predecessor_and_distance(graph, source)[0]
        return before

    def only_shortest(start: int, arc: int) -> bool:
        tail, head = int(network.tails[arc]), int(network.heads[arc])
        rivals = [other for other in graph[tail][head] if weights[other] <= weights[arc]]
        return tree(start)[head] == [tail] and rivals == [arc]

    def labels(arcs: Sequence[int]) -> int:
        count, start = 0, None
        for arc in arcs:
            if start is None or not only_shortest(start, arc):
                count, start = count + 1, int(network.tails[arc])
                start = start if only_shortest(start, arc) else None
        return count

    for demand, report in zip(demands, placement.demands, strict=True):
        assert report.arcs is not None, report
        arcs = list(report.arcs)
        nodes = [network.node(demand.source), *network.heads[arcs].tolist()]
        assert network.tails[arcs].tolist() == nodes[:-1]
        assert len({*nodes}) == len(nodes)
        assert nodes[-1] == network.node(demand.target)
        loads[arcs] += demand.bandwidth
        for limit in demand.constraints:
            assert isinstance(limit, acg.Bound | acg.SrLabels)
            assert limit.max is not None
            summed = network.metric(limit.metric)[arcs].sum()
            assert (summed if isinstance(limit, acg.Bound) else labels(arcs)) <= limit.max, report
    assert np.isclose((loads / network.metric("bandwidth")).max(), placement.max_utilisation)


def unconstrained(host: acg.Host, file: Path) -> list[object]:
    network, demands = matrix(file)
    ours = host.place(network, demands, objective="utilisation")
    check(network, demands, ours)
    optimum, lp_seconds = flow_lp(network, demands)
    assert ours.lower_bound is not None
    assert ours.lower_bound <= ours.cost
    greedy, left_out = greedy_cspf(network, demands)
    return [
        file.stem, len(demands), f"{optimum:.4f}", f"{ours.cost / optimum - 1:+.2%}",
        f"{ours.lower_bound / optimum - 1:+.2%}", ours.stats.seconds, lp_seconds,
        f"{greedy:.3f}" + f", {left_out} left out" * bool(left_out),
    ]  # fmt: skip


def constrained(file: Path, limited: bool, parts: int) -> list[object]:
    """With each demand cut into so many parts. It needs a fresh process, for its peak memory."""
    network, whole = matrix(file)
    least = dict(nx.all_pairs_dijkstra_path_length(graph_of(network), weight="delay"))
    demands = []
    for demand in whole:
        delay = _STRETCH * least[network.node(demand.source)][network.node(demand.target)]
        limits = [acg.Bound("delay", max=delay), acg.SrLabels("weight", max=_LABELS)] * limited
        part = replace(demand, bandwidth=demand.bandwidth / parts, constraints=limits)
        demands += [part] * parts
    with acg.Host() as host:
        before = _cpu_seconds(psutil.Process())
        placement = host.place(network, demands, objective="utilisation", time_limit=60 * parts)
        processes = [psutil.Process(), *psutil.Process().children(recursive=True)]
        cpu_seconds = sum(map(_cpu_seconds, processes)) - before
        megabytes = sum(map(_peak_megabytes, processes))
    check(network, demands, placement)
    name = f"{file.stem}{', delay and labels' * limited}"
    figures = f"{placement.cost:.4f}", f"{placement.gap:.2%}", placement.stats.seconds
    return [name, len(demands), *figures, cpu_seconds, megabytes]


def _cpu_seconds(process: psutil.Process) -> float:
    times = process.cpu_times()
    return float(times.user + times.system)


def _peak_megabytes(process: psutil.Process) -> float:
    status = Path(f"/proc/{process.pid}/status").read_text()
    return int(status.partition("VmHWM:")[2].split()[0]) / 1024


def run(setup: Setup) -> Iterator[str]:
    files = sorted(setup.data.glob("placement/*.graph")) if setup.data else []
    if not files:
        yield "This part needs --data."
        return
    chosen = [file for file in files if setup.full or file.stem != _SLOWEST_LP]
    preload_master().join()  # as SciPy is loaded before the LP is timed
    with acg.Host() as host:
        header = ["matrix", "demands", "LP", "busiest link", "our bound", "s", "LP s", "CSPF"]
        yield table(header, [unconstrained(host, file) for file in chosen])
    synth50, spawn = files[0].with_name("synth50.graph"), multiprocessing.get_context("spawn")
    with ProcessPoolExecutor(1, spawn, max_tasks_per_child=1) as fresh:
        rows = [
            fresh.submit(constrained, synth50, limited, parts).result()
            for limited in (False, True)
            for parts in (1, 10)
            if setup.full or parts == 1 or not limited
        ]
    yield table(["matrix", "demands", "busiest link", "gap", "s", "CPU s", "peak MB"], rows)
