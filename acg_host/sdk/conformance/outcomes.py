"""What the kit finds."""

from __future__ import annotations

from dataclasses import dataclass
from typing import TYPE_CHECKING, Literal

if TYPE_CHECKING:
    from acg_host.sdk.conformance.case import Case


@dataclass(frozen=True)
class Outcome:
    """A trial that did not fail."""

    trial: str
    result: Literal["passed", "skipped"]
    note: str = ""


class Nonconformance(AssertionError):
    """A plugin failed a trial. The message ends with a case that shows it, where there is one."""

    def __init__(self, message: str, trial: str, reason: str) -> None:
        super().__init__(message)
        self.trial, self.reason = trial, reason


class Violation(Exception):
    """Raised within a trial. `reason` names the kind of fault, which shrinking must preserve."""

    def __init__(self, reason: str, detail: str, case: Case | None = None) -> None:
        super().__init__(f"{reason}: {detail}")
        self.reason, self.case = reason, case


class Skip(Exception):
    """A trial does not apply to this plugin, or could not be run on it."""
