"""The C++ searches in plugins/kernels. They release the GIL and read the arrays in place."""

from collections.abc import Sequence

from acg_plugins.arrays import Codes, Floats, Ints

class Graph:
    def __init__(self, nodes: int, tails: Ints, heads: Ints, /) -> None: ...

class Rules:
    """`bounds` are (values, lower, upper), widened. Each chain of nodes is visited in order."""

    def __init__(
        self,
        graph: Graph,
        source: int,
        target: int,
        bounds: Sequence[tuple[Floats, float, float]],
        chains: Sequence[Sequence[int]],
        /,
    ) -> None: ...
    @property
    def tracks_every_node(self) -> bool: ...
    def accepts(self, lengths: Ints, items: Ints, /) -> bytes: ...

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

class Pulse(_Search): ...
class Published(_Search): ...
class Larac(_Search): ...
class NodeInclusion(_Search): ...
