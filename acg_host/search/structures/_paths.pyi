"""native/paths.cpp."""

from acg_host.model.arrays import Codes, Flags, Floats, Ints

class Graph:
    def __init__(self, nodes: int, tails: Ints, heads: Ints, /) -> None: ...

class ShortestPaths:
    def __init__(self, graph: Graph, source: int, target: int, costs: Floats, /) -> None: ...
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

def flaw(
    graph: Graph,
    source: int,
    target: int,
    found: Flags,
    lengths: Ints,
    items: Ints,
    prefix_lengths: Ints,
    prefix_items: Ints,
    /,
) -> str:
    """What is wrong with the first faulty path, or ""."""
