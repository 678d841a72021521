"""Peers that go silent without closing: a link that loses everything, and calls that stall."""

import contextlib
import threading
import time
from collections import Counter

from benchmarks.proxy import Proxy

_LONGEST_SILENCE = 120  # seconds, so that a long fault run does not pile up threads


class Link(Proxy):
    """After `silence` no open connection carries another byte, and neither end is told.

    New connections work, as they do once a firewall has forgotten the old ones.
    """

    def __init__(self, target, passes=lambda chunk, upstream: True):
        super().__init__(target, passes=self._carries)
        self._allows, self._over = passes, threading.Event()
        self._readers, self._silenced = set(), set()  # a thread for each direction of a connection

    def silence(self):
        self._silenced = self._readers.copy()

    def _carries(self, chunk, upstream):
        self._readers.add(reader := threading.current_thread())
        allowed = self._allows(chunk, upstream)
        if reader in self._silenced:
            self._over.wait(_LONGEST_SILENCE)
            return False
        return allowed

    def __exit__(self, *exception):
        self._over.set()
        super().__exit__(*exception)


def congested(seconds, burst=100_000):
    """For `passes`: what each connection sends beyond a burst is held up once, pings included."""
    sent = Counter()

    def passes(chunk, upstream):
        before = sent[reader := threading.current_thread()]
        sent[reader] += len(chunk)
        if upstream and before <= burst < sent[reader]:
            time.sleep(seconds)
        return True

    return passes


@contextlib.contextmanager
def stalled(channel, method, count, timeout=None):
    """Calls that have begun, and whose request never comes."""
    over = threading.Event()

    def nothing():
        over.wait()
        yield from ()

    calls = [channel.stream_unary(method).future(nothing(), timeout) for _ in range(count)]
    try:
        yield calls
    finally:
        for call in calls:
            call.cancel()
        over.set()
