"""One request, from its plan to its result, through any failures of its plugins."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from acg_host.contract.wire import Notes
from acg_host.host.plan import Plan
from acg_host.host.results import result_of
from acg_host.model import interrupts
from acg_host.model.arrays import Ragged
from acg_host.model.deadline import Deadline
from acg_host.model.errors import InputError, Interrupted, PluginError
from acg_host.model.request import Options, Request
from acg_host.model.result import Progress, Result
from acg_host.runtime.assignment import Assignment, Unassignable, assign
from acg_host.runtime.catalog import Catalog
from acg_host.runtime.connection import Abandoned
from acg_host.runtime.plugin import Plugin
from acg_host.runtime.plugin_atomics import PluginAtomics
from acg_host.search.context import Context
from acg_host.search.state import State
from acg_host.search.strategies import preload_master, search
from acg_host.search.unconstrained import Unconstrained


class RequestRun:
    def __init__(
        self,
        catalog: Catalog,
        request: Request,
        options: Options,
        deadline: Deadline,
        watch: Callable[[Progress], None] | None = None,
    ) -> None:
        self._catalog, self._options, self._deadline = catalog, options, deadline
        self._plan = Plan(request)
        if not self._plan.formulation.branches_on_prefixes and options.gamma != Options.gamma:
            raise InputError("gamma applies only to paths. Leave it out.")
        space = self._plan.space
        self._state = State(space.costs, space.floor, self._deadline, watch)
        self._assignments: list[Assignment] = []
        self._notes: dict[int, Notes] = {}
        self._failures: dict[str, PluginError] = {}
        self._late: set[str] = set()  # the plugins that the time limit cut off

    def run(self) -> Result:
        try:
            with interrupts.held():
                while not self._search_once():
                    pass
        except Abandoned as starting:  # the time ran out while a plugin was starting
            self._late.update(starting.args)
        except KeyboardInterrupt:
            result = self._result()
            reason = result.reason if self._state.proven else "Interrupted."
            raise Interrupted(replace(result, reason=reason)) from None
        except PluginError as error:
            self._failures.pop(error.plugin, None)
            error.result = replace(
                self._result(), status="error", lower_bound=None, reason=str(error)
            )
            raise
        return self._result()

    def _search_once(self) -> bool:
        """False if a plugin failed. The next try leaves it out, and all that it proved."""
        plan, state = self._plan, self._state
        self._assignments = self._assign()
        if plan.contradiction:
            state.prove(np.inf)
            return True
        if self._assignments and (
            self._options.strategy != "auto"
            or (len(self._assignments) > 1 and not plan.formulation.branches_on_prefixes)
        ):
            preload_master()
        try:
            self._search()
        except PluginError as error:
            if error.plugin in self._failures or error.plugin not in self._catalog.plugins:
                raise
            self._failures[error.plugin] = error
            self._catalog.plugins[error.plugin].discard()
            state.forget_proofs(plan.space.floor)
            self._plan = Plan(plan.request)  # without the cuts that its verdicts led to
            return False
        return True

    def _assign(self) -> list[Assignment]:
        plan, plugins = self._plan, self._catalog.plugins
        pins = {constraint.plugin for constraint, _ in plan.rules}
        wanted = plugins.keys() if None in pins else {pin for pin in pins if pin}
        self._failures |= self._catalog.describe(self._deadline, wanted - self._failures.keys())
        working = [plugin for name, plugin in plugins.items() if name not in self._failures]
        try:
            return assign(plan.rules, working, plan.request.structure, self._options.split)
        except Unassignable as missing:
            raise plan.error_for(missing, [*plugins.values()], self._failures) from None

    def _replaceable(self, plugin: Plugin) -> bool:
        plugins = self._catalog.plugins.values()
        others = [p for p in plugins if p is not plugin and p.name not in self._failures]
        try:
            assign(self._plan.rules, others, self._plan.request.structure, self._options.split)
        except Unassignable:
            return False
        return True

    def _search(self) -> None:
        plan, state, options = self._plan, self._state, self._options
        problems = [plan.problem(assignment) for assignment in self._assignments]
        in_plugins = PluginAtomics(
            self._assignments,
            problems,
            self._deadline,
            self._catalog.pool,
            options.threads,
            self._replaceable,
        )
        try:
            atomics = in_plugins if self._assignments else Unconstrained(plan.space)
            plan.formulation.link_master(plan.space, atomics.infos)
            search(Context(plan.space, atomics, state, options))
            if (arcs := state.incumbent[1]) is not None:
                for atomic, info in enumerate(in_plugins.infos):
                    if "explain" in info.abilities:
                        self._notes[atomic] = in_plugins.explain(atomic, Ragged.of([arcs]))
        finally:
            state.stats.calls += in_plugins.calls
            self._late = in_plugins.late
            in_plugins.close()

    def _result(self) -> Result:
        result = result_of(self._plan, self._state, self._assignments, self._notes)
        warnings = [f"Solved without a plugin. {error}" for error in self._failures.values()]
        warnings += [
            f'Plugin "{plugin.name}" floods its output, which slows it. Make it print less.'
            for plugin in dict.fromkeys(assignment.plugin for assignment in self._assignments)
            if plugin.flooding
        ]
        if warnings:
            result = replace(result, warnings=[*result.warnings, *warnings])
        if self._late and result.reason and not self._state.proven:
            silent = "".join(f' Plugin "{name}" had not answered.' for name in sorted(self._late))
            result = replace(result, reason=result.reason + silent)
        result.stats.seconds = round(self._deadline.elapsed, 6)
        return result
