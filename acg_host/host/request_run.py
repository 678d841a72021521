"""One request, from its plan to its result, through any failures of its plugins."""

from collections.abc import Callable, Sequence
from dataclasses import replace

import numpy as np

from acg_host.contract.wire import Notes
from acg_host.host.plan import Plan
from acg_host.host.results import result_of
from acg_host.host.supervision import Supervision
from acg_host.model import interrupts
from acg_host.model.arrays import Ints, Ragged
from acg_host.model.deadline import Deadline
from acg_host.model.errors import InputError, Interrupted, PluginError
from acg_host.model.request import Options, Request
from acg_host.model.result import Progress, Result
from acg_host.runtime.assignment import Assignment
from acg_host.runtime.catalog import Catalog
from acg_host.runtime.plugin_atomics import PluginAtomics
from acg_host.search.context import Context
from acg_host.search.state import State
from acg_host.search.strategies import preload_master, search
from acg_host.search.unconstrained import Unconstrained


def notes_on(atomics: PluginAtomics, arcs: Ints) -> dict[int, Notes]:
    """What each atomic has to say of a solution."""
    able = (k for k, info in enumerate(atomics.infos) if "explain" in info.abilities)
    return {atomic: atomics.explain(atomic, Ragged.of([arcs])) for atomic in able}


class RequestRun:
    """For one solution. routes/runs.py has the subclasses for several."""

    def __init__(
        self,
        catalog: Catalog,
        request: Request,
        options: Options,
        deadline: Deadline,
        watch: Callable[[Progress], None] | None = None,
    ) -> None:
        self._options, self._deadline = options, deadline
        self._plan = Plan(request)
        if not self._plan.formulation.branches_on_prefixes and options.gamma != Options.gamma:
            raise InputError("gamma applies only to paths. Leave it out.")
        space = self._plan.space
        self._state = State(space.costs, space.floor, self._deadline, watch)
        self.stats = self._state.stats
        self._plugins = Supervision(catalog, options, deadline, self.stats)
        self._assignments: Sequence[Assignment] = []
        self._notes: dict[int, Notes] = {}

    def run(self) -> Result:
        try:
            self._plugins.persist(self._attempt, self._forget)
            result = self._result()  # of many routes, this takes long enough to meet Ctrl-C
            interrupts.checkpoint()
        except KeyboardInterrupt:
            result = self._result()
            proven = result.status in ("optimal", "infeasible")
            raise Interrupted(
                result if proven else replace(result, reason="Interrupted.")
            ) from None
        except PluginError as error:
            error.result = replace(
                self._result(), status="error", lower_bound=None, reason=str(error)
            )
            raise
        return result

    def _attempt(self) -> None:
        plan = self._plan
        assigned = self._plugins.assign(plan)
        self._assignments = assigned.assignments
        if plan.contradiction:
            return self._state.prove(np.inf)
        if self._assignments and self._options.strategy != "auto":
            preload_master()
        with self._plugins.open(assigned) as in_plugins:
            return self._search(in_plugins)

    def _forget(self) -> None:
        """All that a failed plugin proved."""
        self._state.forget_proofs(self._plan.space.floor)
        self._plan = Plan(self._plan.request)  # without the cuts that its verdicts led to

    def _search(self, in_plugins: PluginAtomics) -> None:
        plan, state = self._plan, self._state
        atomics = in_plugins if in_plugins.infos else Unconstrained(plan.space)
        plan.formulation.link_master(plan.space, atomics.infos)
        search(Context(plan.space, atomics, state, self._options))
        if (arcs := state.incumbent[1]) is not None:
            self._notes = notes_on(in_plugins, arcs)

    def _findings(self) -> Result:
        return result_of(self._plan, self._state, self._assignments, self._notes)

    def _result(self) -> Result:
        result = self._findings()
        if warnings := self._plugins.warnings:
            result = replace(result, warnings=[*result.warnings, *warnings])
        if result.status in ("feasible", "unknown") and result.reason:
            result = replace(result, reason=result.reason + self._plugins.silence)
        result.stats.seconds = round(self._deadline.elapsed, 6)
        return result
