"""Requests for several routes: alternatives, and disjoint pairs."""

import contextlib
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace

import numpy as np

from acg_host.contract.wire import Notes
from acg_host.host.plan import Plan, located
from acg_host.host.request_run import RequestRun, notes_on
from acg_host.host.results import result_of, why_unproven
from acg_host.host.routes import wording
from acg_host.model.arrays import Ints
from acg_host.model.constraints import Bound
from acg_host.model.deadline import Deadline
from acg_host.model.limits import in_unit_of
from acg_host.model.numbers import plain
from acg_host.model.request import Options, Request
from acg_host.model.result import PathReport, Progress, Result
from acg_host.runtime.assignment import Assignment
from acg_host.runtime.catalog import Catalog
from acg_host.runtime.plugin_atomics import PluginAtomics
from acg_host.search.routes.alternatives import Alternatives
from acg_host.search.routes.pair_search import search_pair, unavoidable
from acg_host.search.routes.pairs import BACKUP, WORKING, BestPair, Difference, PairProblem, Range
from acg_host.search.routes.risks import Risks
from acg_host.search.routes.router import Query, Route, Router
from acg_host.search.state import State
from acg_host.search.structures.paths import Paths

_ALONE_SECONDS = 1.0  # to learn whether a route of a pair that does not exist would exist alone


class _RoutesRun(RequestRun):
    def __init__(
        self,
        catalog: Catalog,
        request: Request,
        options: Options,
        deadline: Deadline,
        watch: Callable[[Progress], None] | None = None,
    ) -> None:
        super().__init__(catalog, request, options, deadline, watch)
        self._request, self._watch = request, watch
        self._route_notes: list[dict[int, Notes]] = []  # by route, once the search is over

    def _router(self, plan: Plan, atomics: PluginAtomics) -> Router:
        assert isinstance(plan.space, Paths)
        return Router(plan.space, atomics, self._state, self._options)

    def _alone(
        self, plan: Plan, assignments: Sequence[Assignment], arcs: Ints | None, rank: int = 0
    ) -> Result:
        """The result of a request for one route, had this been its proven answer."""
        state = State(plan.space.costs, np.inf, self._deadline)
        if arcs is not None:
            state.incumbent = (float(sum(plan.space.costs[arcs].tolist())), arcs)
        notes = self._route_notes[rank] if rank < len(self._route_notes) else {}
        return result_of(plan, state, assignments, notes)


def _path_report(alone: Result) -> PathReport:
    notes = {title: terms for atomic in alone.atomics for title, terms in atomic.notes.items()}
    solution = alone.cost or 0, alone.nodes or [], alone.arcs or []
    return PathReport(*solution, alone.links, alone.metrics, notes, alone.constraints)


class AlternativesRun(_RoutesRun):
    """The state has the first route, which is found as that of any request is."""

    _alternatives: Alternatives | None = None

    def _search(self, in_plugins: PluginAtomics) -> None:
        self._alternatives = None
        super()._search(in_plugins)
        self._route_notes = [self._notes]
        cost, arcs = self._state.incumbent
        if arcs is None or not self._state.proven:
            return
        router, wanted = self._router(self._plan, in_plugins), self._request.alternatives or 1
        self._alternatives = alternatives = Alternatives(router, wanted, self._deadline)
        alternatives.run(Route(arcs, cost, cost), self._tell if self._watch else None)
        for route in alternatives.routes[1:]:
            self._route_notes.append(notes_on(in_plugins, route))

    def _tell(self, bound: float, cost: float) -> None:
        assert self._watch
        self._watch(Progress(self._deadline.elapsed, plain(bound), plain(cost), None))

    def _findings(self) -> Result:
        result, first = super()._findings(), self._state.incumbent[1]
        if first is None:
            return replace(result, paths=[])
        search = self._alternatives
        routes = (search and search.routes) or [first]
        paths = [
            _path_report(self._alone(self._plan, self._assignments, arcs, rank))
            for rank, arcs in enumerate(routes)
        ]
        if result.status != "optimal" or (search and search.complete):
            return replace(result, paths=paths)
        ranked = len(search.ranked) if search else 1
        proven = f"{ranked:,} routes are" if ranked > 1 else "route is"
        reason = f"{why_unproven(self._deadline)} Only the first {proven} proven to be cheapest."
        return replace(result, paths=paths, status="feasible", reason=reason)


class PairRun(_RoutesRun):
    """The state has the cost of the pair, and its working route."""

    _best: BestPair | None = None
    _why_none: str | None = None
    _sides: Sequence[tuple[Plan, Sequence[Assignment]]] = ()

    def _plan_for(self, side: int, more: Sequence[Bound] = ()) -> Plan:
        request = self._request
        own = request.backup_constraints if side == BACKUP else request.working_constraints
        return Plan(replace(request, constraints=(*request.constraints, *own, *more)))

    def _attempt(self) -> None:
        request, state = self._request, self._state
        differences = self._differences()
        plans = [self._plan]
        if request.working_constraints or request.backup_constraints:
            plans = [self._plan_for(WORKING), self._plan_for(BACKUP)]
        assigned = [self._plugins.assign(plan) for plan in plans]
        sides = [(plan, each.assignments) for plan, each in zip(plans, assigned, strict=True)]
        self._sides = sides[0], sides[-1]
        self._plan, self._assignments = sides[0]
        for plan in plans:
            if plan.contradiction:
                self._why_none = plan.contradiction
                return state.prove(np.inf)
        with contextlib.ExitStack() as stack:
            atomics = [stack.enter_context(self._plugins.open(each)) for each in assigned]
            routers = list(map(self._router, plans, atomics))
            space = routers[0].space
            assert request.disjoint
            risks = Risks(request.network, request.disjoint, space.source, space.target)
            problem = PairProblem(
                (routers[0], routers[-1]), risks, request.working_first, differences, self._ranged
            )
            routes = self._search_pair(problem)
            if routes:
                self._route_notes = list(map(notes_on, (atomics[0], atomics[-1]), routes))
                self._notes = self._route_notes[WORKING]
        return None

    def _search_pair(self, problem: PairProblem) -> Sequence[Ints]:
        state, inherited = self._state, self._best.routes if self._best else ()
        self._best = best = BestPair(problem, state)
        state.incumbent = (np.inf, None)
        best.inherit(inherited)
        search_pair(problem, best, state)
        if state.proven and not best.routes:
            self._why_none = self._explain_absence(problem)
        for router in set(problem.routers):
            router.audit()
        return best.routes

    def _differences(self) -> list[Difference]:
        request, formulation = self._request, self._plan.formulation
        network = request.network._starting_at(formulation.source)
        with located(request.where):
            differences = [
                Difference(network._terms(metric), in_unit_of(network, metric, most))
                for metric, most in request.max_difference.items()
            ]
        return differences if formulation.source != formulation.target else []

    @contextlib.contextmanager
    def _ranged(self, side: int, ranges: Sequence[Range]) -> Iterator[Router]:
        metrics = self._request.max_difference
        bounds = [Bound(metric, *ends) for metric, ends in zip(metrics, ranges, strict=True)]
        plan = self._plan_for(side, bounds)
        with self._plugins.open(self._plugins.assign(plan)) as atomics:
            yield (router := self._router(plan, atomics))
            router.audit()

    def _explain_absence(self, problem: PairProblem) -> str:
        for side in (WORKING,) if problem.symmetric else (WORKING, BACKUP):
            if problem.routers[side].solve(Query(), _ALONE_SECONDS).bound == np.inf:
                reason = self._alone(*self._sides[side], None).reason or ""
                role = "backup" if side == BACKUP else "working route"
                return reason if problem.symmetric else f"There is no {role} even alone. {reason}"
        shared = [problem.risks.identify(risk) for risk in unavoidable(problem)]
        return wording.why_no_pair(self._request, shared)

    def _findings(self) -> Result:
        request, result = self._request, super()._findings()
        routes = self._best.routes if self._best and result.arcs is not None else ()
        alone = [self._alone(*self._sides[side], arcs, side) for side, arcs in enumerate(routes)]
        warnings = [warning for each in (result, *alone) for warning in each.warnings]
        warnings += wording.doubts(request, routes)
        result = replace(
            result, paths=list(map(_path_report, alone)), warnings=[*dict.fromkeys(warnings)] or ()
        )
        if result.status == "infeasible":
            return replace(result, reason=self._why_none or wording.why_no_pair(request, []))
        if routes and not request.working_first and (fixed := self._plan.formulation.fixed_cost):
            return replace(result, cost=plain(2 * fixed), lower_bound=plain(2 * fixed))
        return result
