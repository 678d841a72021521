"""A subset problem as a request: its elements are the links of a network with one node."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, TypeAlias, get_args

import numpy as np
from numpy.typing import ArrayLike

from acg_host.host.structures.formulation import Formulation, unknown_structure
from acg_host.host.structures.linking import choose_linking
from acg_host.model.arrays import Floats
from acg_host.model.errors import InputError, suggest
from acg_host.model.network import Network
from acg_host.model.numbers import LARGEST
from acg_host.model.problem import Topology
from acg_host.model.queries import AtomicInfo
from acg_host.model.request import Request
from acg_host.search.structures.space import Linking, SolutionSpace
from acg_host.search.structures.subsets import Rows, Subsets

if TYPE_CHECKING:
    import cvxpy as cp

Structural: TypeAlias = Callable[["cp.Variable"], Iterable["cp.Constraint"]]
Separation: TypeAlias = Callable[["cp.Variable", Floats], Iterable["cp.Constraint"]]


def ground_set(costs: ArrayLike, metrics: Mapping[str, ArrayLike]) -> Network:
    columns: dict[str, Floats] = {}
    for name, values in {"cost": costs, **metrics}.items():
        try:
            columns[name] = column = np.asarray(values, float)
        except (TypeError, ValueError):
            raise InputError(
                f"{name} is not a list of numbers. Give one for each element."
            ) from None
        size, least = columns["cost"].size, -LARGEST if name == "cost" else 0
        if column.shape != (size,) or not size:
            raise InputError(
                f"{name} has shape {column.shape}. Give one number for each element, in one row"
                + (" that is not empty." if name == "cost" else f" of {size}.")
            )
        if len(bad := np.flatnonzero(~((least <= column) & (column <= LARGEST)))):
            raise InputError(
                f"{name}[{bad[0]}] is {column[bad[0]]}. "
                f"Give a number from {least:g} to {LARGEST:g}."
            )
    if "cost" in metrics:
        raise InputError('A metric is called "cost", which names the costs. Rename it.')
    ends = np.zeros(size, int)
    return Network(["elements"], ends, ends, columns, name="the ground set")


@dataclass(frozen=True)
class SubsetRequest(Request):
    structural: Structural | None = None
    separate: Separation | None = None
    union_free: bool = False
    links: Linking | None = None

    def __post_init__(self) -> None:
        if self.links not in (None, *(forms := get_args(Linking))):
            raise InputError(f'There is no form "{self.links}". {suggest(str(self.links), forms)}')


class SubsetFormulation(Formulation):
    request: SubsetRequest

    def __init__(self, request: Request) -> None:
        if not isinstance(request, SubsetRequest):  # only Host.solve_subset makes one
            raise unknown_structure(request)
        super().__init__(request)

    def costs(self) -> Floats:
        return self.network.metrics["cost"]  # of either sign

    def topology(self, names: bool) -> Topology:
        network = self.network
        return Topology(0, network.arcs, network.tails[:0], network.heads[:0])

    def link_master(self, space: SolutionSpace, atomics: Sequence[AtomicInfo]) -> None:
        space.links = choose_linking(atomics, self.request.union_free, self.request.links)

    def space(self, costs: Floats) -> Subsets:
        structural, separate = self.request.structural, self.request.separate
        if not structural and not separate:
            return Subsets(costs)
        import cvxpy as cp

        from acg_host.search.structures.user_rows import compile_rows

        x = cp.Variable(len(costs), name="x")

        def cuts(values: Floats) -> Rows:
            assert separate
            return compile_rows(separate(x, values.copy()), x, "`separate`")

        try:
            stated = structural(x) if structural else ()
            rows = compile_rows(stated, x, "`structure`")
        except InputError:
            raise
        except (ValueError, IndexError) as error:
            raise InputError(f"`structure` failed on x of shape {x.shape}: {error}.") from error
        return Subsets(costs, rows if len(rows[1]) else None, cuts if separate else None)
