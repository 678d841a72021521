"""The host, which keeps plugins warm from one request to the next."""

from __future__ import annotations

import threading
import weakref
from collections.abc import Callable
from pathlib import Path

from acg_host.host.attempt import Attempt
from acg_host.host.explanation import Explainer
from acg_host.host.solver import Solver
from acg_host.model.deadline import Deadline
from acg_host.model.errors import InputError
from acg_host.model.request import Options, Request
from acg_host.model.result import Progress, Result
from acg_host.runtime.audit import AuditLog
from acg_host.runtime.catalog import Catalog
from acg_host.runtime.discovery import discover


class Host(Solver):
    """Launches plugins on demand, and stops them on `close`. Safe to share among threads.

    plugins: a plugins file.
    audit_log: a file to which each message to a plugin is appended, before it is sent.
    """

    def __init__(
        self, plugins: str | Path | None = None, audit_log: str | Path | None = None
    ) -> None:
        entries = discover(plugins)
        self._catalog = Catalog(entries, AuditLog(audit_log, entries) if audit_log else None)
        self._finalizer = weakref.finalize(self, self._catalog.close)

    def answer(
        self,
        request: Request,
        options: Options | None = None,
        *,
        watch: Callable[[Progress], None] | None = None,
        cancel: threading.Event | None = None,
    ) -> Result:
        if not self._finalizer.alive:
            raise InputError("This host is closed. Make a new one.")
        options = options or Options()
        if options.lp_solver:
            from acg_host.search.lp import solver_named  # loads CVXPY

            solver_named(options.lp_solver)
        deadline = Deadline(options.time_limit, cancel)
        result = Attempt(self._catalog, request, options, deadline, watch).run()
        if not options.explain:
            return result

        def solve(variant: Request, seconds: float) -> Result:
            quickest = Options(threads=options.threads, heuristic=options.heuristic)
            return Attempt(self._catalog, variant, quickest, Deadline(seconds, cancel)).run()

        result = Explainer(request, solve, deadline).explain(result)
        result.stats.seconds = round(deadline.elapsed, 6)
        return result

    def close(self) -> None:
        self._finalizer()
