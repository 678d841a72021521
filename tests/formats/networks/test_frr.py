"""FRR's TE database as a network."""

import json
import math

import pytest

import acg_host as acg
from tests.pce.networks import database, edges_between, write


@pytest.fixture
def read(tmp_path):
    return lambda ted, **options: acg.read_network(write(tmp_path / "ted.json", ted), **options)


@pytest.mark.parametrize(
    ("igp", "first", "sid"), [("isis", "r1", 15000), ("ospf", "192.0.2.1", 15001)]
)
def test_real_exports(data, host, igp, first, sid):
    network = acg.read_network(data / "pcep" / f"ted-{igp}.json")
    assert (len(network.nodes), network.arcs, network.nodes[0]) == (5, 12, first)
    assert network.link_texts["adj_sid"][0] == str(sid)  # and not OSPF's backup
    assert network.node_texts["node_sid"] == list("12345")
    assert network.node_texts["srgb"][0] == "16000-23999"
    limits = [acg.Bound("delay", max="8ms"), acg.Bandwidth("5G")]
    result = host.solve(network, "192.0.2.1", "198.51.100.6", constraints=limits[:1])
    assert (result.cost, result.metrics["delay"], result.units["delay"]) == (30, 3000, "us")
    assert host.solve(network, first, "192.0.2.5", constraints=limits).status == "infeasible"


def test_an_edge_is_left_out_only_of_requests_that_use_what_it_lacks(read, host):
    ted = database()
    edges_between(ted, 2, 6)[0]["edge-attributes"] = {}
    network = read(ted)
    assert host.solve(network, "r1", "r6").nodes == ["r1", "r2", "r6"]
    for constraint in (acg.Bound("delay", max=1e9), acg.Bandwidth(0), acg.Affinity(exclude_any=8)):
        result = host.solve(network, "r1", "r6", constraints=[constraint])
        assert result.nodes == ["r1", "r3", "r4", "r6"]
        assert "were left out: 1." in result.warnings[0]
    assert host.solve(network, "r2", "r6", minimize="delay").nodes == ["r2", "r4", "r6"]


def test_half_filled_edges_and_vertices(read):
    ted = database()
    edges, vertices = ted["ted"]["edges"], ted["ted"]["vertices"]
    del edges[0]["remote-vertex-id"], edges[0]["edge-attributes"]["admin-group"]
    edges[2] = {"local-vertex-id": 2, "metric": 10}
    edges[4]["status"] = "Delete"
    edges.append(edges[6] | {"edge-attributes": {"local-address-v6": "2001:db8::1"}})
    vertices[1]["name"], vertices[2] = "r1", {"vertex-id": 3}
    network = read(ted)
    assert list(network.nodes[:3]) == ["r1 (1)", "r1 (2)", "3"]
    assert (network.arcs, network.heads[0], network.metrics["affinity"][0]) == (14, 1, 0)
    assert "no known router were left out: 1." in network.remarks.warnings[0]
    assert sorted(network.srlgs["7"]) == [0, 1, 3]


def test_a_node_sid_is_of_the_plain_algorithm_and_of_one_router(read):
    ted = database()
    subnets = ted["ted"]["subnets"]
    subnets[0]["segment-routing"]["algo"] = 128
    subnets.append(subnets[1] | {"vertex-id": 4})
    assert read(ted).node_texts["node_sid"] == ["", "", "3", "4", "5", "6"]


@pytest.mark.parametrize(
    ("key", "value"),
    [
        ("delay", "5ms"),
        ("delay", -1),
        ("delay", math.nan),
        ("local-address", "10.0.0"),
        ("srlgs", 3),
    ],
)
def test_a_spoilt_value_is_reported_with_the_line_of_its_edge(read, key, value):
    ted = database()
    ted["ted"]["edges"][0]["edge-attributes"][key] = value
    line = json.dumps(ted, indent=1).split('"edges"')[0].count("\n") + 2
    with pytest.raises(acg.InputError, match=f"ted.json line {line}: {key} is"):
        read(ted)


@pytest.mark.parametrize(
    "ted", [{"ted": {}}, {"ted": None}, {"ted": {"vertices": [], "edges": []}}]
)
def test_an_empty_database_says_what_to_turn_on(read, ted):
    with pytest.raises(acg.InputError, match=r"has no link\. Turn on mpls-te"):
        read(ted)
