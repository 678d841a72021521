"""All that the search knows of the black boxes."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Protocol

import numpy as np

from acg_host.model.arrays import Codes, Flags, Floats, Ragged
from acg_host.model.queries import Answers, AtomicInfo, Proof, Task


class Atomics(Protocol):
    """The atomics of one request, numbered from 0. The tasks of one round name different ones."""

    @property
    def infos(self) -> Sequence[AtomicInfo]: ...

    @property
    def busy(self) -> Sequence[float]:
        """The seconds that each has spent on Solve."""

    def solve(self, tasks: Sequence[Task], seconds: float) -> list[Answers]: ...

    def check(self, tasks: Sequence[tuple[int, Ragged]], seconds: float) -> list[Codes]: ...


@dataclass(frozen=True)
class CostedAnswers:
    """Answers in the terms of the search."""

    paths: Ragged
    found: Flags
    costs: Floats  # recomputed by the host; inf where nothing was found
    bounds: Floats  # proven; -inf for nothing, inf for infeasible

    @classmethod
    def of(cls, answers: Answers, costs: Floats) -> "CostedAnswers":
        sums = np.where(answers.found, answers.paths.sums(costs), np.inf)
        bounds = np.where(answers.proofs == Proof.LOWER_BOUND.value, answers.bounds, sums)
        bounds[answers.proofs == Proof.NOTHING.value] = -np.inf
        return cls(answers.paths, answers.found, sums, bounds)
