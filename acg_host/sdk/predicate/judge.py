"""Puts as few questions to a plugin's `check` as it can."""

from collections.abc import Callable, Sequence

from acg_host.model.queries import Verdict
from acg_host.sdk.predicate.guide import Estimate
from acg_host.sdk.predicate.memory import MOST_PREFIXES, Memory
from acg_host.sdk.predicate.paths import Path


class Judge:
    def __init__(
        self,
        check: Callable[[Sequence[int]], bool | None],
        prefix_closed: bool,
        estimate: Estimate | None,
        memory: Memory,
    ) -> None:
        self._check, self.prefix_closed, self.estimate = check, prefix_closed, estimate
        self._memory = memory
        self._undecided: set[Path] = set()  # not shared, so that a later request may try again

    def recently_accepted(self) -> list[Path]:
        return list(self._memory.accepted.copy())

    def hopeless_from(self, path: Path) -> int | None:
        """The length of the shortest prefix that is known to begin no accepted path."""
        with self._memory.lock:
            return self._hopeless_from(path, self._memory.find(path))

    def consult(self, path: Path) -> Verdict | None:
        """Asks one question at most. None if the verdict on this path needs another."""
        memory = self._memory
        with memory.lock:
            if len(memory.verdicts) > MOST_PREFIXES:
                memory.clear()
            if (verdict := self._known(path, memory.find(path))) is not None:
                return verdict
            prefixes = memory.add(path)
            length = self._worth_asking(path, prefixes) if self.prefix_closed else len(path)
            self._ask(path[:length], prefixes[: length + 1])
            if (verdict := self._known(path, prefixes)) == Verdict.ACCEPTED:
                memory.accepted.append(path)
            return verdict

    def _hopeless_from(self, path: Path, prefixes: list[int]) -> int | None:
        estimate, verdicts = self.estimate, self._memory.verdicts
        above = estimate.exceeded_at(path) if estimate and estimate.necessary else None
        if self.prefix_closed:
            for length, prefix in enumerate(prefixes[:above]):
                if verdicts[prefix] == Verdict.REJECTED:
                    return length
        return above

    def _known(self, path: Path, prefixes: list[int]) -> Verdict | None:
        if len(prefixes) > len(path) and (verdict := self._memory.verdicts[prefixes[-1]]):
            return Verdict(verdict)
        if self._hopeless_from(path, prefixes) is not None:
            return Verdict.REJECTED
        return Verdict.UNKNOWN if path in self._undecided else None

    def _worth_asking(self, path: Path, prefixes: list[int]) -> int:
        """The length of the prefix to ask about.

        If it is rejected, that settles the path for the same one question, and others with it. If
        it is accepted, the question was wasted. So a prefix is asked only where there is a sign:
        a rejected path began with it too, or the guide says that it goes too far.
        """
        memory = self._memory
        unasked = [
            length
            for length in range(1, len(path))
            if not memory.verdicts[prefixes[length]]
            and not (self._undecided and path[:length] in self._undecided)
        ]
        if suspects := [n for n in unasked if memory.suspect[prefixes[n]]]:
            return suspects[len(suspects) // 2]
        above = self.estimate.exceeded_at(path) if self.estimate else None
        return above if above is not None and above in unasked else len(path)

    def _ask(self, path: Path, prefixes: list[int]) -> None:
        memory, accepted = self._memory, self._check(list(path))
        if accepted is None:
            self._undecided.add(path)
        elif accepted:
            for prefix in prefixes if self.prefix_closed else prefixes[-1:]:
                memory.verdicts[prefix] = Verdict.ACCEPTED
        else:
            memory.verdicts[prefixes[-1]] = Verdict.REJECTED
            for prefix in prefixes[:-1]:
                memory.suspect[prefix] = True
