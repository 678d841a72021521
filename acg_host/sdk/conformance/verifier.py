"""Holds a plugin's verdicts and answers against what is known to be true."""

import contextlib
import math
from collections.abc import Iterable, Iterator, Sequence

from acg_host.model.queries import Answers, Proof, Verdict
from acg_host.sdk.conformance import oracle
from acg_host.sdk.conformance.case import Case, CaseQuery, Solution, number
from acg_host.sdk.conformance.client import Client
from acg_host.sdk.conformance.outcomes import Violation

BUDGETS = (0.2, 2.0, 8.0)
"""Seconds. As with the host, whatever stays undecided is asked again with more."""

_ROUNDING = 1e-9  # relative; a little looser than the contract, since sums round in any order


@contextlib.contextmanager
def showing(case: Case) -> Iterator[None]:
    """Attaches the case to a violation."""
    try:
        yield
    except Violation as violation:
        violation.case = violation.case or case
        raise


class Verifier:
    """For one case in one open atomic. `solutions` are all there are, or those that are known."""

    def __init__(
        self, client: Client, atomic: int, case: Case, solutions: Iterable[Solution] | None = None
    ) -> None:
        self._client, self.atomic, self.case = client, atomic, case
        self._independent = all(map(oracle.knows, case.problem.rules))
        self.verdicts: dict[Solution, Verdict] = {}
        self.decided = False  # the plugin itself gave some verdict
        self.found = self.proved = 0  # queries that it last answered with a solution, or a proof
        with showing(case):
            self._learn(list(oracle.solutions(case.problem) if solutions is None else solutions))

    @property
    def accepted(self) -> list[Solution]:
        return [s for s, verdict in self.verdicts.items() if verdict == Verdict.ACCEPTED]

    def _learn(self, solutions: Sequence[Solution]) -> None:
        """By the oracle as far as it knows the constraints, and for the rest by the plugin."""
        problem, checks = self.case.problem, "check" in self._client.abilities
        said = self._ask(solutions) if checks or not self._independent else {}
        self.decided |= any(verdict != Verdict.UNKNOWN for verdict in said.values())
        for solution in solutions:
            verdict = said.get(solution, Verdict.UNKNOWN)
            rules = filter(oracle.knows, problem.rules)
            meets = all(oracle.meets(problem, rule, solution) for rule in rules)
            truth = Verdict.ACCEPTED if meets else Verdict.REJECTED
            if self._independent or not meets:
                if verdict not in (truth, Verdict.UNKNOWN):
                    raise Violation(
                        "wrong verdict",
                        f"it {verdict.name.lower()} {list(solution)}, which "
                        f"{'meets' if meets else 'breaks'} the constraints.",
                    )
                verdict = truth
            self.verdicts[solution] = verdict

    def _ask(self, solutions: Sequence[Solution]) -> dict[Solution, Verdict]:
        client, said = self._client, dict.fromkeys(solutions, Verdict.UNKNOWN)
        for seconds in BUDGETS:
            if not (waiting := [s for s in said if said[s] == Verdict.UNKNOWN]):
                break
            if "check" in client.abilities:
                verdicts = client.check(self.atomic, waiting, seconds)[0]
            else:
                verdicts = client.check_by_solving(self.atomic, self.case.problem, waiting, seconds)
            said.update(zip(waiting, verdicts, strict=True))
            if not client.declaration.exact and "check" not in client.abilities:
                break  # a heuristic that finds nothing will find nothing again
        return said

    def solve(self) -> None:
        """Asks the case's queries, which an exact plugin must settle."""
        with showing(self.case):
            for seconds in BUDGETS:
                unsettled = self.vet(self._client.solve(self.case.task(self.atomic), seconds))
                if not unsettled or not self._client.declaration.exact:
                    return
            raise Violation(
                "not exact",
                f"it declares itself exact, but in {seconds:g} s it did not prove the query "
                f"({unsettled[0]}) optimal, infeasible or cut off.",
            )

    def vet(self, answers: Answers) -> list[CaseQuery]:
        """Returns the queries that these sound answers leave open."""
        with showing(self.case):
            asks = self.case.asks
            found = [self._solution(answers, row, ask) for row, ask in enumerate(asks)]
            self.found, self.proved = int(answers.found.sum()), int((answers.proofs > 0).sum())
            return [
                ask
                for row, ask in enumerate(asks)
                if not self._settles(ask, found[row], answers.proofs[row], answers.bounds[row])
            ]

    def _solution(self, answers: Answers, row: int, ask: CaseQuery) -> Solution | None:
        if not answers.found[row]:
            return None
        problem, solution = self.case.problem, tuple(answers.paths[row].tolist())
        returned = f"Solve returned {list(solution)}, which"
        if flaw := oracle.flaw(problem, solution):
            raise Violation("malformed solution", f"{returned} {flaw}.")
        if not self.case.fits(solution, CaseQuery(banned=ask.banned)):
            raise Violation("ignored a ban", f"{returned} has an arc that is banned or costs inf.")
        if not self.case.fits(solution, ask):
            raise Violation(
                "ignored the prefix", f"{returned} lacks the prefix {list(ask.prefix)}."
            )
        if problem.structure != "path":
            solution = tuple(sorted(solution))
        if solution not in self.verdicts:
            self._learn([solution])
        if self.verdicts[solution] == Verdict.REJECTED:
            if self._independent:
                raise Violation("rejected solution", f"{returned} breaks the constraints.")
            raise Violation("Check disagrees with Solve", f"{returned} its own Check rejects.")
        return solution

    def _settles(self, ask: CaseQuery, found: Solution | None, proof: int, bound: float) -> bool:
        if proof == Proof.NOTHING:
            return False
        if proof == Proof.INFEASIBLE:
            reason, claim, bound = "false infeasibility", "there is no solution", math.inf
        elif proof == Proof.LOWER_BOUND:
            if not math.isfinite(bound):
                raise Violation("malformed reply", f"it sent a lower bound of {bound}.")
            reason, claim = "false lower bound", f"none costs less than {number(bound)}"
        elif found is None:
            raise Violation("malformed reply", "it claimed an optimum without a solution.")
        else:
            bound = self.case.cost(found)
            reason, claim = "false optimum", f"{list(found)} is optimal at {number(bound)}"
        rivals = [s for s in self.accepted if self.case.fits(s, ask)]
        best = min(rivals if found is None else [*rivals, found], key=self.case.cost, default=None)
        if best is not None and self.case.cost(best) < bound - self._rounding(best):
            raise Violation(
                reason,
                f"Solve claimed that {claim}, but {list(best)} is accepted and costs "
                f"{number(self.case.cost(best))}.",
            )
        if found is not None and bound >= self.case.cost(found) - self._rounding(found):
            return True
        return bound == math.inf or bound >= ask.cutoff - _ROUNDING * abs(bound)

    def vet_bound(self, bound: float, rivals: Iterable[Solution], what: str) -> None:
        """`rivals` are the accepted solutions that the bound is on, and `what` says which."""
        best = min(rivals, key=self.case.cost, default=None)
        if best is not None and self.case.cost(best) < bound - self._rounding(best):
            raise Violation(
                "false lower bound",
                f"it claimed that no path {what} costs less than {number(bound)}, but "
                f"{list(best)} is accepted and costs {number(self.case.cost(best))}.",
            )

    def _rounding(self, solution: Solution) -> float:
        return _ROUNDING * math.fsum([1e-3, *map(abs, self.case.costs[list(solution)])])


def examine(client: Client, case: Case) -> Verifier:
    """All that can be asked of one small case."""
    with showing(case), client.opened(case.problem) as atomic:
        verifier = Verifier(client, atomic, case)
        verifier.solve()
    return verifier
