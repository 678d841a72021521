"""Text for a terminal. Names come from files and plugins, so they may not act as commands."""

import contextlib
import re
import sys
from collections.abc import Sequence

from acg_host.runtime.command import OutputLost

_CONTROL = re.compile("[\x00-\x09\x0b-\x1f\x7f-\x9f\u202a-\u202e\u2066-\u2069\ud800-\udfff]")


def safe(text: str) -> str:
    """With control characters spelled out, and what the terminal cannot encode."""
    text = _CONTROL.sub(lambda match: ascii(match[0])[1:-1], text)
    encoding = sys.stdout.encoding or "utf-8"
    return text.encode(encoding, "backslashreplace").decode(encoding)


def cell(text: object) -> str:
    return safe(str(text).replace("\n", "\\n"))


def say(text: str = "") -> None:
    print(safe(text), flush=True)


def announce(text: str) -> None:
    """For a server, whose work goes on whether or not anyone reads this."""
    with contextlib.suppress(OutputLost):
        say(text)


def complain(text: str) -> None:
    print(safe(text), file=sys.stderr, flush=True)


def columns(rows: Sequence[Sequence[object]], indent: str = "") -> str:
    """Rows of cells, aligned."""
    cells = [[cell(value) for value in row] for row in rows]
    widths = [min(60, max(map(len, column))) for column in zip(*cells, strict=True)]
    lines = ("   ".join(map(str.ljust, row, widths)).rstrip() for row in cells)
    return "\n".join(indent + line for line in lines)


def count(number: int, noun: str) -> str:
    return f"{number:,} {noun}{'s' * (number != 1)}"
