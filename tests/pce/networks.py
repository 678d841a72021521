"""TE databases as FRR prints them, and forwarding over them, apart from the product."""

import json
from typing import NamedTuple

import networkx as nx


class Link(NamedTuple):
    a: int
    b: int
    igp: int = 10
    te: int = 10
    delay: int = 1000
    bandwidth: float = 1e9
    colour: int = 1
    srlgs: tuple = ()


#      2 ------- 6      From 1 to 6:   igp    te   delay   labels
#    /   \     / |        by 2          20    20    8000   16006
#   1--3--4----  |        by 3 and 4    30   120    1500   16004 16006
#    \           |        by 2 and 4    35    65    5500   16002 16004 16006
#     -----5-----         by 5          50    10    4000   16005 16006
SIX = [
    Link(1, 2, delay=4000, srlgs=(7,)),
    Link(2, 6, delay=4000),
    Link(1, 3, te=40, delay=500, bandwidth=4e8, colour=2, srlgs=(7,)),
    Link(3, 4, te=40, delay=500, colour=2),
    Link(4, 6, te=40, delay=500, colour=3),
    Link(1, 5, igp=25, te=5, delay=2000, colour=4),
    Link(5, 6, igp=25, te=5, delay=2000, colour=4),
    Link(2, 4, igp=15, te=15),
]
BY_2, BY_3_4, BY_2_4, BY_5 = [16006], [16004, 16006], [16002, 16004, 16006], [16005, 16006]


def router_id(node):
    return f"192.0.2.{node}"


def interface(node, towards, links=SIX):
    """The address of a router on its link to another."""
    index = next(i for i, link in enumerate(links) if {node, towards} == set(link[:2]))
    return f"10.0.{index}.{1 + (node == links[index].b)}"


ENDS = router_id(1), router_id(6)


def database(links=SIX):
    nodes = sorted({node for link in links for node in link[:2]})
    vertices = [
        {
            "vertex-id": node,
            "name": f"r{node}",
            "router-id": router_id(node),
            "segment-routing": {"srgb-lower": 16000, "srgb-size": 8000, "msd": 10},
        }
        for node in nodes
    ]
    subnets = [
        {
            "subnet-id": f"{router_id(node)}/32",
            "vertex-id": node,
            "segment-routing": {"pref-sid": node, "algo": 0, "flags": "0x40"},
        }
        for node in nodes
    ]
    edges = [_edge(index, link, side) for index, link in enumerate(links) for side in (0, 1)]
    return {"ted": {"name": "ISIS", "vertices": vertices, "edges": edges, "subnets": subnets}}


def _edge(index, link, side):
    return {
        "status": "Sync",
        "origin": "ISIS_L2",
        "local-vertex-id": link[side],
        "remote-vertex-id": link[1 - side],
        "metric": link.igp,
        "edge-attributes": {
            "te-metric": link.te,
            "admin-group": link.colour,
            "local-address": f"10.0.{index}.{1 + side}",
            "remote-address": f"10.0.{index}.{2 - side}",
            "max-resv-link-bandwidth": link.bandwidth,
            "unreserved-bandwidth": [{f"class-type-{p}": link.bandwidth} for p in range(8)],
            "delay": link.delay,
            "srlgs": [{"srlg": group} for group in link.srlgs],
        },
        "segment-routing": [{"adj-sid": 15000 + index, "flags": "0x30"}],
    }


def edges_between(ted, a, b):
    ends = ("local-vertex-id", "remote-vertex-id")
    return [edge for edge in ted["ted"]["edges"] if {*map(edge.get, ends)} == {a, b}]


def cut(*pairs, ted=None):
    ted = ted or database()
    for edge in [edge for pair in pairs for edge in edges_between(ted, *pair)]:
        ted["ted"]["edges"].remove(edge)
    return ted


def changed(a, b, **fields):
    return database([link._replace(**fields) if link[:2] == (a, b) else link for link in SIX])


def write(path, ted):
    path.with_suffix(".new").write_text(ted if isinstance(ted, str) else json.dumps(ted, indent=1))
    return path.with_suffix(".new").replace(path)


class Forwarding:
    """What routers would do with a label stack. An edge is its position in the database."""

    def __init__(self, ted):
        self.edges = ted["ted"]["edges"]
        self.blocks = {v["vertex-id"]: v["segment-routing"] for v in ted["ted"]["vertices"]}
        sids = [(s.get("segment-routing"), s["vertex-id"]) for s in ted["ted"]["subnets"]]
        self.owners = {sid["pref-sid"]: node for sid, node in sids if sid}
        self.graph = nx.MultiDiGraph()
        self.graph.add_nodes_from(self.blocks)
        for key, edge in enumerate(self.edges):
            self.graph.add_edge(edge["local-vertex-id"], edge["remote-vertex-id"], key)
        self._shortest = {}

    def paths(self, source, target):
        found = nx.all_simple_edge_paths(self.graph, source, target)
        return [[key for _, _, key in path] for path in found]

    def total(self, path, key):
        edges = [self.edges[edge] for edge in path]
        return sum(edge[key] if key in edge else edge["edge-attributes"][key] for edge in edges)

    def shortest(self, source, target):
        if (source, target) not in self._shortest:
            paths = self.paths(source, target)
            least = min(self.total(path, "metric") for path in paths)
            self._shortest[source, target] = [p for p in paths if self.total(p, "metric") == least]
        return self._shortest[source, target]

    def expand(self, here, labels):
        """The edges that traffic takes. It must never be split."""
        path = []
        for label in labels:
            if (index := label - self.blocks[here]["srgb-lower"]) >= 0:
                (segment,) = self.shortest(here, self.owners[index])
            else:
                leaving = self.graph.out_edges(here, keys=True)
                segment = [key for _, _, key in leaving if self._sid(key) == label]
                assert len(segment) == 1
            path += segment
            here = self.edges[path[-1]]["remote-vertex-id"]
        return path

    def fewest_labels(self, path):
        fewest = [0]
        for end in range(1, len(path) + 1):
            options = [fewest[-1] + 1] if self._sid(path[end - 1]) else []
            target = self.edges[path[end - 1]]["remote-vertex-id"]
            for start in range(end) if target in self.owners.values() else ():
                source = self.edges[path[start]]["local-vertex-id"]
                if self.shortest(source, target) == [path[start:end]]:
                    options.append(fewest[start] + 1)
            fewest.append(min(options, default=float("inf")))
        return fewest[-1]

    def _sid(self, edge):
        return next((sid["adj-sid"] for sid in self.edges[edge].get("segment-routing", ())), None)
