"""`acg place`: its inputs, its exit statuses and its page."""

import json

import pytest
import yaml

import acg_host as acg
from acg_host.formats.demands.detect import read_placement
from tests.report.pages import Page
from tests.support import ROOT, json_lines, run_acg

CORE = ROOT / "examples" / "core.csv"
NETWORK = acg.read_network(CORE, directed=False)
GRAPH = """NODES 3
label x y
2 0 0
0 0 0
1 0 0

EDGES 2
label src dest weight bw delay
edge_0 0 1 1 10 1
edge_1 1 2 1 10 1
"""
SNDLIB = """?SNDlib native format; type: network; version: 1.0
NODES (
  A ( 1 1 )
  B ( 2 1 )
  C ( 2 2 )
)
LINKS (
  L1 ( A B ) 10.00 0 1 0 ( )
  L2 ( B C ) 10.00 0 1 0 ( )
)
DEMANDS (
  D1 ( A C ) 1 6.00 UNLIMITED  # a comment
  D2 ( C A ) 1 7.50 2
)
"""
SNDLIB_XML = """<?xml version="1.0"?>
<network xmlns="http://sndlib.zib.de/network"><demands>
<demand id="D1"><source>A</source><target>C</target><demandValue>6.0</demandValue></demand>
<demand id="D2"><source>C</source><target>A</target><demandValue>7.5</demandValue>
<maxPathLength>2</maxPathLength></demand>
</demands></network>
"""


@pytest.fixture
def write(tmp_path):
    def write(name, text):
        (tmp_path / name).write_text(text)
        return tmp_path / name

    return write


def test_what_does_not_fit_gets_a_reason_and_exit_status_1(write, tmp_path):
    table = write(
        "demands.csv",
        "id,source,target,bandwidth\n<b>huge,Lyon,Paris,200\nbig,Amsterdam,Paris,90\n"
        "less,Amsterdam,Paris,80\nidle,Paris,Lyon,0\n",
    )
    page = tmp_path / "page.html"
    done = run_acg("place", CORE, "--undirected", "--requests", table, "--json", "--report", page)
    (answer,) = json_lines(done)
    huge, big, less, idle = answer["demands"]
    assert (done.returncode, answer["status"]) == (1, "infeasible")
    assert (answer["carried"], answer["carried_bound"], answer["max_utilisation"]) == (90, 90, 0.9)
    assert (huge["nodes"], huge["arcs"], big["reason"]) == (None, None, None)
    assert "more than any link has" in huge["reason"]
    assert "Amsterdam -> Brussels" in less["reason"]
    assert "Full links: Amsterdam -> Brussels" in answer["reason"]
    assert idle["nodes"] == ["Paris", "Lyon"]
    drawn = Page(page)
    assert "<b>huge" in drawn.text
    ours, shortest = (each["d"] for each in drawn.all("load-4") if each["tag"] == "path")
    assert (ours.count("M"), shortest.count("M")) == (0, 3)


def test_sndlib_brings_its_demands_and_each_direction_has_the_capacity(write):
    done = run_acg("place", write("net.txt", SNDLIB), "--objective", "utilization")
    assert done.returncode == 0
    assert "optimal, busiest link 75.00%" in done.stdout
    assert "capacity in each direction" in done.stdout


def test_flags_constrain_every_demand(write):
    table = write("demands.csv", "source,target,bandwidth\nAmsterdam,Zurich,1\nBrussels,Zurich,1\n")
    done = run_acg("place", CORE, "--requests", table, "--avoid", "Frankfurt", "--via", "Lyon")
    assert done.stdout.count("Paris -> Lyon -> Zurich") == 2


@pytest.mark.parametrize("text", [SNDLIB, SNDLIB.replace("\n", "\r\n"), SNDLIB_XML])
def test_sndlib_demands(write, text):
    demands = acg.read_demands(write("demands", text), NETWORK)
    assert [(d.name, d.source, d.target, d.bandwidth, d.constraints) for d in demands] == [
        ("D1", "A", "C", 6, ()),
        ("D2", "C", "A", 7.5, (acg.Bound("hops", max=2),)),
    ]


def test_admissible_paths_are_not_dropped_in_silence(write):
    file = write("net.txt", SNDLIB + "ADMISSIBLE_PATHS (\n D1 (\n P ( L1 L2 )\n )\n)\n")
    with pytest.warns(UserWarning, match="line 16: the admissible paths are not read"):
        acg.read_demands(file, NETWORK)


def test_repetita_counts_nodes_even_where_their_labels_are_numbers(write):
    demands = write("net.demands", "DEMANDS 1\nlabel src dest bw\ndemand_0 0 2 4\n")
    (demand,) = read_placement(str(write("net.graph", GRAPH)), demands).demands
    assert (demand.name, demand.source, demand.target) == ("demand_0", "2", "1")


def test_a_request_file_may_name_its_table(write):
    write("demands.csv", "source,target,bandwidth,colour\nLyon,Paris,5,red\n")
    file = write("plan.yaml", f"network: {CORE}\ndemands: demands.csv\nobjective: utilisation\n")
    request = read_placement(str(file), None)
    assert (request.objective, request.demands[0].bandwidth) == ("utilisation", 5)
    assert "colour" in request.warnings[0]


def test_a_request_file_keeps_its_constraints_for_the_demands_of_a_table(write):
    table = write("demands.csv", "source,target,bandwidth\nLyon,Paris,5\n")
    file = write("plan.yaml", f"network: {CORE}\nconstraints: [{{kind: include, nodes: [Lyon]}}]\n")
    assert read_placement(str(file), table).constraints == [acg.Include(["Lyon"])]


@pytest.mark.parametrize(
    "dump", [json.dumps, yaml.safe_dump, lambda data: yaml.safe_dump(data, default_flow_style=None)]
)
def test_a_request_file_may_name_its_network_after_many_demands(write, dump):
    demand = {"source": "Lyon", "target": "Paris", "bandwidth": 1}
    demands = [{**demand, "name": f"{k:0400}"} for k in range(200)]
    file = write("plan.yaml", dump({"demands": demands, "network": str(CORE)}))
    assert len(read_placement(str(file), None).demands) == 200


def test_a_network_with_an_attribute_called_network_is_no_request_file(write):
    links = [{"source": "a", "target": "b", "capacity": 5}]
    graph = {"graph": {"Network": "ours"}, "nodes": [{"id": "a"}, {"id": "b"}], "links": links}
    table = write("demands.csv", "source,target,bandwidth\na,b,5\n")
    request = read_placement(str(write("net.json", json.dumps(graph))), table)
    assert list(request.network.nodes) == ["a", "b"]


@pytest.mark.parametrize("example", ["tree.yaml", "ring.yaml"])
def test_a_request_for_one_route_or_tree_is_refused(example):
    with pytest.raises(acg.InputError, match="Give it to acg solve"):
        read_placement(str(CORE.with_name(example)), CORE.with_name("demands.csv"))


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("source,target\nLyon,Paris\n", "line 2: the demand has no bandwidth"),
        ("source,target,bandwidth\nLyon,Paris,1\nLyon,Paris,\n", "line 3: the demand has no"),
        ("source,target,bandwidth\nLyon,Paris,-1\n", "line 2: "),
        ("source,target,bandwidth,disjoint\nLyon,Paris,1,link\n", "a demand takes one route"),
        ("source,target,bandwidth\nLyon,Pariss,1\n", 'no node "Pariss". Did you mean "Paris"?'),
        ("DEMANDS 2\nlabel src dest bw\nd 0 1 4\n", "line 1: DEMANDS announces 2 rows"),
        ("DEMANDS 1\nlabel src dest bw\nd 0 1 much\n", 'line 3: bw "much" is not a number'),
        (SNDLIB[:-3], "the file ends inside its DEMANDS section"),
        (SNDLIB.partition("DEMANDS")[0], "holds no demands"),
        (SNDLIB_XML.replace("<target>C</target>", ""), "line 3: the demand has no target"),
    ],
)
def test_bad_demands_are_refused(host, write, text, words):
    with pytest.raises(acg.InputError) as caught:
        host.place(NETWORK, acg.read_demands(write("demands", text), NETWORK))
    assert words in str(caught.value)


@pytest.mark.parametrize(
    ("metrics", "words"),
    [
        ({"cost": [1]}, "gives its links no capacity"),
        ({"capacity": [0], "module_capacity": [40]}, "--capacity: module_capacity"),
    ],
)
def test_a_network_needs_capacities(host, metrics, words):
    with pytest.raises(acg.InputError, match=words):
        host.place(acg.Network("ab", [0], [1], metrics), [acg.Demand("a", "b", 1)])


def test_a_network_alone_is_not_enough():
    with pytest.raises(acg.InputError, match="Give a table of them with --requests"):
        read_placement(str(CORE), None)


def test_under_utilisation_a_demand_larger_than_any_link_is_placed_with_a_warning(host):
    placement = host.place(NETWORK, [acg.Demand("Lyon", "Paris", "0.2T")], objective="utilisation")
    assert (placement.status, placement.cost) == ("optimal", 2)
    assert "is larger than any link" in placement.warnings[0]
