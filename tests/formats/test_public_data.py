"""Other people's files, as they are."""

import csv

import pytest

from acg_host.formats import read, read_network, read_requests
from acg_host.model.constraints import Bandwidth, Bound

COUNTS = {
    "Abilene.gml": (11, 28),
    "Cogentco.gml": (197, 490),
    "Geant2012.gml": (40, 122),
    "Geant2012.graphml": (40, 122),
    "Interoute.gml": (110, 316),
    "Interoute.graph": (110, 316),
    "Interoute.graphml": (110, 316),
    "germany50.json": (50, 176),
    "germany50.txt": (50, 176),
    "germany50.xml": (50, 176),
    "rf1239.graph": (315, 1944),
    "rf1755.graph": (87, 322),
}


@pytest.mark.parametrize("name", COUNTS)
def test_topologies_have_the_right_counts(data, name):
    network = read_network(data / "topologies" / name)
    assert (len(set(network.nodes)), network.arcs) == COUNTS[name]


def test_derived_distances_agree_with_topohubs(data):
    ours, theirs = (read_network(data / "topologies" / f"germany50.{e}") for e in ("txt", "json"))
    assert sorted(ours.metric("distance")) == pytest.approx(sorted(theirs.metric("dist")), 1e-3)


def test_a_sample_of_the_instances_is_read(data):
    for path in sorted(data.glob("acg/*/*.csv"))[::25]:
        assert len(read(path).constraints) == 7
    for path in data.glob("orlib/*.txt"):
        assert len(read(path).constraints) in (1, 10)


def test_tunnel_tables_work_as_they_are(data):
    count, warnings = 0, set()
    for table in data.glob("delay-range/*/tunnel.csv"):
        network = read_network(table.with_name("topo.csv"))
        rows = csv.DictReader(table.read_text().splitlines())
        for request, row in zip(read_requests(table, network), rows, strict=True):
            assert (request.source, request.target) == (row["SourceID"], row["Destination"])
            assert request.objective == "cost"
            delay = Bound("delay", float(row["MinDelay"]), float(row["MaxDelay"]))
            assert request.constraints == [delay, Bandwidth(10)]
            count += 1
            warnings |= {*request.warnings}
        assert network.metric("bandwidth").min() >= 10  # so WorkOptCost's links all remain
    assert (count, len(warnings)) == (969, 4)
