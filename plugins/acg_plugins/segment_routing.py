"""Exact: the cheapest path that segment routing can encode in so many labels.

It takes upper bounds and nodes to visit as well. A node segment follows the IGP's shortest path,
and only where there is just one. An adjacency segment covers any one arc. Arcs that a query bans
stay in the IGP.
"""

from collections.abc import Mapping, Sequence

from acg_host.sdk import Term, serve
from acg_plugins import _kernels, manifest
from acg_plugins.arrays import Floats
from acg_plugins.path_rules import PathAtomic, label_limit


class SegmentRouting(PathAtomic):
    declaration = manifest.SEGMENT_ROUTING

    def explain(self, arcs: Sequence[int]) -> Mapping[str, Sequence[Term]]:
        igp, heads = label_limit(self.problem)[0], self.problem.topology.heads
        if igp is None:
            return {}
        stack = [
            Term(node=int(heads[arc])) if to_node else Term(arc=arc)
            for arc, to_node in igp.encode(arcs)
        ]
        return {"labels": stack}

    def _search(self, costs: Floats) -> _kernels.Segments | _kernels.Pulse:
        # With nothing else to heed, a search can step by whole segments.
        alone = [rule.kind for rule in self.problem.rules] == ["sr_labels"]
        return (_kernels.Segments if alone else _kernels.Pulse)(self._rules, costs)


if __name__ == "__main__":
    serve(SegmentRouting)
