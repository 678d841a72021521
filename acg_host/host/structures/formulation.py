"""All that the host does differently from one structure to another."""

from abc import ABC, abstractmethod
from collections.abc import Container, Hashable, Sequence
from dataclasses import replace

import numpy as np

from acg_host.model.arrays import Floats, Ints, cached_by_identity
from acg_host.model.constraints import Constraint
from acg_host.model.errors import InputError
from acg_host.model.network import Network
from acg_host.model.problem import Topology
from acg_host.model.queries import AtomicInfo
from acg_host.model.request import Request
from acg_host.search.structures.space import SolutionSpace


@cached_by_identity
def _with_names(network: Network) -> Topology:
    links = [name for name in network.link_names for _ in range(network.arcs_per_link)]
    return replace(network.topology, node_names=list(map(str, network.nodes)), arc_names=links)


def unknown_structure(request: Request) -> InputError:
    return InputError(f'Give "path" or "spanning_tree", not "{request.structure}".')


class Formulation(ABC):
    """A subclass's constructor checks the request, and sets the fields that differ from these."""

    source = target = 0  # as plugins get them
    required_nodes: Container[int] = ()  # that every solution has
    directed: bool | None = None  # as the result reports it
    fixed_cost = 0.0  # of every solution, beyond that of its arcs
    branches_on_prefixes = False  # or else on x, which needs the master

    def __init__(self, request: Request) -> None:
        self.request, self.network = request, request.network

    def costs(self) -> Floats:
        return self.network._terms(self.request.objective)

    def settles(self, constraint: Constraint) -> bool | None:
        """Whether a constraint is met, in a case where no arc has a say in that."""
        return None

    @abstractmethod
    def space(self, costs: Floats) -> SolutionSpace:
        """The solutions before any constraint. A cost of +inf leaves an arc out."""

    def topology(self, names: bool) -> Topology:
        """What a plugin is told of the network."""
        return _with_names(self.network) if names else self.network.topology

    @abstractmethod
    def link_master(self, space: SolutionSpace, atomics: Sequence[AtomicInfo]) -> None:
        """Chooses the form of the master, once the atomics are known."""

    def arcs(self, solution: Ints) -> Ints:
        """In the order in which the result lists them."""
        return np.sort(solution)

    def nodes(self, arcs: Ints) -> list[Hashable] | None:
        return None

    def use(self, constraint: Constraint, arcs: Ints) -> float | None:
        """The figure that a solution reaches, for display only."""
        return constraint._use(self.network, arcs)

    def why_empty(self, under: str) -> str:
        """Why there is no solution at all. `under` names the constraints that leave arcs out."""
        return f"There is no solution{under}."
