"""Runs the trials in order, the simplest first, so that the first to fail names the cause."""

import contextlib
import textwrap
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from functools import partial
from pathlib import Path
from typing import Any

from acg_host.model.errors import InputError
from acg_host.model.network import Network
from acg_host.runtime.process import ProcessCleanup
from acg_host.sdk.conformance import answer_trials, bound_trials, call_trials, timing_trials
from acg_host.sdk.conformance.case_generator import CaseGenerator
from acg_host.sdk.conformance.client import Client
from acg_host.sdk.conformance.fixture import FEATURES, Fixture
from acg_host.sdk.conformance.outcomes import Nonconformance, Outcome, Skip, Violation
from acg_host.sdk.conformance.samples import read_samples, require_samples
from acg_host.sdk.conformance.target import entry_for

_TRIALS: dict[str, Callable[[Fixture], str]] = {
    "description": call_trials.description,
    "atomic ids": call_trials.atomic_ids,
    "plain cases": answer_trials.plain,
    **{feature: partial(answer_trials.featuring, feature) for feature in FEATURES},
    "all together": answer_trials.mixed,
    "arc bounds": bound_trials.arc_bounds,
    "prefix bounds": bound_trials.prefix_bounds,
    "notes": answer_trials.notes,
    "allowed limits": call_trials.allowed_limits,
    "open and close": call_trials.open_and_close,
    "large messages": call_trials.large_messages,
    "cache": call_trials.cache,
    "inline open": call_trials.inline_open,
    "concurrent atomics": call_trials.concurrent_atomics,
    "deadlines": timing_trials.deadlines,
    "budgets": timing_trials.budgets,
    "cancellation": timing_trials.cancellation,
    "shutdown": call_trials.shutdown,
}


def check(
    plugin: str | Path | Sequence[str | Path],
    *,
    plugins: str | Path | None = None,
    samples: Iterable[Mapping[str, Any]] = (),
    network: Network | None = None,
    cases: int = 20,
    seed: int = 0,
    watch: Callable[[Outcome], None] | None = None,
) -> list[Outcome]:
    """Raises Nonconformance, an AssertionError, at the first trial that the plugin fails.

    plugin: a name, a command (as a line or as words), a Python file, or an address.
    plugins: a plugins file, for the names in it.
    samples: constraints as in a request file, for each kind that is the vendor's own.
    network: draw cases from pieces of it, for a plugin that joins its own data to names.
    cases: how many to draw for each trial and structure.
    watch: called as each trial ends.
    """
    __tracebackhide__ = True  # pytest then shows the caller's line and the message
    entry, rules = entry_for(plugin, plugins), read_samples(samples, network)
    if cases < 1:
        raise InputError(f"The number of cases is {cases}. Give 1 or more.")
    if network and not network.arcs:
        raise InputError(f"{network.name} has no links. Give a network that has some.")
    outcomes, trial = [], "launch"
    try:
        with (
            contextlib.closing(ProcessCleanup()) as cleanup,
            _started(Client(entry, cleanup)) as client,
        ):
            require_samples(client.declaration, rules)
            for trial, run in _TRIALS.items():
                generator = CaseGenerator(
                    client.declaration, rules, network, entry.names, f"{seed} {trial}"
                )
                try:
                    note = run(Fixture(client, generator, cases, network is not None))
                    outcomes.append(Outcome(trial, "passed", note))
                except Skip as skip:
                    outcomes.append(Outcome(trial, "skipped", str(skip)))
                if watch:
                    watch(outcomes[-1])
    except Violation as violation:
        message = f'Plugin "{entry.name}" fails the trial "{trial}" with seed {seed}.\n{violation}'
        if violation.case:
            message += "\nThe case:\n" + textwrap.indent(str(violation.case), "  ")
        raise Nonconformance(message, trial, violation.reason) from None
    return outcomes


@contextlib.contextmanager
def _started(client: Client) -> Iterator[Client]:
    try:
        yield client
    finally:
        client.connection.close()
