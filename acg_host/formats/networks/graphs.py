"""Networks from nodes and links with attributes, as graph formats and NetworkX hold them."""

from collections import defaultdict
from collections.abc import Hashable, Mapping, Sequence
from functools import partial
from typing import Any, NamedTuple

import numpy as np

from acg_host.formats.networks import positions
from acg_host.formats.networks.attributes import Attributes, Where
from acg_host.formats.networks.derived import derive_bandwidth
from acg_host.formats.networks.selection import Field, idle_warning, kept_rows, links_among
from acg_host.formats.text.choices import ROLES, Choices, matching, position
from acg_host.formats.text.decoding import plain_name, quoted
from acg_host.model.arrays import Flags
from acg_host.model.errors import InputError
from acg_host.model.metric_names import spellings, split_name, squash
from acg_host.model.network import Column, Network, Remarks
from acg_host.model.numbers import is_missing


class Extras(NamedTuple):
    """What only some formats have to say."""

    places: positions.Positions = "degrees"
    two_way: Flags | None = None  # for each link, where they may differ
    units: Mapping[str, str] | None = None  # by attribute
    derived: Sequence[str] = ()
    warnings: Sequence[str] = ()
    alias: str = ""  # an attribute that also finds a node


class Items(NamedTuple):
    """Nodes, with an `id`, or links, with a `source` and a `target`."""

    attributes: Sequence[Mapping[Any, Any]]
    where: Where

    @classmethod
    def on_lines(cls, name: str, items: Sequence[tuple[Mapping[str, Any], int]]) -> "Items":
        return cls([item for item, _ in items], lambda i: f"{name} line {items[i][1]}")


def network_from(
    nodes: Items,
    links: Items,
    name: str,
    directed: bool,
    choices: Choices,
    extras: Extras | None = None,
) -> Network:
    """The network of a file, with its links in the file's order. `directed` is what it says."""
    extras = extras or Extras()
    if choices.directed is not None:
        directed, extras = choices.directed, extras._replace(two_way=None)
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
    for node, attributes in enumerate(nodes.attributes if extras.alias else ()):
        if (alias := _text(attributes.get(extras.alias))) and alias not in ids:
            aliases.setdefault(alias, []).append(node)
    return _network(names, aliases, nodes, ends, links, name, directed, choices, extras)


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
    extras = Extras("topohub" if is_topohub(graph.graph) else "drawing")
    return _network(names, {}, nodes, ends, links, name, graph.is_directed(), Choices(), extras)


def is_topohub(about: object) -> bool:
    """Whether these attributes of a whole graph are TopoHub's."""
    return isinstance(about, Mapping) and {"stats", "demands"} <= about.keys()


def _network(
    names: Sequence[Hashable],
    aliases: Mapping[str, Sequence[int]],
    nodes: Items,
    ends: Sequence[int],
    links: Items,
    name: str,
    directed: bool,
    choices: Choices,
    extras: Extras,
) -> Network:
    link_fields = _fields(links, {"source", "target"})
    node_fields = _fields(nodes, {"id", "label", "name", *positions.KEYS})
    link_roles, node_roles = _roles(link_fields, node_fields, choices, name)
    kept = kept_rows(link_fields, choices.conditions, name)
    used = links_among(np.array(ends, np.int32).reshape(-1, 2), kept, extras.two_way, directed)
    of_links = Attributes(link_fields, links.where, link_roles, used.rows, units=extras.units)
    of_nodes = Attributes(node_fields, nodes.where, node_roles, owner="node")
    places = positions.places_of(partial(_column, nodes), extras.places)

    def unplaced(node: int) -> str:
        return f"{nodes.where(node)}: the node {quoted(names[node])} has no usable coordinates"

    derived = [*extras.derived, *derive_bandwidth(of_links)]
    derived += positions.derive_from(places, extras.places, of_links, used, unplaced, name)
    _tell_apart(of_nodes, of_links, name)
    headings = [field.heading for field in link_fields]
    filtered = {position(condition.heading, headings, name) for condition in choices.conditions}
    warnings = [*extras.warnings, *idle_warning(of_links.described(filtered), of_links.where)]
    columns = [*of_links.columns, *(Column(f"node {h}", *rest) for h, *rest in of_nodes.columns)]
    return Network(
        names,
        used.tails,
        used.heads,
        of_links.metrics,
        directed=used.directed,
        name=name,
        aliases=aliases,
        link_names=of_links.link_names,
        srlgs=of_links.srlgs(),
        coordinates=places and places.points,
        node_metrics=of_nodes.metrics,
        link_texts=of_links.texts,
        node_texts=of_nodes.texts,
        units=of_nodes.units | of_links.units,
        derived=derived,
        faults=of_nodes.faults | of_links.faults,
        remarks=Remarks(warnings, of_nodes.cautions | of_links.cautions, columns=columns),
    )


def _fields(items: Items, but: set[str]) -> list[Field]:
    keys = dict.fromkeys(key for item in items.attributes for key in item)
    if "LinkSpeedUnits" in keys:  # the Zoo's LinkSpeed is 10 for both 10 Mbit/s and 10 Gbit/s
        keys.pop("LinkSpeed", None)

    def cells(key: object) -> list[Any]:
        return [_known(item.get(key)) for item in items.attributes]

    return [Field(str(key), partial(cells, key)) for key in keys if squash(key) not in but]


def _known(value: Any) -> Any:
    """None for NaN and for the NA of pandas."""
    is_plain = isinstance(value, str | int | list | np.ndarray)
    return value if is_plain or not is_missing(value) else None


def _roles(
    links: Sequence[Field], nodes: Sequence[Field], choices: Choices, name: str
) -> tuple[dict[int, str], dict[int, str]]:
    """Those that were chosen for attributes of links, and of nodes."""
    of_links, of_nodes = [[field.heading for field in fields] for fields in (links, nodes)]
    link_roles, node_roles = {}, {}
    for role, heading in choices.columns:
        if role in ("source", "target", "direction"):
            raise InputError(
                f"{name} is a graph, which states the {role} itself. Choose no column."
            )
        if role in ROLES or matching(heading, of_links) or not matching(heading, of_nodes):
            link_roles[position(heading, of_links, name)] = role
        else:
            node_roles[position(heading, of_nodes, name)] = role
    return link_roles, node_roles


def _tell_apart(nodes: Attributes, links: Attributes, name: str) -> None:
    """A metric of the nodes gets a prefix where its name would find one of the links."""
    found = spellings([*links.metrics, "hops"], links.units)
    for metric in list(nodes.metrics):
        stem = split_name(metric, nodes.units[metric])[0]
        if rival := found.get(squash(metric)) or found.get(squash(stem)):
            own = f"node_{metric}"
            while squash(own) in found or own in nodes.metrics:
                own += "_value"
            nodes.rename(metric, own)
            doubt = f"{name}: {rival} is that of the links alone. The nodes have their own, {own}."
            links.cautions.setdefault(rival, doubt)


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
