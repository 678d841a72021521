"""Peers that go silent without closing, and clients that would take every place."""

import socket
from concurrent.futures import ThreadPoolExecutor

import grpc
import pytest
from grpc_health.v1 import health, health_pb2_grpc

import acg_host as acg
from acg_host.contract.host_pb2_grpc import HostStub
from acg_host.runtime import dial, listen, stalls
from acg_host.runtime.dial import check_health, open_channel
from acg_host.service import client as client_module
from tests.links import Link, congested, stalled
from tests.runtime.faults.rig import Script, dialled, gateway, host_for, make_tls
from tests.service.rig import EASY, refusal, scrape, served
from tests.service.test_server import loaded
from tests.support import wait_until

LOAD = "/acg.host.v1.Host/Load"


@pytest.fixture
def quick_pings(monkeypatch):
    monkeypatch.setattr(dial, "_PING_AFTER", 1)
    monkeypatch.setattr(dial, "_PING_TIMEOUT", 1)


def test_a_client_dials_again_when_its_connection_falls_silent(server, quick_pings, monkeypatch):
    monkeypatch.setattr(client_module, "_SLACK", 10)  # so that only pings can save the request
    with Link(server.address) as link, acg.Client(link.address) as client:
        assert client.answer(EASY).cost == 5
        link.silence()
        assert client.answer(EASY, acg.Options(time_limit=30)).cost == 5


def long_chain(nodes=20_000):
    return acg.Network(range(nodes), range(nodes - 1), range(1, nodes), {"cost": [1] * (nodes - 1)})


def test_a_client_whose_upload_holds_up_its_pings_gets_through(server, quick_pings):
    with Link(server.address, congested(3)) as link, acg.Client(link.address) as client:
        assert client.solve(long_chain(), 0, 5).cost == 5


def test_a_host_whose_upload_holds_up_its_pings_gets_through(tmp_path, quick_pings):
    script = Script(tmp_path)
    with (
        gateway(script) as served,
        Link(served.address, congested(3)) as link,
        host_for(script, dialled(link.address)) as host,
    ):
        assert host.solve(long_chain(), 0, 5, constraints=[acg.Bound("cost", min=2)]).cost == 5


def test_the_server_permits_pings_throughout_a_long_call(server, gate, threads, quick_pings):
    """By default gRPC hangs up at the third."""
    url = server.export_metrics("0")
    with acg.Client(server.address, patience=0) as client:
        held = threads.submit(client.answer, gate.request())
        gate.holder()
        assert not wait_until(held.done, 4.5)
        gate.open()
        assert held.result().status == "optimal"
    assert scrape(url)["acg_request_seconds_count",] == 1


def test_a_server_that_does_not_welcome_pings_is_told_apart(server):
    plain = grpc.server(ThreadPoolExecutor(1))
    health_pb2_grpc.add_HealthServicer_to_server(health.HealthServicer(), plain)
    port = plain.add_insecure_port("127.0.0.1:0")
    plain.start()
    with open_channel(f"127.0.0.1:{port}") as other, open_channel(server.address) as ours:
        assert [check_health(c, 30).welcomes_pings for c in (other, ours)] == [False, True]
    plain.stop(0)


def test_without_pings_a_silence_costs_one_request(server, monkeypatch):
    monkeypatch.setattr(dial, "ping_options", lambda *seconds: [])
    with Link(server.address) as link, acg.Client(link.address) as client:
        assert client.answer(EASY).cost == 5
        link.silence()
        with monkeypatch.context() as hurried:
            hurried.setattr(client_module, "_SLACK", 0)
            with pytest.raises(acg.PluginError, match="cannot be used"):
                client.answer(EASY, acg.Options(time_limit=0.2))
        assert client.answer(EASY).cost == 5


def test_a_client_that_vanishes_loses_its_place(gated_host, gate, monkeypatch):
    monkeypatch.setattr(listen, "_PING_AFTER", 1)
    monkeypatch.setattr(listen, "_PING_TIMEOUT", 1)
    with (
        served(gated_host) as server,
        Link(server.address) as link,
        open_channel(link.address) as channel,
    ):
        stub, url = HostStub(channel), server.export_metrics("0")
        call = stub.Solve.future(loaded(stub, gate.request(), options={"time_limit": 600}))
        gate.holder()
        link.silence()
        assert wait_until(lambda: scrape(url)["acg_requests_held",] == 0, 30)
        call.cancel()


def test_stalled_uploads_lock_nobody_out_and_show_in_the_metrics(server):
    url = server.export_metrics("0")
    with open_channel(server.address) as greedy, stalled(greedy, LOAD, 300) as calls:
        assert wait_until(lambda: sum(not call.done() for call in calls) <= 64, 30)
        assert scrape(url)["acg_transfers",] > 0
        with open_channel(server.address) as channel:
            assert check_health(channel, 30).serving
            assert HostStub(channel).Solve(loaded(HostStub(channel), EASY)).cost == 5


def test_a_stalled_upload_expires(server, monkeypatch):
    monkeypatch.setattr(stalls, "PATIENCE", 0.2)
    url = server.export_metrics("0")
    with open_channel(server.address) as channel, stalled(channel, LOAD, 3) as calls:
        assert {call.exception(30).code().name for call in calls} == {"CANCELLED"}
    metrics = scrape(url)
    assert (metrics["acg_stalled_calls_total",], metrics["acg_transfers",]) == (3, 0)


def test_a_silent_scraper_is_hung_up_on(server, monkeypatch):
    monkeypatch.setattr("acg_host.service.metrics._Scrape.timeout", 0.1)
    port = int(server.export_metrics("0").split(":")[2].partition("/")[0])
    with socket.create_connection(("127.0.0.1", port), 30) as silent:
        assert silent.recv(1) == b""


def test_one_client_cannot_take_every_place(gated_host, gate, tmp_path):
    tls, east, west = (make_tls(tmp_path, n, ["127.0.0.1"]) for n in ("server", "east", "west"))
    with (
        served(gated_host, requests=2, tls=tls, allow=["east", "west"]) as server,
        open_channel(server.address, east) as first,
        open_channel(server.address, east) as second,
        acg.Client(server.address, **vars(west), patience=0) as other,
    ):
        easy = loaded(HostStub(first), EASY)
        held = HostStub(first).Solve.future(loaded(HostStub(first), gate.request()))
        gate.holder()
        code, words = refusal(HostStub(second).Solve, easy)
        assert (code, "one client" in words) == ("RESOURCE_EXHAUSTED", True)
        assert other.answer(EASY).cost == 5
        held.cancel()


def test_a_live_unix_socket_is_not_taken_over_and_a_dead_one_is(gated_host, tmp_path_factory):
    path = tmp_path_factory.mktemp("s") / "s"
    with socket.socket(socket.AF_UNIX) as dead:
        dead.bind(str(path))
    with served(gated_host, address=f"unix:{path}") as server:
        for same in (f"unix:{path}", f"unix://{path}", f"unix:{path}#x"):
            with (
                pytest.raises(acg.InputError, match="in use"),
                served(gated_host, address=same),
            ):
                pass
        with acg.Client(server.address) as client:
            assert client.answer(EASY).cost == 5


@pytest.mark.parametrize(("name", "words"), [("a,b", "comma"), ("caf\udce9", "UTF-8")])
def test_a_socket_that_grpc_would_misread_is_not_dialled(tmp_path, name, words):
    with pytest.raises(acg.InputError, match=words):
        acg.Client(f"unix:{tmp_path / name}")
