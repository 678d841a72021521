"""Ctrl-C, held back until the main thread is where it can stop safely.

Python raises KeyboardInterrupt at any instruction, such as the one after gRPC or a future has taken
a lock. Nothing would release that lock, and the host would hang as it closes.
"""

import contextlib
import signal
import threading
from collections.abc import Iterator
from types import FrameType

# With no checkpoint for this many seconds, the thread is waiting or computing, and is safe to stop.
_LONGEST = 0.2
_pending: list[threading.Timer] = []


@contextlib.contextmanager
def held() -> Iterator[None]:
    """Inside, Ctrl-C is raised at the next checkpoint. A program's own handler is left alone."""
    numbers = [
        number
        for number in (signal.SIGINT, signal.SIGTERM)
        if _in_main_thread() and signal.getsignal(number) is signal.default_int_handler
    ]
    try:
        for number in numbers:
            signal.signal(number, _hold)
        yield
    finally:
        for number in numbers:
            signal.signal(number, signal.default_int_handler)
        checkpoint()


def checkpoint() -> None:
    if _pending and _in_main_thread():
        _pending.pop().cancel()
        raise KeyboardInterrupt


def _hold(number: int, frame: FrameType | None) -> None:
    checkpoint()  # a second signal, from the timer or the user, does not wait
    timer = threading.Timer(_LONGEST, signal.pthread_kill, (threading.get_ident(), number))
    timer.daemon = True
    _pending.append(timer)
    timer.start()


def _in_main_thread() -> bool:
    return threading.current_thread() is threading.main_thread()
