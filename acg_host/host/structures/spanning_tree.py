"""A request for a spanning tree, whose arcs are the network's links without their direction."""

from collections import defaultdict
from collections.abc import Hashable, Iterator, Sequence

import numpy as np

from acg_host.host.structures.formulation import Formulation
from acg_host.host.structures.linking import choose_linking
from acg_host.model.arrays import Floats, Ints, cached_by_identity
from acg_host.model.constraints import Constraint, Custom
from acg_host.model.errors import InputError
from acg_host.model.network import Network
from acg_host.model.queries import AtomicInfo
from acg_host.model.request import Request
from acg_host.search.structures.space import SolutionSpace
from acg_host.search.structures.spanning_trees import SpanningTrees


class TreeFormulation(Formulation):
    directed = False

    def __init__(self, request: Request) -> None:
        super().__init__(request)
        if request.target is not None:
            raise InputError("A spanning tree has a root but no target. Leave the target out.")
        self.source = self.network.node(request.source)
        self.required_nodes = range(len(self.network.nodes))
        if not self.network.directed:
            self.network = _one_way(self.network)

    def space(self, costs: Floats) -> SpanningTrees:
        return SpanningTrees(self.network.topology, costs)

    def link_master(self, space: SolutionSpace, atomics: Sequence[AtomicInfo]) -> None:
        space.links = choose_linking(atomics, union_free=True, wanted=None)

    def nodes(self, arcs: Ints) -> list[Hashable]:
        """In the order of a walk down from the root."""
        network = self.network
        return [network.nodes[node] for node, _ in descent(network, self.source, arcs.tolist())]

    def use(self, constraint: Constraint, arcs: Ints) -> float | None:
        network = self.network
        kind = constraint.kind if isinstance(constraint, Custom) else None
        if kind == "degree":
            degrees = np.bincount(np.r_[network.tails[arcs], network.heads[arcs]])
            return int(degrees.max(initial=0))
        if kind == "subtree_capacity":
            depths = np.array([depth for _, depth in descent(network, self.source, arcs.tolist())])
            subtree_starts = np.flatnonzero(depths == 1)
            return int(np.diff(subtree_starts, append=len(depths)).max(initial=0))
        return super().use(constraint, arcs)

    def why_empty(self, under: str) -> str:
        return f"The network is not connected{under}, so no tree spans it."


def descent(network: Network, root: int, arcs: Sequence[int]) -> Iterator[tuple[int, int]]:
    """The nodes of a tree, depth first, each with its depth."""
    neighbours = defaultdict(list)
    for a, b in zip(network.tails[arcs].tolist(), network.heads[arcs].tolist(), strict=True):
        neighbours[a].append(b)
        neighbours[b].append(a)
    stack = [(root, -1, 0)]
    while stack:
        node, parent, depth = stack.pop()
        yield node, depth
        stack += [(n, node, depth + 1) for n in reversed(neighbours[node]) if n != parent]


@cached_by_identity
def _one_way(network: Network) -> Network:
    """An undirected network with one arc for each link."""
    return Network(
        network.nodes,
        network.tails[::2],
        network.heads[::2],
        {name: values[::2] for name, values in network.metrics.items()},
        name=network.name,
        aliases=network.aliases,
        link_names=network.link_names,
        srlgs={group: arcs[::2] // 2 for group, arcs in network.srlgs.items()},
        node_metrics=network.node_metrics,
        link_texts=network.link_texts,
        node_texts=network.node_texts,
        units=network.units,
        derived=network.derived,
        faults=network.faults,
        remarks=network.remarks,
    )
