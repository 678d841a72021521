"""The atomic of a request that has no constraint for any plugin."""

from collections.abc import Sequence

import numpy as np

from acg_host.model.arrays import Codes, Ragged
from acg_host.model.queries import Answers, AtomicInfo, Proof, Task, Verdict
from acg_host.search.structures.space import SolutionSpace


class Unconstrained:
    """Accepts every solution, and answers with the host's own cheapest."""

    infos = (AtomicInfo("host", exact=True, abilities=("check", "negative_costs")),)
    busy = (0.0,)

    def __init__(self, space: SolutionSpace) -> None:
        self._space = space

    def solve(self, tasks: Sequence[Task], seconds: float) -> list[Answers]:
        return [self._answer(task) for task in tasks]

    def _answer(self, task: Task) -> Answers:
        best = self._space.cheapest(task.queries, task.costs)
        proofs = np.where(best.bounds < np.inf, Proof.LOWER_BOUND, Proof.INFEASIBLE)
        return Answers(best.paths, best.found, proofs.astype(np.uint8), best.bounds)

    def check(self, tasks: Sequence[tuple[int, Ragged]], seconds: float) -> list[Codes]:
        return [np.full(len(solutions), Verdict.ACCEPTED, np.uint8) for _, solutions in tasks]
