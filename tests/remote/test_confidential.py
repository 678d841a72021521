"""The example of two vendors and an operator, and what each of them gets to see."""

import csv
import itertools
import json
import shutil
import struct
import subprocess
import sys
from collections import defaultdict
from contextlib import ExitStack

import pytest

import acg_host as acg
from acg_host.remote.gateway import AccessPolicy, Gateway
from acg_host.runtime.discovery import discover
from benchmarks.proxy import Proxy
from tests.sdk import turns
from tests.support import ROOT, all_paths, json_lines, plugins_file, run_acg, total

EXAMPLE = ROOT / "examples" / "confidential"
VENDORS = ("carrier", "compliance", "multipulse")


def table(path):
    with path.open() as file:
        return {key: float(value) for key, value in [*csv.reader(file)][1:]}


def test_the_example_reaches_the_optimum_of_the_pooled_data():
    network = acg.read_network(EXAMPLE / "operator" / "links.csv")
    latency = table(EXAMPLE / "carrier" / "latency.csv")
    clearance = table(EXAMPLE / "compliance" / "clearances.csv")
    accepted = [
        arcs
        for arcs in all_paths(network, network.node("Lisbon"), network.node("Vienna"))
        if total(network, "load", arcs) <= 25
        and sum(latency[network.link_names[arc]] for arc in arcs) <= 36
        and all(clearance[network.nodes[node]] >= 2 for node in network.heads[arcs])
    ]
    command = [sys.executable, EXAMPLE / "run_all.py", "--json"]
    done = subprocess.run(command, capture_output=True, text=True, timeout=300, check=True)
    (result,) = json_lines(done)
    assert result["status"] == "optimal"
    assert result["arcs"] in accepted
    assert result["cost"] == min(total(network, "cost", arcs) for arcs in accepted)
    assert {atomic["plugin"] for atomic in result["atomics"]} == set(VENDORS)


# Each marker, and the only parties that may see it.
MARKERS = {
    3.1415171819: {"carrier"},  # a latency
    "MARKED-LINK": {"carrier"},  # in its table, and quoted by its crash
    7654321: {"compliance"},  # a clearance
    "MARKED-SITE": {"compliance"},
    1.2345678912: {"operator"},  # a metric that no constraint names
    "markedmetric": {"operator"},  # the name of the metric that multipulse bounds
    2.7182838485: {"operator", "multipulse"},  # one of its values
    36.000123456: {"operator", "carrier"},  # the limit on latency
    "MARKED-PARAMETER": {"operator", "compliance"},
    "Bordeaux": {"operator", "carrier", "compliance"},  # multipulse is not granted names
    "MARKED-COLOUR": {"operator", "turns"},  # of a link, in an attribute that its constraint names
    "MARKED-COUNTRY": {"operator", "turns"},  # of a node
    5.4321098765: {"operator", "turns"},
    "MARKED-OWNER": {"operator"},  # in attributes that it does not name
    "MARKED-ADDRESS": {"operator"},
    "MARKED-HUB": {"operator"},  # a node and a link that it refers to
    "MARKED-SPAN": {"operator"},
}


def rewrite(path, *pairs):
    text = path.read_text()
    for old, new in pairs:
        assert old in text
        text = text.replace(old, new)
    path.write_text(text)


def plant_markers(folder):
    shutil.copytree(EXAMPLE, folder)
    rewrite(folder / "carrier/latency.csv", ("lis-por,3.1", "MARKED-LINK,1\nlis-por,3.1415171819"))
    rewrite(folder / "compliance/clearances.csv", ("Lyon,3", "MARKED-SITE,1\nLyon,7654321"))
    links = folder / "operator/links.csv"
    rewrite(links, ("Porto,1,2\n", "Porto,1,2.7182838485\n"), ("\n", ",1.2345678912\n"))
    rewrite(links, ("load,1.2345678912", "markedmetric,margin"))
    rewrite(
        folder / "operator/request.yaml",
        ("load, max: 25", "markedmetric, max: 25, plugin: multipulse"),
        ("max: 36", "max: 36.000123456"),
        ("level: 2", "level: 2, case: MARKED-PARAMETER"),
    )


def plant_attributes(folder):
    """A request for a vendor that is granted no names, and its plugins file."""
    node = {"country": "MARKED-COUNTRY", "address": "MARKED-ADDRESS"}
    link = {"colour": "MARKED-COLOUR", "owner": "MARKED-OWNER", "power": 5.4321098765, "cost": 1}
    network = {
        "nodes": [node | {"id": name} for name in ("A", "MARKED-HUB", "Z")],
        "links": [
            link | {"source": "A", "target": "MARKED-HUB", "name": "MARKED-SPAN"},
            link | {"source": "MARKED-HUB", "target": "Z", "name": "last"},
        ],
    }
    rule = {
        "kind": "test.turns",
        "link_attributes": ["colour", "power"],
        "node_attributes": ["country"],
        "watch": [{"$node": "MARKED-HUB"}, {"$link": "MARKED-SPAN"}],
    }
    hops = {"kind": "bound", "metric": "hops", "max": 2, "plugin": "multipulse"}
    request = {"network": "graph.json", "source": "A", "target": "Z", "constraints": [rule, hops]}
    (folder / "operator/graph.json").write_text(json.dumps(network))
    (folder / "operator/turns.json").write_text(json.dumps(request))
    (folder / "turns").mkdir()
    entry = {"name": "turns", "command": ["python", turns.__file__]}
    (folder / "turns/plugins.yaml").write_text(json.dumps({"plugins": [entry]}))


def spellings(marker):
    yield str(marker).encode()
    if not isinstance(marker, str):
        yield struct.pack("<d", marker)
    if isinstance(marker, int):
        yield struct.pack("<i", marker)


@pytest.fixture(scope="module")
def seen(tmp_path_factory):
    """All the bytes that reach each party, in two solves and then in one where a vendor crashes."""
    plant_markers(folder := tmp_path_factory.mktemp("parties") / "example")
    plant_attributes(folder)
    seen = defaultdict(bytearray)

    def serve(vendor, stack):
        def tap(chunk, upstream):
            seen[vendor if upstream else "operator"] += chunk
            return True

        file = folder / vendor / "plugins.yaml"
        entry = next(e for e in discover(file if file.exists() else None) if e.name == vendor)
        # In plaintext, so that the tap can read what TLS would carry.
        served = Gateway(
            entry, "127.0.0.1:0", AccessPolicy(), lambda line: tap(line.encode(), True)
        )
        proxy = stack.enter_context(Proxy(stack.enter_context(served).address, passes=tap))
        return {"name": vendor, "address": proxy.address, "names": entry.names}

    def solve(entries, file="request.yaml"):
        plugins, log = plugins_file(folder, *entries, installed=False), folder / "audit.jsonl"
        request = folder / "operator" / file
        done = run_acg("solve", request, "--plugins", plugins, "--audit-log", log, "--explain")
        seen["operator"] += (done.stdout + done.stderr).encode() + log.read_bytes()
        for line in log.read_bytes().splitlines():
            seen[json.loads(line)["plugin"]] += line
        return done.returncode

    with ExitStack() as stack:
        entries = [serve(vendor, stack) for vendor in VENDORS]
        assert solve(entries) == 0
        assert solve([serve("turns", stack), *entries], "turns.json") == 0
        rewrite(folder / "carrier/latency.csv", ("MARKED-LINK,1", "x,MARKED-LINK"))
        assert solve([serve("carrier", stack), *entries[1:]]) == 4
    return seen


def sightings(seen, marker):
    return {
        party
        for party, spelling in itertools.product(seen, spellings(marker))
        if spelling in seen[party]
    }


@pytest.mark.parametrize("marker", MARKERS)
def test_no_marker_reaches_a_party_that_may_not_see_it(seen, marker):
    assert sightings(seen, marker) <= MARKERS[marker]


def test_the_taps_do_see_what_is_meant_to_travel(seen):
    assert "multipulse" in sightings(seen, 2.7182838485)
    assert "carrier" in sightings(seen, 36.000123456)
    assert "carrier" in sightings(seen, "MARKED-LINK")
    assert "compliance" in sightings(seen, "MARKED-PARAMETER")
    for marker in ("MARKED-COLOUR", "MARKED-COUNTRY", 5.4321098765):
        assert "turns" in sightings(seen, marker)
    assert sightings(seen, "Bordeaux") == MARKERS["Bordeaux"]
