"""A request in the terms of the search: its solution space, and the rules for the plugins."""

import contextlib
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace

import numpy as np

from acg_host.host.caveats import used_metrics
from acg_host.host.structures import FORMULATIONS
from acg_host.host.structures.formulation import unknown_structure
from acg_host.model.arrays import Flags
from acg_host.model.constraints import Constraint, Exclude
from acg_host.model.errors import InputError, PluginError, suggest
from acg_host.model.gaps import filled
from acg_host.model.numbers import show, widen
from acg_host.model.problem import Problem, Rule
from acg_host.model.request import Request
from acg_host.runtime.assignment import Assignment, Unassignable
from acg_host.runtime.plugin import Plugin


@contextlib.contextmanager
def located(where: str) -> Iterator[None]:
    """Puts a file and line before an error that does not start with them."""
    try:
        yield
    except InputError as error:
        if not where or str(error).startswith(where):
            raise
        raise InputError(f"{where}: {error}") from None


def _without_gaps(request: Request) -> tuple[Request, dict[str, Flags]]:
    """In an IGP's database, the arcs that lack a metric of the request are to be left out."""
    network, constraints = request.network, request.constraints
    if not network.remarks.from_igp or not all(isinstance(c, Constraint) for c in constraints):
        return request, {}
    network, lacking = filled(network, used_metrics(request))
    return replace(request, network=network) if lacking else request, lacking


class Plan:
    def __init__(self, request: Request) -> None:
        request, lacking = _without_gaps(request)
        self.request = request
        self.rules: list[tuple[Constraint, Rule]] = []  # the constraints that plugins enforce
        self.filters: list[Constraint] = []  # those that the host enforces, by leaving arcs out
        self.contradiction: str | None = None  # why there is plainly no solution
        with located(request.where):
            if request.structure not in FORMULATIONS:
                raise unknown_structure(request)
            self.formulation = FORMULATIONS[request.structure](request)
            self.network, self._costs = self.formulation.network, self.formulation.costs()
        for arcs in lacking.values():
            self._costs = np.where(arcs, np.inf, self._costs)
        for constraint in request.constraints:
            if not isinstance(constraint, Constraint):
                raise InputError(
                    f"{constraint!r} is not a constraint. Give one such as Bound(...)."
                )
            with located(constraint.where or request.where):
                self._add(constraint)
        self.space = self.formulation.space(self._costs)

    def _add(self, constraint: Constraint) -> None:
        if (met := self.formulation.settles(constraint)) is not None:
            if not met:
                self.contradiction = f'"{self.request.source}" itself does not meet: {constraint}.'
            return
        if (rule := constraint._rule(self.network)) is not None:
            self.rules.append((constraint, rule))
            lower, upper = widen(rule.min, rule.max)
            if rule.kind == "bound" and lower > upper:
                self.contradiction = (
                    f"The min of {rule.metric} ({show(rule.min)}) is above its max "
                    f"({show(rule.max)})."
                )
        elif constraint.plugin:
            raise InputError(f'The host applies "{constraint}" itself. Remove its plugin.')
        if (excluded := constraint._excluded_arcs(self.network)) is not None:
            self.filters.append(constraint)
            if excluded.any():
                self._costs = np.where(excluded, np.inf, self._costs)
        if isinstance(constraint, Exclude):
            for node in constraint.nodes:
                if self.network.node(node) in self.formulation.required_nodes:
                    self.contradiction = f'"{node}" must be reached, but is excluded.'

    def problem(self, assignment: Assignment) -> Problem:
        """All that an atomic's plugin is told."""
        formulation = self.formulation
        topology = formulation.topology(assignment.plugin.entry.names)
        ends = formulation.source, formulation.target
        return Problem(topology, assignment.rules, *ends, self.request.structure)

    def error_for(
        self, missing: Unassignable, plugins: Sequence[Plugin], failures: Mapping[str, PluginError]
    ) -> InputError | PluginError:
        """For a constraint that no working plugin takes."""
        constraint, rule = missing.constraint, missing.rule
        names, pin = [plugin.name for plugin in plugins], constraint.plugin
        for name in reversed([*failures]):
            if pin in (None, name):
                return failures[name]
        kinds = {k.name for p in plugins if p.declaration for k in p.declaration.kinds}
        try:
            with located(constraint.where or self.request.where):
                if pin and pin not in names:
                    raise InputError(f'There is no plugin "{pin}". {suggest(pin, names)}')
                if rule.metric and rule.values is None:
                    self.request.network.metric(rule.metric)
                who = f'Plugin "{pin}" does not take' if pin else "No plugin takes"
                advice = "" if rule.kind in kinds else f" {suggest(rule.kind, sorted(kinds))}"
                raise InputError(
                    f'{who} the constraint "{constraint}" on a '
                    f"{self.request.structure.replace('_', ' ')}.{advice} `acg plugins list` shows "
                    "what each takes; --plugins adds others."
                )
        except InputError as error:
            return error
