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

class RiskMap:
    """native/risks.hpp. Each row is the arcs of one risk."""

    def __init__(self, graph: Graph, lengths: Ints, items: Ints, /) -> None: ...
    def struck_by(self, risks: Ints, /) -> bytes:
        """A flag for each arc."""

    def unavoidable(
        self, source: int, target: int, closed: Flags, known: Ints, /
    ) -> list[int] | None: ...
    def cut(self, source: int, target: int, closed: Flags, risks: Ints, /) -> list[int] | None: ...

class Traffic:
    """native/traffic.hpp. Routes come as lengths, items and costs; a cost of inf means none."""

    def __init__(
        self,
        graph: Graph,
        sources: Ints,
        targets: Ints,
        bandwidths: Floats,
        filters: Ints,
        guarded: Flags,
        struck: Flags,
        /,
    ) -> None: ...
    def shortest(
        self, demands: Ints, costs: Floats, room: Floats, /
    ) -> tuple[bytes, bytes, bytes]: ...
    def cheapest_accepted(
        self, demands: Ints, costs: Floats, room: Floats, /
    ) -> tuple[bytes, bytes, bytes]: ...
    def accept(self, demands: Ints, lengths: Ints, items: Ints, /) -> None: ...
    def place(self, demands: Ints, lengths: Ints, items: Ints, /) -> None:
        """The other demands are left out."""

    def placed(self) -> tuple[bytes, bytes, bytes]: ...
    def reroute(
        self,
        demands: Ints,
        costs: Floats,
        prices: Floats,
        capacities: Floats,
        room: Floats,
        sharpness: float,
        strict: bool,
        refusal: float,
        /,
    ) -> None: ...

class Negotiation:
    """native/negotiation.hpp. It moves the demands that the traffic has placed."""

    def __init__(self, traffic: Traffic, costs: Floats, room: Floats, /) -> None: ...
    def run(self, limits: Floats, searches: int, /) -> bool: ...
