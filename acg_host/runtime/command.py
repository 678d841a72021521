"""How a command ends, whatever happens to it or to its standard streams.

Python exits with 1 on any uncaught error, and that status is to mean only "infeasible".
"""

import contextlib
import errno
import io
import os
import select
import sys
from collections.abc import Iterator
from typing import Any, TextIO

OUTPUT_FAILED, OWN_FAULT, INTERRUPTED = 5, 6, 130
READER_LEFT = 141  # what a shell reports for a program that SIGPIPE has ended


class OutputLost(BaseException):
    """Standard output takes no more. Raised once; whatever is printed later is dropped."""

    def __init__(self, error: OSError) -> None:
        self.error = error


class _Stream(io.FileIO):
    def __init__(self, descriptor: int) -> None:
        super().__init__(descriptor, "w", closefd=False)
        self._broken = False

    def write(self, data: Any, /) -> int:
        while not self._broken:
            try:
                return os.write(self.fileno(), data)
            except BlockingIOError:  # another program has made a shared pipe non-blocking
                select.select([], [self], [])
            except OSError as error:
                self._broken = True
                if self.fileno() == 1:  # a message that is lost changes no outcome
                    raise OutputLost(error) from None
        return len(data)


def _guarded(descriptor: int, old: TextIO | None) -> TextIO:
    by_line = old is None or bool(old.line_buffering) or getattr(old, "write_through", False)
    return io.TextIOWrapper(
        io.BufferedWriter(_Stream(descriptor)),
        old.encoding if old else "utf-8",
        old.errors if old else "backslashreplace",
        line_buffering=by_line,
    )


@contextlib.contextmanager
def as_command() -> Iterator[None]:
    """Around all that a command does. It replaces sys.stdout and sys.stderr for good."""
    # The next file to be opened would take the number of a closed stream, and get its text.
    while (descriptor := os.open(os.devnull, os.O_RDONLY)) <= 2:
        pass
    os.close(descriptor)
    if sys.stdout is sys.__stdout__ and sys.stderr is sys.__stderr__:
        sys.stdout, sys.stderr = _guarded(1, sys.stdout), _guarded(2, sys.stderr)
    try:
        try:
            yield
        finally:
            sys.stdout.flush()
    except OutputLost as lost:
        if lost.error.errno in (errno.EPIPE, errno.ECONNRESET):
            sys.exit(READER_LEFT)
        reason = "it is closed" if lost.error.errno == errno.EBADF else lost.error.strerror
        _fail(OUTPUT_FAILED, f"Standard output cannot be written: {reason}. Send it elsewhere.")
    except KeyboardInterrupt:
        sys.exit(INTERRUPTED)
    except MemoryError:
        _fail(OWN_FAULT, "There is not enough memory. Allow more, or run fewer requests at once.")
    except Exception as error:
        if isinstance(error.__cause__, KeyboardInterrupt):  # as an import wraps it
            sys.exit(INTERRUPTED)
        sys.excepthook(type(error), error, error.__traceback__)
        _fail(OWN_FAULT, "This is a fault in acg or its installation. Report the lines above.")


def _fail(status: int, words: str) -> None:
    print(f"error: {words}", file=sys.stderr, flush=True)
    sys.exit(status)
