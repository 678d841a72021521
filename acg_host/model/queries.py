"""What an atomic is asked and what it answers, as columns. atomic.proto gives their meaning."""

from __future__ import annotations

from collections.abc import Collection, Sequence
from dataclasses import dataclass
from enum import IntEnum

import numpy as np

from acg_host.model.arrays import Codes, Flags, Floats, Index, Ints, Ragged
from acg_host.model.problem import Ability


class Proof(IntEnum):
    NOTHING = 0
    LOWER_BOUND = 1
    OPTIMAL = 2
    INFEASIBLE = 3


class Verdict(IntEnum):
    UNKNOWN = 0
    ACCEPTED = 1
    REJECTED = 2


@dataclass(frozen=True)
class Queries:
    prefixes: Ragged
    banned: Ragged
    cutoffs: Floats

    @classmethod
    def after(cls, prefixes: Ragged, cutoff: float = np.inf) -> Queries:
        """One query for each prefix, with nothing banned."""
        return cls(prefixes, Ragged.empty(len(prefixes)), np.full(len(prefixes), cutoff))

    def __len__(self) -> int:
        return len(self.cutoffs)

    def take(self, rows: Index) -> Queries:
        return Queries(self.prefixes.take(rows), self.banned.take(rows), self.cutoffs[rows])


@dataclass(frozen=True)
class Answers:
    paths: Ragged
    found: Flags
    proofs: Codes
    bounds: Floats  # read only where the proof is LOWER_BOUND
    arc_bounds: Floats | None = None  # by arc, where a task asked for them
    prefix_bounds: Floats | None = None  # by prefix of a task's trie

    @classmethod
    def nothing(cls, count: int) -> Answers:
        zeros = np.zeros(count, np.uint8)
        return cls(Ragged.empty(count), zeros.astype(bool), zeros, np.zeros(count))

    @classmethod
    def from_buffers(
        cls, lengths: bytes, items: bytes, found: bytes, proofs: bytes, bounds: bytes
    ) -> Answers:
        return cls(
            Ragged(np.frombuffer(lengths, "<i4"), np.frombuffer(items, "<i4")),
            np.frombuffer(found, np.uint8) != 0,
            np.frombuffer(proofs, np.uint8),
            np.frombuffer(bounds, "<f8"),
        )

    @classmethod
    def stack(cls, parts: Sequence[Answers]) -> Answers:
        if len(parts) == 1:
            return parts[0]
        return cls(
            Ragged.stack([part.paths for part in parts]),
            np.concatenate([part.found for part in parts]),
            np.concatenate([part.proofs for part in parts]),
            np.concatenate([part.bounds for part in parts]),
        )

    def __len__(self) -> int:
        return len(self.found)


@dataclass(frozen=True)
class Task:
    """A batch of queries for one of a request's atomics."""

    atomic: int
    costs: Floats  # +inf strikes an arc out
    queries: Queries
    keep: bool = True  # these costs will be used again, unchanged
    arc_bounds: bool = False  # asks for a bound on the solutions with each arc, too
    trie: Ints | None = None  # and on those with each of these prefixes


@dataclass(frozen=True)
class AtomicInfo:
    """What the search knows of an atomic."""

    plugin: str
    exact: bool
    trusted: bool = True  # its certificates count
    abilities: Collection[Ability] = ()


@dataclass(frozen=True)
class Term:
    """One word of a plugin's note on a path: a node, an arc or text."""

    node: int | None = None
    arc: int | None = None
    text: str = ""
