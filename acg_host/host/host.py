"""The host, which keeps plugins warm from one request to the next."""

from __future__ import annotations

import os
import threading
import weakref
from collections.abc import Callable, Iterable, Mapping
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Unpack

from numpy.typing import ArrayLike

from acg_host.formats import from_networkx
from acg_host.host.explanation import Explainer
from acg_host.host.plan import Plan
from acg_host.host.request_run import RequestRun
from acg_host.host.solver import Settings, Solver
from acg_host.host.structures.subset import Separation, Structural, SubsetRequest, ground_set
from acg_host.model.constraints import Constraint
from acg_host.model.deadline import Deadline
from acg_host.model.demands import Demand, Objective, Placement, PlacementRequest
from acg_host.model.errors import InputError
from acg_host.model.network import Network
from acg_host.model.request import Options, Request
from acg_host.model.result import Progress, Result
from acg_host.runtime.assignment import forbids_probing
from acg_host.runtime.audit import AuditLog
from acg_host.runtime.catalog import Catalog
from acg_host.runtime.discovery import discover
from acg_host.search.strategies import preload_master
from acg_host.search.structures.space import Linking

if TYPE_CHECKING:
    import networkx

_LONGEST_IMPORT = 30  # seconds for which a fork waits; CVXPY takes about one


def _finish_preloading() -> None:
    """A child forked in mid-import would wait for ever for the locks of the half-made modules."""
    if preload_master.cache_info().currsize and preload_master() is not threading.current_thread():
        preload_master().join(_LONGEST_IMPORT)


os.register_at_fork(before=_finish_preloading)


def _run_for(request: Request) -> type[RequestRun]:
    if not request.disjoint and not request.alternatives:
        return RequestRun
    from acg_host.host.routes.runs import AlternativesRun, PairRun  # kept out of start-up

    return PairRun if request.disjoint else AlternativesRun


class Host(Solver):
    """Launches plugins on demand, and stops them on `close`. Safe to share among threads.

    In a forked child it launches plugins of its own, and leaves the parent's alone.

    plugins: a plugins file.
    audit_log: a file to which each message to a plugin is appended, before it is sent.
    """

    def __init__(
        self, plugins: str | Path | None = None, audit_log: str | Path | None = None
    ) -> None:
        entries = discover(plugins)
        self._catalog = Catalog(entries, AuditLog(audit_log, entries) if audit_log else None)
        self._finalizer = weakref.finalize(self, self._catalog.close)

    def solve_subset(
        self,
        costs: ArrayLike,
        *,
        metrics: Mapping[str, ArrayLike] | None = None,
        constraints: Iterable[Constraint] = (),
        structure: Structural | None = None,
        separate: Separation | None = None,
        union_free: bool = False,
        links: Linking | None = None,
        **options: Unpack[Settings],
    ) -> Result:
        """Like `solve`, for the cheapest set of elements. The result's `arcs` are their positions.

        costs: one for each element, of either sign.
        metrics: values for each element, which constraints can name.
        structure: given the CVXPY variable x, returns linear constraints on it.
        separate: given x and values for it, returns linear constraints that the values violate. It
            must find one whenever values of 0 and 1 are not allowed.
        union_free: your promise that no two different solutions of atomics unite into a solution.
        links: the form of the master. By default the strongest that is valid.
        """
        elements = ground_set(costs, metrics or {})
        request = SubsetRequest(
            elements, None, None, "cost", tuple(constraints), "subset",
            structural=structure, separate=separate, union_free=union_free, links=links,
        )  # fmt: skip
        return self.answer(request, Options(**options))

    def place(
        self,
        graph: Network | networkx.Graph,
        demands: Iterable[Demand],
        *,
        objective: Objective = "cost",
        minimize: str | None = None,
        capacity: str | None = None,
        constraints: Iterable[Constraint] = (),
        split: bool = False,
        heuristic: bool = False,
        threads: int | None = None,
        time_limit: float = Options.time_limit,
        lp_solver: str | None = None,
        watch: Callable[[Progress], None] | None = None,
        cancel: threading.Event | None = None,
    ) -> Placement:
        """One unsplit route for each demand, where all share the capacity of the links.

        objective: the total of bandwidth times cost, or the utilisation of the busiest link.
        minimize, capacity: the metrics that are a link's cost and its capacity in each direction.
        constraints: on every demand, besides its own.

        Raises what `solve` does. The `result` of an error is then the best placement so far.
        """
        network = graph if isinstance(graph, Network) else from_networkx(graph)
        request = PlacementRequest(
            network, tuple(demands), objective, minimize, capacity, tuple(constraints)
        )
        options = Options(
            split=split,
            heuristic=heuristic,
            threads=threads,
            time_limit=time_limit,
            lp_solver=lp_solver,
        )
        return self._place(request, options, watch, cancel)

    def _place(
        self,
        request: PlacementRequest,
        options: Options,
        watch: Callable[[Progress], None] | None = None,
        cancel: threading.Event | None = None,
    ) -> Placement:
        from acg_host.host.placement.run import PlacementRun  # kept out of start-up

        deadline = self._begin(options, cancel)
        return PlacementRun(self._catalog, request, options, deadline, watch).run()

    def answer(
        self,
        request: Request,
        options: Options | None = None,
        *,
        watch: Callable[[Progress], None] | None = None,
        cancel: threading.Event | None = None,
    ) -> Result:
        options = options or Options()
        deadline = self._begin(options, cancel)
        result = _run_for(request)(self._catalog, request, options, deadline, watch).run()
        if not options.explain:
            return result

        stats, plugins = result.stats, [*self._catalog.plugins.values()]

        def solve(variant: Request, seconds: float) -> Result:
            quickest = Options(threads=options.threads, heuristic=options.heuristic)
            run = _run_for(variant)(self._catalog, variant, quickest, Deadline(seconds, cancel))
            try:
                return run.run()
            finally:
                stats._add_calls(run.stats)

        def guardian(constraint: Constraint) -> str | None:
            plan = Plan(replace(request, constraints=[constraint]))
            return forbids_probing(plan.rules, plugins)

        result = Explainer(request, solve, deadline, guardian).explain(result)
        result.stats.seconds = round(deadline.elapsed, 6)
        return result

    def _begin(self, options: Options, cancel: threading.Event | None) -> Deadline:
        if not self._finalizer.alive:
            raise InputError("This host is closed. Make a new one.")
        if options.lp_solver:
            from acg_host.search.master.lp_solvers import solver_named  # loads CVXPY

            solver_named(options.lp_solver)
        return Deadline(options.time_limit, cancel)

    def close(self) -> None:
        self._finalizer()
