"""What the gateway keeps count of for one client: its queries and its open atomics."""

import math
import threading
import time
from collections import Counter, OrderedDict
from collections.abc import Iterable

MOST_ATOMICS = 4096


class QueryBudget:
    """At most `limit` queries in each `period` of seconds."""

    def __init__(self, limit: float = math.inf, period: float = math.inf) -> None:
        self.limit, self.period = limit, period
        self._spent, self._since = 0, time.monotonic()
        self._lock = threading.Lock()

    def spend(self, queries: int) -> bool:
        """False, and nothing is spent, if not all of them fit."""
        with self._lock:
            if (now := time.monotonic()) - self._since >= self.period:
                self._spent, self._since = 0, now
            if self._spent + queries > self.limit:
                return False
            self._spent += queries
            return True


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
