"""What a host and a client of one have in common."""

from __future__ import annotations

import threading
from abc import ABC, abstractmethod
from collections.abc import Callable, Hashable, Iterable, Mapping, Sequence
from dataclasses import replace
from typing import TYPE_CHECKING, Self, TypedDict, Unpack

from acg_host.formats import from_networkx
from acg_host.host.link_costs import LinkCost, priced
from acg_host.model.constraints import Constraint
from acg_host.model.network import Network
from acg_host.model.problem import Structure
from acg_host.model.request import Options, Request, Strategy
from acg_host.model.result import Progress, Result
from acg_host.model.routes import Disjoint

if TYPE_CHECKING:
    import networkx


class Settings(TypedDict, total=False):
    """The fields of Options, as keyword arguments."""

    split: bool
    strategy: Strategy
    heuristic: bool
    threads: int | None
    time_limit: float
    lp_solver: str | None
    explain: bool
    t_acg: float
    t_atomic: float
    gamma: float


def _request(
    graph: Network | networkx.Graph,
    source: Hashable,
    target: Hashable,
    minimize: str | LinkCost | None,
    constraints: Iterable[Constraint],
    structure: Structure,
) -> Request:
    network = graph if isinstance(graph, Network) else from_networkx(graph)
    if callable(minimize):
        network, minimize, leaving_out = priced(network, graph, minimize)
        constraints = [*constraints, *leaving_out]
    return Request(network, source, target, minimize, tuple(constraints), structure)


class Solver(ABC):
    def solve(
        self,
        graph: Network | networkx.Graph,
        source: Hashable,
        target: Hashable,
        *,
        minimize: str | LinkCost | None = None,
        constraints: Iterable[Constraint] = (),
        alternatives: int | None = None,
        disjoint: Disjoint | None = None,
        working_first: bool = False,
        max_difference: Mapping[str, float] | None = None,
        working_constraints: Sequence[Constraint] = (),
        backup_constraints: Sequence[Constraint] = (),
        **options: Unpack[Settings],
    ) -> Result:
        """The cheapest elementary path from source to target that meets all the constraints.

        minimize: a metric, or a function of a link's two ends and its attributes.
        alternatives: asks for so many of the cheapest routes, as the result's `paths`.
        disjoint: asks instead for two that share no "link", "node" or "srlg".
        working_first: of those two only the first one's cost counts.
        max_difference: the most by which they may differ in each of these metrics.
        working_constraints, backup_constraints: for one of the two alone.

        Raises InputError for a request that cannot be used, PluginError if a plugin fails for
        good, and Interrupted on Ctrl-C. The last two carry the best answer so far as `result`.
        """
        request = replace(
            _request(graph, source, target, minimize, constraints, "path"),
            alternatives=alternatives,
            disjoint=disjoint,
            working_first=working_first,
            max_difference={} if max_difference is None else max_difference,
            working_constraints=working_constraints,
            backup_constraints=backup_constraints,
        )
        return self.answer(request, Options(**options))

    def solve_tree(
        self,
        graph: Network | networkx.Graph,
        root: Hashable,
        *,
        minimize: str | LinkCost | None = None,
        constraints: Iterable[Constraint] = (),
        **options: Unpack[Settings],
    ) -> Result:
        """Like `solve`, for the cheapest spanning tree. The result's `arcs` are link positions."""
        request = _request(graph, root, None, minimize, constraints, "spanning_tree")
        return self.answer(request, Options(**options))

    @abstractmethod
    def answer(
        self,
        request: Request,
        options: Options | None = None,
        *,
        watch: Callable[[Progress], None] | None = None,
        cancel: threading.Event | None = None,
    ) -> Result:
        """Like `solve`, for a Request.

        watch: called with each better bound or solution.
        cancel: setting it ends the search, as the time limit would.
        """

    @abstractmethod
    def close(self) -> None: ...

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *exception: object) -> None:
        self.close()
