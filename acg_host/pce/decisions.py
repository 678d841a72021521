"""What to tell a router: which route, without which optional wishes, or why there is none.

Nothing here changes any state, so decisions are made side by side in threads.
"""

from collections.abc import Callable, Sequence
from typing import NamedTuple, Protocol

from acg_host.host.solver import Solver
from acg_host.model.deadline import Deadline
from acg_host.model.errors import InputError, PluginError
from acg_host.model.numbers import show
from acg_host.model.result import Status
from acg_host.pce.conditions import Condition
from acg_host.pce.intent import Objective, Reservation
from acg_host.pce.pcep.attributes import Lspa
from acg_host.pce.pcep.codes import NoPathReason
from acg_host.pce.pcep.route_objects import Hop
from acg_host.pce.routing import Demand, Outcome, Route, Routing, Situation, UnknownEnd
from acg_host.pce.ted import LinkKey, Ted

CLEARLY_BETTER = 0.1  # the share of its cost that a working route must lose in order to be moved
_CONFLICT_SECONDS = 1.0  # for narrowing down why there is no route
_FEW_ARCS = 10_000  # on which a shortest path takes about a millisecond
_SIMPLE = (Objective, Reservation, Lspa)  # wishes that only close arcs, and cheaply


class Problem(Protocol):
    conditions: list[Condition]

    def cheapest(self, conditions: Sequence[Condition], deadline: Deadline) -> Outcome: ...


class Decision(NamedTuple):
    routes: Sequence[Route] = ()
    proven: bool = True  # that they are the cheapest, or that there are none
    reason: str = ""  # why it is not proven, or why there is plainly no route
    skipped: Sequence[Condition] = ()  # the optional ones that the routes need not meet
    conflict: Sequence[Condition] = ()  # that cannot be met together
    unknown_ends: NoPathReason | None = None
    owners: Sequence[Sequence[Condition]] = ()  # of several requests, the conditions of each

    @property
    def status(self) -> Status:
        if self.routes:
            return "optimal" if self.proven else "feasible"
        return "infeasible" if self.proven else "unknown"

    @property
    def summary(self) -> str:
        """Of a route."""
        skipped = "; ".join(each.text for each in self.skipped)
        return f"meets all but the optional {skipped}" if skipped else "meets all its constraints"

    def skipped_by(self, position: int) -> list[Condition]:
        return [each for each in self.skipped if not self.owners or each in self.owners[position]]

    def describe(self, ted: Ted, position: int = 0) -> str:
        if not self.routes:
            if not self.proven:
                return f"no route was found, but one may exist. {self.reason}"
            if self.conflict:
                return "no route meets " + "; ".join(each.text for each in self.conflict)
            return self.reason or "no usable links lead to its end point"
        route = self.routes[position]
        nodes = [ted.tails[route.arcs[0]], *(ted.heads[arc] for arc in route.arcs)]
        parts = [
            f"{' '.join(ted.names[node] for node in nodes)} as [{' '.join(map(str, route.hops))}]",
            f"{route.metric} {show(route.cost)}",
            "optimal" if self.proven else f"not proven optimal ({self.reason})",
        ]
        if skipped := self.skipped_by(position):
            parts.append("without the optional " + "; ".join(each.text for each in skipped))
        return ", ".join(parts)


class Review(NamedTuple):
    """What becomes of a route that a router has."""

    decision: Decision
    cause: str = ""  # why it cannot stay. Empty if the decision is to keep it
    broken: bool = False  # rather than merely bettered
    plainly_broken: bool = False  # and it takes no plugin to tell
    improvable: bool = False  # it might do better if bandwidth came free


def failure_of(error: Exception) -> Decision:
    """An unknown address is a proof that there is no route. No other failure is."""
    if isinstance(error, UnknownEnd):
        return Decision(reason=str(error), unknown_ends=error.reasons)
    expected = isinstance(error, InputError | PluginError)
    return Decision(proven=False, reason=str(error) if expected else f"Internal error: {error!r}")


def safely(decide: Callable[[], Decision]) -> Decision:
    try:
        return decide()
    except Exception as error:
        return failure_of(error)


def _part(deadline: Deadline, share: float) -> Deadline:
    return Deadline(deadline.left * share, deadline.cancel)


def decide(problem: Problem, deadline: Deadline, name_conflict: bool = True) -> Decision:
    """Meets all the conditions if it can, and else the optional ones in order, as they fit."""
    mandatory = [each for each in problem.conditions if each.mandatory]
    optional = [each for each in problem.conditions if not each.mandatory and not each.hopeless]

    def found(outcome: Outcome, met: Sequence[Condition]) -> Decision:
        return Decision(*outcome, skipped=[each for each in problem.conditions if each not in met])

    if optional and (best := problem.cheapest(mandatory + optional, _part(deadline, 1 / 2))).routes:
        return found(best, mandatory + optional)
    best = problem.cheapest(mandatory, _part(deadline, 1 / 2) if len(optional) > 1 else deadline)
    if not best.routes:
        conflict = _conflict(problem, mandatory, deadline) if best.proven and name_conflict else ()
        return Decision(*best, conflict=conflict)
    met = list(mandatory)
    for condition in optional:
        if deadline.expired or len(met) + 1 == len(mandatory + optional):  # all failed before
            break
        if (outcome := problem.cheapest([*met, condition], _part(deadline, 1 / 2))).routes:
            best = outcome
            met.append(condition)
    return found(best, met)


def decide_at_once(solver: Solver, situation: Situation, demand: Demand) -> Decision | None:
    """The answer if one shortest path gives it, which takes less than handing it to a thread."""
    wishes = demand.intent.wishes
    if (
        situation.ted.network.arcs > _FEW_ARCS
        or len(wishes) > len(_SIMPLE)
        or not all(isinstance(wish.subject, _SIMPLE) for wish in wishes)
    ):
        return None
    try:
        routing = Routing(solver, situation, demand)
        outcome = routing.shortest(routing.conditions)
    except Exception as error:
        return failure_of(error)
    return Decision(*outcome) if outcome and outcome.routes else None


def _conflict(problem: Problem, conditions: list[Condition], deadline: Deadline) -> list[Condition]:
    """The deletion filter: a condition goes if the others are proven to conflict without it."""
    deadline = Deadline(min(deadline.left, _CONFLICT_SECONDS), deadline.cancel)
    kept = next(([each] for each in conditions if each.hopeless), conditions)
    for condition in kept[::-1]:
        if deadline.expired:
            break
        others = [each for each in kept if each is not condition]
        try:
            outcome = problem.cheapest(others, _part(deadline, 1 / 2))
        except (InputError, PluginError):
            break
        if outcome.proven and not outcome.routes:
            kept = others
    return kept


def fault_of(routing: Routing, links: Sequence[LinkKey], hops: Sequence[Hop]) -> str:
    """Why a route cannot stay, as far as that shows without a plugin."""
    if not hops:
        return "it has no route"
    arcs = routing.ted.arcs(links)
    if arcs is None or routing.closed(()).take(arcs).any():
        return "a link of its route is down or unusable"
    if routing.follow(hops) != arcs:
        return "its hops no longer fix its route"
    for condition in routing.conditions:
        if condition.mandatory and not routing.seems_to_meet(condition, arcs, len(hops)):
            return f"its route does not meet {condition.text}"
    return ""


def review(
    routing: Routing, links: Sequence[LinkKey], hops: tuple[Hop, ...], deadline: Deadline
) -> Review:
    """A route stays unless it is broken, or another is clearly better."""
    if fault := fault_of(routing, links, hops):
        return _replaced(routing, fault, deadline)._replace(plainly_broken=True)
    arcs = routing.ted.arcs(links) or []
    if refusal := routing.consent(arcs, deadline):
        if not refusal.proven:
            return Review(Decision(*refusal), "its route could not be checked")
        return _replaced(routing, "a plugin rejects its route", deadline)
    unmet = [c for c in routing.conditions if not routing.seems_to_meet(c, arcs, len(hops))]
    metric = routing.objective([each for each in routing.conditions if each not in unmet])
    route = Route(arcs, hops, metric, routing.ted.total(metric, arcs))
    kept = Decision([route], skipped=unmet)
    if not _may_improve(routing, kept):
        return Review(kept)
    best = decide(routing, deadline, name_conflict=False)
    if best.routes and (cause := _advantage(routing, best, kept)):
        return Review(best, cause, improvable=_may_improve(routing, best))
    return Review(kept, improvable=True)


def _replaced(routing: Routing, fault: str, deadline: Deadline) -> Review:
    decision = safely(lambda: decide(routing, deadline))
    improvable = not decision.routes or _may_improve(routing, decision)
    return Review(decision, fault, broken=True, improvable=improvable)


def _may_improve(routing: Routing, decision: Decision) -> bool:
    (route,) = decision.routes
    least = routing.ted.least(route.metric, routing.source, routing.target)
    return _is_clearly_less(least, route.cost) or not all(c.hopeless for c in decision.skipped)


def _is_clearly_less(cost: float, present: float) -> bool:
    return cost < present and cost <= present * (1 - CLEARLY_BETTER)


def _advantage(routing: Routing, best: Decision, kept: Decision) -> str:
    """Optional conditions count in their order, as in `decide`, so that no route flaps."""
    for condition in routing.conditions:
        if (condition in best.skipped) != (condition in kept.skipped):
            return "" if condition in best.skipped else f"another route meets {condition.text}"
    cheaper = _is_clearly_less(best.routes[0].cost, kept.routes[0].cost)
    return "another route is clearly better" if cheaper else ""


def still_holds(
    routing: Routing, links: Sequence[LinkKey], hops: Sequence[Hop], skipped: Sequence[Condition]
) -> bool:
    """Whether a route that was found a moment ago fits the situation of `routing` too."""
    if fault_of(routing, links, hops):
        return False
    arcs, waived = routing.ted.arcs(links) or [], {each.text for each in skipped}
    return all(
        each.text in waived or routing.seems_to_meet(each, arcs, len(hops))
        for each in routing.conditions
        if not each.mandatory
    )
