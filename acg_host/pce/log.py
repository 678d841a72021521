"""The log, written by a thread of its own so that a slow reader of it never stalls a session."""

import contextlib
import queue
import threading
import traceback
from collections.abc import Callable
from datetime import UTC, datetime
from pathlib import Path

_MOST_WAITING = 50_000  # lines
_LONGEST_LINE = 2000
_LAST_LINES_SECONDS = 1.0


class Log:
    def __init__(self, write: Callable[[str], None]) -> None:
        self._write, self.dropped = write, 0
        self._lines: queue.SimpleQueue[tuple[datetime, str] | None] = queue.SimpleQueue()
        self._writer = threading.Thread(target=self._drain, name="acg-pce-log", daemon=True)
        self._writer.start()

    def __call__(self, text: str) -> None:
        if self._lines.qsize() < _MOST_WAITING:
            self._lines.put((datetime.now(UTC), text[:_LONGEST_LINE]))
        else:
            self.dropped += 1

    def bug(self, error: Exception) -> None:
        frame = traceback.extract_tb(error.__traceback__)[-1]
        place = f"{Path(frame.filename).name} line {frame.lineno}"
        self(f"internal error: {error!r} in {place}. Please report it.")

    def close(self) -> None:
        self._lines.put(None)
        self._writer.join(_LAST_LINES_SECONDS)

    def _drain(self) -> None:
        while line := self._lines.get():
            with contextlib.suppress(OSError):
                self._write(f"{line[0].isoformat(timespec='milliseconds')} {line[1]}")
