"""Exact: the cheapest elementary path through given nodes, in order or in any order."""

from acg_host.sdk import serve
from acg_plugins import _kernels, manifest
from acg_plugins.arrays import Floats
from acg_plugins.path_rules import PathAtomic


class NodeInclusion(PathAtomic):
    declaration = manifest.NODE_INCLUSION

    def _search(self, costs: Floats) -> _kernels.NodeInclusion | _kernels.Pulse:
        # Past a dozen unordered nodes there are too many subsets to route over.
        search = _kernels.NodeInclusion if self._rules.tracks_every_node else _kernels.Pulse
        return search(self._rules, costs)


if __name__ == "__main__":
    serve(NodeInclusion)
