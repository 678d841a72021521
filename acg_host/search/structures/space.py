"""What the search needs of a structure: paths, spanning trees or subsets."""

from typing import Literal, NamedTuple, Protocol, TypeAlias

from acg_host.model.arrays import Flags, Floats, Index, Ints, Ragged
from acg_host.model.queries import Answers, Queries
from acg_host.search.atomics import CostedAnswers

Linking: TypeAlias = Literal["equal", "cover", "no_good"]
"""How the master ties x to each atomic's columns: by =, by >=, or by >= with no-good cuts."""


class StructuralRows(NamedTuple):
    """A x <= b, as the entries of A that are not 0. Plain arrays, since SciPy is slow to load."""

    rows: Ints
    arcs: Ints
    values: Floats
    limits: Floats


class SolutionSpace(Protocol):
    """The solutions of a request before any constraint. Its elements are called arcs throughout."""

    costs: Floats  # +inf strikes an arc out
    links: Linking

    @property
    def floor(self) -> float:
        """No solution costs less."""

    @property
    def ceiling(self) -> float:
        """No solution costs more."""

    def flaw(self, answers: Answers, prefixes: Ragged) -> str:
        """What is wrong with the first malformed answer, or ""."""

    def admits(self, solution: Ints) -> bool:
        """Whether a well-formed solution meets the structural constraints that atomics lack."""

    def cheapest(self, queries: Queries, costs: Floats | None = None) -> CostedAnswers:
        """The best well-formed solutions, by default under the request's costs."""

    def fitting(self, solutions: Ragged, query: Queries) -> Flags:
        """Which solutions fit one query."""

    def seed(self) -> Index:
        """The arcs that the master links before it has any column."""

    def support(self, arcs: Index) -> Index:
        """The arcs that the master needs an x for, given those that it links. In order."""

    @property
    def rows(self) -> StructuralRows:
        """There is at least one. It stays the same object until rows are added at its end."""
