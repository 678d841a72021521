"""Keeps the duals from swinging: the master is very degenerate, and free duals hardly converge."""

import numpy as np

from acg_host.model.arrays import Floats, Index, Ragged
from acg_host.search.master import _bundle
from acg_host.search.master.pricing import Pricer, Prices, Relaxation
from acg_host.search.structures.space import SolutionSpace, StructuralRows

# The step follows how much of the predicted gain a pricing round delivers.
FIRST_STEP = 0.1
_GOOD_PREDICTION, _LONGER = 0.5, 2.0
_POOR_PREDICTION, _SHORTER = 0.0, 0.97  # slowly, since new columns mend the prediction too
_SHORTEST, _LONGEST = 0.005, 1e8


class ProximalBundle:
    """Proposes the prices that the columns favour most, less a penalty for leaving the centre.

    A step takes about a millisecond and needs no LP. native/bundle.hpp has its arithmetic.
    """

    def __init__(self, space: SolutionSpace, pricer: Pricer, atomics: int) -> None:
        self._space, self._pricer = space, pricer
        least_price = -np.inf if space.links == "equal" else 0.0
        self._bundle = _bundle.Bundle(atomics, pricer.costs, least_price)
        self._rows: StructuralRows | None = None

    def move_to(self, node: Relaxation) -> None:
        """Follows the pricer to a node."""
        self._bundle.restrict_to(self._pricer.lower, self._pricer.upper)
        self.take_up_cuts(node)

    def take_up_cuts(self, node: Relaxation) -> None:
        """Any solution that is put to the host's separation may have added rows."""
        if (rows := self._space.rows) is not self._rows:
            self._bundle.set_rows(*rows)
            self._rows = rows
        node.centre = node.centre.padded(len(rows.limits))

    def add(self, owners: Index, solutions: Ragged) -> int:
        """Returns how many of the columns were new."""
        return self._bundle.add(owners.astype(np.int32), solutions.lengths, solutions.items)

    def in_use(self) -> tuple[Index, Ragged]:
        """The columns that have weight, with their owners."""
        owners, lengths, items = (np.frombuffer(b, np.int32) for b in self._bundle.in_use())
        return owners, Ragged(lengths, items)

    def cheapest_columns(self, prices: Prices) -> Floats:
        """Their cost by atomic; inf where it has none."""
        return np.frombuffer(self._bundle.cheapest(prices.shares.ravel()))

    def value(self, prices: Prices) -> float:
        """What the bound would be if the atomics had no better solutions than their columns."""
        cheapest = self.cheapest_columns(prices)
        return float(cheapest.sum(where=cheapest < np.inf)) + self._pricer.rest(prices)

    def propose(self, node: Relaxation) -> Prices:
        centre = node.centre
        buffers = self._bundle.step(centre.shares.ravel(), centre.duals, node.step)
        shares, duals, x = map(np.frombuffer, buffers)
        node.x = np.clip(x, 0, 1)
        return Prices(shares.reshape(centre.shares.shape), duals)

    def adapt(
        self, node: Relaxation, prices: Prices, predicted: float, doubt: float
    ) -> tuple[float, float]:
        """After a pricing round: moves the centre to better prices, and sets the next step.

        Returns the gain over the old centre that was predicted, and the gain that was made.
        """
        self.take_up_cuts(node)
        before, prices = self.value(node.centre), prices.padded(len(node.centre.duals))
        promised, gained = predicted - before, self.value(prices) - before
        if gained > 0:
            node.centre = prices
        if gained - doubt > _GOOD_PREDICTION * abs(promised):
            node.step = min(node.step * _LONGER, _LONGEST)
        elif gained <= _POOR_PREDICTION * promised:
            node.step = max(node.step * _SHORTER, _SHORTEST)
        return promised, gained
