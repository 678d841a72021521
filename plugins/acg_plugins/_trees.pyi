"""The C++ searches in plugins/kernels/trees."""

from acg_plugins._kernels import _Search
from acg_plugins.arrays import Floats, Ints

MAX_PARTITIONED: int

class Graph:
    def __init__(self, nodes: int, tails: Ints, heads: Ints, /) -> None: ...

class _Limit:
    def __init__(self, graph: Graph, root: int, most: int, /) -> None: ...
    def accepts(self, lengths: Ints, items: Ints, /) -> bytes: ...

class DegreeLimit(_Limit): ...
class CapacityLimit(_Limit): ...

class DegreeSearch(_Search):
    def __init__(self, limit: DegreeLimit, costs: Floats, /) -> None: ...

class CapacitySearch(_Search):
    def __init__(self, limit: CapacityLimit, costs: Floats, /) -> None: ...

class Partition(_Search):
    """For networks of up to MAX_PARTITIONED nodes."""

    def __init__(self, limit: CapacityLimit, costs: Floats, /) -> None: ...
