"""Stands between the search and the atomics, and lets nothing through unchecked."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import replace

import numpy as np

from acg_host.model.arrays import Codes, Floats, Ints, Ragged
from acg_host.model.errors import PluginError
from acg_host.model.numbers import show
from acg_host.model.problem import Ability
from acg_host.model.queries import Answers, Proof, Queries, Task, Verdict
from acg_host.search.atomics import Atomics, CostedAnswers
from acg_host.search.checking.certificates import CertificateAudit, exceeds
from acg_host.search.structures.space import SolutionSpace

_NO_QUERIES = Queries.after(Ragged.empty(0))


class Validator:
    def __init__(self, atomics: Atomics, space: SolutionSpace, heuristic: bool) -> None:
        self.atomics, self._space = atomics, space
        self.count = len(atomics.infos)
        self.trusted = [info.trusted and not heuristic for info in atomics.infos]
        self.exact = [s.exact and t for s, t in zip(atomics.infos, self.trusted, strict=True)]
        self.costly = [k for k, info in enumerate(atomics.infos) if "costly" in info.abilities]
        self.bounding_arcs = self._trusted_with("arc_bounds")
        self.bounding_prefixes = self._trusted_with("prefix_bounds")
        self._certificates = CertificateAudit(space)
        self._rounds = 0

    def _trusted_with(self, ability: Ability) -> list[int]:
        """A costly atomic is never asked about all arcs or a whole trie."""
        infos = [(k, info) for k, info in enumerate(self.atomics.infos) if k not in self.costly]
        return [k for k, i in infos if self.trusted[k] and {ability, "banned"} <= {*i.abilities}]

    def solve(self, tasks: Sequence[Task], seconds: float) -> list[CostedAnswers]:
        answers = self.atomics.solve(tasks, seconds)
        replies = [self._vet(task, answer) for task, answer in zip(tasks, answers, strict=True)]
        self._count_round()
        return replies

    def check(self, tasks: Sequence[tuple[int, Ragged]], seconds: float) -> list[Codes]:
        verdicts = self.atomics.check(tasks, seconds)
        for (atomic, solutions), codes in zip(tasks, verdicts, strict=True):
            if self.trusted[atomic]:
                self._certificates.accepted(atomic, solutions, codes == Verdict.ACCEPTED.value)
        self._count_round()
        return verdicts

    def arc_bounds(self, costs: Mapping[int, Floats], seconds: float) -> dict[int, Floats]:
        """What atomics prove of the solutions with each arc, each under its own costs.

        Those that have no such ability, or no answer, are left out.
        """
        tasks = [
            Task(k, costs[k], _NO_QUERIES, keep=False, arc_bounds=True) for k in self.bounding_arcs
        ]
        proven = {}
        for task, answers in zip(tasks, self.atomics.solve(tasks, seconds), strict=True):
            if (bounds := answers.arc_bounds) is not None:
                self._vet_bounds(task, bounds, len(task.costs), "arc")
                self._certificates.bounded_arcs(task, bounds)
                proven[task.atomic] = bounds
        self._count_round()
        return proven

    def prefix_bounds(
        self, costs: Mapping[int, Floats], trie: Ints, seconds: float
    ) -> list[Floats]:
        """What atomics prove of the paths with each prefix of a trie, each under its own costs."""
        tasks = [Task(k, own, _NO_QUERIES, trie=trie) for k, own in costs.items()]
        proven = []
        for task, answers in zip(tasks, self.atomics.solve(tasks, seconds), strict=True):
            if (bounds := answers.prefix_bounds) is None:
                bounds = np.zeros(len(trie))  # no path costs less
            self._vet_bounds(task, bounds, len(trie), "prefix")
            self._certificates.bounded_prefixes(task, bounds)
            proven.append(bounds)
        self._count_round()
        return proven

    def _vet_bounds(self, task: Task, bounds: Floats, count: int, what: str) -> None:
        if len(bounds) != count or math.isnan(bounds.min(initial=0)):
            raise self._fault(task.atomic, f"its {what} bounds are not one number for each {what}")

    def audit(self) -> None:
        """Must pass before any proof is given out."""
        if self._rounds > 1 and (contradiction := self._certificates.audit()):
            raise self._contradicted(*contradiction)

    def _count_round(self) -> None:
        self._rounds += 1
        if self._certificates.due:
            self.audit()

    def _vet(self, task: Task, answers: Answers) -> CostedAnswers:
        atomic, queries, proofs = task.atomic, task.queries, answers.proofs
        if flaw := self._space.flaw(answers, queries.prefixes):
            raise self._fault(atomic, f"it returned {flaw}")
        replies = CostedAnswers.of(answers, task.costs)
        if (answers.found & (replies.costs == np.inf)).any() or (
            len(queries.banned.items) and answers.paths.within(queries.banned).any()
        ):
            raise self._fault(atomic, "it returned a solution with a banned arc")
        if not self.trusted[atomic]:
            return replace(replies, bounds=np.full(len(queries), -np.inf))
        if not np.isfinite(answers.bounds[proofs == Proof.LOWER_BOUND.value]).all():
            raise self._fault(atomic, "it returned a bound that is NaN or infinite")
        if (~answers.found & (proofs == Proof.OPTIMAL.value)).any():
            raise self._fault(atomic, "it claimed an optimum without a solution")
        replies.bounds[proofs == Proof.INFEASIBLE.value] = np.inf
        if (wrong := exceeds(replies.bounds, replies.costs)).any():
            raise self._contradicted(atomic, replies.bounds[wrong][0], replies.costs[wrong][0])
        np.minimum(replies.bounds, replies.costs, out=replies.bounds)
        self._certificates.certified(task, replies.bounds)
        self._certificates.accepted(atomic, answers.paths, answers.found)
        return replies

    def _contradicted(self, atomic: int, bound: float, cost: float) -> PluginError:
        claim = "there is no solution" if bound == np.inf else f"none costs less than {show(bound)}"
        return self._fault(
            atomic,
            f"it contradicted its own certificate that {claim}, by accepting one that costs "
            f"{show(cost)}. Set `certificates: false` in its entry to use it without its proofs",
        )

    def _fault(self, atomic: int, what: str) -> PluginError:
        plugin = self.atomics.infos[atomic].plugin
        return PluginError(f'Plugin "{plugin}" broke the contract: {what}.', plugin)
