"""Tells formats apart by their content, and hands each file to its reader.

Readers are imported when their format is met, since a small solve is over in less time than it
takes to import them all.
"""

import os
import re
from pathlib import Path
from typing import Any, NamedTuple, TypeAlias

from acg_host.formats.networks.link_table import links_from, read_link_table
from acg_host.formats.requests.paper import is_instance, read_instance
from acg_host.formats.text import foreign
from acg_host.formats.text.choices import Choices, Pairs, position
from acg_host.formats.text.decoding import quoted, read_bytes, text_from
from acg_host.formats.text.documents import is_json, parse_document, plain_json
from acg_host.formats.text.tables import SEPARATORS, excess, find_header, likeliest_header
from acg_host.model.errors import InputError
from acg_host.model.network import Network
from acg_host.model.request import Request

Networks: TypeAlias = dict[tuple[str, Choices], Network]

_REQUEST_KEYS = ("network", "source", "target", "root", "constraints")
_REQUEST_KEY = rf"(?im)^[ {{]*[\"']?({'|'.join(_REQUEST_KEYS)})[\"']? *:"
_YAML_LINE = r"[\s#{}\[\]%.-]|[\"']?\w+[\"']? *:"
_START = 65_536  # characters that tell a format


class Document(NamedTuple):
    """A request file whose network has not been read yet."""

    data: Any


def read(
    source: str | Path,
    *,
    directed: bool | None = None,
    column: Pairs = None,
    where: Pairs = None,
    sheet: str | None = None,
    networks: Networks | None = None,
) -> Network | Request:
    """The request in an instance or request file, or else the network in a file or in TopoHub.

    directed: overrides what the file says, or the default for a link table, which is directed.
    column: the heading that plays a role or is a metric, as in {"source": "Site A"}.
    where: keeps only the links with these values, as in {"Status": "up"}.
    sheet: of a workbook; by default the only one that holds a link table.
    networks: a cache for the networks that request files name, kept by the caller.
    """
    return content_of(source, Choices.of(directed, column, where, sheet), networks)


def read_network(
    source: str | Path,
    *,
    directed: bool | None = None,
    column: Pairs = None,
    where: Pairs = None,
    sheet: str | None = None,
) -> Network:
    """Like `read`, for the network alone. One in TopoHub is called `topohub:sndlib/germany50`."""
    return network_in(source, Choices.of(directed, column, where, sheet))


def network_in(source: str | Path, choices: Choices) -> Network:
    found = content_of(source, choices)
    return found.network if isinstance(found, Request) else found


def content_of(
    source: str | Path, choices: Choices, networks: Networks | None = None
) -> Network | Request:
    found = read_alone(str(source), choices)
    if not isinstance(found, Document):
        return found
    from acg_host.formats.requests.request_file import request_from

    cache = {} if networks is None else networks

    def load(location: str, choices: Choices) -> Network:
        is_file = not location.startswith("topohub:") and "\0" not in location
        key = (os.path.realpath(location) if is_file else location, choices)
        if key not in cache:
            named = read_alone(location, choices)
            if isinstance(named, Document):
                raise InputError(f"{location} is a request file. Name a network instead.")
            cache[key] = named.network if isinstance(named, Request) else named
        return cache[key]

    return request_from(found.data, str(source), choices, load)


def read_alone(name: str, choices: Choices) -> Network | Request | Document:
    """Without the files that it names."""
    try:
        if name.startswith("topohub:"):
            from acg_host.formats.networks.node_link import read_topohub

            found: Network | Request | Document = read_topohub(name, choices)
        elif (data := read_bytes(name)).startswith(foreign.ZIP):
            return _read_workbook(data, name, choices)
        else:
            text = text_from(data, name)
            del data
            found = _read_text(text, name, choices)
    except MemoryError:
        raise InputError(f"{name} does not fit in memory. Make it smaller.") from None
    if choices.sheet is not None and not isinstance(found, Document):
        raise InputError(f"{name} is not a workbook, so it has no sheet. Leave --sheet out.")
    return found


def _read_workbook(data: bytes, name: str, choices: Choices) -> Network:
    foreign.refuse_archive(data, name)
    from acg_host.formats.text.workbook import read_sheet

    table, warnings = read_sheet(data, name, choices)
    return links_from(table, name, choices, warnings)


def _read_text(text: str, name: str, choices: Choices) -> Network | Request | Document:
    start = text[:_START]
    foreign.refuse_text(start, name)
    if is_json(start):
        return _read_json(text, name, choices)
    if re.match(r"\s*<[?!\w]", start):
        return _read_xml(text, name, choices)
    if network := _read_graph(text, start, name, choices):
        return network
    lines = re.findall(r".*\n|.+", start)
    header = find_header(lines, choices)
    keys = {key.lower() for key in re.findall(_REQUEST_KEY, start)}
    # A request may list columns in a comment, and a table may have "Source: NMS" above it.
    is_request = keys > {"network"} and keys & {"target", "root", "constraints"}
    if header and not is_request:
        if is_instance(text, header):
            choices.refuse(name, "an instance")
            return read_instance(text, header, name, choices)
        return read_link_table(text, header, name, choices)
    if re.match(r"\s*-?\d[.\d]*(\s+-?\d|\s*$)", start):
        from acg_host.formats.requests.orlib import read_orlib

        choices.refuse(name, "an OR-Library instance")
        return read_orlib(text, name, choices.directed)
    if is_request or Path(name).suffix.lower() in (".yaml", ".yml", ".json"):
        return _document(text, name)
    # Without those signs, a line such as "Source: NMS" may be a title above anything.
    if keys and all(re.match(_YAML_LINE, line) for line in lines[:-1]):
        return _document(text, name)
    raise _unknown(lines, name, choices)


def _unknown(lines: list[str], name: str, choices: Choices) -> InputError:
    line, cells = likeliest_header(lines)
    if problem := next(filter(None, (excess(lines[line - 1], s) for s in SEPARATORS)), None):
        return InputError(f"{name} line {line}: {problem}")
    for end in ("source", "target") if len(cells) > 1 else ():
        if heading := choices.heading(end):
            position(heading, cells, f"{name} line {line}")
    return InputError(
        f"{name} line {line}: {quoted(lines[line - 1].strip())} starts no known format. A link "
        "table needs a header with a source and a target column, such as source,target,cost, or "
        f'their headings, as in --column source="Site A". acg reads {foreign.FORMATS}.'
    )


def _read_graph(text: str, start: str, name: str, choices: Choices) -> Network | None:
    if re.search(r'(?im)^[ \t]*(\w+ "[^"\n]*" +)?graph\s*\[(\s|\w+\s|$)', start):
        from acg_host.formats.networks.gml import read_gml

        return read_gml(text, name, choices)
    if re.search(r"(?im)^[ \t]*(\?SNDlib|NODES[ \t]*\([ \t]*$)", start):
        from acg_host.formats.networks.sndlib import read_sndlib_native

        return read_sndlib_native(text, name, choices)
    if re.search(r"(?im)^[ \t]*NODES[ \t]+\d+\s+label\s", start):
        from acg_host.formats.networks.repetita import read_repetita

        return read_repetita(text, name, choices)
    return None


def _read_json(text: str, name: str, choices: Choices) -> Network | Document:
    from acg_host.formats.networks.node_link import read_node_link
    from acg_host.formats.networks.rfc8345 import networks_in, read_rfc8345

    data = plain_json(text, name)
    if isinstance(data, dict) and "ted" in data:
        from acg_host.formats.networks.frr import read_frr

        choices.refuse(name, "a TE database")
        return read_frr(data, text, name, choices.directed)
    if networks_in(data):
        return read_rfc8345(data, name, choices)
    keys = set(data) if isinstance(data, dict) else set()
    if keys & {"nodes", "edges", "links"} and not keys & {"network", "adjacency"}:
        return read_node_link(data, text, name, choices)
    _check_request(data, name)
    return _document(text, name)


def _document(text: str, name: str) -> Document:
    _check_request(data := parse_document(text, name), name)
    return Document(data)


def _check_request(data: object, name: str) -> None:
    """Data with nothing of a request is not blamed for being a bad one."""
    first = data[0] if isinstance(data, list) and data else data
    given = {key.lower(): value for key, value in first.items()} if isinstance(first, dict) else {}
    has_keys = "network" in given if first is not data else given.keys() & _REQUEST_KEYS
    if isinstance(first, dict | list) and (not has_keys or isinstance(given.get("network"), dict)):
        raise foreign.foreign_document(data, name)


def _read_xml(text: str, name: str, choices: Choices) -> Network:
    from acg_host.formats.networks.graphml import read_graphml
    from acg_host.formats.networks.sndlib import read_sndlib_xml
    from acg_host.formats.text.xml_tree import parse_xml, root_tag

    tag = root_tag(text[:_START])
    root = parse_xml(text, name) if tag in ("graphml", "network", "") else None
    if root and root.tag == "graphml":
        return read_graphml(root, name, choices)
    if root and root.all("networkStructure"):
        return read_sndlib_xml(root, name, choices)
    raise foreign.foreign_xml(root.tag if root else tag, name)
