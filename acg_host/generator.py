"""The instances of the paper's evaluation, from its recipes."""

import contextlib
import csv
import random
from dataclasses import replace
from typing import TextIO

import numpy as np

from acg_host.host.host import Host
from acg_host.model.constraints import Bound, Include
from acg_host.model.errors import InputError
from acg_host.model.network import Network
from acg_host.model.request import Request

METRICS = [f"metric_{number}" for number in range(1, 7)]
_RANGES = 3  # the first metrics get a lower bound too


def weighted(topology: Network, seed: int) -> Network:
    """The topology's arcs, each with a cost and six metrics drawn from 10 to 100."""
    rng = np.random.default_rng(seed)
    values = {name: rng.integers(10, 101, topology.arcs) for name in ("cost", *METRICS)}
    nodes = [str(node) for node in range(len(topology.nodes))]
    return Network(nodes, topology.tails, topology.heads, values, name=topology.name)


def grid(side: int, seed: int) -> Network:
    nodes = np.arange(side * side).reshape(side, side)
    tails = np.concatenate([nodes[:, :-1].ravel(), nodes[:-1].ravel()])
    heads = np.concatenate([nodes[:, 1:].ravel(), nodes[1:].ravel()])
    name = f"grid{side}"
    return weighted(Network(range(side * side), tails, heads, {}, directed=False, name=name), seed)


def walk(network: Network, hops: int, seed: int) -> list[int]:
    """The arcs of an elementary random walk, which stops early at a dead end."""
    rng = random.Random(seed)
    for _ in range(1000 * bool(network.arcs)):
        arcs: list[int] = []
        visited = [rng.randrange(len(network.nodes))]
        while len(arcs) < hops:
            exits = np.flatnonzero(network.tails == visited[-1])
            if not len(exits := exits[~np.isin(network.heads[exits], visited)]):
                break
            arcs.append(rng.choice(exits.tolist()))
            visited.append(int(network.heads[arcs[-1]]))
        if len(arcs) >= 2:
            return arcs
    raise InputError(f"{network.name} has no walk of two hops. Give a better connected topology.")


def feasible(network: Network, hops: int, seed: int) -> Request:
    """Bounds 20% either side of what a random walk uses, and one of its inner nodes to visit."""
    arcs = walk(network, hops, seed)
    nodes = [network.nodes[node] for node in (network.tails[arcs[0]], *network.heads[arcs])]
    uses = [float(network.metrics[metric][arcs].sum()) for metric in METRICS]
    bounds = [
        Bound(metric, use * 4 / 5 if position < _RANGES else None, use * 6 / 5)
        for position, (metric, use) in enumerate(zip(METRICS, uses, strict=True))
    ]
    via = Include([random.Random(seed).choice(nodes[1:-1])])
    name = f"{network.name}_path{hops}_seed{seed}"
    return Request(network, nodes[0], nodes[-1], "cost", [*bounds, via], name=name)


def infeasible(network: Network, hops: int, seed: int, host: Host | None = None) -> Request:
    """Caps the second metric just below the least that the first one's range allows."""
    request = feasible(network, hops, seed)
    first, _, *others = request.constraints
    with contextlib.nullcontext(host) if host else Host() as solver:
        least = solver.answer(replace(request, minimize=METRICS[1], constraints=[first]))
    if least.status != "optimal" or least.cost is None:
        raise InputError(f"{request.name}: no least {METRICS[1]} was proven. Try fewer hops.")
    capped = Bound(METRICS[1], (least.cost - 1) * 4 / 5, least.cost - 1)
    return replace(request, constraints=[first, capped, *others], name=f"{request.name}_infeasible")


def write(request: Request, file: TextIO) -> None:
    """A generated request in the paper's format."""
    network, rows = request.network, csv.writer(file, lineterminator="\n")
    values = [network.metrics[name] for name in ("cost", *METRICS)]
    rows.writerow(["link_source", "link_destination", "cost", *METRICS])
    rows.writerows(np.column_stack([network.tails, network.heads, *values]).astype(int).tolist())
    rows.writerows([("source", "destination"), (request.source, request.target)])
    rows.writerow(["lower_bound", "upperbound"])
    rows.writerows((c.min or 0, c.max) for c in request.constraints if isinstance(c, Bound))
    rows.writerow(["included_node(s)"])
    rows.writerows(c.nodes for c in request.constraints if isinstance(c, Include))
