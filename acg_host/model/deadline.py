"""The time that a request has left."""

import threading
import time


class Deadline:
    """Runs out after `seconds`, or at once when `cancel` is set from another thread."""

    def __init__(self, seconds: float, cancel: threading.Event | None = None) -> None:
        self._start = time.perf_counter()
        self._seconds = seconds
        self.cancel = cancel

    @property
    def elapsed(self) -> float:
        return time.perf_counter() - self._start

    @property
    def left(self) -> float:
        """Negative once the time is up."""
        return (
            -float("inf") if self.cancel and self.cancel.is_set() else self._seconds - self.elapsed
        )

    @property
    def expired(self) -> bool:
        return self.left <= 0
