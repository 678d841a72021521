"""Request files, the constraints in them, and the documents beneath."""

import json
import math

import pytest
import yaml
from hypothesis import given
from hypothesis import strategies as st

from acg_host.formats import constraint_from, constraint_to, read, read_network
from acg_host.formats.text.documents import load_document
from acg_host.formats.text.entries import line_of
from acg_host.model.constraints import (
    Affinity,
    Bandwidth,
    Bound,
    Custom,
    Exclude,
    Include,
    Loss,
    SrLabels,
)
from acg_host.model.errors import InputError
from tests.formats.samples import REQUEST, REQUEST_JSON, TABLE, refusal, seeded

KINDS = {
    "{kind: bound, metric: delay, min: 4, max: 6e0}": Bound("delay", 4, 6),
    "{Kind: Bound, metric: delay, min: null, MAX: '6'}": Bound("delay", max=6),
    "{kind: loss, max: 1e-3}": Loss(max=0.001),
    "{kind: include, nodes: [NO, 010, 1.10, true], ordered: yes}": Include(
        ["NO", "010", "1.10", "true"], ordered=True
    ),
    "{kind: exclude, nodes: Ulm, links: [[a, 0x1]], srlgs: [17]}": Exclude(
        ["Ulm"], [["a", "0x1"]], ["17"]
    ),
    "{kind: bandwidth, min: 10000}": Bandwidth(10000),
    "{kind: affinity, exclude_any: 0x4, include_any: '0x3'}": Affinity(4, 3),
    "{kind: sr_labels, max: 3, plugin: mine}": SrLabels(max=3, plugin="mine"),
    "{kind: degree, max: 3}": Custom("degree", {"max": 3}),
    "{kind: acme.bound, Region: NO, n: [1]}": Custom("acme.bound", {"Region": "NO", "n": [1]}),
    "{kind: bounds, plugin: acme}": Custom("bounds", plugin="acme"),
    "{kind: sovereignty}": Custom("sovereignty"),
}


@pytest.fixture(autouse=True)
def _network(save):
    save(TABLE, "links.csv")


@pytest.mark.parametrize(("text", "constraint"), KINDS.items())
def test_each_kind_is_read_and_survives_json(save, text, constraint):
    path = save(f"{REQUEST}  - {text}\n")
    found = read(path).constraints[1]
    assert (found, found.where) == (constraint, f"{path} line 6")
    assert constraint_from(json.loads(json.dumps(constraint_to(found))), "") == constraint


def test_an_infinite_bound_is_left_out_of_json():
    assert constraint_to(Bound("d", max=math.inf)) == {"kind": "bound", "metric": "d", "min": 0}


@pytest.mark.parametrize(
    ("addition", "cause"),
    [
        ("minimise: cost", 'has no key "minimise". Did you mean "minimize"?'),
        ("from: Ulm", 'Did you mean "source"?'),
        ("command: rm", 'has no key "command"'),
        ("source: Ulm", "already given on line 2"),
        ("root: Ulm", "a path has no root"),
        ("structure: tree", "there is no structure"),
        ("directed: maybe", "Give true or false"),
        ("name: !!python/object/apply:os.getcwd []", "is not allowed"),
        ("name: *nothing", "is not defined"),
        ("\tname: x", "not tabs"),
        ("--- {a: 1}", "a second document"),
        ("  - delay < 5", None),
        ("  - {kind: bounds}", 'Did you mean "bound"?'),
        ("  - {kind: bound, metric: delay, mx: 1}", 'Did you mean "max"?'),
        ("  - {kind: bound, metric: delay, max:1}", "space after the colon"),
        ("  - {kind: bound, metric: delay, max: 1,5}", 'has no key "5"'),
        ("  - {kind: bound, metric: delay, min: 1, max: }", "max is missing"),
        ("  - {kind: bound, metric: delay, max: 5 mx}", '"5 mx" is not a number'),
        ("  - {kind: bound, metric: delay, max: -1}", "is -1"),
        ("  - {kind: bound, max: 1}", "has no metric"),
        ("  - {kind: exclude}", "is empty"),
        ("  - {kind: exclude, links: a}", "list of pairs"),
        ("  - {kind: affinity, include_all: 010}", "unknown base"),
        ("  - {kind: degree, max: 2.5}", "whole number"),
        ("  - {kind: subtree_capacity, min: 2}", 'has no key "min"'),
    ],
)
def test_a_mistake_names_its_line(save, addition, cause):
    message = refusal(save(f"{REQUEST}{addition}\n"))
    assert (cause or "needs a kind") in message
    assert f"input line {6 if cause else 4}: " in message


def test_json_has_lines_too(save):
    path = save(REQUEST_JSON)
    assert (read(path).where, read(path).constraints[0].where) == (
        f"{path} line 1",
        f"{path} line 2",
    )


def test_nodes_keep_their_spelling_in_yaml(save):
    request = read(
        save("# source,target,cost\nnetwork: links.csv\nsource: NO\ntarget: 010\nname: 7")
    )
    assert (request.source, request.target, request.name) == ("NO", "010", "7")


def test_a_spanning_tree_has_a_root_and_undirected_links(save):
    text = "network: links.csv\nstructure: spanning_tree\nroot: Ulm\n"
    request = read(save(text))
    assert (request.structure, request.source, request.target) == ("spanning_tree", "Ulm", None)
    assert not request.network.directed
    assert "line 4: the links of a spanning_tree" in refusal(save(text + "directed: true"))


def test_the_callers_direction_outranks_the_files(save):
    path = save(REQUEST + "directed: false")
    assert not read_network(path).directed
    assert read_network(path, directed=True).directed


def test_requests_share_a_network_through_the_cache(save):
    cache = {}
    one, other = (read(save(text), networks=cache) for text in (REQUEST, REQUEST_JSON))
    assert one.network is other.network
    assert read(save(REQUEST), directed=False, networks=cache).network is not one.network


def test_the_network_must_be_a_network(save):
    assert "line 1: Cannot read" in refusal(save(REQUEST.replace("links", "absent")))
    assert "is a request file" in refusal(save(REQUEST.replace("links.csv", "input")))


def test_aliases_and_merges_work_but_a_bomb_does_not(save):
    merged = load_document(save("a: &a {x: 1, y: 2}\nb: {<<: *a, y: 3}"))
    assert merged["b"] == {"x": 1, "y": 3}
    levels = (f"k{i + 1}: &k{i + 1} [{f'*k{i}, ' * 9}]\n" for i in range(30))
    with pytest.raises(InputError, match="aliases expand past the limit"):
        load_document(save("k0: &k0 x\n" + "".join(levels)))


TEXT = st.text('ab{}[]:,"\\ é', max_size=4)
DATA = st.recursive(
    st.none() | st.booleans() | st.integers() | st.floats(-1e30, 1e30) | TEXT,
    lambda inner: st.lists(inner, max_size=3) | st.dictionaries(TEXT, inner, max_size=3),
    max_leaves=8,
)


@seeded
@pytest.mark.parametrize("dump", [lambda data: json.dumps(data, indent="\t"), yaml.safe_dump])
@given(data=DATA)
def test_any_data_is_read_back_with_its_lines(save, dump, data):
    document = {"first": data, "last": {"marker": 1}}
    text = dump(document)
    loaded = load_document(save(text))
    assert loaded == document
    assert "marker" in text.split("\n")[line_of(loaded["last"], "marker") - 1]
