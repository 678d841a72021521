"""The spanning trees of a network whose arcs are undirected links."""

from collections.abc import Iterable
from itertools import chain

import numpy as np

from acg_host.model.arrays import Flags, Floats, Index, Ints, Ragged
from acg_host.model.problem import Topology
from acg_host.model.queries import Answers
from acg_host.search.structures.space import StructuralRows
from acg_host.search.structures.subsets import Subsets


class SpanningTrees(Subsets):
    """The atomics' columns are trees, so the master needs no row against cycles."""

    def __init__(self, topology: Topology, costs: Floats) -> None:
        super().__init__(costs)
        self._size = topology.nodes - 1
        self._ends = list(zip(topology.tails.tolist(), topology.heads.tolist(), strict=True))
        dearest = np.sort(costs[self._open])[::-1]
        self.ceiling = float(dearest[: self._size].sum())

    def forest(self, links: Iterable[int]) -> list[int]:
        """Kruskal's algorithm: the links, in the order given, that close no cycle."""
        leaders, chosen = list(range(self._size + 1)), list[int]()
        for link in links:
            if len(chosen) == self._size:
                break
            a, b = self._ends[link]
            while a != leaders[a]:
                leaders[a] = a = leaders[leaders[a]]
            while b != leaders[b]:
                leaders[b] = b = leaders[leaders[b]]
            if a != b:
                leaders[a] = b
                chosen.append(link)
        return chosen

    def flaw(self, answers: Answers, prefixes: Ragged) -> str:
        if flaw := super().flaw(answers, prefixes):
            return flaw
        for links in answers.paths.take(np.flatnonzero(answers.found)):
            if not len(self.forest(links.tolist())) == len(links) == self._size:
                return "links that are not a spanning tree"
        return ""

    def _cheapest(self, costs: Floats, required: Ints, banned: Ints) -> Index | None:
        allowed = costs < np.inf
        allowed[banned] = False
        order = np.argsort(costs, kind="stable")
        tree = self.forest(chain(required.tolist(), order[allowed[order]].tolist()))
        fits = len(tree) == self._size and tree[: len(required)] == required.tolist()
        return np.array(tree, int) if fits else None

    def decided(self, solution: Ints, free: Flags) -> bool:
        return not free[solution].any()

    @property
    def rows(self) -> StructuralRows:
        if self._rows is None:
            from scipy.sparse import csr_array

            signs = np.array([1.0, -1.0])  # a tree has exactly so many links
            self._add(csr_array(np.outer(signs, np.ones(len(self.costs)))), signs * self._size)
        return super().rows
