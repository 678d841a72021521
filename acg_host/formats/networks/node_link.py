"""NetworkX's node-link JSON, from a file or from the topohub package."""

import functools
from collections.abc import Callable
from importlib import resources
from pathlib import Path
from typing import Any

from acg_host.formats.networks.graphs import Extras, Items, is_topohub, network_from
from acg_host.formats.text.choices import Choices
from acg_host.formats.text.decoding import quoted, read_text
from acg_host.formats.text.documents import located_json, plain_json
from acg_host.formats.text.entries import line_of
from acg_host.model.errors import InputError, suggest
from acg_host.model.network import Network


def read_node_link(data: dict[str, Any], text: str, name: str, choices: Choices) -> Network:
    """`data` is the parsed `text`, which is read again for its lines only to report a fault."""
    located: Callable[[], Any] = functools.cache(lambda: located_json(text, name))

    def where(key: str) -> str:
        return f"{name} line {line_of(located(), key)}"

    def items(key: str) -> Items:
        listed = data.get(key)
        if not isinstance(listed, list) or not all(isinstance(item, dict) for item in listed):
            raise InputError(
                f'{where(key)}: there is no list of objects under "{key}". Write nodes as '
                '{"id": ...} and edges as {"source": ..., "target": ...}.'
            )
        return Items(listed, lambda i: f"{name} line {line_of(located()[key][i])}")

    if data.get("edges") and data.get("links"):
        raise InputError(f'{where("links")}: there are both "edges" and "links". Keep one list.')
    stated = data.get("directed", False)
    if stated not in (True, False):
        raise InputError(f"{where('directed')}: directed is {quoted(stated)}. Give true or false.")
    links = "links" if "links" in data and not data.get("edges") else "edges"
    extras = Extras("topohub" if is_topohub(data.get("graph")) else "degrees")
    return network_from(items("nodes"), items(links), name, bool(stated), choices, extras)


def read_topohub(source: str, choices: Choices) -> Network:
    # topohub.get would follow a key such as ../x out of the package, and decode by the locale.
    folder = Path(str(resources.files("topohub") / "data"))
    files = {
        path.relative_to(folder).as_posix().removesuffix(".json").casefold(): path
        for path in sorted(folder.rglob("*.json"))
    }
    key = source.partition(":")[2].strip().casefold()
    if key not in files:
        raise InputError(f"TopoHub has no network {quoted(key)}. {suggest(key, files)}")
    text = read_text(files[key])
    return read_node_link(plain_json(text, source), text, source, choices)
