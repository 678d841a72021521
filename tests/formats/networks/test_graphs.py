"""The graph formats, and NetworkX graphs."""

import json
import math

import networkx as nx
import pytest
from hypothesis import given
from hypothesis import strategies as st

from acg_host.formats import from_networkx, read_network
from acg_host.model.errors import InputError
from tests.formats.samples import (
    GML,
    GRAPHML,
    GRAPHS,
    NODE_LINK,
    REPETITA,
    SNDLIB,
    SNDLIB_XML,
    contents,
    links,
    refusal,
    seeded,
)
from tests.host.test_python_values import NA

ONE_DEGREE_KM = 111.195


@pytest.mark.parametrize("kind", GRAPHS)
def test_parallel_links_stay_distinct_and_in_the_files_order(save, kind):
    network = read_network(save(GRAPHS[kind]))
    assert links(network) == ["Ulm -> Köln", "Köln -> Ulm"]
    assert network.metric("routing_cost" if "sndlib" in kind else "cost").tolist() == [3, 3, 4, 4]


@pytest.mark.parametrize("kind", GRAPHS)
def test_the_direction_can_be_overridden(save, kind):
    assert read_network(save(GRAPHS[kind]), directed=True).arcs == 2


@pytest.mark.parametrize("kind", GRAPHS)
def test_a_graph_that_was_cut_off_is_refused(save, kind):
    assert "cut off" in refusal(save(GRAPHS[kind].rstrip()[:-1]))


@pytest.mark.parametrize("text", [GML, SNDLIB, SNDLIB_XML])
def test_coordinates_give_distance_and_delay(save, text):
    network = read_network(save(text))
    assert network.derived == {"distance", "delay"}
    assert network.metric("distance") == pytest.approx([ONE_DEGREE_KM] * 4, 1e-5)
    assert network.metric("delay") == pytest.approx([ONE_DEGREE_KM / 200] * 4, 1e-5)


def test_a_stated_delay_is_not_replaced(save):
    network = read_network(save(GML.replace("cost", "Delay")))
    assert (network.metric("delay").tolist(), network.derived) == ([3, 3, 4, 4], {"distance"})


@pytest.mark.parametrize(
    "text", [SNDLIB_XML.replace("geographical", "pixel"), SNDLIB.replace("51.0", "510")]
)
def test_a_drawing_gives_a_map_but_no_distance(save, text):
    network = read_network(save(text))
    assert network.coordinates is not None
    assert not network.derived


@pytest.mark.parametrize(
    ("text", "metric", "cause"),
    [
        (GML.replace("Latitude 51.0", ""), "delay", 'line 3: the node "Ulm" has no usable coord'),
        (GML.replace("cost 4", ""), "cost", "line 5: cost is missing"),
        (GRAPHML.replace(">3<", ">x<"), "cost", 'line 8: cost "x" is not'),
        (NODE_LINK.replace("4}", "true}"), "cost", 'line 4: cost "True" is not'),
        (SNDLIB, "module_cost", "line 8: module_cost is missing"),
        (REPETITA.replace("20 1000", "20 -1"), "bandwidth", "line 9: bw is -1"),
    ],
)
def test_a_missing_value_is_never_zero(save, text, metric, cause):
    network = read_network(save(text))
    with pytest.raises(InputError, match=cause):
        network.metric(metric)


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (GML.replace("target 1", "target 7"), 'line 5: the target "7" is not the id of a node'),
        (GML.replace("id 1", "id 0"), "line 3: a second node has the id"),
        (GML + GML, "line 7: the file has 2 graphs"),
        (NODE_LINK.replace('"source": 0,', ""), "line 4: the source is missing"),
        (SNDLIB.replace("10 0 4", "10 4"), "line 8: "),
        (REPETITA.replace("EDGES 3", "EDGES 4"), "line 6: EDGES announces 4 rows"),
    ],
)
def test_a_broken_graph_names_the_line_and_the_cause(save, text, cause):
    assert cause in refusal(save(text))


def labelled(*labels):
    nodes = (f'node [ id {i} label "{label}" ]' for i, label in enumerate(labels))
    return f"graph [ {' '.join(nodes)} ]"


def test_a_repeated_label_is_an_error_only_when_used(save):
    network = read_network(save(labelled("London", "Paris", "London", "London#2", "")))
    assert network.nodes == ["London#0", "Paris", "London#2#", "London#2", "4"]
    assert [network.node(name) for name in ("Paris", "1", 2, "London#0")] == [1, 1, 2, 0]
    with pytest.raises(InputError, match='Use one of: "London#0", "London#2#"'):
        network.node("London")


def test_a_label_outranks_the_id_of_another_node(save):
    network = read_network(save(labelled("1", "2", "3")))
    assert [network.node(name) for name in "0123"] == [0, 0, 1, 2]


def test_the_oddities_of_the_zoo(save):
    text = """Creator "x" graph [ Note "two
        lines [with] a # sign"
        node [ id 0 label "AT&T &amp; S&#227;o" hyperedge 1 graphics [ w 1 ] ]
        edge [ source 0 target 0 id "e1" key 0 LinkLabel "10" LinkSpeed "10" LinkSpeedUnits "G"
               LinkSpeedRaw 1.0E10 srlgs 1 srlgs 2 ] ]"""
    network = read_network(save(text))
    assert network.nodes == ["AT&T & São"]
    assert list(network.metrics) == ["link_speed_raw", "bandwidth", "hops"]
    assert (network.link_names, list(network.srlgs)) == (["e1"], ["1", "2"])


def test_repetita_is_directed_and_its_zeros_are_not_coordinates(save):
    network = read_network(save(REPETITA))
    assert links(network) == ["Köln,+DE -> Ulm", "Köln,+DE -> Ulm", "Ulm -> Ulm"]
    assert (network.directed, network.coordinates, network.derived) == (True, None, {"bandwidth"})


def test_repetita_with_tabs_is_not_taken_for_a_link_table(save):
    assert read_network(save(REPETITA.replace(" ", "\t"))).nodes == ["Köln,+DE", "Ulm"]


def test_escapes_put_no_terminal_code_or_half_character_in_a_name(save):
    text = NODE_LINK.replace("Ulm", r"\u001b[2J\ud800")
    assert read_network(save(text)).nodes[1] == "\ufffd[2J\ufffd"


@pytest.mark.parametrize("entity", ['"text"', 'SYSTEM "input"'])
def test_xml_entities_are_refused(save, entity):
    text = GRAPHML.replace("?>", f"?><!DOCTYPE g [<!ENTITY e {entity}>]>").replace("Ulm", "&e;")
    assert "line 1: XML entities" in refusal(save(text))


def test_topohub_networks_go_by_key():
    network = read_network("topohub:sndlib/germany50")
    assert (len(network.nodes), network.arcs) == (50, 176)
    assert network.metric("delay") == pytest.approx(network.metric("dist") / 200)
    assert 'Did you mean "sndlib/germany50"' in refusal("topohub:sndlib/germany5")
    assert "has no network" in refusal("topohub:../data/sndlib/germany50")


WRITERS = {
    "gml": lambda graph: "\n".join(nx.generate_gml(graph)),
    "graphml": lambda graph: "\n".join(nx.generate_graphml(graph)),
    "edges": lambda graph: json.dumps(nx.node_link_data(graph, edges="edges")),
    "links": lambda graph: json.dumps(nx.node_link_data(graph, edges="links")),
}
NAMES = st.text('aA1é北&"<#[', min_size=1, max_size=3)


@seeded
@pytest.mark.parametrize("writer", WRITERS)
@given(
    kind=st.sampled_from([nx.Graph, nx.DiGraph, nx.MultiGraph, nx.MultiDiGraph]),
    edges=st.lists(st.tuples(NAMES, NAMES, st.floats(0, 1e15)), min_size=1, max_size=6),
)
def test_what_networkx_writes_is_read_back(save, writer, kind, edges):
    graph = kind()
    graph.add_weighted_edges_from(edges)
    network, expected = read_network(save(WRITERS[writer](graph))), from_networkx(graph)
    assert (network.nodes, network.directed) == (list(graph), graph.is_directed())
    assert links(network) == links(expected) == [f"{a} -> {b}" for a, b in graph.edges()]
    assert network.metric("weight").tolist() == expected.metric("weight").tolist()


def test_a_networkx_graph_keeps_its_nodes_and_numeric_attributes():
    graph = nx.MultiDiGraph()
    graph.add_edge((0, 1), 1, cost=2, w=1, W=5, colour="red", up=True, srlgs={"duct 7"})
    graph.add_edge(1, "1", cost=3.5, srlgs=17)
    network = from_networkx(graph)
    assert [network.node(node) for node in ((0, 1), 1, "1")] == [0, 1, 2]
    assert list(network.metrics) == ["cost", "w", "W", "hops"]
    assert math.isnan(network.metrics["w"][1])
    assert {k: v.tolist() for k, v in network.srlgs.items()} == {"duct 7": [0], "17": [1]}
    with pytest.raises(InputError, match="link 1 -> 1: w is missing"):
        network.metric("w")


def test_only_a_graph_is_converted():
    assert from_networkx(nx.empty_graph(2)).arcs == 0
    with pytest.raises(InputError, match="Give a NetworkX graph"):
        from_networkx([(1, 2)])


def test_nothing_is_derived_from_positions_that_are_not_degrees():
    drawn = read_network("topohub:sndlib/newyork")
    assert not drawn.derived
    assert "no real length" in drawn.remarks.cautions["dist"]
    assert "whole numbers" in read_network("topohub:sndlib/india35").remarks.cautions["delay"]
    assert read_network("topohub:gabriel/10/0").derived == {"distance", "delay"}  # km on a plane


def test_sndlib_means_the_same_in_both_forms(save):
    native = SNDLIB.replace("10 0 ", "0 0 ").replace("40 900 160 2000", "")
    assert contents(read_network(save(native))) == contents(read_network(save(SNDLIB_XML)))


def test_a_metric_of_both_nodes_and_links_is_told_apart(save):
    network = read_network(save(GML.replace("Longitude", 'cost 9 country "DE" Longitude')))
    assert network.node_metrics["node_cost"].tolist() == [9, 9]
    assert network.node_texts["country"] == ["DE", "DE"]
    assert "node_cost" in network.remarks.cautions["cost"]


def test_the_na_of_pandas_is_a_missing_value():
    graph = nx.Graph(
        [(0, 1, {"cost": 1, "srlg": 7}), (1, 2, dict.fromkeys(["cost", "srlg"], NA()))]
    )
    nx.set_node_attributes(graph, NA(), "load")
    nx.set_edge_attributes(graph, NA(), "name")
    network = from_networkx(graph)
    assert (list(network.srlgs), network.link_names) == (["7"], [])
    with pytest.raises(InputError, match="link 1 -> 2: cost is missing"):
        network.metric("cost")
