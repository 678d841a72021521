"""The plugins that one host can use."""

import contextlib
from collections.abc import Collection, Sequence
from concurrent.futures import ThreadPoolExecutor
from threading import Thread

from acg_host.model.deadline import Deadline
from acg_host.model.errors import PluginError
from acg_host.runtime import forks
from acg_host.runtime.connection import MessageObserver
from acg_host.runtime.entry import Entry
from acg_host.runtime.plugin import Plugin
from acg_host.runtime.process import ProcessCleanup


class Catalog:
    def __init__(self, entries: Sequence[Entry], observer: MessageObserver | None = None) -> None:
        self._entries, self._observer = entries, observer
        self._start_cold()
        forks.register(self)

    def _start_cold(self) -> None:
        self._cleanup = ProcessCleanup()
        self.plugins = {e.name: Plugin(e, self._cleanup, self._observer) for e in self._entries}
        self.pool = ThreadPoolExecutor(256, "acg-call")  # standing threads make the quickest calls

    def after_fork(self) -> None:
        self._start_cold()

    def describe(self, deadline: Deadline, names: Collection[str]) -> dict[str, PluginError]:
        """Starts together the named plugins that have yet to say what they take.

        Returns the failures.
        """
        unknown = [p for p in self.plugins.values() if p.declaration is None and p.name in names]
        for plugin in unknown:
            plugin.start()
        failures = {}
        for plugin in unknown:
            try:
                plugin.connection(deadline)
            except PluginError as error:
                failures[plugin.name] = error
        return failures

    def close(self) -> None:
        try:
            threads = [Thread(target=plugin.stop) for plugin in self.plugins.values()]
            for thread, plugin in zip(threads, self.plugins.values(), strict=True):
                try:
                    thread.start()
                except RuntimeError:  # the interpreter is exiting
                    plugin.stop()
            for thread in threads:
                with contextlib.suppress(RuntimeError):
                    thread.join()
        finally:
            self.pool.shutdown(wait=False, cancel_futures=True)
            self._cleanup.close()
