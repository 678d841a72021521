"""Each client's query budget, kept in a file so that a restart renews nothing."""

import hashlib
import json
import math
import os
import sqlite3
import threading
import time
from pathlib import Path

from acg_host.model.errors import InputError
from acg_host.runtime.entry import Entry, Tls

_SCHEMA = """
PRAGMA journal_mode = WAL;
PRAGMA synchronous = NORMAL;
CREATE TABLE IF NOT EXISTS budgets (
    client TEXT PRIMARY KEY, spent INTEGER NOT NULL, since REAL NOT NULL
);
SELECT client, spent, since FROM budgets;
"""


class Ledger:
    """What each client has spent, and since when. Several servers may share one file."""

    def __init__(self, file: Path | None = None) -> None:
        self._lock = threading.Lock()
        try:
            if file:
                file.parent.mkdir(0o700, parents=True, exist_ok=True)
            self._database = sqlite3.connect(file or ":memory:", check_same_thread=False)
            self._database.executescript(_SCHEMA)
        except (OSError, sqlite3.Error) as error:
            raise InputError(
                f"Budgets cannot be kept in {file}: {getattr(error, 'strerror', error)}. "
                "Name another file with --budget-file."
            ) from None

    def charge(self, client: str, queries: int, limit: float, period: float) -> tuple[bool, int]:
        """Whether they all fitted, and what is left. If they did not, nothing is spent."""
        with self._lock, self._database as database:
            database.execute("BEGIN IMMEDIATE")
            found = database.execute("SELECT spent, since FROM budgets WHERE client = ?", [client])
            now, account = time.time(), found.fetchone()
            spent, since = account if account and now - account[1] < period else (0, now)
            if (fits := not queries or spent + queries <= limit) and queries:
                spent += queries
                database.execute("REPLACE INTO budgets VALUES (?, ?, ?)", [client, spent, since])
            return fits, max(0, int(limit) - spent)

    def close(self) -> None:
        with self._lock:
            self._database.close()


class QueryBudget:
    """At most `limit` queries for one client in each `period` of seconds."""

    def __init__(self, ledger: Ledger, client: str, limit: float, period: float) -> None:
        self._ledger, self._client, self._limit, self._period = ledger, client, limit, period

    def spend(self, queries: int) -> tuple[bool, int | None]:
        """As Ledger.charge. What is left is None where there is no limit."""
        if self._limit == math.inf:
            return True, None
        return self._ledger.charge(self._client, queries, self._limit, self._period)

    def refusal(self, queries: int, left: int | None) -> str:
        each = f" in each {self._period:g} s" if self._period < math.inf else ""
        state = f"has {left} left, and the call needs {queries}" if left else "is spent"
        return (
            f'the query budget of "{self._client}", {self._limit:.0f} queries{each}, {state}. '
            "Ask the plugin's owner for more"
        )


def default_ledger(entry: Entry, address: str, tls: Tls | None) -> Path | None:
    """A server is known by its plugin, and by its certificate's file or else its address.

    None for one in plaintext on a free port, which is a new server each time.
    """
    if tls is None and address.endswith(":0"):
        return None
    identity = [entry.name, str(tls.certificate.absolute()) if tls else address]
    digest = hashlib.sha256(json.dumps(identity).encode()).hexdigest()[:16]
    state = os.environ.get("XDG_STATE_HOME") or Path.home() / ".local" / "state"
    return Path(state, "acg-host", f"budgets-{digest}.sqlite")
