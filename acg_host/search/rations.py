"""How many of a large wave's nodes each atomic is asked about.

Often one atomic does nearly all the pruning. Asking the others less only weakens bounds, so each
gets time in proportion to what its time has lately gained.
"""

from collections.abc import Sequence

import numpy as np

from acg_host.model.arrays import Floats

_HOST_SECONDS = 5e-6  # about what a node costs the host, whoever is asked
_LEAST_SHARE = 0.03
_ALWAYS = 64  # queries; the call costs as much as these
_RAISE = 0.1  # the worth of a better bound, where pruning a node is worth 1


class Rations:
    def __init__(self, atomics: int) -> None:
        self._gains, self._queries = np.zeros(atomics), np.ones(atomics)
        self._seconds = np.full(atomics, 1e-5)
        self._busy = np.zeros(atomics)

    def allot(self, nodes: int) -> list[int]:
        rates, prices = self._gains / self._seconds, self._seconds / self._queries
        best = rates.argmax()
        wave = nodes * (_HOST_SECONDS + (prices[best] if rates[best] else 0))
        shares = np.maximum(rates / (rates[best] or 1), _LEAST_SHARE)
        return [max(_ALWAYS, int(quota)) for quota in wave * shares / prices]

    def restart_clock(self, busy: Sequence[float]) -> None:
        self._busy = np.array(busy)

    def learn(
        self, before: Floats, proven: Floats, cutoff: float, asked: list[int], busy: Sequence[float]
    ) -> None:
        """`proven` has each atomic's bound for each node, whose bound was `before`."""
        prunes = proven >= cutoff
        pruners = prunes.sum(axis=0)
        raises = (proven > before) & (proven == proven.max(axis=0)) & (pruners == 0)
        gains = (prunes / np.maximum(pruners, 1)).sum(axis=1) + _RAISE * raises.sum(axis=1)
        self._gains = 0.7 * self._gains + gains
        self._queries = 0.7 * self._queries + asked + 1e-3
        self._seconds = 0.7 * self._seconds + (busy - self._busy) + 1e-8
