"""The C++ searches in plugins/kernels. They release the GIL and read the arrays in place."""

from collections.abc import Sequence

from acg_plugins.arrays import Bits, Codes, Floats, Ints

class Graph:
    def __init__(self, nodes: int, tails: Ints, heads: Ints, /) -> None: ...

class Igp:
    """Shortest-path trees, grown on demand and kept up to 64 MiB. Safe to share among threads."""

    def __init__(self, graph: Graph, metric: Floats, /) -> None: ...
    def encode(self, path: Sequence[int], /) -> list[tuple[int, bool]]:
        """The fewest segments: the last arc of each, and whether it is a node segment."""

class Rules:
    """`bounds` are (values, lower, upper), widened. Each chain of nodes is visited in order."""

    def __init__(
        self,
        graph: Graph,
        source: int,
        target: int,
        bounds: Sequence[tuple[Floats, float, float]],
        chains: Sequence[Sequence[int]],
        igp: Igp | None,
        most_labels: int,
        /,
    ) -> None: ...
    @property
    def tracks_every_node(self) -> bool: ...
    def set_crossings(self, flips: Bits, required: int, /) -> None:
        """For NodeInclusion under one chain: see crossings.py."""

    def check(self, lengths: Ints, items: Ints, seconds: float, cancelled: Codes, /) -> bytes:
        """A Verdict for each path."""

    def arc_bounds(self, costs: Floats, seconds: float, cancelled: Codes, /) -> bytes:
        """A double for each arc, or nothing if it was cancelled."""

class _Search:
    def __init__(self, rules: Rules, costs: Floats, /) -> None: ...
    def solve(
        self,
        prefix_lengths: Ints,
        prefix_items: Ints,
        banned_lengths: Ints,
        banned_items: Ints,
        cutoffs: Floats,
        seconds: float,
        cancelled: Codes,
        /,
    ) -> tuple[bytes, bytes, bytes, bytes, bytes]:
        """The arguments of Answers.from_buffers."""

class _ArcSearch(_Search):
    def prefix_bounds(self, trie: Ints, seconds: float, cancelled: Codes, /) -> bytes:
        """A double for each prefix, or nothing if it was cancelled."""

class Pulse(_ArcSearch): ...
class Published(_ArcSearch): ...
class Larac(_ArcSearch): ...
class NodeInclusion(_ArcSearch): ...
class Segments(_Search): ...
