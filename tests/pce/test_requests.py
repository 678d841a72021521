"""PCReq and PCRep, on the six routers of networks.py."""

import pytest

from tests.pce import wire
from tests.pce.networks import (
    BY_2,
    BY_2_4,
    BY_3_4,
    BY_5,
    ENDS,
    cut,
    database,
    edges_between,
    interface,
    router_id,
)
from tests.pce.wire import DELAY, HOPS, IGP, JITTER, LOSS, SID_DEPTH, TE, bound, ipv4, minimise

R2, R3, R4, R5 = map(router_id, (2, 3, 4, 5))
ANSWERS = [
    ([], BY_2),
    ([minimise(TE)], BY_5),
    ([minimise(DELAY), wire.function(1)], BY_3_4),
    ([minimise(DELAY, required=False), minimise(TE)], BY_5),
    ([bound(DELAY, 8000)], BY_2),
    ([bound(DELAY, 7999)], BY_3_4),
    ([bound(DELAY, 7999), bound(HOPS, 2)], BY_5),
    ([bound(DELAY, 7999), bound(TE, 100), bound(IGP, 40)], BY_2_4),
    ([bound(DELAY, 7999), bound(TE, 100), bound(SID_DEPTH, 2)], BY_5),
    ([bound(DELAY, float("inf"))], BY_2),
    ([bound(DELAY, 7999), wire.bandwidth(4e8)], BY_3_4),
    ([bound(DELAY, 7999), wire.bandwidth(4.1e8)], BY_2_4),
    ([wire.lspa(exclude_any=1)], BY_5),
    ([wire.lspa(include_any=6)], BY_3_4),
    ([wire.lspa(include_all=4)], BY_5),
    ([wire.iro(ipv4(R4))], BY_3_4),
    ([wire.iro(ipv4(R2, True), ipv4(R4, True))], BY_2_4),
    ([wire.iro(ipv4(R4, True), ipv4(R2, True))], [16004, 16002, 16006]),
    ([wire.iro(ipv4(interface(4, 2)))], BY_2_4),
    ([wire.iro(ipv4(R4, True), ipv4(ENDS[1])), bound(TE, 110)], BY_2_4),
    ([wire.xro(ipv4(R2, attribute=1))], BY_3_4),
    ([wire.xro(ipv4(interface(2, 4), attribute=1))], BY_3_4),
    ([wire.xro(ipv4(interface(2, 4)))], BY_2),
    ([wire.xro(ipv4(interface(6, 2)), ipv4(R3, attribute=1))], BY_2_4),
    ([wire.xro(ipv4(R2, length=31, attribute=1))], BY_5),
    ([wire.xro(wire.srlg(7))], BY_5),
    ([wire.xro(ipv4(interface(1, 2), attribute=2))], BY_5),
    ([wire.xro(ipv4("203.0.113.9", attribute=1), wire.srlg(99))], BY_2),
]
REFUSALS = [
    (wire.end_points(*ENDS), (6, 1)),
    (wire.rp(5), (6, 3)),
    (wire.rp(5, required=False) + wire.end_points(*ENDS), (10, 1)),
    (wire.rp(5) + wire.obj(4, bytes(32), kind=2), (4, 2)),
    (wire.request(0, *ENDS), (8, 0)),
    (wire.request(5, *ENDS, flags=0x10), (4, 4)),
    (wire.request(5, *ENDS, wire.bandwidth(1), flags=0x8), (6, 2)),
    (wire.request(5, *ENDS, wire.obj(200, bytes(4))), (3, 1)),
    (wire.request(5, *ENDS, wire.obj(wire.METRIC, bytes(8), kind=9)), (3, 2)),
    (wire.request(5, *ENDS, wire.obj(14, bytes(8))), (4, 1)),
    (wire.request(5, *ENDS, wire.function(3)), (4, 4)),
    (wire.request(5, *ENDS, bound(99, 1)), (4, 4)),
    (wire.request(5, *ENDS, bound(DELAY, float("nan"))), (4, 4)),
    (wire.request(5, *ENDS, wire.bandwidth(-1)), (4, 4)),
    (wire.request(5, *ENDS, minimise(TE), minimise(DELAY)), (4, 4)),
    (wire.request(5, *ENDS, wire.lspa(flags=1)), (4, 4)),
    (wire.request(5, *ENDS, wire.iro(bytes([32, 4, 0, 1]))), (4, 4)),
    (wire.request(5, *ENDS, wire.xro(bytes([32, 4, 0, 1]))), (4, 4)),
    (wire.request(5, *ENDS, *(bound(DELAY, n) for n in range(65))), (4, 4)),
    (wire.request(5, *ENDS, bound(SID_DEPTH, 11)), (10, 9)),
]


@pytest.fixture
def stateless(pce):
    """Nothing is held for it, so its requests do not affect each other."""
    return pce.router(stateful=None)


def test_each_object_bears_on_the_route(stateless):
    for attributes, labels in ANSWERS:
        reply = stateless.ask(*attributes)
        assert reply.hops == labels, attributes
        assert all(not item[1] & 2 for item in reply.ignored)


def test_without_segment_routing_the_hops_are_the_addresses_of_the_links(stateless):
    reply = stateless.ask(bound(DELAY, 2000), sr=False)
    assert reply.hops == [interface(3, 1), interface(4, 3), interface(6, 4)]


def test_the_stack_fits_the_msd_of_the_session_and_that_of_the_database(start):
    ted = database()
    ted["ted"]["vertices"][5]["segment-routing"]["msd"] = 2
    pce, wishes = start(ted), (bound(DELAY, 7999), bound(TE, 100))
    assert pce.router(msd=2).ask(*wishes).hops == BY_5
    assert pce.router(msd=1).ask(*wishes).unmet == {wishes[0], bound(SID_DEPTH, 1, False)}
    assert pce.router(msd=9).ask(*wishes, ends=ENDS[::-1]).hops == [16005, 16001]


def test_computed_metrics_and_the_objective_function_are_returned_if_asked_for(stateless):
    wanted = [minimise(metric, computed=True) for metric in (DELAY, TE, HOPS, SID_DEPTH)]
    reply = stateless.ask(*wanted, bound(IGP, 99, computed=True), flags=0x80)
    assert reply.metrics == {DELAY: 1500, TE: 120, HOPS: 3, SID_DEPTH: 2, IGP: 30}
    assert reply.bodies(wire.OF) == [b"\0\1\0\0"]
    assert len(stateless.ask(minimise(TE)).objects) == 2


def test_jitter_adds_up_and_loss_multiplies(start):
    ted = database()
    for edge in ted["ted"]["edges"]:
        at_2 = 2 in (edge["local-vertex-id"], edge["remote-vertex-id"])
        edge["edge-attributes"] |= {"loss": 10 if at_2 else 1, "jitter": 50 if at_2 else 10}
    router = start(ted).router()
    reply = router.ask(bound(LOSS, 19, computed=True))
    assert (reply.hops, reply.metrics) == (BY_2, {LOSS: pytest.approx(19)})
    assert router.ask(bound(LOSS, 18.9)).hops == router.ask(bound(JITTER, 99)).hops == BY_3_4
    assert router.ask(wire.function(9)).hops == router.ask(bound(JITTER, 20)).hops == BY_5


def test_an_edge_is_left_out_of_the_requests_that_need_what_it_lacks(start):
    ted = database()
    for edge in edges_between(ted, 2, 6):
        for key in ("delay", "te-metric", "admin-group", "max-resv-link-bandwidth"):
            del edge["edge-attributes"][key]
        del edge["edge-attributes"]["unreserved-bandwidth"]
    router = start(ted).router(stateful=None)
    assert router.ask().hops == router.ask(bound(HOPS, 5), wire.lspa()).hops == BY_2
    for wish in (bound(DELAY, 1e9), bound(TE, 1e9), wire.bandwidth(1), wire.lspa(exclude_any=8)):
        assert router.ask(wish).hops == BY_3_4


def test_a_link_that_only_one_end_announces_is_not_used_or_relied_on(start):
    ted = database()
    ted["ted"]["edges"].remove(edges_between(ted, 2, 6)[1])
    assert start(ted).router().ask().hops == BY_3_4


def test_the_setup_priority_chooses_the_unreserved_bandwidth(start):
    ted = database()
    edges_between(ted, 1, 2)[0]["edge-attributes"]["unreserved-bandwidth"][7]["class-type-7"] = 0
    router = start(ted).router(stateful=None)
    assert router.ask(wire.bandwidth(1), sr=False).hops[0] == interface(3, 1)
    assert router.ask(wire.lspa(priority=3), wire.bandwidth(1), sr=False).hops[0] == interface(2, 1)


def test_no_path_names_the_objects_in_conflict_and_no_others(pce, stateless):
    delay, bandwidth = bound(DELAY, 2000), wire.bandwidth(5e8)
    reply = stateless.ask(wire.lspa(exclude_any=8), bandwidth, bound(HOPS, 9), delay)
    assert (reply.hops, reply.unmet, reply.no_path_vector) == (None, {delay, bandwidth}, 0)
    pce.wait_for("no route meets bandwidth >= 500000000 B/s; delay <= 2000 us")
    strict = wire.iro(ipv4(R4), ipv4(ENDS[1], True))
    ends = wire.xro(ipv4(ENDS[1], attribute=1))
    for wish in (bound(JITTER, 5), minimise(LOSS), wire.iro(ipv4("203.0.113.9")), strict, ends):
        assert stateless.ask(bound(HOPS, 9), wish).unmet == {wish}


def test_no_path_says_which_end_is_unknown_and_blames_nothing_for_a_partition(start):
    router = start(cut((1, 5), (5, 6))).router()
    assert router.ask(ends=(ENDS[0], "203.0.113.9")).no_path_vector == 2
    assert router.ask(ends=("203.0.113.9", ENDS[0])).no_path_vector == 4
    for ends in ((ENDS[0], R5), (R2, R2)):
        reply = router.ask(bound(HOPS, 9), ends=ends)
        assert (reply.no_path_vector, reply.unmet) == (0, set())


def test_optional_objects_are_met_where_they_can_be_and_flagged_where_not(stateless):
    met = bound(DELAY, 7999, False), bound(TE, 100, False)
    skipped = {
        bound(JITTER, 5, False),
        bound(HOPS, 1, False),
        wire.bandwidth(2e9, False),
        wire.function(3, False),
        wire.obj(200, bytes(4), False),
    }
    reply = stateless.ask(met[0], *skipped, met[1], bound(IGP, 40))
    assert (reply.hops, reply.ignored) == (BY_2_4, skipped)
    desired = wire.xro(ipv4(R2, attribute=1), ipv4(ENDS[1], True, attribute=1))
    reply = stateless.ask(desired)
    assert (reply.hops, reply.ignored) == (BY_3_4, {desired})


def test_what_is_mandatory_and_unsupported_is_refused_and_the_session_goes_on(stateless):
    for request, error in REFUSALS:
        stateless.send(wire.PCREQ, request, wire.request(6, *ENDS))
        refusal, reply = stateless.receive(), stateless.receive()
        assert (refusal.error, reply.number, reply.hops) == (error, 6, BY_2), request
        assert error in ((6, 1), (8, 0)) or refusal.number == 5


def test_an_unknown_setup_type_ends_the_session(router):
    assert router.ask(sr=3).error == (21, 1)
    assert router.receive().close_reason == 1


def test_a_flood_of_requests_is_answered_whole_with_few_waiting(pce, router, monkeypatch):
    monkeypatch.setattr("acg_host.pce.requests.MOST_WAITING", 5)
    router.send(wire.PCREQ, *(wire.request(number, *ENDS) for number in range(1, 301)))
    assert pce.metric("requests_waiting") <= 5
    assert sorted(router.receive().number for _ in range(300)) == list(range(1, 301))
