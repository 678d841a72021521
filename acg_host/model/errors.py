"""The errors that users see. Each message says what, where and what to do."""

from __future__ import annotations

import difflib
from collections.abc import Iterable
from itertools import islice
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from acg_host.model.result import Result


class InputError(ValueError):
    """A file, request or option that cannot be used as given."""


class PluginError(RuntimeError):
    """A plugin failed for good. `result` holds the best verified answer, if a solve had begun."""

    def __init__(self, message: str, plugin: str = "") -> None:
        super().__init__(message)
        self.plugin = plugin
        self.result: Result | None = None


class Interrupted(KeyboardInterrupt):
    """Ctrl-C during a solve. `result` holds the best answer so far."""

    def __init__(self, result: Result) -> None:
        super().__init__()
        self.result = result

    def __reduce__(self) -> tuple[type[Interrupted], tuple[Result]]:
        return type(self), (self.result,)  # so that it can come back from a worker process


def suggest(word: str, choices: Iterable[str]) -> str:
    """A sentence that offers the nearest choice, or else the first few."""
    known = {choice.casefold(): choice for choice in islice(choices, 20_000)}
    if close := difflib.get_close_matches(word[:100].casefold(), known, n=1):
        return f'Did you mean "{known[close[0]]}"?'
    if not known:
        return "There is none to choose from."
    return f"Use one of: {', '.join(islice(known.values(), 12))}{', ...' * (len(known) > 12)}."
