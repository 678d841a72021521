"""A Client gives what a Host gives."""

import json
import random
import threading
from dataclasses import fields, replace

import networkx as nx
import numpy as np
import pytest

import acg_host as acg
from acg_host.contract import host_pb2 as pb
from acg_host.model import constraints, result
from tests.service.rig import CRASH, EASY, TRIANGLE, scrape, served, timeless
from tests.support import assert_right, random_request

RICH = acg.Network(
    ["a", "b", "c", "d"],
    [0, 1, 0, 2, 0],
    [1, 3, 2, 3, 3],
    {
        "igp": [1, 1, 2, 2, 9],
        "delay": [0.1, 0.2, 5, 5, 1],
        "loss": [0.1, 0.1, 0, 0, 0],
        "bandwidth": [10, 10, 40, 40, 100],
        "affinity": [1, 1, 2, 2, 6],
        "jitter": [np.nan, 1, 1, 1, 1],
    },
    directed=False,
    name="rich",
    aliases={"start": [0], "middle": [1, 2]},
    link_names=["ab", "bd", "ac", "cd", "ad"],
    srlgs={"17": [1, 3]},
    faults={"jitter": "rich.csv line 2: jitter is empty. Fill it in."},
)


@pytest.mark.parametrize(
    ("model", "message", "elsewhere"),
    [
        (acg.Options, pb.Options, set()),
        (acg.Request, pb.SolveRequest, {"network"}),
        (acg.Result, pb.Result, set()),
        (result.Stats, pb.Stats, set()),
        (result.AtomicReport, pb.AtomicReport, set()),
        (result.ConstraintReport, pb.ConstraintReport, set()),
        (result.Conflict, pb.Conflict, set()),
        (result.Remedy, pb.Conflict.Remedy, set()),
        *(
            (kind, getattr(pb, kind.__name__), {"plugin", "where", "parameters"})
            for kind in constraints.Constraint.__subclasses__()
            if kind.__module__ == constraints.__name__
        ),
    ],
)
def test_the_contract_has_every_field_of_the_model(model, message, elsewhere):
    names = {field.name for field in fields(model)} - elsewhere
    assert names <= set(message.DESCRIPTOR.fields_by_name)


def test_random_requests_get_the_optimum(client):
    rng = random.Random(7)
    for _ in range(40):
        request = random_request(rng)
        assert_right(request, client.answer(request, acg.Options(split=rng.random() < 0.5)))


@pytest.mark.parametrize(
    "given",
    [
        [],
        [acg.Bound("delay", max=0.3)],
        [acg.Bound("delay", min=np.float32(2), max=np.inf, plugin="multipulse")],
        [acg.Loss(max=0.01)],
        [acg.Include(["start", "c"], ordered=True)],
        [acg.Exclude(nodes=["b"], links=[("c", "d")])],
        [acg.Exclude(srlgs=[17])],
        [acg.Bandwidth(50)],
        [acg.Affinity(exclude_any=1, include_all=6)],
        [acg.SrLabels(max=2), acg.Include(["c"])],
        [acg.Custom("include", {"nodes": ["c"]})],
        [acg.Include(["c"]), acg.Bound("delay", max=3), acg.Bound("hops", max=9)],
    ],
    ids=str,
)
def test_every_kind_gives_the_local_result_with_its_explanation(client, gated_host, given):
    local, remote = (
        solver.solve(RICH, "start", "d", constraints=given, explain=True)
        for solver in (gated_host, client)
    )
    assert timeless(remote) == timeless(local)
    assert json.dumps(timeless(remote).to_json()) == json.dumps(timeless(local).to_json())
    assert [step[1:] for step in remote.history] == [step[1:] for step in local.history]


@pytest.mark.parametrize("network", [RICH, TRIANGLE], ids=["undirected", "directed"])
def test_a_spanning_tree_is_the_local_one(client, gated_host, network):
    degree = [acg.Custom("degree", {"max": 2})]
    local, remote = (s.solve_tree(network, "a", constraints=degree) for s in (gated_host, client))
    assert remote.status == "optimal"
    assert timeless(remote) == timeless(local)


def test_any_hashable_names_a_node(client):
    route = [(0, 0), 1, "1", frozenset({2}), "half \ud800", 2.5]
    graph = nx.path_graph(route)
    answer = client.solve(graph, route[0], 2.5, constraints=[acg.Include([1.0, "1"], ordered=True)])
    assert answer.nodes == route
    backwards = [acg.Include(["1", 1], ordered=True)]
    assert client.solve(graph, route[0], 2.5, constraints=backwards).status == "infeasible"


@pytest.mark.parametrize(
    "change",
    [
        {"source": "nowhere"},
        {"target": None},
        {"source": "middle"},
        {"minimize": "dealy"},
        {"minimize": "jitter"},
        {"constraints": ["delay <= 3"]},
        {"constraints": [acg.Include(["e"], where="other.yaml line 9")]},
        {"constraints": [acg.Exclude(srlgs=[18])]},
        {"constraints": [acg.Custom("acme.unheard_of")]},
        {"constraints": [acg.Custom("include", {"nodes": "c"})]},
        {"constraints": [acg.Bound("delay", max=1, plugin="absent")]},
    ],
    ids=str,
)
def test_bad_input_gives_the_local_error(client, gated_host, change):
    request, messages = replace(acg.Request(RICH, "a", "d", where="r.yaml line 1"), **change), []
    for solver in (gated_host, client):
        with pytest.raises(acg.InputError) as caught:
            solver.answer(request)
        messages.append(str(caught.value))
    assert messages[0] == messages[1]


def test_a_subset_problem_stays_local(client):
    with pytest.raises(acg.InputError, match="local Host"):
        client.answer(replace(EASY, structure="subset"))


def test_a_failed_plugin_is_named_and_its_restarts_are_counted(server, client):
    url = server.export_metrics("0")
    before = scrape(url)
    with pytest.raises(acg.PluginError, match="Its last output") as caught:
        client.answer(CRASH)
    assert (caught.value.plugin, caught.value.result.status) == ("gate", "error")
    after = scrape(url)
    assert after["acg_requests_total", "error"] == 1
    for name, more in (("acg_plugin_restarts_total", 3), ("acg_plugin_calls_total", 4)):
        assert after[name, "gate"] - before[name, "gate"] == more


def test_progress_arrives_before_the_result_and_cancel_keeps_the_path(client, gate):
    cancel, seen = threading.Event(), []

    def watch(progress):
        seen.append(progress)
        cancel.set()

    answer = client.answer(gate.request(), watch=watch, cancel=cancel)
    assert (answer.status, answer.cost, answer.nodes) == ("feasible", 5, ["a", "b", "c"])
    assert answer.reason == "The search was cancelled."
    assert seen == answer.history
    assert seen[0].arcs == [1, 2]


def test_a_network_travels_once(server, client, threads):
    url, graph = server.export_metrics("0"), nx.path_graph(5)
    assert {a.cost for a in threads.map(lambda _: client.solve(graph, 0, 4), range(8))} == {4}
    assert scrape(url)["acg_network_loads_total",] == 1


def test_an_evicted_network_is_loaded_again(gated_host):
    with served(gated_host, cache=9000) as server, acg.Client(server.address) as client:
        url = server.export_metrics("0")
        for _ in range(2):
            assert client.solve(TRIANGLE, "a", "c").cost == 1
            assert client.solve(nx.path_graph(3), 0, 2).cost == 2
        metrics = scrape(url)
        assert metrics["acg_network_loads_total",] == 4
        assert 0 < metrics["acg_network_cache_bytes",] <= 9000
        with pytest.raises(acg.InputError, match="larger --cache"):
            client.solve(nx.path_graph(100), 0, 2)
        huge = acg.Network(["a" * (5 << 20), "b"], [0], [1], {})
        with pytest.raises(acg.InputError, match="larger --cache"):
            client.solve(huge, "b", "b")


def test_a_client_outlives_a_restart_of_the_server(gated_host):
    with served(gated_host) as first:
        client = acg.Client(first.address)
        assert client.answer(EASY).cost == 5
    with served(gated_host, address=first.address):
        assert client.answer(EASY).cost == 5
    with pytest.raises(acg.PluginError, match=first.address):
        client.answer(EASY)
    client.close()
    with pytest.raises(acg.InputError, match="closed"):
        client.answer(EASY)
