"""Exact: the cheapest spanning tree in which no node has more than so many links."""

from acg_host.sdk import serve
from acg_plugins import _trees, manifest
from acg_plugins.arrays import Floats
from acg_plugins.tree_limit import TreeLimit


class DegreeLimit(TreeLimit[_trees.DegreeLimit]):
    declaration = manifest.DEGREE_LIMIT
    _kind = _trees.DegreeLimit

    def _search(self, costs: Floats) -> _trees.DegreeSearch:
        return _trees.DegreeSearch(self._limit, costs)


if __name__ == "__main__":
    serve(DegreeLimit)
