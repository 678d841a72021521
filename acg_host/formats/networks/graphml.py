"""GraphML, with links in the file's order and every parallel one kept."""

from acg_host.formats.networks.graphs import Items, network_from
from acg_host.formats.text.xml_tree import Element
from acg_host.model.errors import InputError
from acg_host.model.network import Network


def read_graphml(root: Element, name: str, directed: bool | None) -> Network:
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
    if directed is None:
        directed = _direction(graph, name)
    return network_from(nodes, links, name, directed)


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
            elif label := next(data.below("NodeLabel"), None):  # as yEd writes it
                attributes.setdefault("label", label.text)
        own = element.attributes.keys() & {"id", "source", "target"}
        items.append((attributes | {key: element.attributes[key] for key in own}, element.line))
    return Items.on_lines(name, items)


def _direction(graph: Element, name: str) -> bool:
    default = graph.attributes.get("edgedefault", "").strip().lower() == "directed"
    ways = {
        edge.attributes.get("directed", str(default)).lower() in ("true", "1"): edge
        for edge in graph.below("edge")
    }
    if len(ways) > 1:
        raise InputError(
            f"{name} line {ways[not default].line}: the graph mixes directed and undirected edges. "
            "Write each undirected one as two directed ones."
        )
    return next(iter(ways), default)
