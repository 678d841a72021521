"""GML as the Topology Zoo and NetworkX write it.

NetworkX's own reader refuses undeclared parallel links and raw accents, reorders links, and cannot
say on which line a value stood.
"""

import html
import re
from typing import Any

from acg_host.formats.networks.graphs import Items, network_from
from acg_host.formats.text.choices import Choices
from acg_host.formats.text.decoding import MAX_DEPTH, quoted, too_deep
from acg_host.formats.text.headings import is_srlg
from acg_host.model.errors import InputError
from acg_host.model.network import Network

_TOKEN = re.compile(r'"[^"]*"|#.*|[\[\]"\n]|[^\s\[\]"]+')
_KEY = re.compile(r"[^\W\d][\w.-]*")
_ENTITY = re.compile(r"&#?\w{1,10};")
_STRUCTURE = {"graph", "node", "edge", "id", "source", "target", "directed"}


class _Block(list[tuple[str, Any]]):
    """The keys and values between two brackets. A value is text or another block."""

    line = 1

    def blocks(self, wanted: str) -> list["_Block"]:
        return [value for key, value in self if key == wanted and isinstance(value, _Block)]


def read_gml(text: str, name: str, choices: Choices) -> Network:
    graphs = _parse(text, name).blocks("graph")
    if len(graphs) != 1:
        line = graphs[1].line if graphs else 1
        raise InputError(f"{name} line {line}: the file has {len(graphs)} graphs. Give it one.")
    (graph,) = graphs
    nodes, links = (
        Items.on_lines(name, [(_attributes(block), block.line) for block in graph.blocks(kind)])
        for kind in ("node", "edge")
    )
    stated = dict(graph).get("directed", "0")
    if stated not in ("0", "1"):
        raise InputError(f"{name} line {graph.line}: directed is {quoted(stated)}. Give 0 or 1.")
    return network_from(nodes, links, name, stated == "1", choices)


def _parse(text: str, name: str) -> _Block:
    stack, key, line = [_Block()], None, 1
    for match in _TOKEN.finditer(text):
        token = match[0]
        if token == "\n":
            line += 1
        elif token[0] == "#":
            continue
        elif key is None and token == "]" and len(stack) > 1:
            stack.pop()
        elif key is None and _KEY.fullmatch(token):
            key = token.lower() if token.lower() in _STRUCTURE else token
        elif key is None and token not in '[]"' and _takes_items(stack):
            line += token.count("\n")
            if token != ",":
                stack[-1].append(("", _unquoted(token.strip(","))))
        elif key is None or token in ("]", '"'):
            raise InputError(
                f"{name} line {line}: {quoted(token)} stands where GML has a "
                f"{'value' if key else 'key'}. Check the quotes and brackets, or copy the file "
                "again if it was cut off."
            )
        elif token == "[":
            stack[-1].append((key, block := _Block()))
            stack.append(block)
            block.line, key = line, None
            if len(stack) > MAX_DEPTH + 1:
                raise too_deep(f"{name} line {line}")
        else:
            line += token.count("\n")
            stack[-1].append((key, _unquoted(token)))
            key = None
    if key or len(stack) > 1:
        raise InputError(
            f"{name} line {line}: the file ends inside the block of line {stack[-1].line}. "
            "Close it, or copy the file again if it was cut off."
        )
    return stack[0]


def _takes_items(stack: list[_Block]) -> bool:
    """People write a link's groups as ["duct 7", "duct 8"], though GML has no such list."""
    return len(stack) > 2 and is_srlg(stack[-2][-1][0])


def _unquoted(token: str) -> str:
    if not token.startswith('"'):
        return token
    return _ENTITY.sub(lambda entity: html.unescape(entity[0]), token[1:-1])


def _attributes(block: _Block) -> dict[str, Any]:
    """A repeated key is GML's way to write a list."""
    lists: dict[str, list[str]] = {}
    are_lists = set()
    for key, value in block:
        if isinstance(value, _Block):
            if is_srlg(key):
                lists.setdefault(key, []).extend(v for _, v in value if isinstance(v, str))
                are_lists.add(key)
        elif value == "_networkx_list_start":
            are_lists.add(key)
        else:
            lists.setdefault(key, []).append(value)
    return {
        key: values if len(values) != 1 or (key in are_lists and is_srlg(key)) else values[0]
        for key, values in lists.items()
    }
