"""native/flows.cpp."""

from acg_host.model.arrays import Floats
from acg_host.search.structures._paths import Graph

def distances(graph: Graph, root: int, costs: Floats, towards: bool, /) -> bytes:
    """A double for each node: from the root, or towards it."""

def sample(
    graph: Graph, source: int, target: int, flow: Floats, count: int, seed: int, /
) -> tuple[bytes, bytes]:
    """The lengths and arcs of up to so many random elementary paths along a flow."""
