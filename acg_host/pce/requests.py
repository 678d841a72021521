"""The PCReq messages of one session, from their arrival to their replies."""

from __future__ import annotations

import asyncio
import threading
import time
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from functools import partial
from itertools import permutations
from typing import NamedTuple

from acg_host.model.deadline import Deadline
from acg_host.model.errors import InputError
from acg_host.pce import replies
from acg_host.pce.conditions import Condition
from acg_host.pce.context import Context
from acg_host.pce.decisions import Decision, decide, decide_at_once, safely, still_holds
from acg_host.pce.diversity import JointRouting, Tie, diversity_between
from acg_host.pce.explicit_routes import trace
from acg_host.pce.intent import Intent, intent_from, unheeded_in_svec
from acg_host.pce.lsps import Lsp, Peer
from acg_host.pce.pcep import outgoing
from acg_host.pce.pcep.attributes import EXISTING_BANDWIDTH, Metric, read_bandwidth
from acg_host.pce.pcep.codes import Error, MetricType, ObjectClass, Refusal, SetupType
from acg_host.pce.pcep.framing import Object
from acg_host.pce.pcep.incoming import (
    REOPTIMISATION,
    PathRequest,
    Svec,
    read_request,
    read_svec,
    split_requests,
)
from acg_host.pce.routing import Demand, Routing, Situation, UnknownEnd
from acg_host.pce.scheduler import Urgency
from acg_host.pce.session import Session

MOST_WAITING = 256  # sets of requests, beyond which the session is not read for the time being
SYNC_SECONDS = 3.0  # in which all the requests that an SVEC names must arrive
_LARGEST_SET = 64
_ATTEMPTS = 8  # while other routes take the bandwidth first, or the network changes


class _Asked(NamedTuple):
    request: PathRequest
    intent: Intent
    arrived: float


@dataclass(eq=False)
class _Set:
    """Requests that are answered together: one alone, or all that SVECs tie to each other."""

    members: list[_Asked] = field(default_factory=list)
    svecs: list[Svec] = field(default_factory=list)
    timer: asyncio.TimerHandle | None = None

    @property
    def named(self) -> set[int]:
        return {number for svec in self.svecs for number in svec.request_ids}

    @property
    def missing(self) -> set[int]:
        return self.named - {asked.request.request_id for asked in self.members}

    @property
    def rps(self) -> list[Object]:
        return [outgoing.rp(asked.request) for asked in self.members]

    def ties(self) -> list[Tie]:
        numbers = [asked.request.request_id for asked in self.members]
        return [
            Tie(
                Condition(
                    f"{svec.diversity.name} diverse".lower(), svec.origin, svec.origin.mandatory
                ),
                frozenset(i for i, number in enumerate(numbers) if number in svec.request_ids),
                svec.diversity,
            )
            for svec in self.svecs
            if svec.diversity
        ]


class Requests:
    def __init__(self, context: Context, peer: Peer, session: Session) -> None:
        self._context, self._peer, self._session = context, peer, session
        self._incomplete: list[_Set] = []
        self._waiting: set[_Set] = set()
        self._room = asyncio.Event()

    async def receive(self, objects: Sequence[Object]) -> None:
        groups = split_requests(objects)
        if all(group and group[0].object_class == ObjectClass.SVEC for group in groups):
            groups.append([])  # to be refused for the RP that it lacks
        # An SVEC counts for the whole message, wherever it stands.
        groups.sort(key=lambda group: not group or group[0].object_class != ObjectClass.SVEC)
        for group in groups:
            try:
                if group and group[0].object_class == ObjectClass.SVEC:
                    self._expect(read_svec(group))
                else:
                    self._take(read_request(group))
            except Refusal as refusal:
                self._session.refuse(refusal, group[:1])
                if group and group[0].object_class == ObjectClass.SVEC:
                    return  # its requests must not be answered as if they stood alone
            await asyncio.sleep(0)
            while len(self._waiting) >= MOST_WAITING:
                self._room.clear()
                await self._room.wait()

    def cancel(self, request_ids: Iterable[int]) -> None:
        numbers = set(request_ids)
        for together in [*self._waiting, *self._incomplete]:
            kept = [asked for asked in together.members if asked.request.request_id not in numbers]
            if cancelled := len(together.members) - len(kept):
                self._context.metrics.requests["cancelled"].inc(cancelled)
                self._session.log(f"cancelled {cancelled} of its requests")
                complete = together in self._waiting
                self._drop(together)
                if kept:
                    rest = _Set(kept, together.svecs)
                    self._submit(rest) if complete else self._give_up(rest)

    def close(self) -> None:
        for together in [*self._waiting, *self._incomplete]:
            self._drop(together)

    def _drop(self, together: _Set) -> None:
        self._context.requests.cancel(together)
        self._waiting.discard(together)
        self._room.set()
        if together.timer:
            together.timer.cancel()
            together.timer = None
            self._incomplete.remove(together)

    def _expect(self, svec: Svec) -> None:
        joined = [other for other in self._incomplete if other.named.intersection(svec.request_ids)]
        together = _Set([asked for other in joined for asked in other.members])
        together.svecs = [*(each for other in joined for each in other.svecs), svec]
        if max(len(together.named), len(together.svecs)) > _LARGEST_SET:
            raise Refusal(Error.UNSUPPORTED_PARAMETER, f"SVECs tie over {_LARGEST_SET} requests")
        if len(self._incomplete) >= MOST_WAITING:
            raise Refusal(Error.UNSUPPORTED_PARAMETER, "too many SVECs wait for their requests")
        for other in joined:
            self._drop(other)
        if together.named:
            loop = asyncio.get_running_loop()
            together.timer = loop.call_later(SYNC_SECONDS, self._give_up, together)
            self._incomplete.append(together)

    def _give_up(self, together: _Set) -> None:
        self._drop(together)
        missing = sorted(together.missing)
        refusal = Refusal(Error.SYNCHRONISED_REQUEST_MISSING, f"an SVEC lacks request {missing[0]}")
        self._session.refuse(refusal, together.rps, missing)

    def _take(self, request: PathRequest) -> None:
        asked = _Asked(request, intent_from(request.attributes), time.monotonic())
        self._vet(asked)
        together = next((s for s in self._incomplete if request.request_id in s.missing), _Set())
        together.members.append(asked)
        if not together.missing:
            self._drop(together)
            self._submit(together)

    def _vet(self, asked: _Asked) -> None:
        request, msd = asked.request, self._session.offer.msd
        names_its_route = request.recorded is not None or request.lsp
        if request.flags & REOPTIMISATION and asked.intent.bandwidth and not names_its_route:
            raise Refusal(Error.RRO_MISSING, "a reoptimisation with bandwidth needs an RRO")
        bounds = [wish.subject for wish in asked.intent.wishes if isinstance(wish.subject, Metric)]
        if msd and any(b.metric_type == MetricType.SID_DEPTH and b.value > msd for b in bounds):
            why = f"it allows more labels than the {msd} of its session"
            raise Refusal(Error.MSD_EXCEEDS_SESSION, why)

    def _submit(self, together: _Set) -> None:
        try:
            unheeded = [item for svec in together.svecs for item in unheeded_in_svec(svec)]
        except Refusal as refusal:
            return self._session.refuse(refusal, together.rps)
        self._waiting.add(together)
        job = partial(self._answer, together, unheeded)
        return self._context.requests.submit(together, job, self._peer, Urgency.NOW)

    async def _answer(
        self, together: _Set, unheeded: list[Object], cancel: threading.Event
    ) -> None:
        context, ties = self._context, together.ties()
        deadline = Deadline(context.settings.time_limit, cancel)
        try:
            for _ in range(_ATTEMPTS):
                situation = context.database.situation()
                demands = list(map(self._demand, together.members))
                if len(demands) == 1 and (
                    decision := decide_at_once(context.solver, situation, demands[0])
                ):
                    break
                work = partial(self._decide, situation, demands, ties, deadline)
                decision = await context.requests.compute(partial(safely, work))
                if cancel.is_set():
                    return
                if self._is_current(decision, situation, together):
                    break
            else:
                decision = Decision(proven=False, reason="The network kept changing.")
            self._reply(together, decision, situation, ties, unheeded)
        finally:
            self._drop(together)

    def _decide(
        self,
        situation: Situation,
        demands: Sequence[Demand],
        ties: Sequence[Tie],
        deadline: Deadline,
    ) -> Decision:
        members = [Routing(self._context.solver, situation, demand) for demand in demands]
        if len(members) == 1:
            return decide(members[0], deadline)
        joint = JointRouting(members, ties)
        return decide(joint, deadline)._replace(owners=joint.owners)

    def _existing(self, request: PathRequest) -> Lsp | None:
        """The LSP that a request is about."""
        if request.lsp and request.lsp.plsp_id in self._peer.lsps:
            return self._peer.lsps[request.lsp.plsp_id]
        if not (request.flags & REOPTIMISATION and (links := self._recorded_links(request))):
            return None
        candidates = (lsp for lsp in self._peer.lsps.values() if lsp.ends == request.ends)
        return next((lsp for lsp in candidates if lsp.links == links), None)

    def _recorded_links(self, request: PathRequest) -> tuple[str, ...]:
        ted = self._context.database.ted
        if not request.recorded or (source := ted.node_at.get(request.ends[0])) is None:
            return ()
        return tuple(ted.keys[arc] for arc in trace(ted, source, request.recorded).arcs)

    def _demand(self, asked: _Asked) -> Demand:
        request, existing = asked.request, self._existing(asked.request)
        is_sr = request.setup_type == SetupType.SEGMENT_ROUTING
        name = (request.lsp and request.lsp.name) or (existing.name if existing else None)
        demand = Demand(request.ends, is_sr, asked.intent, name, self._session.offer.msd)
        if existing and existing.setup_type == request.setup_type:
            return demand._replace(held_links=existing.links, held_bandwidth=existing.bandwidth)
        if request.flags & REOPTIMISATION and not is_sr:
            held = float(asked.intent.bandwidth)
            for item in request.attributes:
                if (item.object_class, item.object_type) == (
                    ObjectClass.BANDWIDTH,
                    EXISTING_BANDWIDTH,
                ):
                    held = read_bandwidth(item)
            return demand._replace(held_links=self._recorded_links(request), held_bandwidth=held)
        return demand

    def _is_current(self, decision: Decision, situation: Situation, together: _Set) -> bool:
        """Whether its routes still fit, after all that happened while they were sought."""
        database, ted = self._context.database, situation.ted
        now = database.situation()
        if not decision.routes or (ted is now.ted and (situation.booked >= now.booked).all()):
            return True
        for asked, route in zip(together.members, decision.routes, strict=True):
            try:
                routing = Routing(self._context.solver, now, self._demand(asked))
            except (UnknownEnd, InputError):
                return False
            if not still_holds(
                routing, [ted.keys[a] for a in route.arcs], route.hops, decision.skipped
            ):
                return False
            if asked.intent.bandwidth and len(together.members) > 1:
                now.booked[now.ted.arcs(ted.keys[a] for a in route.arcs)] += float(
                    asked.intent.bandwidth
                )
        return True

    def _reply(
        self,
        together: _Set,
        decision: Decision,
        situation: Situation,
        ties: Sequence[Tie],
        unheeded: Sequence[Object],
    ) -> None:
        metrics, ted = self._context.metrics, situation.ted
        promises = []
        for position, asked in enumerate(together.members):
            request = asked.request
            if decision.routes:
                answer = replies.with_route(request, asked.intent, decision, position, ted)
                self._session.send(answer.message(unheeded))
                promises.append(self._promise(asked, answer, situation, bool(ties)))
            else:
                self._session.send(replies.without_route(request, asked.intent, decision))
            metrics.requests[decision.status].inc()
            metrics.request_seconds.observe(time.monotonic() - asked.arrived)
            what = f"request {request.request_id}, {' to '.join(request.ends)}"
            self._session.log(f"{what}: {decision.describe(ted, position)}")
        met = [tie for tie in ties if tie.condition not in decision.skipped]
        for (i, one), (j, other) in permutations(enumerate(promises), 2):
            if one and other and (diversity := diversity_between(met, i, j)):
                one.partners += ((other, diversity),)

    def _promise(
        self, asked: _Asked, answer: replies.Answer, situation: Situation, tied: bool
    ) -> Lsp | None:
        """Holds the route's bandwidth, and keeps what its report will not repeat."""
        database, peer, request = self._context.database, self._peer, asked.request
        if not self._session.offer.stateful or not (tied or request.attributes):
            return None
        if peer.promises and self._context.is_full(peer):
            database.remove(next(iter(peer.promises)))
        promise = Lsp(peer, request.ends, request.setup_type, asked.intent, hops=answer.route.hops)
        promise.replaces, promise.echoes = self._existing(request), answer.echoes
        promise.status = "promised in a reply, and not yet reported"
        database.add(promise)
        database.place(promise, answer.route.arcs, answer.bandwidth, situation.ted)
        if (old := promise.replaces) and old.bandwidth >= answer.bandwidth:  # the two share it
            database.hold(promise, tuple(set(promise.links) - set(old.links)), answer.bandwidth)
        return promise
