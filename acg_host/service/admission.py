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
class Place:
    """One request that is held."""

    ticket: Hashable
    cancel: threading.Event = field(default_factory=threading.Event)


class Admission:
    def __init__(self, capacity: int, turns: int) -> None:
        self.capacity, self._turns = capacity, turns
        self._lock = threading.Lock()
        self._emptied = threading.Condition(self._lock)
        self._places: set[Place] = set()
        self._line: deque[threading.Condition] = deque()  # only the first is woken
        self._turn_ends: dict[Place, float] = {}
        self.closed = False  # once set, all later requests are refused

    @property
    def held(self) -> int:
        return len(self._places)

    @property
    def waiting(self) -> int:
        return len(self._line)

    @contextlib.contextmanager
    def place(self, ticket: Hashable = None) -> Iterator[Place]:
        """Raises Full or Closed at once, or else waits for a turn."""
        place = Place(ticket)
        with self._lock:
            if self.closed:
                raise Closed
            if len(self._places) >= self.capacity:
                raise Full
            self._places.add(place)
            self._await_turn(place)
        try:
            yield place
        finally:
            with self._lock:
                self._places.remove(place)
                self._turn_ends.pop(place, None)
                self._wake_next()
                self._emptied.notify_all()

    def cancel(self, ticket: Hashable) -> None:
        with self._lock:
            for place in self._places:
                if place.ticket == ticket:
                    place.cancel.set()

    def cancel_all(self) -> None:
        with self._lock:
            for place in self._places:
                place.cancel.set()

    def wait_until_empty(self, seconds: float) -> bool:
        with self._lock:
            return self._emptied.wait_for(lambda: not self._places, seconds)

    def _await_turn(self, place: Place) -> None:
        self._line.append(called := threading.Condition(self._lock))
        while self._line[0] is not called:
            called.wait()
        while True:
            now = time.monotonic()
            self._turn_ends = {p: end for p, end in self._turn_ends.items() if end > now}
            if len(self._turn_ends) < self._turns:
                break
            called.wait(min(self._turn_ends.values()) - now)
        self._turn_ends[place] = now + _TURN
        self._line.popleft()
        self._wake_next()

    def _wake_next(self) -> None:
        if self._line:
            self._line[0].notify()
