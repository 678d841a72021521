"""Which requests the server holds, and when each starts.

Requests start in order of arrival, a few at a time, since more would only contend for the
interpreter. One that outlasts its turn goes on, but no longer keeps the next from starting. So hard
requests share the processor with easy ones and cannot hold them up.
"""

import contextlib
import threading
import time
from collections import deque
from collections.abc import Hashable, Iterator
from dataclasses import dataclass, field

# With shorter turns all requests overlap under load. The search then takes them for hard ones and
# runs the master, which cuts throughput to a third.
_TURN = 0.25  # seconds


class Full(Exception):
    pass


class Closed(Exception):
    pass


@dataclass(eq=False)
class Slot:
    """One request that is held."""

    client: str
    ticket: Hashable
    cancel: threading.Event = field(default_factory=threading.Event)


class Admission:
    """Holds `capacity` requests, of which `share` may be one client's."""

    def __init__(self, capacity: int, turns: int, share: int) -> None:
        self._capacity, self._turns, self._share = capacity, turns, share
        self._lock = threading.Lock()
        self._emptied = threading.Condition(self._lock)
        self._slots: set[Slot] = set()
        self._line: deque[threading.Condition] = deque()  # only the first is woken
        self._turn_ends: dict[Slot, float] = {}
        self.closed = False  # once set, all later requests are refused

    @property
    def held(self) -> int:
        return len(self._slots)

    @property
    def waiting(self) -> int:
        return len(self._line)

    @contextlib.contextmanager
    def slot(self, client: str, ticket: Hashable = None) -> Iterator[Slot]:
        """Raises Full or Closed at once, or else waits for a turn."""
        slot = Slot(client, ticket)
        with self._lock:
            if self.closed:
                raise Closed
            if len(self._slots) >= self._capacity:
                raise Full(f"{self._capacity} requests it may")
            if sum(held.client == client for held in self._slots) >= self._share:
                raise Full(f"{self._share} requests that one client may have")
            self._slots.add(slot)
            self._await_turn(slot)
        try:
            yield slot
        finally:
            with self._lock:
                self._slots.remove(slot)
                self._turn_ends.pop(slot, None)
                self._wake_next()
                self._emptied.notify_all()

    def cancel(self, ticket: Hashable) -> None:
        with self._lock:
            for slot in self._slots:
                if slot.ticket == ticket:
                    slot.cancel.set()

    def cancel_all(self) -> None:
        with self._lock:
            for slot in self._slots:
                slot.cancel.set()

    def wait_until_empty(self, seconds: float) -> bool:
        with self._lock:
            return self._emptied.wait_for(lambda: not self._slots, seconds)

    def _await_turn(self, slot: Slot) -> None:
        self._line.append(called := threading.Condition(self._lock))
        while self._line[0] is not called:
            called.wait()
        while True:
            now = time.monotonic()
            self._turn_ends = {p: end for p, end in self._turn_ends.items() if end > now}
            if len(self._turn_ends) < self._turns:
                break
            called.wait(min(self._turn_ends.values()) - now)
        self._turn_ends[slot] = now + _TURN
        self._line.popleft()
        self._wake_next()

    def _wake_next(self) -> None:
        if self._line:
            self._line[0].notify()
