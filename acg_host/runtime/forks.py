"""What a forked child does with the plugins and channels of its parent: it gets its own.

gRPC survives a fork only if no thread is inside it. So a fork waits for the calls in flight, and a
child for which they did not end refuses to use gRPC, where it could hang past any deadline.
"""

import os
import time
import weakref
from typing import Protocol

from acg_host.model.errors import InputError

_LONGEST_WAIT = 1  # seconds for which a fork is held up; most calls are far shorter
_SWITCHED_OFF = ("0", "f", "false", "n", "no")


class Inheritable(Protocol):
    def after_fork(self) -> None:
        """Called in the child. Must end or close nothing that the parent uses."""


class _Guard:
    """Entered around each use of gRPC and each launch. A fork happens between them if it can.

    It takes no lock, since finalisers and Ctrl-C can strike anywhere. Appending is atomic.
    """

    def __init__(self) -> None:
        self._inside: list[None] = []
        self._forking: list[None] = []
        self._used = self._spoiled = False
        self._drained = True

    def __enter__(self) -> None:
        if self._spoiled:
            raise InputError(
                "This process was forked while its parent was using gRPC, which cannot work here "
                "now. Fork between requests and with GRPC_ENABLE_FORK_SUPPORT unset, or start "
                'processes with the method "spawn" or "forkserver".'
            )
        self._used = True
        self._inside.append(None)
        if self._forking:
            self._inside.pop()
            _wait_until_empty(self._forking, 2 * _LONGEST_WAIT)
            self._inside.append(None)

    def __exit__(self, *exception: object) -> None:
        self._inside.pop()

    def before(self) -> None:
        self._forking.append(None)
        self._drained = False
        self._drained = _wait_until_empty(self._inside, _LONGEST_WAIT)

    def in_parent(self) -> None:
        self._forking.pop()

    def in_child(self) -> None:
        unsupported = os.environ.get("GRPC_ENABLE_FORK_SUPPORT", "").lower() in _SWITCHED_OFF
        self._spoiled |= not self._drained or (self._used and unsupported)
        self._forking.clear()
        if self._drained:
            self._inside.clear()
        for heir in list(_heirs):
            _parents.append(vars(heir).copy())
            heir.after_fork()


def _wait_until_empty(entries: list[None], seconds: float) -> bool:
    end = time.monotonic() + seconds
    while entries:
        if time.monotonic() > end:
            return False
        time.sleep(0.001)
    return True


no_fork = _Guard()
_heirs: weakref.WeakSet[Inheritable] = weakref.WeakSet()
_parents: list[object] = []  # kept alive, since their finalisers would act on the parent's behalf
os.register_at_fork(
    before=no_fork.before, after_in_parent=no_fork.in_parent, after_in_child=no_fork.in_child
)


def register(heir: Inheritable) -> None:
    _heirs.add(heir)
