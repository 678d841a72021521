"""Keeps the PCE on the last good state of the network."""

import asyncio
import time
from typing import NamedTuple

from acg_host.model.errors import InputError
from acg_host.pce.context import Context
from acg_host.pce.policy import Policy
from acg_host.pce.ted import LinkKey, Ted
from acg_host.pce.ted_source import TedSource
from acg_host.pce.upkeep import Upkeep

# An IGP that has just restarted exports a whole file of a few links.
_SUSPICIOUS_LOSS, DOUBT_SECONDS = 1 / 2, 5.0


class _Change(NamedTuple):
    ted: Ted
    policy: Policy
    failed: set[LinkKey]
    changed: set[LinkKey]


class Follower:
    def __init__(self, context: Context, source: TedSource, upkeep: Upkeep) -> None:
        self._context, self._source, self._upkeep = context, source, upkeep
        self.trouble = ""  # why the network in use may be out of date
        self._warned: set[str] = set()

    async def run(self) -> None:
        database = self._context.database
        self._announce(database.ted, database.policy)
        change, believe_at = None, 0.0
        while True:
            await asyncio.sleep(self._source.interval)
            try:
                change = await asyncio.to_thread(self._read) or change
            except Exception as error:
                change = None
                self._keep_last(
                    str(error) if isinstance(error, InputError | OSError) else repr(error)
                )
            if change and change.ted.network.arcs < _SUSPICIOUS_LOSS * database.ted.network.arcs:
                believe_at = believe_at or time.monotonic() + DOUBT_SECONDS
                if time.monotonic() < believe_at:
                    self._keep_last(
                        f"Most links are gone. That counts if it lasts {DOUBT_SECONDS:g} s."
                    )
                    continue
            if change:
                self._upkeep.use(*change)
                self._context.metrics.network_reads["accepted"].inc()
                failed = f", after {len(change.failed):,} failed"
                self._announce(change.ted, change.policy, failed * bool(change.failed))
                self.trouble = ""
            change, believe_at = None, 0.0

    def _read(self) -> _Change | None:
        if (network := self._source.poll()) is None:
            return None
        ted, database = Ted(network), self._context.database
        return _Change(ted, Policy(database.policy.rules, ted), *ted.changes_since(database.ted))

    def _keep_last(self, why: str) -> None:
        if why != self.trouble:
            self.trouble = why
            self._context.metrics.network_reads["failed"].inc()
            self._context.log(f"warning: keeping the last good network. {why}")

    def _announce(self, ted: Ted, policy: Policy, more: str = "") -> None:
        log = self._context.log
        log(f"the network has {len(ted.names):,} routers and {ted.network.arcs:,} arcs{more}")
        warnings = dict.fromkeys([*ted.warnings, *policy.warnings])
        for warning in warnings:
            if warning not in self._warned:
                log(f"warning: {warning}")
        self._warned = set(warnings)
