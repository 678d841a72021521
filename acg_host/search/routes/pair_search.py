"""The steps to the best pair, cheapest first: most requests end after the first or second."""

from contextlib import ExitStack

import numpy as np

from acg_host.model.deadline import Deadline
from acg_host.search.routes.bands import Bands
from acg_host.search.routes.pair_prices import Prices, Tolls
from acg_host.search.routes.pair_tree import PairTree
from acg_host.search.routes.pairs import BestPair, PairProblem
from acg_host.search.routes.risks import Risks
from acg_host.search.routes.router import Query, Router
from acg_host.search.state import State

_ATTEMPT = 1.0  # seconds for a step that is only a chance of a good pair
_UNPRICED_NODES = 60  # take about as long as finding the tolls does
_WORTH_PRICING = 0.3  # the share of the root's gap that tolls must close: they blunt conflicts
_EXPLAINING = 5.0  # seconds for finding what no route can avoid
_TRIED = 20  # of the working routes met under the last tolls


def search_pair(problem: PairProblem, best: BestPair, state: State) -> None:
    """Leaves the answer in `best` and `state`."""
    with ExitStack() as stack:
        _search(problem, best, state, Bands(problem, stack))
    if not state.deadline.expired:
        best.refine_backup(_ATTEMPT)


def _search(problem: PairProblem, best: BestPair, state: State, bands: Bands) -> None:
    working, backup = problem.routers
    first = working.estimate([Query()])[0]
    alone = first.bound
    if not problem.working_first:
        alone += first.bound if problem.symmetric else backup.estimate([Query()])[0].bound
    state.prove(alone)
    if first.arcs is not None:
        best.complete(first.arcs, _ATTEMPT)
    if state.finished:
        return None
    unpriced = PairTree(
        problem, best, state, bands, Prices([r.space.costs for r in problem.routers])
    )
    if working.space.source == working.space.target:
        return unpriced.run()
    tolls = Tolls(problem)
    flow = tolls.flow()
    if flow.cost == np.inf or not problem.working_first:
        state.prove(flow.cost)
    for arcs in flow.routes:
        if not state.finished and len(arcs) and working.accepts(arcs):
            best.complete(arcs, _ATTEMPT)
    unpriced.run(np.inf if problem.working_first else _UNPRICED_NODES)
    if state.finished or problem.working_first:
        return None
    vector, bound, met = tolls.ascend(flow.tolls, state)
    for arcs in met[-_TRIED:]:
        if not state.finished:
            best.complete(arcs, _ATTEMPT)
    if bound - alone > _WORTH_PRICING * (state.cost - alone):
        return PairTree(problem, best, state, bands, tolls.prices(vector)).run()
    return unpriced.run()


def unavoidable(problem: PairProblem) -> list[int]:
    """The risks that both routes are proven to take, in the order in which they meet them."""
    working, backup = problem.routers
    clock = Deadline(_EXPLAINING)
    risks = _taken_by_all(problem.risks, working, None, clock)
    if risks and not problem.symmetric:
        return _taken_by_all(problem.risks, backup, risks, clock)
    return risks


def _taken_by_all(
    risks: Risks, router: Router, among: list[int] | None, clock: Deadline
) -> list[int]:
    """The network alone shows some. Each of the others takes a search that must avoid it."""
    plain = risks.unavoidable(router.closed()) or []
    arcs = router.solve(Query(), _ATTEMPT).arcs
    taken = plain if arcs is None else risks.in_order(arcs)
    suspects = [risk for risk in taken if among is None or risk in among]
    found = []
    while suspects:
        risk = suspects.pop(0)
        if risk in plain:
            found.append(risk)
        elif not clock.expired:
            route = router.solve(Query(risks.arcs([risk])), _ATTEMPT)
            if route.bound == np.inf:
                found.append(risk)
            elif route.arcs is not None:
                also = risks.taken_by(route.arcs)
                suspects = [other for other in suspects if other in also]
    return found
