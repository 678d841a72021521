"""The live line of a long solve and the bar of a batch, both on stderr."""

import contextlib
import sys
import threading
import time
from collections.abc import Callable, Iterator

from acg_host.model.numbers import show
from acg_host.model.result import Progress, Shortfall, gap

_DELAY, _REFRESH, _LOG_EVERY = 1.0, 0.2, 10  # seconds


class Status:
    """One line, redrawn on a terminal and logged now and then elsewhere."""

    def __init__(self, total: Callable[[], int | None]) -> None:
        self.done = 0
        self._total = total
        self._latest = Progress(0, None, None, None)
        self._started = time.monotonic()
        self._terminal, self._drawn = sys.stderr.isatty(), False
        self._lock, self._over = threading.Lock(), threading.Event()
        threading.Thread(target=self._run, daemon=True).start()

    def watch(self, progress: Progress) -> None:
        self._latest = progress

    @contextlib.contextmanager
    def aside(self) -> Iterator[None]:
        """Clears the line for other output."""
        with self._lock:
            if self._drawn:
                print("\r\x1b[K", end="", file=sys.stderr, flush=True)
                self._drawn = False
            yield

    def close(self) -> None:
        with self.aside():
            self._over.set()

    def _run(self) -> None:
        pause = _DELAY if self._terminal else 2 * _DELAY
        if self._over.wait(pause):
            return
        total = self._total()
        while True:
            with self._lock:
                if self._over.is_set():
                    return
                line, self._drawn = self._line(total), self._terminal
                ends = ("\r\x1b[K", "") if self._terminal else ("", "\n")
                print(ends[0] + line, end=ends[1], file=sys.stderr, flush=True)
            self._over.wait(_REFRESH if self._terminal else _LOG_EVERY)

    def _line(self, total: int | None) -> str:
        clock = f"{time.monotonic() - self._started:.1f} s"
        if total is None:
            return f"{self.done:,} answered  {clock}"
        if total > 1:
            filled = min(30, 30 * self.done // total)
            return f"[{'#' * filled:.<30}] {self.done:,}/{total:,}  {clock}"
        if isinstance(latest := self._latest, Shortfall):
            return f"{clock}  demands left out so far: {latest.left_out:,}"
        _, bound, cost, _ = latest
        share = gap(cost, bound)
        percent = "-" if share is None else f"{share:.2%}"
        return f"{clock}  bound {show(bound)}  incumbent {show(cost)}  gap {percent}"
