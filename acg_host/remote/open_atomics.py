"""The atomics that one client of the gateway has open."""

import threading
import time
from collections import Counter, OrderedDict
from collections.abc import Iterable

MOST_ATOMICS = 4096


class OpenAtomics:
    """When each atomic was last used. One that is in a call never expires."""

    def __init__(self, idle: float) -> None:
        self._idle = idle
        self._used: OrderedDict[int, float] = OrderedDict()
        self._busy: Counter[int] = Counter()
        self._lock = threading.Lock()

    def enter(self, atomics: Iterable[int]) -> None:
        with self._lock:
            self._busy.update(atomics)

    def leave(self, atomics: Iterable[int]) -> None:
        with self._lock:
            for atomic in atomics:
                self._busy[atomic] -= 1
                if not self._busy[atomic]:
                    del self._busy[atomic]
                self._used[atomic] = time.monotonic()
                self._used.move_to_end(atomic)

    def forget(self, atomics: Iterable[int]) -> None:
        with self._lock:
            for atomic in atomics:
                self._used.pop(atomic, None)

    def take_expired(self) -> list[int]:
        """Those idle for too long, and the least recently used beyond MOST_ATOMICS."""
        with self._lock:
            expired: list[int] = []
            stale, surplus = time.monotonic() - self._idle, len(self._used) - MOST_ATOMICS
            for atomic, used in self._used.items():
                if used > stale and len(expired) >= surplus:
                    break
                if atomic not in self._busy:
                    expired.append(atomic)
            for atomic in expired:
                del self._used[atomic]
            return expired
