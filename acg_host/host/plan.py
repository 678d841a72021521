"""A request in the terms of the search: costs, end points, and the duties of the plugins."""

import contextlib
import operator
from collections.abc import Container, Iterator, Mapping, Sequence
from dataclasses import replace

import numpy as np

from acg_host.host.forms import choose_links
from acg_host.host.subsets import SubsetRequest
from acg_host.model.arrays import Flags, Floats, remembered
from acg_host.model.batch import Seat
from acg_host.model.constraints import Constraint, Exclude
from acg_host.model.errors import InputError, PluginError, suggest
from acg_host.model.network import Network
from acg_host.model.numbers import show, widen
from acg_host.model.problem import Problem, Topology
from acg_host.model.request import Request
from acg_host.runtime.assignment import Duty, Post
from acg_host.runtime.plugin import Plugin
from acg_host.search.paths import Paths
from acg_host.search.spanning_trees import SpanningTrees
from acg_host.search.subsets import Subsets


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


@remembered
def _one_way(network: Network) -> Network:
    """An undirected network with one arc for each link."""
    return Network(
        network.nodes,
        network.tails[::2],
        network.heads[::2],
        {name: values[::2] for name, values in network.metrics.items()},
        name=network.name,
        aliases=network.aliases,
        link_names=network.link_names,
        srlgs={group: arcs[::2] // 2 for group, arcs in network.srlgs.items()},
        faults=network.faults,
    )


class Plan:
    space: Paths | Subsets

    def __init__(self, request: Request) -> None:
        self.request, self.network = request, request.network
        self.duties: list[Duty] = []
        self.contradiction: str | None = None  # why there is plainly no solution
        self.strikers: list[Constraint] = []
        self._struck: Flags | None = None
        self.source = self.target = 0
        if isinstance(request, SubsetRequest):
            self._take_constraints(())
            self.space = request.space(
                self._without_struck(self.network.metrics[request.objective])
            )
            return
        with located(request.where):
            if request.structure == "path":
                self.source, self.target = map(self.network.node, (request.source, request.target))
            elif request.structure != "spanning_tree":
                raise InputError(f'Give "path" or "spanning_tree", not "{request.structure}".')
            elif request.target is not None:
                raise InputError("A spanning tree has a root but no target. Leave the target out.")
            else:
                self.source = self.network.node(request.source)
                self.network = self.network if self.network.directed else _one_way(self.network)
            costs = self.network.metric(request.objective)
        if request.structure == "path":
            self._take_constraints({self.source, self.target})
            costs = self._without_struck(costs)
            self.space = Paths(self.network.topology, self.source, self.target, costs)
        else:
            self._take_constraints(range(len(self.network.nodes)))
            self.space = SpanningTrees(self.network.topology, self._without_struck(costs))

    def _without_struck(self, costs: Floats) -> Floats:
        return costs if self._struck is None else np.where(self._struck, np.inf, costs)

    def _take_constraints(self, needed: Container[int]) -> None:
        """`needed` are the nodes that every solution has."""
        request, network = self.request, self.network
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
                    if struck.any():
                        self._struck = struck if self._struck is None else self._struck | struck
            if rule and rule.kind == "bound" and operator.gt(*widen(rule.min, rule.max)):
                self.contradiction = (
                    f"The min of {rule.metric} ({show(rule.min)}) is above its max "
                    f"({show(rule.max)})."
                )
            if isinstance(constraint, Exclude):
                for node in constraint.nodes:
                    if network.node(node) in needed:
                        self.contradiction = f'"{node}" must be reached, but is excluded.'

    def problem(self, post: Post) -> Problem:
        """All that the post's plugin is told."""
        network, structure = self.network, self.request.structure
        topology = _named(network) if post.plugin.entry.names else network.topology
        if structure == "subset":
            topology = Topology(0, network.arcs, network.tails[:0], network.heads[:0])
        return Problem(topology, post.rules, self.source, self.target, structure)

    def settle_form(self, seats: Sequence[Seat]) -> None:
        if isinstance(self.request, SubsetRequest):
            self.space.links = choose_links(seats, self.request.union_free, self.request.links)
        elif isinstance(self.space, SpanningTrees):
            self.space.links = choose_links(seats, True, None)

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
