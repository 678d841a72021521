"""native/bundle.cpp. Shares and prices are flat, by atomic and then arc."""

from acg_host.model.arrays import Floats, Ints

class Bundle:
    def __init__(self, atomics: int, costs: Floats, least_price: float, /) -> None: ...
    def add(self, owners: Ints, lengths: Ints, items: Ints, /) -> int:
        """Returns how many of the columns were new."""

    def set_rows(self, rows: Ints, arcs: Ints, values: Floats, limits: Floats, /) -> None: ...
    def restrict_to(self, lower: Floats, upper: Floats, /) -> None:
        """x's bounds. Only the columns that fit them count from now on."""

    def cheapest(self, shares: Floats, /) -> bytes:
        """A double for each atomic: the cost of its cheapest column, or inf."""

    def step(self, centre: Floats, duals: Floats, length: float, /) -> tuple[bytes, bytes, bytes]:
        """The next prices, the rows' duals, and x."""

    def in_use(self) -> tuple[bytes, bytes, bytes]:
        """The owners, lengths and arcs of the columns that the last step gave any weight."""
