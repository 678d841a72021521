"""GraphML, with links in the file's order and every parallel one kept."""

from collections.abc import Iterator

import numpy as np

from acg_host.formats.networks.graphs import Extras, Items, network_from
from acg_host.formats.text.choices import Choices
from acg_host.formats.text.xml_tree import Element
from acg_host.model.errors import InputError
from acg_host.model.network import Network


def read_graphml(root: Element, name: str, choices: Choices) -> Network:
    graphs = root.all("graph")
    if len(graphs) != 1:
        line = (graphs[1] if graphs else root).line
        raise InputError(f"{name} line {line}: the file has {len(graphs)} graphs. Give it one.")
    (graph,) = graphs
    if hyperedge := next(graph.below("hyperedge"), None):
        raise InputError(
            f"{name} line {hyperedge.line}: a hyperedge is not a link. Replace it with edges."
        )
    nodes, links = (_items(root, graph, kind, name) for kind in ("node", "edge"))
    extras = Extras(two_way=~np.array(list(_directions(graph, False)), bool))
    return network_from(nodes, links, name, _is_directed(graph, False), choices, extras)


def _items(root: Element, graph: Element, kind: str, name: str) -> Items:
    titles: dict[str, str] = {}
    defaults: dict[str, str] = {}
    for key in root.all("key"):
        if key.attributes.get("for", "all") in (kind, "all"):
            code = key.attributes.get("id", "")
            titles[code] = key.attributes.get("attr.name", code)
            for default in key.all("default"):
                defaults[titles[code]] = default.text
    items = []
    for element in graph.below(kind):
        attributes = dict(defaults)
        for data in element.all("data"):
            code = data.attributes.get("key", "")
            if not data.children:
                attributes[titles.get(code, code)] = data.text
            elif label := _drawn_label(data):
                attributes.setdefault("label", label)
        own = element.attributes.keys() & {"id", "source", "target"}
        items.append((attributes | {key: element.attributes[key] for key in own}, element.line))
    return Items.on_lines(name, items)


def _drawn_label(data: Element) -> str:
    """As yEd writes it, on the desktop or in the browser."""
    texts = [
        each.text for tag in ("NodeLabel", "EdgeLabel", "Label.Text") for each in data.below(tag)
    ]
    texts += [each.attributes.get("Text", "") for each in data.below("Label")]
    return " ".join(next(filter(None, texts), "").split())


def _is_directed(element: Element, default: bool) -> bool:
    stated = element.attributes.get("edgedefault" if element.tag == "graph" else "directed")
    return default if stated is None else stated.strip().lower() in ("directed", "true", "1")


def _directions(element: Element, default: bool) -> Iterator[bool]:
    """Whether each edge is directed. A nested graph has a default of its own."""
    if element.tag in ("graph", "edge"):
        default = _is_directed(element, default)
    if element.tag == "edge":
        yield default
    for child in element.children:
        if child.children or child.tag == "edge":
            yield from _directions(child, default)
