"""The routers, their LSPs, and the bandwidth that these hold. Only the event loop touches them."""

from __future__ import annotations

import time
from collections import Counter, OrderedDict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from acg_host.model.numbers import TOLERANCE
from acg_host.pce.intent import Intent
from acg_host.pce.pcep.codes import Diversity, SetupType
from acg_host.pce.pcep.framing import Object
from acg_host.pce.pcep.route_objects import Hop, same_hops
from acg_host.pce.policy import Policy
from acg_host.pce.routing import Demand, Situation
from acg_host.pce.session import Session
from acg_host.pce.ted import LOWEST_PRIORITY, LinkKey, Ted

PROMISE_SECONDS = 30.0  # in which a router is to report the route of a reply


@dataclass(eq=False)
class Peer:
    """A router. It outlasts its session for a while, since its LSPs go on carrying traffic."""

    address: str
    session: Session | None = None
    synchronised: bool = False
    lsps: dict[int, Lsp] = field(default_factory=dict)
    promises: OrderedDict[Lsp, float] = field(default_factory=OrderedDict)  # and when each lapses
    last_srp_id: int = 0
    forget_at: float = 0  # once it has no session


@dataclass(eq=False, slots=True)
class Lsp:
    """One that a router has reported, or a promise: the route of a reply, until it is reported."""

    peer: Peer
    ends: tuple[str, str]
    setup_type: SetupType
    intent: Intent
    name: str | None = None
    plsp_id: int = 0
    instance: int | None = None
    delegated: bool = False
    hops: tuple[Hop, ...] = ()  # what the router has, or has last been told
    reported: tuple[Hop, ...] = ()
    links: tuple[LinkKey, ...] = ()
    nodes: tuple[str, ...] = ()
    bandwidth: int = 0  # that it holds on those links
    partners: tuple[tuple[Lsp, Diversity], ...] = ()
    replaces: Lsp | None = None  # for a promise that reoptimises an LSP
    inherited: tuple[Object, ...] = ()  # what it asked for once, and its reports do not repeat
    echoes: tuple[tuple[bytes, Object], ...] = ()  # the body of an object as reported, and as asked
    pending: int = 0  # the update that the router has yet to answer
    updated_at: float = 0
    stale: bool = False  # it is known only from an earlier session
    refused: bool = False  # it asks for something that is not supported
    vouched: bool = False  # a route of it has been found good
    withdrawn: bool = False  # the router has been told that there is no route
    improvable: bool = False
    failures: int = 0  # in a row, to decide or to have an update accepted
    retry_at: float = 0
    status: str = ""  # the last decision

    @property
    def segment_routing(self) -> bool:
        return self.setup_type == SetupType.SEGMENT_ROUTING

    @property
    def managed(self) -> bool:
        """Whether it may be sent an update now."""
        return self.delegated and self.peer.synchronised and not self.refused

    def demand(self) -> Demand:
        msd = self.peer.session.offer.msd if self.peer.session else None
        partners = [(partner.links, diversity) for partner, diversity in self.partners]
        held = self.links, self.bandwidth
        return Demand(self.ends, self.segment_routing, self.intent, self.name, msd, *held, partners)

    def log(self, text: str) -> None:
        if self.peer.session:
            name = f" ({self.name})" if self.name else ""
            self.peer.session.log(f"LSP {self.plsp_id}{name}, {' to '.join(self.ends)}: {text}")

    def to_json(self) -> dict[str, Any]:
        return {
            "peer": self.peer.address,
            "plsp_id": self.plsp_id or None,
            "name": self.name,
            "headend": self.ends[0],
            "endpoint": self.ends[1],
            "setup": "sr" if self.segment_routing else "rsvp-te",
            "delegated": self.delegated,
            "connected": self.peer.session is not None and not self.stale,
            "nodes": self.nodes,
            "hops": list(map(str, self.hops)),
            "reported": list(map(str, self.reported)),
            "bandwidth": self.bandwidth,
            "status": self.status,
        }


class LspDatabase:
    def __init__(self, ted: Ted, policy: Policy) -> None:
        self.peers: dict[str, Peer] = {}
        self.count = 0  # of LSPs and promises
        # Since they were last cleared: whether a link was overbooked, and a full one was relieved.
        self.crowded = self.relieved = False
        self._bookings: Counter[LinkKey] = Counter()  # whole numbers, so that no error builds up
        self._largest = 0  # bandwidth ever asked for
        self.use(ted, policy)

    def use(self, ted: Ted, policy: Policy) -> None:
        self.ted, self.policy = ted, policy
        self._bookings = +self._bookings
        self._booked = np.array([float(self._bookings[key]) for key in ted.keys])

    def situation(self) -> Situation:
        return Situation(self.ted, self.policy, self._booked.copy())

    def lsps(self) -> Iterator[Lsp]:
        return (lsp for peer in self.peers.values() for lsp in peer.lsps.values())

    def overbooked(self) -> set[LinkKey]:
        arcs = np.flatnonzero(self._booked > self.ted.unreserved(LOWEST_PRIORITY) * (1 + TOLERANCE))
        return {self.ted.keys[arc] for arc in arcs}

    def place(self, lsp: Lsp, arcs: Sequence[int], bandwidth: int, ted: Ted | None = None) -> None:
        """Puts it on these arcs, which may be those of an earlier `ted`."""
        ted = ted or self.ted
        path = [ted.tails[arcs[0]], *(ted.heads[arc] for arc in arcs)] if arcs else []
        lsp.nodes = tuple(ted.names[node] for node in dict.fromkeys(path))
        self.hold(lsp, tuple(ted.keys[arc] for arc in arcs), bandwidth)

    def hold(self, lsp: Lsp, links: tuple[LinkKey, ...], bandwidth: int) -> None:
        """The routers account for RSVP-TE themselves. Only the PCE knows what SR routes carry."""
        self._largest = max(self._largest, lsp.intent.bandwidth)
        if lsp.segment_routing and (bandwidth or lsp.bandwidth):
            changes = Counter(dict.fromkeys(links, bandwidth))
            changes.subtract(dict.fromkeys(lsp.links, lsp.bandwidth))
            for key, change in changes.items():
                self._book(key, change)
        lsp.links, lsp.bandwidth = links, bandwidth

    def _book(self, key: LinkKey, change: int) -> None:
        self._bookings[key] += change
        if change and (arc := self.ted.arc_of.get(key)) is not None:
            spare = self.ted.unreserved(LOWEST_PRIORITY).item(arc) - self._booked.item(arc)
            self._booked[arc] = float(self._bookings[key])
            self.crowded |= change > max(spare, 0)
            self.relieved |= change < 0 and spare < self._largest

    def add(self, lsp: Lsp) -> None:
        """Without a PLSP-ID it is a promise."""
        self.count += 1
        if lsp.plsp_id:
            lsp.peer.lsps[lsp.plsp_id] = lsp
        else:
            lsp.peer.promises[lsp] = time.monotonic() + PROMISE_SECONDS

    def detach(self, lsp: Lsp) -> None:
        """Takes it out of its router's lists, and leaves it all that it holds."""
        self.count -= 1
        if lsp.plsp_id:
            del lsp.peer.lsps[lsp.plsp_id]
        else:
            del lsp.peer.promises[lsp]

    def remove(self, lsp: Lsp) -> None:
        self.detach(lsp)
        self.hold(lsp, (), 0)
        for partner, _ in lsp.partners:
            partner.partners = tuple(tie for tie in partner.partners if tie[0] is not lsp)
        lsp.partners, lsp.delegated = (), False


def promise_for(
    peer: Peer, ends: tuple[str, str] | None, hops: Sequence[Hop], attributes: Sequence[Object]
) -> Lsp | None:
    """A report does not say which request it follows from. Its route and constraints do."""
    fitting = (p for p in peer.promises if ends in (None, p.ends) and same_hops(p.hops, hops))
    bodies, first = {item.body for item in attributes}, None
    for promise in fitting:
        if bodies <= {item.body for item in promise.intent.objects}:
            return promise
        first = first or promise
    return first
