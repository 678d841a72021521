"""How many of a wave's nodes each atomic is asked about, once a tree has grown large.

Often one atomic does nearly all the pruning. Asking the others less only weakens bounds, so each
gets time in proportion to what its time has lately gained.
"""

import numpy as np

from acg_host.model.arrays import Floats

_HOST_SECONDS = 5e-6  # about what a node costs the host, whoever is asked
_LEAST_SHARE = 0.03  # of the time, and
_LEAST_QUERIES = 4  # of the nodes, so that an atomic that begins to prune is noticed
_LEAST_SECONDS = 0.005  # for each atomic and wave, since the call itself is not free
# The top of the tree has most at stake, so for this long every atomic is asked about every node.
_UNLIMITED_NODES, _UNLIMITED_SECONDS = 3000, 1.5
_RAISE = 0.1  # the worth of a better bound while there is no cutoff; pruning a node is worth 1
_MEMORY = 0.7  # the weight of earlier waves
_SLOWING = 1.1  # the call inflates what a small batch seems to take, so a pace rises only slowly


class QueryQuotas:
    def __init__(self, atomics: int, unlimited: bool) -> None:
        self._gains, self._queries = np.zeros(atomics), np.ones(atomics)
        self._paces = np.ones(atomics)  # seconds for a query
        self._unlimited = unlimited
        self._nodes, self._seconds = 0, 0.0

    def allot(self, nodes: int) -> list[int]:
        at_the_top = self._nodes < _UNLIMITED_NODES and self._seconds < _UNLIMITED_SECONDS
        if self._unlimited or at_the_top:
            return [nodes] * len(self._paces)
        rates = self._gains / self._queries / self._paces
        best = rates.argmax()
        wave_seconds = nodes * (_HOST_SECONDS + (self._paces[best] if rates[best] else 0))
        shares = np.maximum(rates / (rates[best] or 1), _LEAST_SHARE)
        seconds = np.maximum(wave_seconds * shares, _LEAST_SECONDS)
        return [_LEAST_QUERIES + int(quota) for quota in seconds / self._paces]

    def learn(
        self, before: Floats, proven: Floats, cutoff: float, asked: list[int], seconds: list[float]
    ) -> None:
        """`proven` has each atomic's bound for each node, whose bound was `before`.

        A node's gain is the share of its way to the cutoff, and goes to those with its best bound.
        """
        self._nodes += len(before)
        self._seconds += sum(seconds)
        after = np.minimum(proven.max(axis=0), cutoff)
        raised = np.flatnonzero(after > before)
        before, after = before[raised], after[raised]
        leaders = proven[:, raised] >= after
        if cutoff < np.inf:
            worth = np.sqrt((after - before) / (cutoff - before))
        else:
            worth = np.where(after == np.inf, 1, _RAISE)
        self._gains = _MEMORY * self._gains + leaders @ (worth / leaders.sum(axis=0))
        self._queries = _MEMORY * self._queries + asked + 1e-3  # never 0
        paces = np.add(seconds, 1e-4) / np.maximum(asked, 1e-4)
        self._paces = np.minimum(_SLOWING * self._paces, paces)
