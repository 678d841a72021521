"""The service as a controller in any language sees it, and its limits."""

import pytest
from google.protobuf.json_format import ParseDict
from grpc_health.v1 import health_pb2, health_pb2_grpc
from grpc_reflection.v1alpha.proto_reflection_descriptor_database import (
    ProtoReflectionDescriptorDatabase,
)

import acg_host as acg
from acg_host.contract import host_pb2 as pb
from acg_host.contract.host_pb2_grpc import HostStub
from acg_host.remote import certs
from acg_host.runtime.dial import open_channel
from acg_host.runtime.entry import Tls
from acg_host.service.networks import pack_network
from acg_host.service.requests import pack_request
from tests.service.rig import CRASH, EASY, TRIANGLE, refusal, scrape, served
from tests.support import wait_until

PAIR = {"nodes": ["a", "b"], "tails": [0], "heads": [1]}


def loaded(stub, request, **fields):
    message = pack_request(request, acg.Options())
    message.network_id = stub.Load(pb.LoadRequest(network=pack_network(TRIANGLE))).network_id
    return ParseDict(fields, message)


def test_health_and_reflection(server):
    with open_channel(server.address) as channel:
        for service in ("", "acg.host.v1.Host"):
            request = health_pb2.HealthCheckRequest(service=service)
            reply = health_pb2_grpc.HealthStub(channel).Check(request)
            assert reply.status == reply.SERVING
        database = ProtoReflectionDescriptorDatabase(channel)
        assert "acg.host.v1.Host" in database.get_services()
        assert database.FindFileContainingSymbol("acg.host.v1.Host").service[0].method


def test_the_least_request_needs_only_nodes_and_links(stub):
    identity = stub.Load(pb.LoadRequest(network=PAIR)).network_id
    assert stub.Load(pb.LoadRequest(network=PAIR)).network_id == identity
    request = pb.SolveRequest(network_id=identity, source="a", target="b")
    answer = stub.Solve(request)
    assert (answer.status, answer.cost, answer.nodes) == (pb.STATUS_OPTIMAL, 1, ["a", "b"])
    *progress, last = stub.Watch(request)
    assert (progress[-1].progress.lower_bound, last.result.arcs) == (1, [0])


@pytest.mark.parametrize(
    ("change", "words"),
    [
        ({"nodes": []}, "no nodes"),
        ({"nodes": ["a", "a"]}, "same name"),
        ({"heads": []}, "one tail, head"),
        ({"heads": [2**32 - 1]}, "positions"),
        ({"metrics": [{"name": "cost"}]}, "value of each metric"),
        ({"metrics": [{"name": "cost", "values": [1]}] * 2}, "same name"),
        ({"srlgs": [{"name": "g", "members": [1]}]}, "below 1"),
        ({"aliases": [{"name": "x", "members": [2]}]}, "below 2"),
        ({"link_names": ["x", "y"]}, "each link"),
    ],
)
def test_a_malformed_network_is_refused(stub, change, words):
    code, details = refusal(stub.Load, pb.LoadRequest(network=PAIR | change))
    assert code == "INVALID_ARGUMENT"
    assert words in details


@pytest.mark.parametrize(
    ("change", "words"),
    [
        ({"target": None}, "no target"),
        ({"source": "\u00e9" * 50_000}, "has no node"),
        ({"structure": 9}, "structure 9"),
        ({"options": {"time_limit": "NaN"}}, "not a number"),
        ({"options": {"threads": 0}}, "from 1 to 256"),
        ({"options": {"strategy": "best"}}, "no strategy"),
        ({"constraints": [{}]}, "no kind"),
        ({"constraints": [{"bound": {"max": 1}}]}, "Give its name"),
        ({"constraints": [{"loss": {}}]}, "no max"),
        ({"constraints": [{"custom": {"kind": "x", "parameters_json": "[" * 9999}}]}, "JSON"),
        ({"constraints": [{"include": {}}] * 1001}, "1,000 constraints"),
    ],
)
def test_a_malformed_request_is_refused(stub, change, words):
    code, details = refusal(stub.Solve, loaded(stub, EASY, **change))
    assert code == "INVALID_ARGUMENT"
    assert words in details


def test_no_field_reads_a_file_or_launches_a_program(stub, gate):
    file, mark = str(gate.folder / "links.csv"), gate.folder / "launched"
    assert refusal(stub.Solve, loaded(stub, EASY, network_id=file))[0] == "NOT_FOUND"
    pinned = [{"plugin": f"touch {mark}", "bound": {"metric": "delay", "max": 1}}]
    for change in ({"constraints": pinned}, {"options": {"lp_solver": f"touch {mark}"}}):
        assert refusal(stub.Solve, loaded(stub, EASY, **change))[0] == "INVALID_ARGUMENT"
    assert not mark.exists()


def test_the_server_caps_the_time_limit(gated_host, gate):
    with served(gated_host, time_limit=0.3) as server, acg.Client(server.address) as client:
        answer = client.answer(gate.request(), acg.Options(time_limit=1e6))
    assert answer.reason == "The time limit was reached."
    assert answer.warnings == ["The server allows each request at most 0.3 s."]


def test_a_call_with_a_deadline_gets_the_best_so_far(stub, gate):
    answer = stub.Solve(loaded(stub, gate.request()), timeout=3)
    assert (answer.status, answer.cost) == (pb.STATUS_FEASIBLE, 5)


@pytest.mark.parametrize("watched", [False, True])
def test_cancelling_the_call_frees_its_place(server, stub, gate, watched):
    url = server.export_metrics("0")
    call = (stub.Watch if watched else stub.Solve.future)(loaded(stub, gate.request()))
    gate.holder()
    assert scrape(url)["acg_requests_held",] == 1
    call.cancel()
    assert wait_until(lambda: scrape(url)["acg_requests_held",] == 0, 30)


def test_hard_requests_do_not_starve_easy_ones(gated_host, gate, threads):
    with served(gated_host, turns=1) as server, acg.Client(server.address) as client:
        hard = [threads.submit(client.answer, gate.request(tag)) for tag in range(3)]
        for tag in range(3):
            gate.holder(tag)
        assert {client.answer(EASY).status for _ in range(5)} == {"optimal"}
        assert not any(future.done() for future in hard)
        gate.open()
        assert {future.result().status for future in hard} == {"optimal"}


def test_overload_is_refused_at_once_and_a_client_waits_boundedly(gated_host, gate, threads):
    with (
        served(gated_host, requests=1) as server,
        open_channel(server.address) as channel,
        acg.Client(server.address, patience=0.1) as hasty,
        acg.Client(server.address, patience=60) as patient,
    ):
        stub, url = HostStub(channel), server.export_metrics("0")
        assert patient.answer(EASY).cost == 5
        easy, hard = loaded(stub, EASY), stub.Solve.future(loaded(stub, gate.request()))
        gate.holder()
        assert refusal(stub.Solve, easy)[0] == "RESOURCE_EXHAUSTED"
        with pytest.raises(acg.PluginError, match="RESOURCE_EXHAUSTED"):
            hasty.answer(EASY)
        waiting = threads.submit(patient.answer, EASY)
        assert wait_until(lambda: scrape(url)["acg_requests_total", "resource_exhausted"] > 2)
        gate.open()
        assert (hard.result().cost, waiting.result().cost) == (5, 5)
        metrics = scrape(url)
        assert metrics["acg_requests_total", "optimal"] == 3
        assert metrics["acg_request_seconds_count",] == 3


def test_stopping_refuses_new_requests_and_lets_others_finish(server, stub, gate, threads):
    easy, hard = loaded(stub, EASY), stub.Solve.future(loaded(stub, gate.request()))
    gate.holder()
    stopped = threads.submit(server.stop, 60)
    with open_channel(server.address) as channel:
        check, request = health_pb2_grpc.HealthStub(channel).Check, health_pb2.HealthCheckRequest()
        assert wait_until(
            lambda: check(request).status == health_pb2.HealthCheckResponse.NOT_SERVING
        )
    assert refusal(stub.Solve, easy)[0] == "UNAVAILABLE"
    gate.open()
    assert hard.result().status == pb.STATUS_OPTIMAL
    stopped.result()


def test_under_mutual_tls_clients_are_kept_apart(gated_host, gate, tmp_path):
    ca = certs.make_ca(tmp_path).certificate
    tls = {
        name: Tls(ca, *certs.issue(tmp_path, name, ["127.0.0.1"] * (name == "server")))
        for name in ("server", "east", "west", "stranger")
    }
    with (
        served(gated_host, tls=tls["server"], allow=["east", "west"]) as server,
        open_channel(server.address, tls["east"]) as one,
        open_channel(server.address, tls["west"]) as other,
    ):
        east, west = HostStub(one), HostStub(other)
        message = loaded(east, gate.request(), ticket="t")
        held = east.Solve.future(message)
        gate.holder()
        assert refusal(west.Solve, message)[0] == "NOT_FOUND"
        west.Cancel(pb.CancelRequest(ticket="t"))
        assert west.Solve(loaded(west, EASY)).cost == 5
        assert not wait_until(held.done, 0.3)
        east.Cancel(pb.CancelRequest(ticket="t"))
        assert held.result().reason == "The search was cancelled."

        failure = west.Solve(loaded(west, CRASH))
        assert failure.failed_plugin == "gate"
        assert "another client" not in str(failure)
        with pytest.raises(acg.PluginError, match="allow-list"):
            acg.Client(server.address, **vars(tls["stranger"]))
        with pytest.raises(acg.PluginError, match="TLS"):
            acg.Client(server.address)
        with acg.Client(server.address, **vars(tls["east"])) as client:
            assert client.answer(EASY).cost == 5
