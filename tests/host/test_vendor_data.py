"""A vendor's constraint names attributes, nodes and links, and its plugin gets just those."""

import json
import math
import random
from itertools import pairwise

import networkx as nx
import pytest

import acg_host as acg
from tests import support
from tests.sdk import turns
from tests.service.rig import served

NETWORK = acg.Network(
    ["Amsterdam", "007", "7", "Dresden"],
    [0, 1, 0, 2],
    [1, 3, 2, 3],
    {"cost": [1, 1, 2, 2], "power": [-3, 0.5, 1, 2], "spoilt": [1, math.nan, 1, 1]},
    directed=False,
    link_names=["north-1", "north-2", "south-1", "1.10"],
    link_texts={"colour": ["red", "blue", "grün", ""], "owner": ["MARKED"] * 4},
    node_texts={"country": ["NL", "BE", "DE", "DE"]},
    node_metrics={"height": [0, 1, 2, 3]},
)
EVERYTHING = {
    "link_attributes": ["Colour", "power"],
    "node_attributes": ["country", "height"],
    "forbidden": [[{"$link": "north-1"}, {"$link": ["Dresden", "007"]}]],
    "deep": {"hub": [{"$node": "Dresden"}], "node": "left alone"},
    "ordered": True,
}
AS_SENT = {
    "ordered": True,
    "parameters": {
        "forbidden": [[[0, 1], [2, 3]]],
        "deep": {"hub": [3], "node": "left alone"},
        "ordered": True,
    },
    "links": {
        "Colour": ["red", "red", "blue", "blue", "grün", "grün", "", ""],
        "power": [-3, -3, 0.5, 0.5, 1, 1, 2, 2],
    },
    "nodes": {"country": ["NL", "BE", "DE", "DE"], "height": [0, 1, 2, 3]},
}


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    return tmp_path_factory.mktemp("turns")


@pytest.fixture(scope="module")
def vendor(folder):
    entry = {"name": "turns", "command": ["python", turns.__file__]}
    with acg.Host(support.plugins_file(folder, entry), folder / "audit.jsonl") as host:
        yield host


def solve(solver, parameters, network=NETWORK, ends=("Amsterdam", "Dresden")):
    return solver.solve(network, *ends, constraints=[acg.Custom("test.turns", parameters)])


def sent(result):
    return json.loads(result.atomics[0].notes["sent"][0])


def test_what_is_named_arrives_as_positions_and_the_audit_log_shows_no_more(vendor, folder):
    result = solve(vendor, EVERYTHING)
    assert (result.status, result.cost, sent(result)) == ("optimal", 4, AS_SENT)
    log = (folder / "audit.jsonl").read_text()
    assert all(word in log for word in ("link_attributes", "blue", "node_attributes", '"NL"'))
    assert not any(word in log for word in ("MARKED", "owner", "Dresden", "north-1", "spoilt"))


def test_it_arrives_the_same_through_the_service(vendor):
    with served(vendor) as server, acg.Client(server.address) as client:
        assert sent(solve(client, EVERYTHING)) == AS_SENT


def test_a_node_may_be_a_tuple(vendor):
    graph, hub = nx.grid_2d_graph(2, 2), {"hub": {"$node": (1, 0)}}
    with served(vendor) as server, acg.Client(server.address) as client:
        for solver in (vendor, client):
            assert sent(solve(solver, hub, graph, [(0, 0), (1, 1)]))["parameters"] == {"hub": 2}


@pytest.mark.parametrize(
    ("parameters", "words"),
    [
        ({"link_attributes": ["color"]}, 'links .* no attribute "color". Did you mean "colour"'),
        ({"node_attributes": ["colour"]}, 'nodes .* no attribute "colour"'),
        ({"link_attributes": ["spoilt"]}, "link 007 -> Dresden: spoilt is missing"),
        ({"link_attributes": [3]}, "Give a list of names"),
        ({"at": {"$node": "Dresdn"}}, 'Did you mean "Dresden"'),
        ({"at": {"$link": "north"}}, 'no link "north"'),
        ({"at": {"$link": ["007", "7"]}}, "no link between"),
        ({"at": {"$link": ["007"]}}, "its two ends"),
        ({"at": {"$node": "7", "weight": 2}}, "beside other keys"),
    ],
)
def test_what_the_network_lacks_is_bad_input(vendor, parameters, words):
    with pytest.raises(acg.InputError, match=words):
        solve(vendor, parameters)


def test_turns_colours_and_countries_agree_with_enumeration(vendor):
    def meets(network, source, arcs, constraint):
        if isinstance(constraint, acg.Bound):
            return support.meets(network, source, arcs, constraint)
        links = [arc // network.arcs_per_link for arc in arcs]
        turned = list(pairwise(network.link_names[link] for link in links))
        colours = [network.link_texts["colour"][link] for link in links]
        return (
            not any((a["$link"], b["$link"]) in turned for a, b in given["forbidden"])
            and sum(a != b for a, b in pairwise(colours)) <= given["max"]
            and all(network.node_texts["country"][node] != "X" for node in network.heads[arcs])
        )

    for seed in support.seeds(20):
        bare = support.random_network(rng := random.Random(seed), nodes=7)
        step, names = bare.arcs_per_link, [f"L{n}" for n in range(bare.arcs // bare.arcs_per_link)]
        network = acg.Network(
            bare.nodes,
            bare.tails[::step],
            bare.heads[::step],
            {name: bare.metrics[name][::step] for name in ("cost", "a")},
            directed=bare.directed,
            link_names=names,
            link_texts={"colour": rng.choices("rg", k=len(names))},
            node_texts={"country": rng.choices("ABCDEX", k=7)},
        )
        given = {
            "link_attributes": ["colour"],
            "node_attributes": ["country"],
            "forbidden": [[{"$link": name} for name in rng.sample(names, 2)] for _ in names * 2],
            "outside": "X",
            "max": rng.randint(0, 2),
        }
        constraints = [acg.Custom("test.turns", given), acg.Bound("a", max=15)]
        request = acg.Request(network, 0, 6, "cost", constraints)
        support.assert_right(request, vendor.answer(request), meets)
