"""REPETITA graphs: a counted list of nodes, then a counted list of directed edges."""

from typing import Any

from acg_host.formats.networks.graphs import Items, network_from
from acg_host.formats.text.choices import Choices
from acg_host.formats.text.values import number
from acg_host.model.errors import InputError
from acg_host.model.network import Network

_ENDS = {"src": "source", "dest": "target", "dst": "target"}


def read_repetita(text: str, name: str, choices: Choices) -> Network:
    rows = worded_rows(text)
    starts = {words[0].upper(): i for i, (words, _) in enumerate(rows) if len(words) == 2}
    if not starts.get("NODES", len(rows)) < starts.get("EDGES", -1):
        raise InputError(
            f"{name} line {rows[-1][1]}: the file ends without an EDGES section after its NODES. "
            "Add it, or copy the file again if it was cut off."
        )
    nodes = section(rows[starts["NODES"] : starts["EDGES"]], name)
    links = section(rows[starts["EDGES"] :], name)
    for position, (node, _) in enumerate(nodes):
        node["id"] = position
        if number(node.get("x")) == number(node.get("y")) == 0:  # the format's "unknown"
            del node["x"], node["y"]
    return network_from(
        Items.on_lines(name, nodes), Items.on_lines(name, links), name, True, choices
    )


def worded_rows(text: str) -> list[tuple[list[str], int]]:
    """The words of each line that has any, and its number."""
    return [
        (words, line)
        for line, written in enumerate(text.split("\n"), 1)
        if (words := written.split()) and words[0] != "#"
    ]


def section(rows: list[tuple[list[str], int]], name: str) -> list[tuple[dict[str, Any], int]]:
    (title, count), start = rows[0]
    if len(rows) < 2 or number(count) != len(rows) - 2:
        raise InputError(
            f"{name} line {start}: {title} announces {count[:20]} rows under a header, and "
            f"{max(len(rows) - 2, 0)} follow. Correct the count, or copy the file again if it was "
            "cut off."
        )
    keys = [_ENDS.get(word.lower(), word.lower()) for word in rows[1][0]]
    for words, line in rows[2:]:
        if title.upper() == "NODES" and (spaces := len(words) - len(keys)) > 0:
            words[: spaces + 1] = [" ".join(words[: spaces + 1])]
        if len(words) != len(keys):
            raise InputError(
                f"{name} line {line}: the row has {len(words)} values. Give {len(keys)}, without "
                f"spaces in them: {' '.join(rows[1][0])}."
            )
    return [(dict(zip(keys, words, strict=True)), line) for words, line in rows[2:]]
