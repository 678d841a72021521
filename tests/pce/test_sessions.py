"""Opening, timers, limits, and peers that misbehave."""

import contextlib
import random
import socket
from ipaddress import ip_network

import pytest

from tests.pce import wire
from tests.pce.networks import BY_2, ENDS
from tests.pce.test_codec import damaged
from tests.support import seeds, wait_until


def opened(pce):
    """A connection whose first message, the PCE's Open, has been read."""
    router = pce.connect()
    assert router.receive().kind == wire.OPEN
    return router


def test_the_open_offers_updates_and_both_setup_types_but_no_initiation(router):
    (body,) = router.heard[0].bodies(1)
    assert body[:3] == bytes([0x20, 30, 120])
    assert wire.tlv(16, bytes([0, 0, 0, 1])) in body
    assert wire.tlv(34, bytes([0, 0, 0, 2, 0, 1, 0, 0]) + wire.tlv(26, bytes([0, 0, 1, 0]))) in body


@pytest.mark.parametrize(
    "first",
    [
        b"GET / HTTP/1.1\r\n\r\n",
        wire.message(wire.KEEPALIVE),
        wire.message(wire.OPEN),
        wire.message(wire.OPEN, wire.obj(1, bytes([0x40, 30, 120, 0]))),
        wire.message(wire.PCREQ, wire.request(1, *ENDS)),
    ],
)
def test_anything_but_a_good_open_is_refused(pce, first):
    (router := opened(pce)).socket.sendall(first)
    assert (router.receive().error, router.receive()) == ((1, 1), None)


def test_an_opening_that_stalls_runs_out(pce, monkeypatch):
    monkeypatch.setattr("acg_host.pce.session.KEEP_WAIT", 0.05)
    (router := opened(pce)).send(wire.OPEN, wire.open_object())
    assert router.receive().error == (1, 7)
    monkeypatch.setattr("acg_host.pce.session.OPEN_WAIT", 0.05)
    assert opened(pce).receive().error == (1, 2)


def test_timers_that_the_router_proposes_are_taken_once(pce):
    proposal = wire.obj(wire.ERROR, bytes([0, 0, 1, 4])), wire.open_object(5, 20)
    (router := opened(pce)).send(wire.PCERR, *proposal)
    assert router.receive().bodies(1)[0][1:3] == bytes([5, 20])
    router.send(wire.PCERR, *proposal)
    assert router.receive().error == (1, 6)


def test_a_silent_router_gets_keepalives_until_its_dead_timer_expires(start):
    pce = start(keepalive=1)
    silent, exempt = pce.router(keepalive=1, dead=2), pce.router(keepalive=0, dead=1)
    silent.socket.sendall(wire.message(wire.PCREQ, wire.request(1, *ENDS))[:9])
    assert silent.receive().close_reason == 2
    assert silent.heard[2].kind == wire.KEEPALIVE
    assert exempt.ask().hops == BY_2
    assert exempt.heard[2].kind == wire.KEEPALIVE


def test_a_malformed_message_ends_only_its_own_session(pce, router):
    short_metric = wire.request(1, *ENDS, wire.obj(wire.METRIC, bytes(4)))
    for data in (b"\x20\x03\0\0", b"\x20\x03\0\x08\2\x10\0\0", wire.message(3, short_metric)):
        (garbled := pce.router()).socket.sendall(data)
        assert (garbled.receive().close_reason, garbled.receive()) == (3, None)
    assert router.ask().hops == BY_2


def test_unknown_messages_are_refused_and_five_in_a_minute_end_the_session(router):
    for kind in (99, 12, wire.PCUPD, wire.PCREP, 0):
        router.send(kind, b"junk")
        assert router.receive().error == (2, 0)
    assert router.receive().close_reason == 5


def test_a_message_may_arrive_byte_by_byte(router):
    for byte in wire.message(wire.PCREQ, wire.request(1, *ENDS)):
        router.socket.send(bytes([byte]))
    assert router.receive().hops == BY_2


def test_an_address_has_one_session_and_silent_connections_do_not_take_its_place(pce):
    silent = [pce.connect("127.0.0.9") for _ in range(9)]
    assert (silent[0].receive().kind, silent[0].receive()) == (wire.OPEN, None)
    first = pce.router("127.0.0.9")
    (second := pce.connect("127.0.0.9")).send(wire.OPEN, wire.open_object())
    assert (second.receive().kind, second.receive().error) == (wire.OPEN, (9, 0))
    assert first.ask().hops == BY_2
    first.send(wire.CLOSE, wire.obj(15, bytes([0, 0, 0, 1])))
    assert first.receive() is None
    assert pce.router("127.0.0.9").ask().hops == BY_2


def test_only_peers_may_connect_and_only_so_many(start):
    pce = start(peers=[ip_network("127.0.5.0/24")], max_sessions=1)
    assert pce.connect("127.0.6.1").receive() is None
    assert pce.router("127.0.5.1").ask().hops == BY_2
    assert pce.connect("127.0.5.2").receive() is None
    assert pce.metric('connections_total{outcome="refused"}') == 2


def test_a_router_that_floods_and_never_reads_holds_up_nobody(pce, router):
    flooder = pce.router()
    flooder.socket.setsockopt(socket.SOL_SOCKET, socket.SO_RCVBUF, 1024)
    flooder.socket.setblocking(False)
    with contextlib.suppress(BlockingIOError):
        for _ in range(20):
            flooder.send(wire.PCREQ, *(wire.request(n, *ENDS) for n in range(1, 1500)))
    assert router.ask().hops == BY_2
    assert pce.metric('requests_total{outcome="optimal"}') < 10_000
    flooder.close()
    assert wait_until(lambda: pce.metric("sessions") == 1 and not pce.metric("requests_waiting"))


def test_damaged_messages_never_upset_the_pce(pce):
    """Stopping the PCE fails the test if it logged an internal error."""
    router = pce.router("127.0.0.7")
    for seed in seeds(600):
        with contextlib.suppress(OSError):
            router.socket.sendall(damaged(random.Random(seed)))
            router.unheard()
        if router.heard[-1].kind != wire.PCREP or router.heard[-1].number != 0xFFFF:
            router.close()
            router = pce.router("127.0.0.7")
        router.heard[:] = router.heard[:1]
    assert pce.metric("errors_total") > 40
    assert pce.router("127.0.0.8").ask().hops == BY_2


def test_silent_connections_keep_nobody_from_the_metrics(pce):
    address = "127.0.0.1", int(pce.pce.monitor_address.rpartition(":")[2])
    with contextlib.ExitStack() as silent:
        for _ in range(40):
            silent.enter_context(socket.create_connection(address, 30))
        assert pce.metric("sessions") == 0
