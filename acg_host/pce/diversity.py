"""The routes of requests that an SVEC ties together."""

from collections.abc import Sequence
from dataclasses import replace
from functools import reduce
from operator import or_
from typing import NamedTuple

import numpy as np

from acg_host.model.arrays import cached_by_identity
from acg_host.model.deadline import Deadline
from acg_host.model.gaps import with_metrics
from acg_host.model.network import Network
from acg_host.model.request import Request
from acg_host.pce.conditions import Condition, apart_from
from acg_host.pce.igp import NO_ARC
from acg_host.pce.pcep.codes import Diversity
from acg_host.pce.routing import Outcome, Route, Routing, ask, outcome_of
from acg_host.pce.ted import Ted

_MOST_ORDERS = 4  # in which the requests are tried one after another


class Tie(NamedTuple):
    """One SVEC that asks for diversity."""

    condition: Condition
    members: frozenset[int]  # positions among the requests
    diversity: Diversity


def diversity_between(ties: Sequence[Tie], one: int, other: int) -> Diversity:
    return reduce(or_, (t.diversity for t in ties if {one, other} <= t.members), Diversity(0))


class JointRouting:
    def __init__(self, members: Sequence[Routing], ties: Sequence[Tie]) -> None:
        self._members, self._ties, self._ted = members, ties, members[0].ted
        own = [condition for member in members for condition in member.conditions]
        # Diversity comes first, so that it is the last optional thing to be given up.
        self.conditions = list(dict.fromkeys([*(tie.condition for tie in ties), *own]))
        self.owners = [[*(tie.condition for tie in ties), *m.conditions] for m in members]

    def cheapest(self, conditions: Sequence[Condition], deadline: Deadline) -> Outcome:
        own = [[c for c in member.conditions if c in conditions] for member in self._members]
        ties = [tie for tie in self._ties if tie.condition in conditions]
        diversity = diversity_between(ties, 0, 1)
        if len(own) == 2 and diversity and (pair := self._pair(own, diversity, deadline)):
            return pair
        everyone = list(range(len(own)))
        for first in everyone[:_MOST_ORDERS]:
            outcome = self._in_turn(everyone[first:] + everyone[:first], own, ties, deadline)
            if outcome.routes or outcome.proven:
                break
        return outcome

    def _pair(
        self, own: Sequence[Sequence[Condition]], diversity: Diversity, deadline: Deadline
    ) -> Outcome | None:
        """The exact search, which takes two routes with the same ends and objective."""
        first, second = self._members
        one, other = first.request(own[0]), second.request(own[1])
        if _task(one) != _task(other) or one.source == one.target:
            return None
        by_node = Diversity.NODE in diversity and Diversity.SRLG not in diversity
        pair = replace(
            one,
            network=one.network if by_node else _with_risks(self._ted, diversity, first),
            disjoint="node" if by_node else "srlg",
        )
        if first.demand != second.demand or _texts(own[0]) != _texts(own[1]):
            pair = replace(
                pair,
                constraints=(),
                working_constraints=one.constraints,
                backup_constraints=other.constraints,
            )
        result = ask(first.solver, pair, deadline)
        if not result.paths:
            return outcome_of(result)
        routes = [
            route
            for member, path, conditions in zip(self._members, result.paths, own, strict=True)
            if (route := member.route(path.arcs, conditions))
        ]
        return outcome_of(result, routes) if len(routes) == len(own) else None

    def _in_turn(
        self,
        order: Sequence[int],
        own: Sequence[Sequence[Condition]],
        ties: Sequence[Tie],
        deadline: Deadline,
    ) -> Outcome:
        """Each takes the best that the earlier ones leave. That proves little."""
        routes: dict[int, Route] = {}
        taken, proven = np.zeros(self._ted.network.arcs), True
        for position in order:
            member, conditions = self._members[position], list(own[position])
            bandwidth = max((condition.bandwidth for condition in conditions), default=0)
            closed = np.zeros(len(taken), bool)
            if bandwidth and member.spare is not None:
                closed = (taken > 0) & (member.spare - taken < bandwidth)
            for earlier, route in routes.items():
                if diversity := diversity_between(ties, position, earlier):
                    ends = member.source, member.target
                    closed |= apart_from(self._ted, route.arcs, diversity, ends)
            left = Condition("beside the earlier routes", closed=closed)
            outcome = member.cheapest([*conditions, left], deadline)
            proven = proven and outcome.proven and not closed.any()
            reason = outcome.reason or "The requests were routed one after another."
            if not outcome.routes:
                return Outcome((), outcome.proven and not closed.any(), reason)
            routes[position] = outcome.routes[0]
            taken[list(outcome.routes[0].arcs)] += float(bandwidth)
        return Outcome([routes[position] for position in sorted(routes)], proven, reason)


def _task(request: Request) -> tuple[object, ...]:
    return request.source, request.target, request.minimize


def _texts(conditions: Sequence[Condition]) -> list[str]:
    return [condition.text for condition in conditions]


@cached_by_identity
def _link_networks(ted: Ted) -> dict[Diversity, Network]:
    return {}


def _with_risks(ted: Ted, diversity: Diversity, routing: Routing) -> Network:
    """A network whose SRLGs are all that the two routes may not share.

    To the pair search the two directions of a link are two links, so each link is made a group.
    """
    kept, kind = _link_networks(ted), diversity & Diversity.SRLG
    if kind not in kept:
        groups = [[arc, int(back)] for arc, back in enumerate(ted.reverse) if NO_ARC != back > arc]
        if kind:
            stated = (ted.marked(arcs.tolist()) for arcs in ted.network.srlgs.values())
            groups += [np.flatnonzero(marks).tolist() for marks in stated]
        kept[kind] = _with_groups(ted.network, groups)
    if Diversity.NODE not in diversity:
        return kept[kind]
    entering: dict[int, list[int]] = {}
    for arc, head in enumerate(ted.heads):
        if head != routing.target:
            entering.setdefault(head, []).append(arc)
    groups = [arcs.tolist() for arcs in kept[kind].srlgs.values()]
    return _with_groups(ted.network, [*groups, *entering.values()])


def _with_groups(network: Network, groups: Sequence[Sequence[int]]) -> Network:
    other = with_metrics(network, {})
    other.srlgs = {str(number): np.array(arcs, np.int32) for number, arcs in enumerate(groups)}
    return other
