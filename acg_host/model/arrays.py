"""Array types, and rows of unequal length held in one array."""

from __future__ import annotations

import functools
import weakref
from collections.abc import Callable, Iterable, Iterator, Sequence
from typing import Any, TypeAlias, TypeVar

import numpy as np
from numpy.typing import ArrayLike, NDArray

Ints: TypeAlias = NDArray[np.int32]
Floats: TypeAlias = NDArray[np.float64]
Flags: TypeAlias = NDArray[np.bool_]
Codes: TypeAlias = NDArray[np.uint8]
Index: TypeAlias = NDArray[np.integer[Any]]

_T = TypeVar("_T")


def frozen(values: ArrayLike, dtype: type[np.generic]) -> NDArray[Any]:
    """A read-only copy, of which facts can be cached."""
    array = np.array(values, dtype=dtype, order="C")
    array.flags.writeable = False
    return array


def cached_by_identity(function: Callable[[Any], _T]) -> Callable[[Any], _T]:
    """Caches a function of one unchanging object, such as an array, for as long as it lives."""
    known: dict[int, _T] = {}

    @functools.wraps(function)
    def cached(subject: Any) -> _T:
        key = id(subject)
        if key not in known:
            known[key] = function(subject)
            weakref.finalize(subject, known.pop, key, None).atexit = False
        return known[key]

    return cached


def spans(starts: Index, lengths: Index) -> Index:
    """range(start, start + length) for each pair, end to end."""
    positions: Index = (starts - lengths.cumsum() + lengths).repeat(lengths)
    positions += np.arange(len(positions))
    return positions


class Ragged:
    """Rows of arc ids. Row i is the next `lengths[i]` of `items`."""

    def __init__(self, lengths: ArrayLike, items: ArrayLike) -> None:
        self.lengths: Ints = np.ascontiguousarray(lengths, np.int32)
        self.items: Ints = np.ascontiguousarray(items, np.int32)
        # Not cached_property, whose lock all instances share in Python 3.11.
        self._starts: Index | None = None
        self._owners: Index | None = None

    @classmethod
    def of(cls, rows: Iterable[Sequence[int] | Index]) -> Ragged:
        arrays = [np.asarray(row, np.int32) for row in rows]
        return cls([len(row) for row in arrays], np.concatenate(arrays) if arrays else ())

    @classmethod
    def from_buffers(cls, lengths: bytes, items: bytes) -> Ragged:
        return cls(np.frombuffer(lengths, np.int32), np.frombuffer(items, np.int32))

    @classmethod
    def empty(cls, rows: int) -> Ragged:
        return cls(np.zeros(rows, np.int32), ())

    @classmethod
    def stack(cls, parts: Sequence[Ragged]) -> Ragged:
        """The rows of all the parts."""
        return cls(
            np.concatenate([part.lengths for part in parts]),
            np.concatenate([part.items for part in parts]),
        )

    @property
    def starts(self) -> Index:
        if self._starts is None:
            self._starts = self.lengths.cumsum() - self.lengths
        return self._starts

    @property
    def owners(self) -> Index:
        """The row of each item."""
        if self._owners is None:
            self._owners = np.arange(len(self.lengths)).repeat(self.lengths)
        return self._owners

    def __len__(self) -> int:
        return len(self.lengths)

    def __getitem__(self, row: int) -> Ints:
        start = self.starts[row]
        return self.items[start : start + self.lengths[row]]

    def __iter__(self) -> Iterator[Ints]:
        return (self[row] for row in range(len(self)))

    def take(self, rows: Index) -> Ragged:
        lengths = self.lengths[rows]
        return Ragged(lengths, self.items[spans(self.starts[rows], lengths)])

    def keep(self, rows: Flags) -> Ragged:
        """The same rows, emptied where `rows` is false."""
        return Ragged(self.lengths * rows, self.items[rows[self.owners]])

    def sums(self, weights: Floats) -> Floats:
        return np.bincount(self.owners, weights[self.items], len(self)).astype(float, copy=False)

    def any(self, marks: Flags) -> Flags:
        """Whether each row has a marked item, given a mark per item."""
        rows = np.zeros(len(self), bool)
        rows[self.owners[marks]] = True
        return rows

    def within(self, other: Ragged) -> Flags:
        """For each item, whether the same row of `other` has it."""
        return np.isin(self.owners << 32 | self.items, other.owners << 32 | other.items)
