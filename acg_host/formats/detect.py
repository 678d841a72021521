"""Tells formats apart by their content, and hands each file to its reader.

Readers are imported when their format is met, since a small solve is over in less time than it
takes to import them all.
"""

import os
import re
from pathlib import Path
from typing import Any, NamedTuple, TypeAlias

from acg_host.formats.networks.link_table import read_link_table
from acg_host.formats.requests.paper import is_instance, read_instance
from acg_host.formats.text.decoding import quoted, read_text
from acg_host.formats.text.documents import is_json, parse_document, plain_json
from acg_host.formats.text.tables import find_header, split_lines
from acg_host.model.errors import InputError
from acg_host.model.network import Network
from acg_host.model.request import Request

Networks: TypeAlias = dict[tuple[str, bool | None], Network]

_REQUEST_KEY = r"(?im)^[ {]*[\"']?(network|source|target|root|constraints)[\"']? *:"


class _Document(NamedTuple):
    """A request file whose network has not been read yet."""

    data: Any


def read(
    source: str | Path, *, directed: bool | None = None, networks: Networks | None = None
) -> Network | Request:
    """The request in an instance or request file, or else the network in a file or in TopoHub.

    directed: overrides what the file says, or the default for a link table, which is directed.
    networks: a cache for the networks that request files name, kept by the caller.
    """
    found = _read(str(source), directed)
    if not isinstance(found, _Document):
        return found
    from acg_host.formats.requests.request_file import request_from

    cache = {} if networks is None else networks

    def load(location: str, directed: bool | None) -> Network:
        is_file = not location.startswith("topohub:") and "\0" not in location
        key = (os.path.realpath(location) if is_file else location, directed)
        if key not in cache:
            named = _read(location, directed)
            if isinstance(named, _Document):
                raise InputError(f"{location} is a request file. Name a network instead.")
            cache[key] = named.network if isinstance(named, Request) else named
        return cache[key]

    return request_from(found.data, str(source), directed, load)


def read_network(source: str | Path, *, directed: bool | None = None) -> Network:
    """The network in a file of any format, or in TopoHub as `topohub:sndlib/germany50`."""
    found = read(source, directed=directed)
    return found.network if isinstance(found, Request) else found


def _read(name: str, directed: bool | None) -> Network | Request | _Document:
    if name.startswith("topohub:"):
        from acg_host.formats.networks.node_link import read_topohub

        return read_topohub(name, directed)
    text = read_text(name)
    start = text[:65_536]
    if is_json(start):
        return _read_json(text, name, directed)
    if re.match(r"\s*<[?!\w]", start):
        return _read_xml(text, name, directed)
    if network := _read_graph(text, start, name, directed):
        return network
    header = find_header(split_lines(start))
    keys = {key.lower() for key in re.findall(_REQUEST_KEY, start)}
    # A request may list columns in a comment, and a table may have "Source: NMS" above it.
    is_request = keys > {"network"} and keys & {"target", "root", "constraints"}
    if header and not is_request:
        if is_instance(text, header):
            return read_instance(text, header, name, directed)
        return read_link_table(text, header, name, directed)
    if re.match(r"\s*-?\d[.\d]*(\s+-?\d|\s*$)", start):
        from acg_host.formats.requests.orlib import read_orlib

        return read_orlib(text, name, directed)
    if keys or Path(name).suffix.lower() in (".yaml", ".yml", ".json"):
        return _Document(parse_document(text, name))
    line, first = next((i, line) for i, line in enumerate(split_lines(text), 1) if line.strip())
    raise InputError(
        f"{name} line {line}: {quoted(first.strip())} starts no known format. A link table needs a "
        "header with a source and a target column, such as source,target,cost. The other formats "
        "are GML, GraphML, node-link JSON, SNDlib, REPETITA, OR-Library and request files."
    )


def _read_graph(text: str, start: str, name: str, directed: bool | None) -> Network | None:
    if re.search(r'(?im)^[ \t]*(\w+ "[^"\n]*" +)?graph\s*\[(\s|\w+\s|$)', start):
        from acg_host.formats.networks.gml import read_gml

        return read_gml(text, name, directed)
    if re.search(r"(?im)^[ \t]*(\?SNDlib|NODES[ \t]*\([ \t]*$)", start):
        from acg_host.formats.networks.sndlib import read_sndlib_native

        return read_sndlib_native(text, name, directed)
    if re.search(r"(?im)^[ \t]*NODES[ \t]+\d+\s+label\s", start):
        from acg_host.formats.networks.repetita import read_repetita

        return read_repetita(text, name, directed)
    return None


def _read_json(text: str, name: str, directed: bool | None) -> Network | _Document:
    data = plain_json(text, name)
    if isinstance(data, dict) and "ted" in data:
        from acg_host.formats.networks.frr import read_frr

        return read_frr(data, text, name, directed)
    if (
        isinstance(data, dict)
        and data.keys() & {"nodes", "edges", "links"}
        and "network" not in data
    ):
        from acg_host.formats.networks.node_link import read_node_link

        return read_node_link(data, text, name, directed)
    return _Document(parse_document(text, name))


def _read_xml(text: str, name: str, directed: bool | None) -> Network:
    from acg_host.formats.networks.graphml import read_graphml
    from acg_host.formats.networks.sndlib import read_sndlib_xml
    from acg_host.formats.text.xml_tree import parse_xml

    root = parse_xml(text, name)
    if root.tag == "graphml":
        return read_graphml(root, name, directed)
    if root.tag == "network":
        return read_sndlib_xml(root, name, directed)
    raise InputError(
        f"{name} line {root.line}: this XML starts with {quoted(root.tag)}. Give a GraphML or "
        "SNDlib file; if it is a web page, download the raw file instead."
    )
