"""The plugins of one run: which of them take its constraints, and which have failed it."""

import contextlib
from collections.abc import Callable, Iterator, Sequence
from typing import NamedTuple

from acg_host.host.plan import Plan
from acg_host.model import interrupts
from acg_host.model.constraints import Constraint
from acg_host.model.deadline import Deadline
from acg_host.model.errors import PluginError
from acg_host.model.problem import Problem, Rule, Structure
from acg_host.model.request import Options
from acg_host.model.result import Stats
from acg_host.runtime.assignment import Assignment, Unassignable, assign
from acg_host.runtime.catalog import Catalog
from acg_host.runtime.connection import Abandoned
from acg_host.runtime.plugin import Plugin
from acg_host.runtime.plugin_atomics import PluginAtomics


class Assigned(NamedTuple):
    """A plan's atomics, without the plan's arrays: a placement holds one of these per demand."""

    rules: Sequence[tuple[Constraint, Rule]]
    structure: Structure
    assignments: Sequence[Assignment]
    problems: Sequence[Problem]


class Supervision:
    def __init__(
        self, catalog: Catalog, options: Options, deadline: Deadline, stats: Stats
    ) -> None:
        self._catalog, self._options = catalog, options
        self._deadline, self._stats = deadline, stats
        self._failures: dict[str, PluginError] = {}
        self._used: dict[Plugin, None] = {}
        self._late: set[str] = set()  # the plugins that the time limit cut off

    def persist(self, attempt: Callable[[], None], forget: Callable[[], None]) -> None:
        """Makes the attempt again without each plugin that fails, once its proofs are forgotten."""
        try:
            with interrupts.held():
                while not self._succeeds(attempt):
                    forget()
        except Abandoned as starting:  # the time ran out while a plugin was starting
            self._late.update(starting.args)
        except PluginError as error:
            self._failures.pop(error.plugin, None)
            raise

    def _succeeds(self, attempt: Callable[[], None]) -> bool:
        try:
            attempt()
        except PluginError as error:
            if error.plugin in self._failures or error.plugin not in self._catalog.plugins:
                raise
            self._failures[error.plugin] = error
            self._catalog.plugins[error.plugin].discard()
            return False
        return True

    def assign(self, plan: Plan) -> Assigned:
        plugins = self._catalog.plugins
        pins = {constraint.plugin for constraint, _ in plan.rules}
        wanted = plugins.keys() if None in pins else {pin for pin in pins if pin}
        self._failures |= self._catalog.describe(self._deadline, wanted - self._failures.keys())
        try:
            assignments = self._assign(plan.rules, plan.request.structure)
        except Unassignable as missing:
            raise plan.error_for(missing, [*plugins.values()], self._failures) from None
        self._used.update((assignment.plugin, None) for assignment in assignments)
        problems = [plan.problem(assignment) for assignment in assignments]
        return Assigned(plan.rules, plan.request.structure, assignments, problems)

    def _assign(
        self,
        rules: Sequence[tuple[Constraint, Rule]],
        structure: Structure,
        without: Plugin | None = None,
    ) -> list[Assignment]:
        plugins = self._catalog.plugins.values()
        working = [p for p in plugins if p is not without and p.name not in self._failures]
        return assign(rules, working, structure, self._options.split)

    @contextlib.contextmanager
    def open(self, *assigned: Assigned) -> Iterator[PluginAtomics]:
        """The atomics of all these plans, numbered in turn."""

        def replaceable(plugin: Plugin) -> bool:
            try:
                for each in assigned:
                    self._assign(each.rules, each.structure, without=plugin)
            except Unassignable:
                return False
            return True

        atomics = PluginAtomics(
            [assignment for each in assigned for assignment in each.assignments],
            [problem for each in assigned for problem in each.problems],
            self._deadline,
            self._catalog.pool,
            self._options.threads,
            replaceable,
        )
        try:
            yield atomics
        finally:
            self._stats._add_calls(atomics.spent)
            self._late |= atomics.late
            atomics.close()

    @property
    def warnings(self) -> list[str]:
        return [f"Solved without a plugin. {error}" for error in self._failures.values()] + [
            f'Plugin "{plugin.name}" floods its output, which slows it. Make it print less.'
            for plugin in self._used
            if plugin.flooding
        ]

    @property
    def silence(self) -> str:
        """To add to the reason why a search ended without a proof."""
        return "".join(f' Plugin "{name}" had not answered.' for name in sorted(self._late))
