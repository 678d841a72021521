"""From arcs to what a router is told, and from what a router reports back to arcs."""

from collections.abc import Sequence
from typing import NamedTuple

from acg_host.pce.pcep.route_objects import HOST_PREFIX, Hop, Ipv4Hop, Segment
from acg_host.pce.ted import Ted


class Trace(NamedTuple):
    """Where a list of hops sends traffic."""

    arcs: list[int]
    end: int  # the node that it gets to
    exact: bool  # every hop was understood, and left the traffic just one way


def strict_hops(ted: Ted, arcs: Sequence[int]) -> tuple[Hop, ...]:
    return tuple(Ipv4Hop(ted.hop_address(arc)) for arc in arcs)


def label_stack(ted: Ted, arcs: Sequence[int]) -> tuple[Hop, ...] | None:
    """The fewest segments that force traffic along the arcs. None if a SID for that is lacking.

    Each segment is as long as it can be, since any part of an only shortest path is one too.
    """
    stack, start = [], 0
    while start < len(arcs):
        segment, length = _node_segment(ted, arcs[start:])
        if not segment:
            local, remote, sid = ted.adjacencies[arcs[start]]
            if sid is None:
                return None
            segment, length = Segment(sid, "", (local, remote) if local and remote else None), 1
        stack.append(segment)
        start += length
    return tuple(stack)


def _node_segment(ted: Ted, arcs: Sequence[int]) -> tuple[Segment | None, int]:
    """The longest that starts with the first arc. Its label is of the router that will read it."""
    root = ted.tails[arcs[0]]
    ways, srgb = ted.igp.only_ways_in(root), ted.routers[root].srgb
    room = len(srgb)  # every router on the way must have a label for the SID
    end, covered = None, 0
    for length, arc in enumerate(arcs, 1):
        if ways.item(head := ted.heads[arc]) != arc:
            break
        router = ted.routers[head]
        room = min(room, len(router.srgb))
        if router.sid_index is not None and router.sid_index < room:
            end, covered = (srgb[router.sid_index], router.router_id), length
    return Segment(*end) if end else None, covered


def trace(ted: Ted, start: int, hops: Sequence[Hop]) -> Trace:
    """As far as the hops can be followed."""
    arcs: list[int] = []
    here, exact = start, True
    for hop in hops:
        arc, node = _meaning(ted, here, hop)
        if arc is not None:
            arcs.append(arc)
            here = ted.heads[arc]
        elif node is None:
            return Trace(arcs, here, False)
        elif (path := ted.igp.only_path(here, node)) is not None:
            arcs += path
            exact = exact and isinstance(hop, Segment) | (not path)
            here = node
        else:
            arcs += ted.igp.all_paths(here, node)
            here, exact = node, False
    return Trace(arcs, here, exact)


def _meaning(ted: Ted, here: int, hop: Hop) -> tuple[int | None, int | None]:
    """The arc that a hop names, or else the node to which it leaves the way to the IGP."""
    if isinstance(hop, Ipv4Hop) and hop.prefix_length == HOST_PREFIX:
        return _arc_to(ted, here, hop.address), ted.node_at.get(hop.address)
    if not isinstance(hop, Segment):
        return None, None
    if hop.label is not None:
        if hop.label in (srgb := ted.routers[here].srgb):
            return None, ted.node_with_sid.get(hop.label - srgb.start)
        return next(
            (a for a in ted.leaving[here] if ted.adjacencies[a].sid == hop.label), None
        ), None
    if hop.adjacency:
        return _arc_to(ted, here, hop.adjacency[1]), None
    if hop.sid_index is not None:
        return None, ted.node_with_sid.get(hop.sid_index)
    return None, ted.node_at.get(hop.node)


def _arc_to(ted: Ted, here: int, address: str) -> int | None:
    """The one that has this address at either end, or else the only one to that router."""
    node = ted.node_at.get(address)
    if address in ted.arc_from:
        # A router's own address may be that of the link by which it was just entered.
        arcs = [arc for arc in ted.arc_from[address] if ted.tails[arc] == here != node]
    else:
        arcs = [arc for arc in ted.leaving[here] if ted.heads[arc] == node != here]
    return arcs[0] if len(arcs) == 1 else None
