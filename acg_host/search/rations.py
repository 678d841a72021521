"""How many of a wave's nodes each atomic is asked about, once a tree has grown large.

Often one atomic does nearly all the pruning. Asking the others less only weakens bounds, so each
gets time in proportion to what its time has lately gained.
"""

import numpy as np

from acg_host.model.arrays import Floats

_HOST_SECONDS = 5e-6  # about what a node costs the host, whoever is asked
_LEAST_SHARE = 0.03
_LEAST_SECONDS = 0.005  # for each atomic and wave, since the call itself is not free
_PLENTY = 3000, 1.5  # nodes and atomics' seconds at the top of the tree, where all are asked all
_RAISE = 0.1  # the worth of a better bound while there is no cutoff; pruning a node is worth 1


class Rations:
    def __init__(self, atomics: int, unlimited: bool) -> None:
        self._gains, self._queries = np.zeros(atomics), np.ones(atomics)
        self._paces = np.ones(atomics)  # seconds for a query
        self._plenty = np.full(2, np.inf) if unlimited else np.array(_PLENTY, float)

    def allot(self, nodes: int) -> list[int]:
        if self._plenty.min() > 0:
            return [nodes] * len(self._paces)
        paces = self._paces
        rates = self._gains / self._queries / paces
        best = rates.argmax()
        wave = nodes * (_HOST_SECONDS + (paces[best] if rates[best] else 0))
        shares = np.maximum(rates / (rates[best] or 1), _LEAST_SHARE)
        return [4 + int(quota) for quota in np.maximum(wave * shares, _LEAST_SECONDS) / paces]

    def learn(
        self, before: Floats, proven: Floats, cutoff: float, asked: list[int], seconds: list[float]
    ) -> None:
        """`proven` has each atomic's bound for each node, whose bound was `before`.

        A node's gain is the share of its way to the cutoff, and goes to those with its best bound.
        """
        self._plenty -= len(before), sum(seconds)
        after = np.minimum(proven.max(axis=0), cutoff)
        rows = np.flatnonzero(after > before)
        before, after, leaders = before[rows], after[rows], proven[:, rows] >= after[rows]
        if cutoff < np.inf:
            worth = np.sqrt((after - before) / (cutoff - before))
        else:
            worth = np.where(after == np.inf, 1, _RAISE)
        self._gains = 0.7 * self._gains + leaders @ (worth / leaders.sum(axis=0))
        self._queries = 0.7 * self._queries + asked + 1e-3
        # The call itself inflates what a small batch seems to take, so a pace rises only slowly.
        paces = np.add(seconds, 1e-4) / np.maximum(asked, 1e-4)
        self._paces = np.minimum(1.1 * self._paces, paces)
