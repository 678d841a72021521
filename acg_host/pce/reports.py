"""Keeps the LSP database in step with the routers' sessions and reports (RFC 8231)."""

import asyncio
import time
from collections.abc import Sequence

from acg_host.pce.context import Context
from acg_host.pce.explicit_routes import trace
from acg_host.pce.intent import Intent, intent_from
from acg_host.pce.lsps import Lsp, Peer, promise_for
from acg_host.pce.pcep import outgoing
from acg_host.pce.pcep.codes import CloseReason, Error, Notice, ObjectClass, Refusal, SetupType
from acg_host.pce.pcep.framing import Object
from acg_host.pce.pcep.incoming import Report, identifier, read_errors, read_report, split_reports
from acg_host.pce.pcep.route_objects import Segment, same_hops
from acg_host.pce.scheduler import Urgency
from acg_host.pce.session import Ended, Session, describe_errors
from acg_host.pce.upkeep import Upkeep

# Routers differ in whether their reports repeat these, and pathd leaves out only the OF.
_SELDOM_REPEATED = (ObjectClass.OF, ObjectClass.IRO, ObjectClass.XRO)
_UNKNOWN = "0.0.0.0"
_PROMPT_SECONDS = 2.5  # pathd reports a change of its configuration after 3


class Reports:
    def __init__(self, context: Context, upkeep: Upkeep) -> None:
        self._context, self._database, self._upkeep = context, context.database, upkeep

    def connect(self, session: Session) -> Peer:
        peer = self._database.peers.setdefault(session.address, Peer(session.address))
        peer.session = session
        if not session.offer.stateful:
            self._forget_stale(peer)
        return peer

    def disconnect(self, peer: Peer) -> None:
        """What a router never finished reporting is dropped. The rest is kept for a while."""
        for lsp in [*peer.promises, *peer.lsps.values()]:
            if not lsp.plsp_id or not (peer.synchronised or lsp.stale):
                self._forget(lsp)
            else:
                lsp.stale, lsp.pending = True, 0
                self._context.reviews.cancel(lsp)
        peer.session, peer.synchronised = None, False
        peer.forget_at = time.monotonic() + self._context.settings.state_timeout * bool(peer.lsps)

    def expire(self) -> None:
        now = time.monotonic()
        for peer in list(self._database.peers.values()):
            while peer.promises and next(iter(peer.promises.values())) <= now:
                self._forget(next(iter(peer.promises)))
            if not peer.session and peer.forget_at <= now:
                if peer.lsps:
                    self._context.log(
                        f"{peer.address} stayed away: {len(peer.lsps)} LSPs forgotten"
                    )
                self._forget_stale(peer)
                del self._database.peers[peer.address]

    async def receive(self, peer: Peer, session: Session, objects: Sequence[Object]) -> None:
        for group in split_reports(objects):
            try:
                if not session.offer.stateful:
                    raise Refusal(Error.STATEFUL_NOT_ADVERTISED, "its Open was not stateful")
                self._take(peer, session, read_report(group))
            except Refusal as refusal:
                session.refuse(refusal, group[:2])
            await asyncio.sleep(0)

    def receive_error(self, peer: Peer, session: Session, objects: Sequence[Object]) -> None:
        errors = describe_errors(read_errors(objects))
        session.log(f"sent {errors}")
        if numbers := {identifier(o) for o in objects if o.object_class == ObjectClass.SRP} - {0}:
            for lsp in [lsp for lsp in peer.lsps.values() if lsp.pending in numbers]:
                self._rejected(lsp, errors)

    def _rejected(self, lsp: Lsp, how: str) -> None:
        """The router stays on the route that it last reported."""
        lsp.hops, lsp.pending = lsp.reported, 0
        self._context.reviews.cancel(lsp)
        self._upkeep.retrace(lsp, lsp.intent.bandwidth)
        self._upkeep.retry(lsp, f"the router answered the update with {how}")

    def _forget(self, lsp: Lsp) -> None:
        partners = [partner for partner, _ in lsp.partners]
        self._context.reviews.cancel(lsp)
        self._database.remove(lsp)
        self._upkeep.review_all(partners, Urgency.ROUTINE)

    def _forget_stale(self, peer: Peer) -> None:
        for lsp in [lsp for lsp in peer.lsps.values() if lsp.stale]:
            self._forget(lsp)

    def _take(self, peer: Peer, session: Session, report: Report) -> None:
        lsp, stated = peer.lsps.get(report.lsp.plsp_id), report.lsp
        if not stated.plsp_id:
            if not peer.synchronised:
                self._forget_stale(peer)
                peer.synchronised = True
                session.log(f"is synchronised, with {len(peer.lsps)} LSPs")
                self._upkeep.review_all(peer.lsps.values(), Urgency.SOON)
            return
        if lsp and _is_of_old_instance(lsp, report):
            return
        if lsp and (
            stated.removed or (lsp.stale and (lsp.name, lsp.ends) != (stated.name, stated.ends))
        ):
            if stated.removed:
                lsp.log("removed")
            self._forget(lsp)
            lsp = None
        if not stated.removed:
            self._record(lsp or self._new(peer, session, report), session, report)

    def _new(self, peer: Peer, session: Session, report: Report) -> Lsp:
        has_segments = any(isinstance(hop, Segment) for hop in report.hops)
        setup_type = SetupType.SEGMENT_ROUTING if has_segments else report.setup_type
        if not setup_type and report.lsp.instance is None and not report.lsp.ends:
            raise Refusal(Error.LSP_IDENTIFIERS_MISSING, "an RSVP-TE LSP has no identifiers")
        if lsp := promise_for(peer, report.lsp.ends, report.hops, report.attributes):
            self._database.detach(lsp)
            lsp.replaces = None
            _inherit(lsp, lsp, report)
        else:
            self._make_room(peer, session)
            ends = report.lsp.ends or self._ends_of(peer, report)
            lsp = Lsp(peer, ends, setup_type or SetupType.RSVP_TE, Intent())
        lsp.plsp_id, lsp.stale, lsp.status = report.lsp.plsp_id, True, ""
        self._database.add(lsp)
        return lsp

    def _make_room(self, peer: Peer, session: Session) -> None:
        if self._context.is_full(peer):
            self._forget_stale(peer)
        if self._context.is_full(peer) and peer.promises:
            self._forget(next(iter(peer.promises)))
        if self._context.is_full(peer):
            session.send(outgoing.notification(Notice.RESOURCE_LIMIT_EXCEEDED))
            raise Ended("it has more LSPs than --max-lsps allows", CloseReason.UNEXPLAINED)

    def _ends_of(self, peer: Peer, report: Report) -> tuple[str, str]:
        """An SR report need not state them. Then it runs from its router to its last segment."""
        ted, end = self._database.ted, None
        if report.lsp.instance is None and peer.address in ted.node_at and report.hops:
            followed = trace(ted, ted.node_at[peer.address], report.hops)
            end = ted.routers[followed.end].router_id if followed.exact else None
        return peer.address, end or _UNKNOWN

    def _record(self, lsp: Lsp, session: Session, report: Report) -> None:
        stated, before = report.lsp, (lsp.intent, lsp.name, lsp.delegated, lsp.ends, lsp.stale)
        for promise in [each for each in lsp.peer.promises if each.replaces is lsp]:
            if same_hops(promise.hops, report.hops):
                _inherit(lsp, promise, report)
                self._forget(promise)
        if _answers_update(lsp, report):
            classes = {item.object_class for item in report.attributes}
            lsp.inherited = tuple(o for o in lsp.intent.objects if o.object_class not in classes)
        objects, refusal = _intended(lsp, report), None
        is_new, asks_anew = lsp.stale, objects != lsp.intent.objects
        try:
            lsp.intent, lsp.refused = intent_from(objects), False
        except Refusal as unsupported:  # its bandwidth counts all the same
            heedable = intent_from(tuple(item._replace(mandatory=False) for item in objects))
            lsp.intent, lsp.refused = heedable._replace(objects=objects), True
            lsp.status = f"left alone: {unsupported}"
            refusal = unsupported if stated.delegated and (is_new or asks_anew) else None
        if stated.delegated and not session.offer.updates:
            refusal = Refusal(Error.UPDATES_NOT_ADVERTISED, "it delegates, but takes no updates")
        lsp.name, lsp.ends = stated.name or lsp.name, stated.ends or lsp.ends
        lsp.delegated = stated.delegated and session.offer.updates
        lsp.instance, lsp.stale = stated.instance, False
        moved = self._record_route(lsp, report, is_new)
        if moved or lsp.intent.bandwidth != before[0].bandwidth:
            self._book(lsp, moved, stated.down)
        if moved or before != (lsp.intent, lsp.name, lsp.delegated, lsp.ends, False):
            self._context.reviews.cancel(lsp)
            self._upkeep.review_all([lsp], Urgency.SOON if lsp.hops else Urgency.NOW)
        if refusal:
            raise refusal

    def _record_route(self, lsp: Lsp, report: Report, is_new: bool) -> bool:
        """Whether the router has moved the LSP of its own accord."""
        earlier, lsp.reported = lsp.reported, report.hops
        if same_hops(report.hops, lsp.hops) and not is_new:
            if lsp.pending:
                lsp.pending = lsp.failures = 0
            lsp.reported = lsp.hops
            return False
        if lsp.pending and lsp.delegated:
            if report.srp_id == lsp.pending:
                self._rejected(lsp, "another route")
                return False
            if report.srp_id or same_hops(report.hops, earlier):  # it crossed our update
                return False
        lsp.hops, lsp.pending, lsp.withdrawn = report.hops, 0, False
        return True

    def _book(self, lsp: Lsp, moved: bool, down: bool) -> None:
        """What an RSVP-TE LSP holds is what it was signalled with, not what it now asks for."""
        if moved:
            self._upkeep.retrace(lsp, lsp.intent.bandwidth * (lsp.segment_routing or not down))
        elif lsp.segment_routing:
            self._database.hold(lsp, lsp.links, lsp.intent.bandwidth)


def _is_of_old_instance(lsp: Lsp, report: Report) -> bool:
    """In make-before-break, the old one is reported down or removed after the new one is up."""
    stated = report.lsp
    is_other = bool(stated.instance) and lsp.instance not in (None, stated.instance)
    return is_other and not lsp.stale and (stated.removed or (stated.down and not report.srp_id))


def _answers_update(lsp: Lsp, report: Report) -> bool:
    """An answer changes no constraint by leaving it out.

    pathd answers no withdrawal, but cites it in its next report, which may well drop a bound.
    """
    is_prompt = time.monotonic() - lsp.updated_at < _PROMPT_SECONDS
    return 0 != lsp.pending == report.srp_id and (is_prompt or not lsp.withdrawn)


def _inherit(lsp: Lsp, promise: Lsp, first: Report) -> None:
    """What a request had goes on counting if its first report lacks it, or flips its P flag."""
    asked, stated = promise.intent.objects, {item.object_class for item in first.attributes}
    lsp.inherited = tuple(
        item
        for item in asked
        if not stated or (item.object_class in _SELDOM_REPEATED and item.object_class not in stated)
    )
    flipped = [o for o in asked if o._replace(mandatory=not o.mandatory) in first.attributes]
    flipped = [item for item in flipped if item not in first.attributes]
    lsp.echoes = (*promise.echoes, *((item.body, item) for item in flipped))


def _intended(lsp: Lsp, report: Report) -> tuple[Object, ...]:
    """pathd reports a computed metric in place of the bound that asked for it."""
    stated = {item.object_class for item in report.attributes}
    asked = {(item.object_class, body): item for body, item in lsp.echoes}
    inherited = (item for item in lsp.inherited if item.object_class not in stated)
    restored = (asked.get((item.object_class, item.body), item) for item in report.attributes)
    return (*restored, *inherited)
