"""Alternatives and pairs through the service."""

import random
from dataclasses import replace

import grpc
import pytest

import acg_host as acg
from acg_host.contract import host_pb2 as pb
from acg_host.service.networks import pack_network
from acg_host.service.requests import pack_request
from tests.search.routes.test_pairs import random_pair_request
from tests.service.rig import timeless

SQUARE = acg.Network(
    "abcd",
    [0, 1, 0, 2, 0],
    [1, 3, 2, 3, 3],
    {"igp": [1, 1, 2, 2, 9], "delay_ms": [1, 1, 5, 5, 2.5]},
    directed=False,
    link_names=["ab", "bd", "ac", "cd", "ad"],
)


def test_a_client_gives_the_routes_that_a_host_gives(client, gated_host):
    for seed in range(15):
        pair = random_pair_request(random.Random(seed), lambda rng, constraints: constraints)
        ends = pair.network, pair.source, pair.target, "cost", pair.constraints
        for request in (pair, acg.Request(*ends, alternatives=4)):
            assert timeless(client.answer(request)) == timeless(gated_host.answer(request)), seed


def test_units_link_names_and_notes_travel(client):
    labels = [acg.SrLabels(max=3)]
    result = client.solve(
        SQUARE, "a", "d", constraints=labels, disjoint="link", max_difference={"delay": "600us"}
    )
    assert [path.links for path in result.paths] == [["ab", "bd"], ["ad"]]
    assert [path.notes["labels"] for path in result.paths] == [["d"], ["a -> d"]]


def test_an_older_server_would_refuse_rather_than_give_one_route():
    single = acg.Request(SQUARE, "a", "d")
    assert pack_request(single, acg.Options()).structure == pb.STRUCTURE_PATH
    for several in (replace(single, alternatives=2), replace(single, disjoint="node")):
        assert pack_request(several, acg.Options()).structure == pb.STRUCTURE_SEVERAL_PATHS


@pytest.mark.parametrize(
    ("fields", "words"),
    [
        ({"alternatives": 0}, "from 1 to 1000"),
        ({"disjoint": "lnk"}, 'Did you mean "link"'),
        ({"working_first": True}, "applies to a disjoint pair"),
        ({"disjoint": "link", "max_difference": [{"metric": "igp", "min": 1}]}, "no min"),
        ({"alternatives": 2, "structure": pb.STRUCTURE_SPANNING_TREE}, "only to paths"),
    ],
)
def test_bad_requests_are_refused(stub, fields, words):
    loaded = stub.Load(pb.LoadRequest(network=pack_network(SQUARE)))
    with pytest.raises(grpc.RpcError) as caught:
        stub.Solve(pb.SolveRequest(network_id=loaded.network_id, source="a", target="d", **fields))
    assert caught.value.code() == grpc.StatusCode.INVALID_ARGUMENT
    assert words in caught.value.details()
