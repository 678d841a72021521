"""Keeps a server off a Unix socket that is in use. gRPC would unlink it and take its place."""

import contextlib
import fcntl
import os
import re
import socket
import time
from collections.abc import Iterator
from urllib.parse import unquote

_LOCK_TRIES, _LOCK_PAUSE = 100, 0.01  # seconds; binding takes a millisecond or so


def path_of(address: str) -> str:
    return unquote(re.split("[?#]", address.removeprefix("unix:"))[0])  # gRPC reads it as a URI


@contextlib.contextmanager
def claimed(address: str) -> Iterator[None]:
    """Bind inside. Raises RuntimeError, as gRPC does for a port in use. Other addresses pass."""
    with contextlib.ExitStack() as stack:
        if address.startswith("unix:"):
            path = path_of(address)
            with contextlib.suppress(OSError):  # a folder that cannot be read may still be used
                folder = os.open(os.path.dirname(path) or ".", os.O_RDONLY)  # noqa: PTH120
                stack.callback(os.close, folder)
                _lock(folder)
            if _is_served(path):
                raise RuntimeError(f"{address} is in use")
        yield


def _lock(folder: int) -> None:
    """Against a server that starts at the same moment. Another program's lock is not waited out."""
    for _ in range(_LOCK_TRIES):
        with contextlib.suppress(BlockingIOError):
            return fcntl.flock(folder, fcntl.LOCK_EX | fcntl.LOCK_NB)
        time.sleep(_LOCK_PAUSE)
    return None


def _is_served(path: str) -> bool:
    with socket.socket(socket.AF_UNIX) as probe:
        probe.setblocking(False)
        try:
            probe.connect(path)
        except (BlockingIOError, PermissionError):  # its backlog is full, or it is another user's
            return True
        except OSError:
            return False
    return True
