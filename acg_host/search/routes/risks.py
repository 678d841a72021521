"""What two protected routes may not share. A risk is a set of arcs that fail together."""

from collections.abc import Iterable
from typing import Literal, NamedTuple

import numpy as np

from acg_host.model.arrays import Flags, Ints, Ragged, cached_by_identity
from acg_host.model.network import Network
from acg_host.model.routes import Disjoint
from acg_host.search.structures import _paths
from acg_host.search.structures.paths import graph_of


class _Table(NamedTuple):
    arcs: Ragged  # by risk
    risks: Ragged  # by arc
    native: _paths.RiskMap


@cached_by_identity
def _tables(network: Network) -> dict[Disjoint, _Table]:
    return {}


def _table(network: Network, disjoint: Disjoint) -> _Table:
    step = network.arcs_per_link
    parts = [Ragged(np.full(network.arcs // step, step), np.arange(network.arcs))]
    if disjoint == "node":
        degrees = np.bincount(network.heads, minlength=len(network.nodes))
        parts.append(Ragged(degrees, np.argsort(network.heads)))
    elif disjoint == "srlg":
        parts.append(Ragged.of(network.srlgs.values()))
    arcs = Ragged.stack(parts)
    counts = np.bincount(arcs.items, minlength=network.arcs)
    risks = Ragged(counts, arcs.owners[np.argsort(arcs.items, kind="stable")])
    return _Table(arcs, risks, _paths.RiskMap(graph_of(network.topology), arcs.lengths, arcs.items))


def _array(risks: Iterable[int]) -> Ints:
    return np.fromiter(risks, np.int32)


class Risks:
    """Each link is a risk, with both its directions. After them come the nodes or the SRLGs.

    A node's risk is the arcs that enter it. The target's is exempt, since both routes end there.
    """

    def __init__(self, network: Network, disjoint: Disjoint, source: int, target: int) -> None:
        tables = _tables(network)
        if disjoint not in tables:
            tables[disjoint] = _table(network, disjoint)
        self._arcs, self._risks, self._native = tables[disjoint]
        self.disjoint, self.arcs_per_link = disjoint, network.arcs_per_link
        self.links = network.arcs // network.arcs_per_link
        self.sizes = self._arcs.lengths
        self._ends = source, target
        self._exempt = {self.links + target} if disjoint == "node" else set()

    def taken_by(self, arcs: Ints) -> frozenset[int]:
        return frozenset(self._risks.take(arcs).items.tolist()) - self._exempt

    def in_order(self, arcs: Ints) -> list[int]:
        """The same, as a route meets them."""
        met = dict.fromkeys(self._risks.take(arcs).items.tolist())
        return [risk for risk in met if risk not in self._exempt]

    def arcs(self, risks: Iterable[int]) -> Ints:
        return self.struck_by(risks).nonzero()[0].astype(np.int32)

    def struck_by(self, risks: Iterable[int]) -> Flags:
        return np.frombuffer(self._native.struck_by(_array(risks)), bool)

    def identify(self, risk: int) -> tuple[Literal["link", "node", "srlg"], int]:
        """Its kind, and its position among the network's links, nodes or SRLGs."""
        return ("link", risk) if risk < self.links else (self.disjoint, risk - self.links)

    def unavoidable(self, closed: Flags, known: Iterable[int] = ()) -> list[int] | None:
        """The risks that every path takes, other than the `known`. None if there is no path."""
        return self._native.unavoidable(*self._ends, closed, _array((*known, *self._exempt)))

    def cut(self, closed: Flags, risks: Iterable[int]) -> list[int] | None:
        """A few of these risks that leave no path, largest first. None if all of them leave one."""
        among = _array(risks)
        needed = self._native.cut(
            *self._ends, closed, among[np.lexsort((among, self.sizes[among]))]
        )
        return needed and needed[::-1]
