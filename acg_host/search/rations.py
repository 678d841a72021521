"""How many of a wave's nodes each atomic is asked about, once a tree has grown large.

Often one atomic does nearly all the pruning. Asking the others less only weakens bounds, so each
gets time in proportion to what its time has lately gained.
"""

from collections.abc import Sequence

import numpy as np

from acg_host.model.arrays import Floats

_HOST_SECONDS = 5e-6  # about what a node costs the host, whoever is asked
_LEAST_SHARE = 0.03
_ALWAYS = 64  # queries; the call costs as much as these
_PLENTY = 3000  # nodes at the top of the tree, about which every atomic is asked
_RAISE = 0.1  # the worth of a better bound while there is no cutoff; pruning a node is worth 1


class Rations:
    def __init__(self, atomics: int) -> None:
        self._gains, self._queries = np.zeros(atomics), np.ones(atomics)
        self._prices = np.ones(atomics)  # seconds for a query
        self._busy = np.zeros(atomics)
        self._nodes = 0

    def allot(self, nodes: int, busy: Sequence[float]) -> list[int]:
        self._busy, self._nodes = np.array(busy), self._nodes + nodes
        if self._nodes < _PLENTY:
            return [nodes] * len(busy)
        prices = self._prices
        rates = self._gains / self._queries / prices
        best = rates.argmax()
        wave = nodes * (_HOST_SECONDS + (prices[best] if rates[best] else 0))
        shares = np.maximum(rates / (rates[best] or 1), _LEAST_SHARE)
        return [max(_ALWAYS, int(quota)) for quota in wave * shares / prices]

    def learn(
        self, before: Floats, proven: Floats, cutoff: float, asked: list[int], busy: Sequence[float]
    ) -> None:
        """`proven` has each atomic's bound for each node, whose bound was `before`.

        A node's gain is the share of its way to the cutoff, and goes to those with its best bound.
        """
        after = np.minimum(proven.max(axis=0), cutoff)
        rows = np.flatnonzero(after > before)
        before, after, leaders = before[rows], after[rows], proven[:, rows] >= after[rows]
        if cutoff < np.inf:
            worth = np.sqrt((after - before) / (cutoff - before))
        else:
            worth = np.where(after == np.inf, 1, _RAISE)
        self._gains = 0.7 * self._gains + leaders @ (worth / leaders.sum(axis=0))
        self._queries = 0.7 * self._queries + asked + 1e-3
        # The call itself inflates what a small batch seems to take, so a price rises only slowly.
        prices = (busy - self._busy + 1e-4) / np.maximum(asked, 1e-4)
        self._prices = np.minimum(1.1 * self._prices, prices)
