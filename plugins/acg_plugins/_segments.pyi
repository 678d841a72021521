"""The C++ search in plugins/kernels/segments.hpp. It releases the GIL."""

from collections.abc import Sequence

from acg_plugins._kernels import _Search
from acg_plugins.arrays import Codes, Floats, Ints

class Graph:
    def __init__(self, nodes: int, tails: Ints, heads: Ints, /) -> None: ...

class Igp:
    """Shortest-path trees, grown on demand and kept up to 64 MiB. Safe to share among threads."""

    def __init__(self, graph: Graph, metric: Floats, /) -> None: ...
    def encode(self, path: Sequence[int], /) -> list[tuple[int, bool]]:
        """The fewest segments: the last arc of each, and whether it is a node segment."""

class LabelLimit:
    def __init__(self, igp: Igp, source: int, target: int, most: int, /) -> None: ...
    def check(self, lengths: Ints, items: Ints, seconds: float, cancelled: Codes, /) -> bytes:
        """A Verdict for each path."""

class Search(_Search):
    def __init__(self, limit: LabelLimit, costs: Floats, /) -> None: ...
