"""Requests that an SVEC ties together."""

import pytest

from tests.pce import wire
from tests.pce.networks import BY_2, BY_3_4, BY_5, ENDS, Link, cut, database, interface, router_id
from tests.pce.wire import DELAY, LINK, NODE, SRLG, bound

# The shortest path, 1 2 3 6, leaves no partner.
TRAP = [Link(1, 2), Link(2, 3), Link(3, 6), Link(1, 3, igp=50), Link(2, 6, igp=60)]
# Two cheap routes meet in 4, and a dear one passes 7.
BOW_TIE = [Link(*ends) for ends in [(1, 2), (2, 4), (1, 4), (4, 5), (5, 6), (4, 6)]]
BOW_TIE += [Link(1, 7, igp=90), Link(7, 6)]


def together(router, svec, first=(), second=(), ends=ENDS, **details):
    requests = wire.request(1, *ENDS, *first, **details), wire.request(2, *ends, *second, **details)
    router.send(wire.PCREQ, svec, *requests)
    return sorted((router.receive(), router.receive()), key=lambda reply: reply.number)


def labels(replies):
    return [reply.hops for reply in replies]


def test_each_route_of_a_pair_has_its_own_constraints(router):
    assert labels(together(router, wire.svec(LINK, 1, 2))) == [BY_2, BY_3_4]
    assert labels(together(router, wire.svec(LINK, 1, 2), [bound(DELAY, 2000)])) == [BY_3_4, BY_2]
    assert labels(together(router, wire.svec(SRLG, 1, 2))) == [BY_2, BY_5]
    assert labels(together(router, wire.svec(NODE | SRLG, 1, 2))) == [BY_2, BY_5]
    assert labels(together(router, wire.svec(0, 1, 2))) == [BY_2, BY_2]


def test_the_pair_is_found_where_the_best_route_has_no_partner(start):
    replies = together(start(database(TRAP)).router(), wire.svec(LINK, 1, 2), sr=False)
    assert [hops[0] for hops in labels(replies)] == [interface(3, 1, TRAP), interface(2, 1, TRAP)]


@pytest.mark.parametrize(("flags", "passes_7"), [(LINK, False), (NODE, True), (NODE | SRLG, True)])
def test_only_node_diversity_keeps_routes_from_meeting(start, flags, passes_7):
    replies = together(start(database(BOW_TIE)).router(), wire.svec(flags, 1, 2), sr=False)
    assert any(interface(7, 1, BOW_TIE) in hops for hops in labels(replies)) == passes_7


def test_the_two_directions_of_a_link_are_not_diverse(start):
    router, (r2, r3) = start(database(TRAP)).router(), (wire.ipv4(router_id(n)) for n in (2, 3))
    svec = wire.svec(LINK, 1, 2)
    replies = together(router, svec, [wire.iro(r2, r3)], [wire.iro(r3, r2)])
    assert [svec in reply.unmet for reply in replies] == [True, True]


def test_diversity_that_cannot_be_had_is_named_or_flagged(start):
    router = start(cut((1, 5), (1, 3))).router()
    required, optional = wire.svec(LINK, 1, 2), wire.svec(LINK, 1, 2, required=False)
    assert [reply.unmet for reply in together(router, required)] == [{required}] * 2
    assert [(r.hops, r.ignored) for r in together(router, optional)] == [(BY_2, {optional})] * 2


def test_routes_with_different_ends_are_kept_apart_too(router):
    replies = together(router, wire.svec(LINK, 1, 2), ends=(router_id(2), ENDS[1]))
    assert labels(replies) == [BY_2, [16004, 16006]]


def test_a_set_shares_the_bandwidth_of_a_link(pce):
    wish = [wire.bandwidth(7e8)]
    replies = together(pce.router(stateful=None), wire.svec(0, 1, 2), wish, wish)
    assert labels(replies) == [BY_2, BY_5]


def test_a_set_may_span_messages_but_must_be_complete_in_time(router, monkeypatch):
    router.send(wire.PCREQ, wire.svec(LINK, 1, 2), wire.request(1, *ENDS))
    assert router.unheard() == []
    router.send(wire.PCREQ, wire.request(2, *ENDS))
    assert labels([router.receive(), router.receive()]) == [BY_2, BY_3_4]
    monkeypatch.setattr("acg_host.pce.requests.SYNC_SECONDS", 0.05)
    router.send(wire.PCREQ, wire.svec(LINK, 3, 4), wire.request(3, *ENDS))
    refusal = router.receive()
    assert (refusal.error, refusal.number, refusal.bodies(wire.ERROR)[0][-1]) == ((7, 0), 3, 4)


def test_a_mandatory_bound_on_the_whole_set_is_refused(router):
    requests = wire.request(1, *ENDS), wire.request(2, *ENDS)
    router.send(wire.PCREQ, wire.svec(LINK, 1, 2), bound(6, 100), *requests)
    refusal = router.receive()
    assert (refusal.error, len(refusal.bodies(wire.RP))) == ((4, 4), 2)


def test_a_delegated_pair_stays_diverse(pce, router):
    for number, reply in enumerate(together(router, wire.svec(LINK, 1, 2)), 1):
        router.report(number, reply.hops)
    assert pce.updates(router) == []  # though the second would be much cheaper by 2
    pce.change(cut((3, 4)))
    assert [(update.plsp_id, update.hops) for update in pce.updates(router)] == [(2, BY_5)]
