"""A plugin under supervision: started on demand, and started again after a failure."""

import threading
import time
from concurrent.futures import Future, wait

from acg_host.model.deadline import Deadline
from acg_host.model.errors import PluginError
from acg_host.model.problem import Declaration
from acg_host.runtime.connection import Abandoned, Connection, MessageObserver
from acg_host.runtime.entry import Entry
from acg_host.runtime.process import ProcessCleanup

_PROBE = 0.5  # seconds in which a plugin that is not hung answers a health check
_RETRY_AFTER = 5  # seconds for which a plugin that never started is not tried again


class Plugin:
    def __init__(
        self, entry: Entry, cleanup: ProcessCleanup, observer: MessageObserver | None = None
    ) -> None:
        self.entry, self.name = entry, entry.name
        self.declaration: Declaration | None = entry.declaration
        self.calls = self.restarts = 0
        self._cleanup, self._observer = cleanup, observer
        self._lock = threading.Lock()
        self._closing = threading.Event()
        self._future: Future[Connection] | None = None
        self._started = False
        self._retry_at = 0.0

    def start(self) -> Future[Connection]:
        """Begins a launch or dial, unless there is a usable connection. Does not wait."""
        with self._lock:
            if self._closing.is_set():
                raise PluginError(f'Plugin "{self.name}" was stopped with its host.', self.name)
            future, old = self._future, None
            if future and not future.done():
                return future
            if future and future.exception():
                if time.monotonic() < self._retry_at:
                    return future
            elif future and not (old := future.result()).closed and not old.suspect:
                return future
            self._future = future = Future()
            threading.Thread(target=self._connect, args=(future, old), daemon=True).start()
            return future

    def _connect(self, future: Future[Connection], old: Connection | None) -> None:
        try:
            if old and not old.closed and old.healthy(_PROBE):
                old.suspect = False
                return future.set_result(old)
            if old:
                old.close(0)
            self.restarts += self._started
            connection = self._reach(slow_link=bool(old and old.slow_link))
        except Exception as error:
            self._retry_at = 0 if self._started else time.monotonic() + _RETRY_AFTER
            return future.set_exception(error)
        self.declaration, self._started = connection.declaration, True
        return future.set_result(connection)

    def _reach(self, slow_link: bool) -> Connection:
        """A server that has worked is dialled twice, since one connection may just be dropped."""
        arguments = self.entry, self._cleanup, self._closing, self._observer, slow_link
        patience = Deadline(self.entry.patience)
        try:
            return Connection(*arguments)
        except PluginError:
            if not (self.entry.address and self._started) or patience.expired or self.stopped:
                raise
        return Connection(*arguments)

    def connection(self, deadline: Deadline) -> Connection:
        """Raises Abandoned if the time runs out first. The launch then goes on for later use."""
        future = self.start()
        while not future.done():
            if deadline.expired:
                raise Abandoned(self.name)
            wait([future], min(0.05, deadline.left))
        if isinstance(error := future.exception(), PluginError):
            raise PluginError(str(error), self.name)  # a copy, since requests attach their results
        return future.result()

    @property
    def _current(self) -> Connection | None:
        future = self._future
        return future.result() if future and future.done() and not future.exception() else None

    @property
    def flooding(self) -> bool:
        connection = self._current
        return bool(connection and connection.process and connection.process.flooding)

    @property
    def stopped(self) -> bool:
        return self._closing.is_set()

    def discard(self) -> None:
        """After a broken contract, whatever state caused it must not meet the next request."""
        if connection := self._current:
            connection.close(0)

    def stop(self) -> None:
        with self._lock:
            self._closing.set()
            future = self._future
        # A launch that takes longer to give up is left to the cleanup.
        if future and wait([future], 0.5).done and not future.exception():
            future.result().close()
