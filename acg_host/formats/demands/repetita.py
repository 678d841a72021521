"""REPETITA's demands: a count, a header, and a row for each with the numbers of its two nodes."""

import re
from collections.abc import Hashable

from acg_host.formats.demands.fields import amount
from acg_host.formats.networks.repetita import section, worded_rows
from acg_host.model.demands import Demand
from acg_host.model.errors import InputError
from acg_host.model.network import Network


def is_repetita(start: str) -> bool:
    return bool(re.search(r"(?im)^[ \t]*DEMANDS[ \t]+\d+\s+label\s", start))


def read_repetita_demands(text: str, name: str, network: Network) -> list[Demand]:
    rows = worded_rows(text)
    start = next(i for i, (words, _) in enumerate(rows) if words[0].upper() == "DEMANDS")
    demands = []
    for row, line in section(rows[start:], name):
        where, size = f"{name} line {line}", row.get("bw", row.get("bandwidth"))
        if size is None or not {"source", "target"} <= row.keys():
            raise InputError(
                f"{name} line {rows[start + 1][1]}: a column is missing. Give: label src dest bw."
            )
        source, target = (_node(row[end], network) for end in ("source", "target"))
        demands.append(
            Demand(source, target, amount(size, "bw", where), name=row["label"], where=where)
        )
    return demands


def _node(word: str, network: Network) -> Hashable:
    """A number counts the rows of a .graph file, even if it is another node's label too."""
    counted = network.name.lower().endswith(".graph") and re.fullmatch("[0-9]{1,9}", word)
    return network.nodes[int(word)] if counted and int(word) < len(network.nodes) else word
