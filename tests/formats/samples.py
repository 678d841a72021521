"""One small file of each format, and what the tests compare."""

import json

import pytest
from hypothesis import HealthCheck, settings

from acg_host.formats import read
from acg_host.model.errors import InputError
from acg_host.model.request import Request

seeded = settings(
    max_examples=40,
    derandomize=True,
    database=None,
    deadline=None,
    suppress_health_check=list(HealthCheck),
)

TABLE = "source,target,cost,delay\nKöln,Ulm,3,1.5\nUlm,Bonn,4,2.25\n"
PAPER = """link_source,link_destination,cost,metric_1,metric_2
0,1,8,1,6
1,2,5,6.5,7
0,2,20,3,3
source,destination
0,2
lower_bound,upperbound
2.5,10
0,17
included_node(s)
1
"""
ORLIB = " 3 3 1\n 0\n 73\n 100\n 20\n 3\n 1 2 5 6\n 2 3 0 2\n 1 3 4 9\n"
GML = """graph [
  node [ id 0 label "Köln" Longitude 7.0 Latitude 50.0 ]
  node [ id 1 label "Ulm" Longitude 7.0 Latitude 51.0 ]
  edge [ source 1 target 0 cost 3 ]
  edge [ source 0 target 1 cost 4 ]
]
"""
GRAPHML = """<?xml version="1.0" encoding="utf-8"?>
<graphml xmlns="http://graphml.graphdrawing.org/xmlns">
<key id="a" for="node" attr.name="label"/>
<key id="b" for="edge" attr.name="cost"><default>4</default></key>
<graph edgedefault="undirected">
<node id="0"><data key="a">Köln</data></node>
<node id="1"><data key="a">Ulm</data></node>
<edge source="1" target="0"><data key="b">3</data></edge>
<edge source="0" target="1"/>
</graph>
</graphml>
"""
NODE_LINK = """{"directed": false,
"nodes": [{"id": 0, "name": "Köln"}, {"id": 1, "name": "Ulm"}],
"edges": [{"source": 1, "target": 0, "cost": 3},
          {"source": 0, "target": 1, "cost": 4}]}
"""
SNDLIB = """?SNDlib native format; type: network; version: 1.0
NODES (
  Köln ( 7.0 50.0 )
  Ulm ( 7.0 51.0 )
)
LINKS (
  L1 ( Ulm Köln ) 10 0 3 0 ( 40 900 160 2000 )
  L2 (Köln Ulm) 10 0 4 0 ()  # no modules
)
"""
SNDLIB_XML = """<network xmlns="http://sndlib.zib.de/network"><networkStructure>
<nodes coordinatesType="geographical">
<node id="Köln"><coordinates><x>7</x><y>50</y></coordinates></node>
<node id="Ulm"><coordinates><x>7</x><y>51</y></coordinates></node>
</nodes><links>
<link id="L1"><source>Ulm</source><target>Köln</target><routingCost>3</routingCost></link>
<link id="L2"><source>Köln</source><target>Ulm</target><routingCost>4</routingCost></link>
</links></networkStructure></network>
"""
REPETITA = """NODES 2
label x y
Köln,+DE 0.0 0.0
Ulm 0.0 0.0

EDGES 3
label src dest weight bw delay
edge_0 0 1 10 1000 16
edge_1 0 1 20 1000 16
edge_2 1 1 10 1000 0
"""
REQUEST = """network: links.csv
source: Köln
target: Bonn
constraints:
  - {kind: bound, metric: delay, max: 6}
"""
REQUEST_JSON = """{"network": "links.csv", "source": "Köln", "target": "Bonn",
"constraints": [{"kind": "bound", "metric": "delay", "max": 6}]}
"""
GRAPHS = {
    "gml": GML,
    "graphml": GRAPHML,
    "node-link": NODE_LINK,
    "sndlib": SNDLIB,
    "sndlib-xml": SNDLIB_XML,
}
SAMPLES = GRAPHS | {
    "table": TABLE,
    "paper": PAPER,
    "orlib": ORLIB,
    "repetita": REPETITA,
    "request": REQUEST,
    "request-json": REQUEST_JSON,
}


def links(network):
    return [network.arc_name(arc) for arc in range(0, network.arcs, network.arcs_per_link)]


def contents(found):
    """All that was read, as comparable data."""
    if isinstance(found, Request):
        return contents(found.network), found.source, found.target, list(found.constraints)
    metrics = {name: str(values.tolist()) for name, values in found.metrics.items()}
    return list(found.nodes), links(found), found.directed, metrics


def refusal(path):
    with pytest.raises(InputError) as caught:
        read(path)
    return str(caught.value)


def te_link(name, attributes, source="A", target="B"):
    link = {
        "link-id": name,
        "source": {"source-node": source},
        "destination": {"dest-node": target},
    }
    return link | (
        {"ietf-te-topology:te": {"te-link-attributes": attributes}} if attributes else {}
    )


def rfc8345(links):
    named = {"node-id": "B", "ietf-te-topology:te": {"te-node-attributes": {"name": "Bergen"}}}
    network = {"network-id": "ip", "node": [{"node-id": "A"}, named]}
    return json.dumps(
        {"ietf-network:networks": {"network": [network | {"ietf-network-topology:link": links}]}}
    )
