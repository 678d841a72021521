"""Looks after delegated LSPs: when each is reviewed, and the update that may follow."""

import threading
import time
from collections.abc import Iterable
from functools import partial

from acg_host.model.deadline import Deadline
from acg_host.model.errors import InputError
from acg_host.pce.context import Context
from acg_host.pce.decisions import Decision, Review, failure_of, fault_of, review, still_holds
from acg_host.pce.explicit_routes import trace
from acg_host.pce.lsps import Lsp
from acg_host.pce.pcep import outgoing
from acg_host.pce.pcep.route_objects import Hop
from acg_host.pce.policy import Policy
from acg_host.pce.replies import granted_bandwidth, update_attributes
from acg_host.pce.routing import Demand, Routing, Situation, UnknownEnd
from acg_host.pce.scheduler import Urgency
from acg_host.pce.ted import Ted

_FIRST_RETRY, _LATEST_RETRY = 1.0, 16.0  # seconds. The wait doubles from one to the other
_RECHECK_SECONDS = 300.0  # a vendor's data may change while the network does not
_LAST_SRP_ID = 0xFFFF_FFFE


class Upkeep:
    def __init__(self, context: Context) -> None:
        self._context, self._database = context, context.database
        self._retries: set[Lsp] = set()
        self._recheck_at = time.monotonic() + _RECHECK_SECONDS

    def use(self, ted: Ted, policy: Policy, failed: set[str], changed: set[str]) -> None:
        """Any LSP may be affected, by way of the IGP. Those on the links concerned come first."""
        self._database.use(ted, policy)
        by_urgency: dict[Urgency, list[Lsp]] = {urgency: [] for urgency in Urgency}
        for lsp in self._database.lsps():
            if not failed.isdisjoint(lsp.links):
                by_urgency[Urgency.NOW].append(lsp)
            elif not lsp.links or not changed.isdisjoint(lsp.links):
                by_urgency[Urgency.SOON].append(lsp)
            else:
                by_urgency[Urgency.ROUTINE].append(lsp)
        for urgency, lsps in by_urgency.items():
            self.review_all(lsps, urgency)

    def tick(self) -> None:
        """Starts the reviews that the passing of time or a change in the bookings calls for."""
        database, now = self._database, time.monotonic()
        due = {lsp for lsp in self._retries if lsp.retry_at <= now}
        self._retries -= due
        self.review_all(due, Urgency.SOON)
        if database.crowded and (links := database.overbooked()):
            crowding = [x for x in database.lsps() if x.bandwidth and not links.isdisjoint(x.links)]
            crowding.sort(key=lambda lsp: -lsp.intent.priority)  # the least important moves first
            self.review_all(crowding, Urgency.SOON)
        if database.relieved:
            wanting = (lsp for lsp in database.lsps() if lsp.improvable and lsp.intent.bandwidth)
            self.review_all(wanting, Urgency.ROUTINE)
        database.crowded = database.relieved = False
        if self._recheck_at <= now:
            self._recheck_at = now + _RECHECK_SECONDS
            vendor_rule = database.policy.vendor_rule
            ruled = (lsp for lsp in database.lsps() if vendor_rule(lsp.ends, lsp.name))
            self.review_all(ruled, Urgency.ROUTINE)

    def review_all(self, lsps: Iterable[Lsp], urgency: Urgency) -> None:
        """Those under one vendor's rule share a lane, so a plugin that hangs holds up only them."""
        policy, reviews = self._database.policy, self._context.reviews
        for lsp in lsps:
            if lsp.peer.lsps.get(lsp.plsp_id) is lsp:
                lane = (policy.rules and policy.vendor_rule(lsp.ends, lsp.name)) or lsp.peer
                reviews.submit(lsp, partial(self._review, lsp), lane, urgency)

    def retrace(self, lsp: Lsp, bandwidth: int) -> None:
        """Books it wherever its hops send traffic."""
        ted = self._database.ted
        source = ted.node_at.get(lsp.ends[0])
        arcs = [] if source is None else trace(ted, source, lsp.hops).arcs
        self._database.place(lsp, arcs, bandwidth)

    def retry(self, lsp: Lsp, why: str) -> None:
        self._note(lsp, f"stays as it is for now: {why}")
        lsp.retry_at = time.monotonic() + _FIRST_RETRY * 2**lsp.failures
        lsp.failures += _FIRST_RETRY * 2**lsp.failures < _LATEST_RETRY
        self._retries.add(lsp)

    def _note(self, lsp: Lsp, status: str) -> None:
        if status != lsp.status:
            lsp.status = status
            lsp.log(status)

    async def _review(self, lsp: Lsp, cancel: threading.Event) -> None:
        if not lsp.managed:
            return self.retrace(lsp, lsp.intent.bandwidth if lsp.segment_routing else lsp.bandwidth)
        context, situation, demand = self._context, self._database.situation(), lsp.demand()
        deadline = Deadline(context.settings.time_limit, cancel)
        work = partial(self._reviewed, situation, demand, lsp.hops, deadline)
        outcome = await context.reviews.compute(work)
        if cancel.is_set():
            return None
        if not self._is_current(lsp, outcome, situation, demand):
            return self.review_all([lsp], Urgency.NOW if outcome.broken else Urgency.SOON)
        return self._act(lsp, outcome, situation.ted)

    def _reviewed(
        self, situation: Situation, demand: Demand, hops: tuple[Hop, ...], deadline: Deadline
    ) -> Review:
        try:
            routing = Routing(self._context.solver, situation, demand)
            return review(routing, demand.held_links, hops, deadline)
        except Exception as error:
            return Review(failure_of(error), "its route cannot be checked")

    def _is_current(self, lsp: Lsp, outcome: Review, situation: Situation, demand: Demand) -> bool:
        """Whether the outcome still stands, after all that happened while it was worked out."""
        now, decision, ted = self._database.situation(), outcome.decision, situation.ted
        rebooked = lsp.intent.bandwidth and (situation.booked != now.booked).any()
        if ted is now.ted and not rebooked and demand.partners == lsp.demand().partners:
            return True
        if not decision.routes and not decision.proven:
            return True
        if not outcome.cause and granted_bandwidth(lsp.intent, decision) == lsp.bandwidth:
            return True  # whatever has changed brings a review of its own
        try:
            routing = Routing(self._context.solver, now, lsp.demand())
        except (UnknownEnd, InputError):
            return ted is now.ted
        if outcome.plainly_broken and not fault_of(routing, lsp.links, lsp.hops):
            return False  # as when another LSP has made room
        return all(
            still_holds(
                routing, [ted.keys[arc] for arc in route.arcs], route.hops, decision.skipped
            )
            for route in decision.routes
        )

    def _act(self, lsp: Lsp, outcome: Review, ted: Ted) -> None:
        decision, lsp.improvable = outcome.decision, outcome.improvable
        if decision.routes:
            (route,), lsp.vouched, lsp.withdrawn = decision.routes, True, False
            self._database.place(lsp, route.arcs, granted_bandwidth(lsp.intent, decision), ted)
            if outcome.cause:
                self._update(
                    lsp, route.hops, decision, "repaired" if outcome.broken else "improved"
                )
                lsp.log(f"{outcome.cause}. Updated to {decision.describe(ted)}")
                lsp.status = decision.summary
            elif lsp.status != decision.summary:
                lsp.status, lsp.failures = decision.summary, 0
                lsp.log(f"keeps {' '.join(lsp.nodes)}, which {lsp.status}")
        elif not decision.proven:
            self.retry(lsp, f"{outcome.cause}, and {decision.describe(ted)}")
        elif lsp.hops and not lsp.withdrawn and (lsp.vouched or not decision.unknown_ends):
            lsp.withdrawn, lsp.status = True, decision.describe(ted)
            self._database.place(lsp, (), 0)
            self._update(lsp, (), decision, "withdrawn")
            lsp.log(f"{outcome.cause}. Withdrawn, since {lsp.status}")
        else:
            self._note(lsp, decision.describe(ted))

    def _update(self, lsp: Lsp, hops: tuple[Hop, ...], decision: Decision, why: str) -> None:
        peer = lsp.peer
        assert peer.session
        lsp.pending = peer.last_srp_id = peer.last_srp_id % _LAST_SRP_ID + 1
        lsp.hops, lsp.updated_at = hops, time.monotonic()
        attributes = update_attributes(lsp.intent, decision, lsp.segment_routing)
        peer.session.send(
            outgoing.update(lsp.pending, lsp.plsp_id, lsp.setup_type, hops, attributes)
        )
        self._context.metrics.updates[why].inc()
        self.review_all((p for p, _ in lsp.partners if not p.hops), Urgency.SOON)
