"""Runs the requests of `acg solve`, and prints each answer as it comes."""

import json
import time
from collections import Counter
from pathlib import Path
from typing import Self

from acg_host.cli import answers
from acg_host.cli.jobs import Jobs
from acg_host.cli.progress import Status
from acg_host.cli.terminal import complain, count, say
from acg_host.host.batch import INTERRUPTED, Outcome, outcome_of, side_by_side
from acg_host.host.host import Host
from acg_host.host.solver import Solver
from acg_host.model.request import Options, Request
from acg_host.model.result import Result, Stats
from acg_host.model.wording import queries_words
from acg_host.runtime.command import OutputLost
from acg_host.runtime.plugin_atomics import CORES


class Output:
    def __init__(self, jobs: Jobs, as_json: bool, report: Path | None) -> None:
        self._report = None
        if report:
            from acg_host.report import Report  # loads SciPy and Jinja

            self._report = Report(report, [*jobs.files, *filter(None, [jobs.table])])
        self._jobs, self._json = jobs, as_json
        self._tally: Counter[str] = Counter()
        self._spent = Stats()
        self._warned: set[str] = set()
        self._started = time.monotonic()
        self._lost: OutputLost | None = None
        self.exit_status = 0
        self.status = Status(jobs.estimate)

    def add(self, outcome: Outcome) -> None:
        request, result, exit_status = outcome
        self.exit_status = max(self.exit_status, exit_status)
        self._tally[result.status] += 1
        self._spent._add_calls(result.stats)
        self.status.done += 1
        if self._report:
            self._report.add(request, result)
        try:
            self._print(request, result)
        except OutputLost as lost:
            if not self._report:
                raise
            self._lost = lost  # the report is still wanted, and whole

    def _print(self, request: Request | None, result: Result) -> None:
        with self.status.aside():
            for warning in result.warnings:
                if warning not in self._warned and len(self._warned) < 100:
                    self._warned.add(warning)
                    complain(f"warning: {warning}")
            if result.status == "error":
                named = self._jobs.single or result.request in (result.reason or "")
                complain(f"error: {'' if named else f'{result.request}: '}{result.reason}")
            if self._json:
                print(json.dumps(result.to_json(), allow_nan=False), flush=True)
            elif request and (result.status != "error" or result.arcs is not None):
                words = answers.brief if self._jobs.table else answers.full
                say(words(request, result) + "\n" * (len(self._jobs.files) > 1))

    def __enter__(self) -> Self:
        return self

    def __exit__(self, kind: type[BaseException] | None, *details: object) -> None:
        self.status.close()
        if self._report and (self._tally or kind in (None, KeyboardInterrupt)):
            self._report.write(interrupted=bool(kind) or self.exit_status == INTERRUPTED)
        if not self._jobs.single and (self._tally or not kind):
            parts = ", ".join(
                f"{number:,} {status}" for status, number in self._tally.most_common()
            )
            seconds = time.monotonic() - self._started
            if self._spent.queries:
                complain(queries_words(self._spent))
            complain(f"{count(self._tally.total(), 'request')} in {seconds:.1f} s: {parts or '-'}")
        if self._lost and not kind:
            raise self._lost


def run_locally(
    jobs: Jobs,
    options: Options,
    plugins: Path | None,
    workers: int | None,
    output: Output,
    audit_log: Path | None = None,
) -> None:
    with Host(plugins, audit_log) as host:
        run_on(host, jobs, options, workers, output)


def run_on(
    solver: Solver, jobs: Jobs, options: Options, workers: int | None, output: Output
) -> None:
    workers = workers or CORES
    if workers > 1 and not jobs.single:
        for outcome in side_by_side(solver, jobs, options, workers):
            output.add(outcome)
        return
    for job in jobs:
        output.add(outcome_of(solver, job, options, output.status.watch))
        if output.exit_status == INTERRUPTED:
            return
