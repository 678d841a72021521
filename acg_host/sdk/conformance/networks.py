"""The topologies that cases are built on."""

from collections.abc import Sequence
from dataclasses import replace
from itertools import pairwise
from random import Random

import numpy as np

from acg_host.model.arrays import frozen
from acg_host.model.network import Network
from acg_host.model.problem import Problem, Structure, Topology
from acg_host.sdk.conformance.case import Solution

FEWEST_NODES = 5
ELEMENTS = 8
_SIDE = 12


def topology_of(nodes: int, ends: Sequence[tuple[int, int]]) -> Topology:
    tails, heads = (frozen([pair[side] for pair in ends], np.int32) for side in (0, 1))
    return Topology(nodes, len(ends), tails, heads)


def _ground_set(elements: int) -> Problem:
    return Problem(replace(topology_of(0, []), arcs=elements), (), structure="subset")


def small(rng: Random, structure: Structure, multigraph: bool) -> Problem:
    """Connected, small enough to enumerate, and as yet without constraints."""
    if structure == "subset":
        return _ground_set(ELEMENTS)
    nodes = rng.randint(FEWEST_NODES, 7 if structure == "path" else 6)
    order = rng.sample(range(nodes), nodes)
    ends = list(pairwise(order))
    others = [
        (a, b) if structure == "path" or rng.random() < 0.5 else (b, a)
        for i, a in enumerate(order)
        for j, b in enumerate(order)
        if j > i + 1 or (j < i and structure == "path")
    ]
    ends += rng.sample(others, rng.randint(nodes, 2 * nodes) if structure == "path" else 4)
    if multigraph:
        ends += [*rng.choices(ends, k=4 if structure == "path" else 2), (order[1], order[1])]
    rng.shuffle(ends)
    return Problem(topology_of(nodes, ends), (), order[0], order[-1], structure)


def piece(rng: Random, structure: Structure, network: Network) -> Problem:
    """A few neighbouring nodes of a user's network, with their names."""
    step = 1 if structure == "path" else network.arcs_per_link
    tails, heads = network.tails, network.heads
    nodes = [int(tails[rng.randrange(network.arcs)])]
    for _ in range(9 if structure == "path" else 5):
        if len(beyond := heads[np.isin(tails, nodes) & ~np.isin(heads, nodes)]):
            nodes.append(int(beyond[rng.randrange(len(beyond))]))
    arcs = np.flatnonzero(np.isin(tails, nodes) & np.isin(heads, nodes))[::step].tolist()
    arcs = rng.sample(arcs, min(len(arcs), 24 if structure == "path" else 11))
    ends = [(nodes.index(tails[arc]), nodes.index(heads[arc])) for arc in arcs]
    links = [arc // network.arcs_per_link for arc in arcs] if network.link_names else []
    topology = replace(
        topology_of(len(nodes), ends),
        node_names=[str(network.nodes[node]) for node in nodes],
        arc_names=[network.link_names[link] for link in links],
    )
    return Problem(topology, (), 0, len(nodes) - 1, structure)


def large(rng: Random, structure: Structure) -> tuple[Problem, Solution]:
    """A grid or ground set that is far too large to enumerate, and one solution of it."""
    if structure == "subset":
        return _ground_set(80), tuple(sorted(rng.sample(range(80), 40)))
    # Nodes are numbered along a snake through the grid, and its arcs come first.
    nodes = _SIDE * _SIDE
    ends = list(pairwise(range(nodes)))
    for node in range(nodes - _SIDE):
        if (below := 2 * (node // _SIDE + 1) * _SIDE - 1 - node) != node + 1:
            ends.append((node, below))
    if structure == "path":
        ends += [(head, tail) for tail, head in ends]
    target = nodes * 2 // 3
    snake = range(target if structure == "path" else nodes - 1)
    return Problem(topology_of(nodes, ends), (), 0, target, structure), tuple(snake)
