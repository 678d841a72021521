"""A request for an elementary path."""

from collections.abc import Hashable, Sequence

from acg_host.host.structures.formulation import Formulation
from acg_host.model.arrays import Floats, Ints
from acg_host.model.queries import AtomicInfo
from acg_host.model.request import Request
from acg_host.search.structures.paths import Paths
from acg_host.search.structures.space import SolutionSpace


class PathFormulation(Formulation):
    branches_on_prefixes = True

    def __init__(self, request: Request) -> None:
        super().__init__(request)
        self.source = self.network.node(request.source)
        self.target = self.network.node(request.target)
        self.required_nodes = {self.source, self.target}
        self.directed = self.network.directed

    def space(self, costs: Floats) -> Paths:
        return Paths(self.network.topology, self.source, self.target, costs)

    def link_master(self, space: SolutionSpace, atomics: Sequence[AtomicInfo]) -> None:
        """Paths have one form, which suits any atomic."""

    def arcs(self, solution: Ints) -> Ints:
        return solution

    def nodes(self, arcs: Ints) -> list[Hashable]:
        network = self.network
        return [network.nodes[node] for node in (self.source, *network.heads[arcs].tolist())]

    def why_empty(self, under: str) -> str:
        return f'"{self.request.target}" cannot be reached from "{self.request.source}"{under}.'
