"""The resource-constrained shortest path instances of OR-Library."""

import re
from itertools import islice

import numpy as np

from acg_host.formats.text.decoding import quoted
from acg_host.formats.text.values import complaint, first_unusable, numbers
from acg_host.model.constraints import Bound
from acg_host.model.errors import InputError
from acg_host.model.network import Network
from acg_host.model.request import Request

MAX_VERTICES = 10_000_000  # without resources, the size of the file does not limit them


def read_orlib(text: str, name: str, directed: bool | None) -> Request:
    if directed is False:
        raise InputError(f"{name} is an OR-Library instance, which is directed. Read it that way.")
    words = text.split()

    def where(word: int) -> str:
        start = next(islice(re.finditer(r"\S+", text), word, None)).start()
        return f"{name} line {text.count(chr(10), 0, start) + 1}"

    values = numbers(words)
    if (bad := first_unusable(values)) is not None:
        raise InputError(f"{where(bad)}: {complaint('the value', words[bad])}")
    if len(words) < 3 or (values[:3] % 1).any() or not 1 <= values[0] <= MAX_VERTICES:
        raise InputError(
            f"{where(0)}: an OR-Library file starts with the numbers of vertices (1 to "
            f"{MAX_VERTICES:,}), arcs and resources. If this is a link table, add a header."
        )
    n, m, k = map(int, values[:3])
    first_arc = 3 + (2 + n) * k
    if len(words) != (needed := first_arc + m * (3 + k)):
        raise InputError(
            f"{where(min(needed, len(words) - 1))}: an OR-Library file with {n} vertices, {m} arcs "
            f"and {k} resources has {needed} numbers, and this one has {len(words)}. Correct the "
            "counts, or copy it again if it was cut off. If it is a link table, add a header."
        )
    at_vertices = values[3 + 2 * k : first_arc].reshape(n, k)
    arcs = values[first_arc:].reshape(m, 3 + k)
    ends = arcs[:, :2]
    if len(strays := np.argwhere((ends < 1) | (ends > n) | (ends % 1 != 0))):
        word = first_arc + int(strays[0] @ (3 + k, 1))
        raise InputError(f"{where(word)}: there is no vertex {quoted(words[word])}. Use 1 to {n}.")
    if n == 1 and at_vertices.any():
        raise InputError(f"{where(3 + 2 * k)}: no arc can carry the amounts of the only vertex.")
    tails, heads = ends.T.astype(np.int32) - 1
    # A path enters each of its vertices once, but for the first, which it leaves once.
    amounts = arcs[:, 3:] + at_vertices[heads] + np.outer(tails == 0, at_vertices[0])
    resources = {f"resource_{i + 1}": amounts[:, i] for i in range(k)}
    nodes = [str(vertex + 1) for vertex in range(n)]
    network = Network(nodes, tails, heads, {"cost": arcs[:, 2], **resources}, name=name)
    limits = values[3 : 3 + 2 * k].tolist()
    upper_limits = where(3 + k) if k else ""
    bounds = [
        Bound(metric, limits[i] or None, limits[k + i], where=upper_limits)
        for i, metric in enumerate(resources)
    ]
    return Request(network, "1", nodes[-1], "cost", bounds, name=name, where=where(0))
