"""When each computation starts, so that no router and no hard request holds up another.

Jobs wait in lanes, which take turns. Only a few have their turn at once, since more would merely
contend for the interpreter. One that outlasts its turn goes on, but no longer keeps others waiting.
"""

import asyncio
import threading
from collections import Counter, OrderedDict
from collections.abc import Awaitable, Callable, Hashable
from concurrent.futures import ThreadPoolExecutor
from enum import IntEnum
from typing import NamedTuple, TypeAlias, TypeVar

_TURNS, _TURN_SECONDS = 2, 0.05
_MOST_RUNNING, _MOST_IN_A_LANE = 64, 8

Job: TypeAlias = Callable[[threading.Event], Awaitable[None]]
"""Runs in the event loop. Once the event is set, its result is no longer wanted."""

_T = TypeVar("_T")


class Urgency(IntEnum):
    NOW = 0
    SOON = 1
    ROUTINE = 2


class _Entry(NamedTuple):
    job: Job
    lane: Hashable
    urgency: Urgency


class Scheduler:
    """Holds one job for each key at most, besides one that is running."""

    def __init__(self, name: str, on_error: Callable[[Exception], None]) -> None:
        self._pool, self._on_error = ThreadPoolExecutor(_MOST_RUNNING, name), on_error
        self._waiting: dict[Hashable, _Entry] = {}
        self._lanes: list[OrderedDict[Hashable, OrderedDict[Hashable, None]]] = [
            OrderedDict() for _ in Urgency
        ]
        self._running: dict[Hashable, tuple[_Entry, threading.Event, asyncio.Task[None]]] = {}
        self._running_in: Counter[Hashable] = Counter()
        self._turns: dict[Hashable, Hashable] = {}  # by lane, the key whose turn it is

    def __len__(self) -> int:
        return len(self._waiting) + len(self._running)

    def submit(self, key: Hashable, job: Job, lane: Hashable, urgency: Urgency) -> None:
        if key in self._waiting and self._waiting[key].urgency <= urgency:
            return
        self._withdraw(key)
        self._waiting[key] = _Entry(job, lane, urgency)
        if key not in self._running:
            self._line_up(key)
            self._start_next()
        elif urgency < (run := self._running[key])[0].urgency:
            run[1].set()

    def cancel(self, key: Hashable) -> None:
        self._withdraw(key)
        if key in self._running:
            self._running[key][1].set()

    def compute(self, work: Callable[[], _T]) -> Awaitable[_T]:
        """For a job's long part, which runs in a thread."""
        return asyncio.get_running_loop().run_in_executor(self._pool, work)

    def close(self) -> None:
        for key in [*self._waiting, *self._running]:
            self.cancel(key)
        self._pool.shutdown(wait=False)

    def _line_up(self, key: Hashable) -> None:
        _, lane, urgency = self._waiting[key]
        self._lanes[urgency].setdefault(lane, OrderedDict())[key] = None

    def _withdraw(self, key: Hashable) -> None:
        if (entry := self._waiting.pop(key, None)) and key not in self._running:
            lanes = self._lanes[entry.urgency]
            del lanes[entry.lane][key]
            if lanes[entry.lane]:
                lanes.move_to_end(entry.lane)
            else:
                del lanes[entry.lane]

    def _next_key(self) -> Hashable | None:
        for lanes in self._lanes:
            for lane, keys in lanes.items():
                if self._running_in[lane] < _MOST_IN_A_LANE and lane not in self._turns:
                    return next(iter(keys))
        return None

    def _start_next(self) -> None:
        while len(self._turns) < _TURNS and len(self._running) < _MOST_RUNNING:
            if (key := self._next_key()) is None:
                return
            entry, cancel = self._waiting[key], threading.Event()
            self._withdraw(key)
            self._running[key] = entry, cancel, asyncio.create_task(self._run(key, entry, cancel))
            self._running_in[entry.lane] += 1
            self._turns[entry.lane] = key

    async def _run(self, key: Hashable, entry: _Entry, cancel: threading.Event) -> None:
        turn = asyncio.get_running_loop().call_later(_TURN_SECONDS, self._end_turn, key, entry.lane)
        try:
            if not cancel.is_set():
                await entry.job(cancel)
        except Exception as error:
            self._on_error(error)
        turn.cancel()
        del self._running[key]
        self._running_in -= Counter([entry.lane])
        if key in self._waiting:
            self._line_up(key)
        self._end_turn(key, entry.lane)

    def _end_turn(self, key: Hashable, lane: Hashable) -> None:
        if self._turns.get(lane) is key:
            del self._turns[lane]
        self._start_next()
