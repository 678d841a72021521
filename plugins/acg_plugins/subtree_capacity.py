"""Exact: the cheapest spanning tree with at most so many nodes in each subtree of the root."""

from acg_host.sdk import serve
from acg_plugins import _trees, manifest
from acg_plugins.arrays import Floats
from acg_plugins.tree_limit import TreeLimit


class SubtreeCapacity(TreeLimit[_trees.CapacityLimit]):
    declaration = manifest.SUBTREE_CAPACITY
    _kind = _trees.CapacityLimit

    def _search(self, costs: Floats) -> _trees.Partition | _trees.CapacitySearch:
        small = self.problem.topology.nodes <= _trees.MAX_PARTITIONED
        return (_trees.Partition if small else _trees.CapacitySearch)(self._limit, costs)


if __name__ == "__main__":
    serve(SubtreeCapacity)
