"""A request in the terms of the search: costs, end points, and the duties of the plugins."""

import contextlib
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace

import numpy as np

from acg_host.model.arrays import remembered
from acg_host.model.constraints import Constraint, Exclude
from acg_host.model.errors import InputError, PluginError, suggest
from acg_host.model.network import Network
from acg_host.model.numbers import show, widen
from acg_host.model.problem import Problem, Topology
from acg_host.model.request import Request
from acg_host.runtime.assignment import Duty, Post
from acg_host.runtime.plugin import Plugin
from acg_host.search.paths import Paths


@contextlib.contextmanager
def located(where: str) -> Iterator[None]:
    """Puts a file and line before an error that does not start with them."""
    try:
        yield
    except InputError as error:
        if not where or str(error).startswith(where):
            raise
        raise InputError(f"{where}: {error}") from None


@remembered
def _named(network: Network) -> Topology:
    links = [name for name in network.link_names for _ in range(network.arcs_per_link)]
    return replace(network.topology, node_names=list(map(str, network.nodes)), arc_names=links)


class Plan:
    def __init__(self, request: Request) -> None:
        self.request, network = request, request.network
        with located(request.where):
            source, target = network.node(request.source), network.node(request.target)
            costs = network.metric(request.objective)
        self.duties: list[Duty] = []
        self.contradiction: str | None = None  # why there is plainly no solution
        self.strikers: list[Constraint] = []
        for constraint in request.constraints:
            if not isinstance(constraint, Constraint):
                raise InputError(
                    f"{constraint!r} is not a constraint. Give one such as Bound(...)."
                )
            with located(constraint.where or request.where):
                if (rule := constraint._rule(network)) is not None:
                    self.duties.append(Duty(constraint, rule))
                elif constraint.plugin:
                    raise InputError(f'The host applies "{constraint}" itself. Remove its plugin.')
                if (struck := constraint._struck(network)) is not None:
                    self.strikers.append(constraint)
                    costs = np.where(struck, np.inf, costs) if struck.any() else costs
            if rule and rule.kind == "bound" and np.greater(*widen(rule.min, rule.max)):
                self.contradiction = (
                    f"The min of {rule.metric} ({show(rule.min)}) is above its max "
                    f"({show(rule.max)})."
                )
            if isinstance(constraint, Exclude):
                for end in {source, target} & set(map(network.node, constraint.nodes)):
                    self.contradiction = f'The end point "{network.nodes[end]}" is excluded.'
        self.space = Paths(network.topology, source, target, costs)

    def problem(self, post: Post) -> Problem:
        """All that the post's plugin is told."""
        network, space = self.request.network, self.space
        topology = _named(network) if post.plugin.entry.names else network.topology
        return Problem(topology, post.rules, space.source, space.target, self.request.structure)

    def untaken(
        self, duty: Duty, plugins: Sequence[Plugin], failures: Mapping[str, PluginError]
    ) -> InputError | PluginError:
        """The error for a constraint that no working plugin takes."""
        constraint, rule = duty
        names = [plugin.name for plugin in plugins]
        pin = constraint.plugin
        if failure := next(
            (e for name, e in reversed([*failures.items()]) if pin in (None, name)), None
        ):
            return failure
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
