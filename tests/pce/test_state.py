"""Synchronisation, delegation, updates, and the bandwidth that routes hold."""

import pytest

from tests.pce import wire
from tests.pce.networks import (
    BY_2,
    BY_2_4,
    BY_3_4,
    BY_5,
    ENDS,
    changed,
    cut,
    database,
    edges_between,
    interface,
    router_id,
)
from tests.pce.rig import PATIENCE
from tests.pce.wire import DELAY, TE, bandwidth, bound, minimise
from tests.support import wait_until

FAST, MOST = bound(DELAY, 7000), bandwidth(7e8)


def moves(pce, router):
    return [(update.plsp_id, update.hops) for update in pce.updates(router)]


def test_a_failure_moves_the_delegated_routes_that_took_the_link_and_no_others(pce, router):
    router.report(1, BY_3_4, FAST)
    router.report(2, BY_3_4, FAST, delegate=False)
    router.report(3, BY_5, minimise(TE))
    assert moves(pce, router) == []
    pce.change(cut((3, 4)))
    update = router.update(FAST)
    assert (update.plsp_id, update.hops) == (1, BY_3_4)
    assert pce.lsps()[0]["nodes"] == ["r1", "r2", "r4", "r6"]  # where the same labels now lead
    assert moves(pce, router) == []


def test_a_stack_that_the_igp_would_now_split_is_rewritten(pce, router):
    router.report(1, BY_2)
    assert moves(pce, router) == []
    pce.change(changed(1, 5, igp=10))
    assert moves(pce, router) == []
    ted = changed(1, 5, igp=10)
    for edge in edges_between(ted, 5, 6):
        edge["metric"] = 10
    pce.change(ted)
    assert moves(pce, router) in ([(1, [16002, 16006])], [(1, BY_5)])


def test_a_changed_metric_or_bound_brings_an_update(pce, router):
    router.report(1, BY_2, bound(DELAY, 8000))
    assert moves(pce, router) == []
    pce.change(changed(2, 6, delay=4001))
    assert router.update(bound(DELAY, 8000)).hops == BY_3_4
    router.report(1, BY_3_4, bound(DELAY, 8000), bound(TE, 100))
    assert moves(pce, router) == [(1, BY_2_4)]


def test_only_a_clearly_better_route_is_worth_a_move(pce, router):
    router.report(1, BY_5, minimise(TE))
    pce.change(changed(1, 5, te=17))  # 22, against 20
    assert moves(pce, router) == []
    pce.change(changed(1, 5, te=18))
    assert moves(pce, router) == [(1, BY_2)]


def test_with_no_route_left_the_lsp_is_withdrawn_once_and_restored_later(pce, router):
    router.report(1, BY_3_4, tight := bound(DELAY, 2000))
    assert moves(pce, router) == []
    pce.change(cut((3, 4)))
    (update,) = pce.updates(router)
    assert update.hops == []
    router.report(1, BY_3_4, tight, answers=update.number)  # its own policy is to keep the route
    pce.change(cut((3, 4), (1, 5)))
    assert moves(pce, router) == []
    assert pce.metric("lsps_in_trouble") == 1
    pce.change(changed(2, 6, delay=1))
    assert moves(pce, router) == [(1, BY_3_4)]


def test_nothing_is_updated_before_the_router_is_synchronised(pce):
    router = pce.router(synchronised=False)
    router.report(1, [], sync=True)
    router.report(2, BY_2, FAST, sync=True)
    router.report(3, [19999], sync=True)
    router.report(4, [16006], ends=(ENDS[0], "203.0.113.9"), sync=True)
    assert moves(pce, router) == []
    router.socket.sendall(wire.END_OF_SYNC)
    updates = pce.updates(router)
    assert {update.plsp_id: update.hops for update in updates} == {1: BY_2, 2: BY_3_4, 3: BY_2}
    assert len({update.number for update in updates} - {0}) == 3


def test_a_revoked_or_removed_lsp_is_left_alone(pce, router):
    for number in (1, 2):
        router.report(number, BY_2)
    router.report(1, BY_2, delegate=False)
    router.report(2, BY_2, remove=True)
    assert moves(pce, router) == []
    pce.change(cut((2, 6)))
    assert moves(pce, router) == []
    assert [(lsp["plsp_id"], lsp["nodes"]) for lsp in pce.lsps()] == [(1, ["r1", "r3", "r4", "r6"])]


def test_a_report_that_crosses_an_update_does_not_undo_it(pce, router):
    router.report(1, BY_2, FAST)
    assert moves(pce, router) == [(1, BY_3_4)]
    router.report(1, BY_2, FAST)
    assert moves(pce, router) == []
    assert pce.lsps()[0]["hops"] == ["16004", "16006"]


def test_a_refused_update_is_tried_again_after_a_pause(pce, router):
    router.report(1, BY_2, FAST)
    first = router.receive()
    router.send(wire.PCERR, wire.srp(first.number), wire.obj(wire.ERROR, bytes([0, 0, 24, 2])))
    pce.wait_for("the router answered the update with PCErr 24/2")
    second = router.receive()
    assert (second.hops, second.number) == (BY_3_4, first.number + 1)


def test_a_report_that_cannot_be_honoured_is_refused_once_and_still_counted(pce, router):
    for _ in range(2):
        router.report(1, BY_2, MOST, bound(99, 1))
    assert [message.error for message in pce.updates(router)] == [(4, 4)]
    assert router.ask(MOST).hops == BY_5


def test_what_a_report_does_not_repeat_of_its_request_still_counts(pce, router):
    avoid = wire.xro(wire.ipv4(router_id(2), attribute=1))
    router.report(1, router.ask(FAST, avoid).hops, FAST)
    assert moves(pce, router) == []
    pce.change(cut((3, 4)))
    assert moves(pce, router) == [(1, BY_5)]


def test_a_computed_value_that_comes_back_is_not_taken_for_the_bound(pce, router):
    reply = router.ask(bound(DELAY, 7000, computed=True))
    router.report(1, reply.hops, bound(DELAY, reply.metrics[DELAY], False, True))
    assert moves(pce, router) == []
    pce.change(cut((3, 4)))
    assert router.update().hops == BY_3_4  # by way of r2 now, at 5,500 us


def test_an_update_restates_all_but_the_metrics(pce, router):
    router.report(1, [], FAST, small := bandwidth(1e6), wire.lspa(exclude_any=8))
    update = router.receive()
    assert (update.bodies(wire.BANDWIDTH), update.metrics) == ([small[4:]], {})
    assert update.bodies(wire.LSPA)


@pytest.mark.parametrize("first", [BY_2, BY_3_4])
def test_an_answer_to_an_update_drops_no_constraint_by_leaving_it_out(
    pce, router, first, monkeypatch
):
    monkeypatch.setattr("acg_host.pce.reports._PROMPT_SECONDS", PATIENCE)
    router.report(1, first, bound(DELAY, 2000))
    if first != BY_3_4:
        assert router.update().hops == BY_3_4
    assert moves(pce, router) == []
    pce.change(cut((3, 4)))
    assert router.update().hops == []
    assert moves(pce, router) == []


def test_a_later_report_that_cites_a_withdrawal_may_drop_its_bound(pce, router, monkeypatch):
    monkeypatch.setattr("acg_host.pce.reports._PROMPT_SECONDS", 0)
    router.report(1, BY_2, bound(DELAY, 1))
    assert router.update().hops == []
    assert moves(pce, router) == [(1, BY_2)]


def test_what_a_request_required_stays_required_in_reports_without_the_p_flag(pce, router):
    router.report(1, router.ask(bound(DELAY, 2000)).hops, bound(DELAY, 2000, required=False))
    assert moves(pce, router) == []
    pce.change(cut((3, 4)))
    assert moves(pce, router) == [(1, [])]


def test_an_optional_bandwidth_stays_optional_though_pathd_requires_what_it_is_sent(pce, router):
    router.report(1, router.ask(bandwidth(2e9, required=False)).hops, bandwidth(2e9))
    assert moves(pce, router) == []
    pce.change(cut((2, 6)))
    update = router.receive()
    assert (update.hops, update.bodies(wire.BANDWIDTH)) == ([16006], [])


def test_no_link_is_promised_twice(pce):
    routers = [pce.router() for _ in range(4)]
    for router in routers:
        router.send(wire.PCREQ, wire.request(1, *ENDS, MOST))
    answers = [router.receive().hops for router in routers]
    assert sorted(filter(None, answers)) == [BY_5, BY_2]
    assert routers[0].ask(MOST, ends=ENDS[::-1]).hops == [16001]
    assert routers[0].ask(bandwidth(3e8)).hops == BY_2


def test_a_promise_becomes_its_lsp_or_lapses(pce, router, monkeypatch):
    router.report(1, router.ask(MOST).hops, MOST)
    assert moves(pce, router) == []
    monkeypatch.setattr("acg_host.pce.lsps.PROMISE_SECONDS", 0)
    assert router.ask(MOST).hops == BY_5
    assert wait_until(lambda: [lsp["bandwidth"] for lsp in pce.lsps()] == [7e8])
    assert router.ask(MOST).hops == BY_5


def test_an_lsp_does_not_compete_with_itself(pce, router):
    router.report(1, BY_2, MOST)
    assert router.ask(wire.lsp(1), bandwidth(9e8)).hops == BY_2
    router.report(1, BY_2, bandwidth(9e8))
    assert router.ask(MOST, wire.route(BY_2, wire.RRO), flags=8).hops == BY_2
    assert moves(pce, router) == []


def test_bandwidth_that_comes_free_goes_to_an_lsp_that_waits_for_it(pce, router):
    router.report(1, BY_2, MOST, delegate=False)
    router.report(2, BY_2, MOST)
    assert router.update(MOST).hops == BY_5
    router.report(3, [], MOST)
    assert moves(pce, router) == []
    router.report(2, BY_5, remove=True)
    assert moves(pce, router) == [(3, BY_5)]


def test_a_link_that_shrinks_sheds_no_more_than_it_must(pce):
    routers = [pce.router() for _ in range(3)]
    for router in routers:
        router.report(1, BY_2, bandwidth(3e8))
        assert moves(pce, router) == []
    pce.change(changed(2, 6, bandwidth=6e8))
    assert [move for router in routers for move in moves(pce, router)] == [(1, BY_3_4)]


def test_an_lsp_that_cannot_be_moved_has_a_delegated_one_make_room(pce, router):
    router.report(1, BY_2, MOST)
    assert moves(pce, router) == []
    router.report(2, BY_2, MOST, delegate=False)
    assert moves(pce, router) == [(1, BY_5)]


def test_after_a_restart_the_reports_restore_routes_and_bookings(start):
    for _ in range(2):
        pce = start()
        router = pce.router(synchronised=False)
        router.report(7, BY_2, MOST, name="GOLD", sync=True)
        router.socket.sendall(wire.END_OF_SYNC)
        assert moves(pce, router) == []
        assert pce.lsps()[0].items() >= {"name": "GOLD", "nodes": ["r1", "r2", "r6"]}.items()
        assert pce.router().ask(MOST).hops == BY_5
        pce.stop()


def test_a_lost_router_keeps_its_bandwidth_until_it_reports_otherwise(pce, router):
    router.report(1, BY_2, MOST)
    assert moves(pce, router) == []
    router.close()
    pce.wait_for("session ended")
    other = pce.router(stateful=None)
    assert other.ask(MOST).hops == BY_5
    assert pce.router(router.address).unheard() == []
    assert other.ask(MOST).hops == BY_2


def test_a_router_that_stays_away_is_forgotten(start):
    pce = start(state_timeout=0)
    (router := pce.router()).report(1, BY_2, MOST)
    assert moves(pce, router) == []
    router.close()
    pce.wait_for("stayed away")
    assert pce.lsps() == []


def test_an_rsvp_lsp_is_in_the_routers_figures_and_is_not_counted_again(start):
    ted = database()
    for edge in (edges_between(ted, 1, 2)[0], edges_between(ted, 2, 6)[0]):
        edge["edge-attributes"]["unreserved-bandwidth"] = [{"class-type-7": 3e8}]
    pce = start(ted)
    router = pce.router(msd=None)
    router.report(1, [router_id(2), interface(6, 2)], MOST, sr=False, instance=2)
    router.report(1, [], sr=False, instance=1, remove=True)
    assert moves(pce, router) == []
    assert router.ask(bandwidth(3e8)).hops == BY_2
    pce.change(cut((2, 6)))
    assert moves(pce, router) == [(1, [interface(2, 1), interface(4, 2), interface(6, 4)])]


def test_faulty_reports_have_their_errors(pce):
    router = pce.router()
    mixed = wire.report(1, ENDS, [16002, router_id(6)])
    for objects, error in ((wire.srp(1), (6, 8)), (wire.lsp(1, ENDS), (6, 9)), (mixed, (10, 5))):
        router.send(wire.PCRPT, objects)
        assert router.receive().error == error
    router.report(1, [], ends=None, sr=False)
    assert (router.receive().error, router.receive().close_reason) == ((6, 11), 1)
    for capability, error in ((None, (19, 5)), (0, (19, 1))):
        (router := pce.router(stateful=capability)).report(1, [])
        assert router.receive().error == error


def test_too_many_lsps_end_the_session(start):
    router = start(max_lsps=2).router()
    for number in (1, 2, 3):
        router.report(number, BY_2)
    notification = router.receive()
    assert (notification.kind, notification.objects[0][2]) == (wire.PCNTF, bytes([0, 0, 4, 1]))
    assert router.receive().close_reason == 1
