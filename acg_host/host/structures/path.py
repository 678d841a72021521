"""A request for an elementary path."""

from collections.abc import Hashable, Sequence

from acg_host.host.structures.formulation import Formulation
from acg_host.model.arrays import Floats, Ints
from acg_host.model.constraints import Bandwidth, Bound, Constraint, Loss
from acg_host.model.numbers import widen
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
        if self.network.node_metrics and self._uses_node_metrics():
            self.network = self.network._starting_at(self.source)
            if self.source == self.target and self.network._on_nodes(request.objective):
                self.fixed_cost = float(self.network._values(request.objective)[self.source])

    def _uses_node_metrics(self) -> bool:
        network, constraints = self.network, self.request.constraints
        metrics = [each._metric(network) for each in constraints if isinstance(each, Constraint)]
        return any(network._on_nodes(name) for name in (self.request.objective, *metrics) if name)

    def settles(self, constraint: Constraint) -> bool | None:
        """A path from a node to itself has no arc, but it does have that node's own values."""
        network = self.network
        if self.source != self.target or not isinstance(constraint, Bound | Loss | Bandwidth):
            return None
        if not network._on_nodes(constraint._metric(network) or ""):
            return None
        limits = vars(constraint._converted(network))
        lower, upper = widen(limits.get("min"), limits.get("max"))
        return lower <= (constraint._use(network, network.tails[:0]) or 0) <= upper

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
