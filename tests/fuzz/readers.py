"""Each file reader as a function of bytes, with the files that fuzzing starts from."""

import io
import json
import warnings
import zipfile
from collections import deque
from collections.abc import Callable
from pathlib import Path
from typing import NamedTuple

from acg_host.formats import read, read_network, read_requests
from acg_host.formats.demands.detect import read_placement
from acg_host.pce.listening import read_md5_keys, read_peers
from acg_host.pce.policy import read_policy
from acg_host.remote.deny_list import DenyList
from acg_host.runtime.plugins_file import read_plugins_file
from tests.cli import inventories
from tests.formats import samples
from tests.formats.workbooks import workbook
from tests.pce.networks import SIX, database

LINKS = """source,target,link,cost,delay_ms,bandwidth_gbps,loss,srlgs
Köln,Ulm,L1,3,1.5,100,0.01,17|21
Ulm,Bonn,L2,4,2.25,40,0,duct 7
"""
REQUESTS = [
    "id,source,target,Max Delay (us),min_cost,bandwidth,max_loss\na,Köln,Bonn,6 ms,1,40G,1%\n",
    'from;to;via;ordered;avoid;avoid links;avoid srlg;labels\nKöln;Bonn;Ulm;yes;;"Ulm,Bonn";17;3\n',
    "src\tdst\tminimize\tdisjoint\talternatives\tmax_difference_delay\nUlm\tBonn\thops\tlink\t\t1\n",
]
REQUEST = """network: links.csv
source: &end Köln
target: Bonn
column: {delay: delay_ms}
where: [link!=L3]
disjoint: srlg
max_difference: {delay: 6ms}
constraints:
  - {kind: loss, max: 1%}
  - {kind: include, nodes: [*end], ordered: true}
  - {kind: exclude, links: [[Ulm, Bonn], L1], srlgs: [17]}
  - {kind: affinity, exclude_any: 0x1}
  - {kind: sr_labels, max: 3, metric: cost}
  - {kind: acme.region, plugin: acme, regions: [eu, 1.5, null]}
"""
TREE = "network: links.csv\nstructure: spanning_tree\nroot: Ulm\n"
DEMANDS = [
    "DEMANDS 1\nlabel src dest bw\ndemand_0 Köln Ulm 5\n",
    "DEMANDS (\n  D1 ( Köln Ulm ) 1 5.0 UNLIMITED\n)\nADMISSIBLE_PATHS (\n)\n",
    '<network><demands><demand id="D1"><source>Ulm</source><target>Bonn</target>'
    "<demandValue>5</demandValue><maxPathLength>2</maxPathLength></demand></demands></network>",
    "network: links.csv\nobjective: cost\ndemands:\n- {source: Ulm, target: Bonn, bandwidth: 6G}\n",
    REQUESTS[0],
]
REMOTE = """plugins:
  - {name: far, address: "127.0.0.1:7140", tls: {ca: ca.pem, certificate: a.pem, key: a.key}}
"""
PLUGINS = """installed: false
plugins:
  - {name: own, command: python -m own, settings: {depth: 2}, preference: 1}
"""
POLICY = """rules:
  - match: {endpoint: 192.0.2.5, headend: [192.0.2.0/24, r1], name: "GOLD-*"}
    constraints: [{kind: bound, metric: hops, max: 4}]
"""
TE = {
    "te-default-metric": 5,
    "te-delay-metric": 900,
    "admin-status": "up",
    "administrative-group": "00:00:00:05",
    "te-srlgs": {"value": [17]},
    "unreserved-bandwidth": [{"priority": 0, "te-bandwidth": {"generic": "0x1p30"}}],
}
_PARTS = ("xl/workbook.xml", "xl/worksheets/sheet1.xml")


class Reader(NamedTuple):
    read: Callable[[Path], object]  # links.csv lies beside the file
    seeds: list[str]


def _requests(path):
    deque(read_requests(path, read_network(path.with_name("links.csv"))), maxlen=0)


def _demands(path):
    if b"network:" in path.read_bytes():
        read_placement(str(path), None)
    else:
        read_placement(str(path.with_name("links.csv")), path)


def _settings(path):
    """With the PCE's policy, which is parsed by the same code."""
    if b"rules" in path.read_bytes():
        read_policy(path)
    else:
        read_plugins_file(path, {})


def _peer_lists(path):
    """The two files that have one peer on each line."""
    DenyList(path, ["operator"], lambda line: None)
    read_md5_keys(path, read_peers(["192.0.2.0/24"]))


def _merge_and_format(book):
    book["Links"].merge_cells("A2:A3")
    book["Links"]["D2"].number_format = "0.0%"


_ROWS = [["Site A", "Site B", "Cost (EUR)", "Loss"], ["X", "Y", 1.5, 0.01], ["X", "Z", 2, "1%"]]
with zipfile.ZipFile(io.BytesIO(workbook({"Links": _ROWS}, _merge_and_format))) as _archive:
    _BOOK = {name: _archive.read(name) for name in _archive.namelist()}


def _workbook(path):
    """The bytes are parts of the archive, since a changed archive only fails its checksum."""
    parts = _BOOK | dict(zip(_PARTS, path.read_bytes().split(b"\f"), strict=False))
    with zipfile.ZipFile(path, "w") as archive:
        for name, part in parts.items():
            archive.writestr(name, part)
    with warnings.catch_warnings(action="ignore"):
        read(path)


_INVENTORIES = [case[0] for case in inventories.RIGHT.values() if isinstance(case[0], str)]
READERS = {
    "link-table": Reader(read, [LINKS, *(t for t in _INVENTORIES if t[0] not in "g<{")]),
    "request-table": Reader(_requests, REQUESTS),
    "request-file": Reader(read, [REQUEST, TREE, samples.REQUEST, samples.REQUEST_JSON]),
    "gml": Reader(read, [samples.GML, *(t for t in _INVENTORIES if t.startswith("graph"))]),
    "graphml": Reader(read, [samples.GRAPHML, *(t for t in _INVENTORIES if "<graphml" in t)]),
    "node-link": Reader(read, [samples.NODE_LINK]),
    "rfc8345": Reader(read, [samples.rfc8345([samples.te_link("A,B", TE)])]),
    "demands": Reader(_demands, DEMANDS),
    "workbook": Reader(_workbook, ["\f".join(_BOOK[name].decode() for name in _PARTS)]),
    "sndlib": Reader(read, [samples.SNDLIB, samples.SNDLIB_XML]),
    "paper": Reader(read, [samples.PAPER]),
    "orlib": Reader(read, [samples.ORLIB]),
    "repetita": Reader(read, [samples.REPETITA]),
    "frr": Reader(read, [json.dumps(database(SIX[:1]), separators=(",", ":"))]),
    "peer-lists": Reader(_peer_lists, [f"operator\n192.0.2.1 {'k' * 80}\n2001:db8::/32 clé\n"]),
    "plugins-file": Reader(_settings, [PLUGINS, REMOTE, POLICY]),
}


def feed(reader, data, folder):
    if not (folder / "links.csv").exists():
        (folder / "links.csv").write_text(LINKS, "utf-8")
    (folder / "input").write_bytes(data)
    READERS[reader].read(folder / "input")
