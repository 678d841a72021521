"""What a host and a client of one have in common."""

from __future__ import annotations

import threading
from abc import ABC, abstractmethod
from collections.abc import Callable, Hashable, Iterable
from typing import TYPE_CHECKING, Self, TypedDict, Unpack

from acg_host.formats import from_networkx
from acg_host.host.link_costs import LinkCost, priced
from acg_host.model.constraints import Constraint
from acg_host.model.network import Network
from acg_host.model.problem import Structure
from acg_host.model.request import Options, Request, Strategy
from acg_host.model.result import Progress, Result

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
        **options: Unpack[Settings],
    ) -> Result:
        """The cheapest elementary path from source to target that meets all the constraints.

        minimize: a metric, or a function of a link's two ends and its attributes.

        Raises InputError for a request that cannot be used, PluginError if a plugin fails for
        good, and Interrupted on Ctrl-C. The last two carry the best answer so far as `result`.
        """
        request = _request(graph, source, target, minimize, constraints, "path")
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
