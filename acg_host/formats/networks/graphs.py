"""Networks from nodes and links with attributes, as graph formats and NetworkX hold them."""

from collections import Counter, defaultdict
from collections.abc import Hashable, Mapping, Sequence
from typing import Any, Literal, NamedTuple, TypeAlias

import numpy as np

from acg_host.formats.networks.attributes import Attributes, Where, metric_name
from acg_host.formats.networks.derived import derive_bandwidth, derive_delay, great_circle
from acg_host.formats.text.decoding import plain_name, quoted
from acg_host.formats.text.headings import squash
from acg_host.formats.text.values import number
from acg_host.model.arrays import Floats
from acg_host.model.errors import InputError
from acg_host.model.network import Network

Positions: TypeAlias = Literal["degrees", "drawing", "topohub"]
"""What x and y, or `pos`, are: degrees if they fit, a drawing, or a map beside `dist` in km."""


class Items(NamedTuple):
    """Nodes, with an `id`, or links, with a `source` and a `target`."""

    attributes: Sequence[Mapping[Any, Any]]
    where: Where

    @classmethod
    def on_lines(cls, name: str, items: Sequence[tuple[Mapping[str, Any], int]]) -> "Items":
        return cls([item for item, _ in items], lambda i: f"{name} line {items[i][1]}")


def network_from(
    nodes: Items, links: Items, name: str, directed: bool, positions: Positions = "degrees"
) -> Network:
    """The network of a file, with its links in the file's order."""
    if not nodes.attributes:
        raise InputError(f"{name} line 1: the network has no nodes. Add them.")
    ids: dict[str, int] = {}
    for node in range(len(nodes.attributes)):
        key = _identifier(nodes, node, "id")
        if ids.setdefault(key, node) != node:
            raise InputError(
                f"{nodes.where(node)}: a second node has the id {quoted(key)}. Give each its own."
            )
    ends = []
    for link in range(len(links.attributes)):
        for side in ("source", "target"):
            if (key := _identifier(links, link, side)) not in ids:
                raise InputError(
                    f"{links.where(link)}: the {side} {quoted(key)} is not the id of a node. "
                    "Add the node or correct the link."
                )
            ends.append(ids[key])
    names, aliases = _names(list(ids), nodes)
    return _network(names, nodes, ends, links, name, directed, positions, aliases)


def from_networkx(graph: Any) -> Network:
    """Converts any NetworkX graph. Links are in the order of `graph.edges`."""
    if not all(hasattr(graph, method) for method in ("nodes", "edges", "is_directed")):
        raise InputError(
            f"The network is a {type(graph).__name__}. Give a NetworkX graph, or read a file with "
            "read_network."
        )
    name = str(graph.name or "the graph")
    names = list(graph.nodes)
    index = {node: position for position, node in enumerate(names)}
    edges = list(graph.edges(data=True))
    nodes = Items([data for _, data in graph.nodes(data=True)], lambda _: name)
    links = Items(
        [data for *_, data in edges], lambda i: f"{name}, link {edges[i][0]} -> {edges[i][1]}"
    )
    ends = [index[node] for edge in edges for node in edge[:2]]
    positions: Positions = "topohub" if is_topohub(graph.graph) else "drawing"
    return _network(names, nodes, ends, links, name, graph.is_directed(), positions, {})


def is_topohub(about: object) -> bool:
    """Whether these attributes of a whole graph are TopoHub's."""
    return isinstance(about, Mapping) and {"stats", "demands"} <= about.keys()


def _network(
    names: Sequence[Hashable],
    nodes: Items,
    ends: Sequence[int],
    links: Items,
    name: str,
    directed: bool,
    positions: Positions,
    aliases: Mapping[str, Sequence[int]],
) -> Network:
    attributes = _attributes(links)
    metrics, faults = attributes.metrics()
    derived = derive_bandwidth(metrics, faults)
    tails, heads = np.array(ends, np.int32).reshape(-1, 2).T
    coordinates, on_earth = _coordinates(nodes, positions)

    def unplaced(link: int) -> str:
        assert coordinates is not None
        node = tails[link] if np.isnan(coordinates[tails[link], 0]) else heads[link]
        return f"{nodes.where(node)}: the node {quoted(names[node])} has no usable coordinates"

    if positions == "topohub" and "dist" in metrics:
        derived += derive_delay(
            metrics, faults, metrics["dist"], lambda i: f"{links.where(i)}: there is no usable dist"
        )
    elif on_earth and coordinates is not None:
        km = great_circle(coordinates[tails], coordinates[heads])
        derived += derive_delay(metrics, faults, km, unplaced)
    return Network(
        names,
        tails,
        heads,
        metrics,
        directed=directed,
        name=name,
        aliases=aliases,
        link_names=attributes.link_names,
        srlgs=attributes.srlgs(),
        coordinates=coordinates,
        units={key: unit for key, unit in (("distance", "km"), ("delay", "ms")) if key in derived},
        derived=derived,
        faults=faults,
    )


def _attributes(links: Items) -> Attributes:
    keys = dict.fromkeys(key for link in links.attributes for key in link)
    # The Zoo's LinkSpeed is 10 for both 10 Mbit/s and 10 Gbit/s. LinkSpeedRaw can be compared.
    for key in ("source", "target", *["LinkSpeed"] * ("LinkSpeedUnits" in keys)):
        keys.pop(key, None)
    uses = Counter(map(metric_name, keys))
    names = {key: metric_name(key) if uses[metric_name(key)] == 1 else str(key) for key in keys}
    attributes = Attributes(names.values())
    for key, name in names.items():
        attributes.extend(name, [link.get(key) for link in links.attributes], links.where)
    return attributes


def _text(value: object) -> str:
    if isinstance(value, float) and value.is_integer():
        value = int(value)
    return "" if value is None else plain_name(str(value))


def _identifier(items: Items, position: int, key: str) -> str:
    if not (text := _text(items.attributes[position].get(key))):
        raise InputError(f"{items.where(position)}: the {key} is missing. Add it.")
    return text


def _column(nodes: Items, *wanted: str) -> list[Any]:
    """For each node, the first of these attributes that it has, in any spelling."""
    keys = dict.fromkeys(key for node in nodes.attributes for key in node)
    found = [key for name in wanted for key in keys if squash(key) == name]
    if not found:
        return [None] * len(nodes.attributes)
    return [next((node[key] for key in found if key in node), None) for node in nodes.attributes]


def _names(ids: list[str], nodes: Items) -> tuple[list[str], dict[str, list[int]]]:
    """Distinct names, and the labels and ids that also find a node. A label outranks an id."""
    labels = [
        _text(label) or key for label, key in zip(_column(nodes, "label", "name"), ids, strict=True)
    ]
    holders = defaultdict(list)
    for node, label in enumerate(labels):
        holders[label].append(node)
    names, taken = [], {*labels, *ids}
    for label, key in zip(labels, ids, strict=True):
        name = label
        if len(holders[label]) > 1:
            name = f"{label}#{key}"
            while name in taken:
                name += "#"
            taken.add(name)
        names.append(name)
    aliases = {key: [node] for node, key in enumerate(ids) if key not in holders}
    return names, aliases | {label: held for label, held in holders.items() if len(held) > 1}


def _coordinates(nodes: Items, positions: Positions) -> tuple[Floats | None, bool]:
    """A row of x and y for each node, and whether they are degrees on the Earth."""
    named = _column(nodes, "longitude", "lon", "lng", "long"), _column(nodes, "latitude", "lat")
    if (places := _points(list(zip(*named, strict=True)))) is not None:
        places[(np.abs(places) > (360, 90)).any(axis=1)] = np.nan
        return places, True
    places = _points(_column(nodes, "pos"))
    if places is None:
        places = _points(list(zip(_column(nodes, "x"), _column(nodes, "y"), strict=True)))
    if places is None:
        return None, False
    # Layout programs draw within the unit square, which on the Earth is open sea.
    reach = np.nanmax(np.abs(places), axis=0)
    return places, bool(positions == "degrees" and (reach <= (180, 90)).all() and reach.max() > 1)


def _points(pairs: Sequence[Any]) -> Floats | None:
    points = np.full((len(pairs), 2), np.nan)
    for node, pair in enumerate(pairs):
        if isinstance(pair, list | tuple | np.ndarray) and len(pair) == 2:
            points[node] = number(pair[0]), number(pair[1])
    points[~np.isfinite(points).all(axis=1)] = np.nan
    return None if np.isnan(points).all() else points
