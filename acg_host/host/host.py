"""The host, which keeps plugins warm from one request to the next."""

from __future__ import annotations

import threading
import weakref
from collections.abc import Callable, Hashable, Iterable
from pathlib import Path
from typing import TYPE_CHECKING, Self, TypedDict, Unpack

from acg_host.formats import from_networkx
from acg_host.host.attempt import Attempt
from acg_host.host.explanation import Explainer
from acg_host.model.constraints import Constraint
from acg_host.model.deadline import Deadline
from acg_host.model.errors import InputError
from acg_host.model.network import Network
from acg_host.model.request import Options, Request, Strategy
from acg_host.model.result import Progress, Result
from acg_host.runtime.catalog import Catalog
from acg_host.runtime.discovery import discover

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


class Host:
    """Launches plugins on demand, and stops them on `close`. Safe to share among threads.

    plugins: a plugins file.
    """

    def __init__(self, plugins: str | Path | None = None) -> None:
        self._catalog = Catalog(discover(plugins))
        self._finalizer = weakref.finalize(self, self._catalog.close)

    def solve(
        self,
        graph: Network | networkx.Graph,
        source: Hashable,
        target: Hashable,
        *,
        minimize: str | None = None,
        constraints: Iterable[Constraint] = (),
        **options: Unpack[Settings],
    ) -> Result:
        """The cheapest elementary path from source to target that meets all the constraints.

        Raises InputError for a request that cannot be used, PluginError if a plugin fails for
        good, and Interrupted on Ctrl-C. The last two carry the best answer so far as `result`.
        """
        network = graph if isinstance(graph, Network) else from_networkx(graph)
        request = Request(network, source, target, minimize, tuple(constraints))
        return self.answer(request, Options(**options))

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
        if not self._finalizer.alive:
            raise InputError("This host is closed. Make a new one.")
        options = options or Options()
        if options.lp_solver:
            from acg_host.search.lp import solver_named  # loads CVXPY

            solver_named(options.lp_solver)
        deadline = Deadline(options.time_limit, cancel)
        result = Attempt(self._catalog, request, options, deadline, watch).run()
        if not options.explain:
            return result

        def solve(variant: Request, seconds: float) -> Result:
            quickest = Options(threads=options.threads, heuristic=options.heuristic)
            return Attempt(self._catalog, variant, quickest, Deadline(seconds, cancel)).run()

        result = Explainer(request, solve, deadline).explain(result)
        result.stats.seconds = round(deadline.elapsed, 6)
        return result

    def close(self) -> None:
        self._finalizer()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *exception: object) -> None:
        self.close()
