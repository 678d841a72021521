"""The operator's policy: rules that add constraints to the routes that they match."""

from __future__ import annotations

import fnmatch
import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from ipaddress import IPv4Network
from pathlib import Path
from typing import Any, NamedTuple

from acg_host.formats.requests.constraints import constraint_from, known_keys, name_from
from acg_host.formats.text.documents import load_document
from acg_host.formats.text.entries import as_written, line_of
from acg_host.host.host import Host
from acg_host.host.plan import Plan, located
from acg_host.host.supervision import Supervision
from acg_host.model.constraints import Constraint, Custom, Exclude, Include, SrLabels
from acg_host.model.deadline import Deadline
from acg_host.model.errors import InputError, PluginError
from acg_host.model.request import Options, Request
from acg_host.model.result import Stats
from acg_host.pce.conditions import Condition, union
from acg_host.pce.pcep.codes import MetricType
from acg_host.pce.ted import Ted

_EXAMPLE = "- {match: {endpoint: 192.0.2.5}, constraints: [{kind: bound, metric: hops, max: 4}]}"


@dataclass(frozen=True, eq=False)
class PolicyRule:
    """An empty list of things to match matches all."""

    where: str
    headends: Sequence[str]  # addresses, prefixes or the names of nodes
    endpoints: Sequence[str]
    names: re.Pattern[str] | None
    constraints: Sequence[Constraint]

    @property
    def needs_vendor(self) -> bool:
        return any(isinstance(each, Custom) or each.plugin for each in self.constraints)


def read_policy(path: str | Path) -> list[PolicyRule]:
    document = load_document(path)
    top = _mapping(document, ["rules"], "a policy", path, 1)
    if not isinstance(rules := top.get("rules"), list):
        raise InputError(f'{path} line 1: there is no list "rules". Write each like\n  {_EXAMPLE}')
    return [_rule(rule, path, line_of(rule)) for rule in rules]


def _mapping(
    value: object, known: Sequence[str], what: str, path: str | Path, line: int, texts: bool = False
) -> dict[str, Any]:
    if not isinstance(value, Mapping):
        raise InputError(f"{path} line {line}: {what} needs the keys {', '.join(known)}.")
    keys = known_keys(value, known, what, lambda key: f"{path} line {line_of(value, key)}: ")
    return {name: as_written(value, key) if texts else value[key] for name, key in keys.items()}


def _rule(written: object, path: str | Path, line: int) -> PolicyRule:
    where = f"{path} line {line}"
    rule = _mapping(written, ["match", "constraints"], "a rule", path, line)
    keys = ["headend", "endpoint", "name"]
    match = _mapping(rule.get("match", {}), keys, "a match", path, line, texts=True)
    if not isinstance(constraints := rule.get("constraints"), list) or not constraints:
        raise InputError(
            f"{where}: the rule has no list of constraints. Write it like\n  {_EXAMPLE}"
        )

    def listed(key: str) -> list[str]:
        values = match.get(key, [])
        with located(where):
            if key in match and values == []:
                raise InputError(f"{key} is an empty list. To match all, leave it out.")
            return [name_from(v, key) for v in (values if isinstance(values, list) else [values])]

    headends, endpoints, names = map(listed, keys)
    for place in (*headends, *endpoints):
        if re.fullmatch(r"\d+\.[\d.]+(/.*)?", place) and not _prefix(place):
            raise InputError(f'{where}: "{place}" is no IPv4 address or prefix. Correct it.')
    return PolicyRule(
        where,
        headends,
        endpoints,
        re.compile("|".join(map(fnmatch.translate, names))) if names else None,
        [constraint_from(c, f"{path} line {max(line, line_of(c))}") for c in constraints],
    )


def _prefix(text: str) -> IPv4Network | None:
    try:
        return IPv4Network(text, strict=False)
    except ValueError:
        return None


class _Applied(NamedTuple):
    rule: PolicyRule
    headends: set[int] | None
    endpoints: set[int] | None
    conditions: Sequence[Condition]
    fault: str  # why it cannot be applied to this network


class Policy:
    """The rules on one state of the network, which may lack a router or link that they name."""

    def __init__(self, rules: Sequence[PolicyRule], ted: Ted) -> None:
        self.rules, self._ted = rules, ted
        self.warnings: list[str] = []
        self._applied = list(map(self._apply, rules))

    def conditions(self, source: int, target: int, name: str | None) -> list[Condition]:
        """Raises InputError if a rule that matches cannot be applied."""
        conditions: list[Condition] = []
        for applied in self._matching(source, target, name):
            if applied.fault:
                raise InputError(applied.fault)
            conditions += applied.conditions
        return conditions

    def vendor_rule(self, ends: tuple[str, str], name: str | None) -> PolicyRule | None:
        """The first that matches and depends on a plugin that may be slow or down."""
        source, target = map(self._ted.node_at.get, ends)
        return next(
            (a.rule for a in self._matching(source, target, name) if a.rule.needs_vendor), None
        )

    def vet(self, host: Host, deadline: Deadline) -> None:
        """Raises InputError for a constraint that can never work, as of an unknown kind."""
        network = self._ted.network
        for constraint in (each for rule in self.rules for each in rule.constraints):
            if isinstance(constraint, Exclude) or (
                isinstance(constraint, Include)
                and not all(network.has_node(str(node)) for node in constraint.nodes)
            ):
                continue
            request = Request(network, network.nodes[0], network.nodes[-1], "hops", [constraint])
            try:
                Supervision(host._catalog, Options(), deadline, Stats()).assign(Plan(request))
            except PluginError:
                continue  # a plugin that is down may take it once it is back

    def _matching(
        self, source: int | None, target: int | None, name: str | None
    ) -> Iterator[_Applied]:
        for applied in self._applied:
            names = applied.rule.names
            if (
                (applied.headends is None or source in applied.headends)
                and (applied.endpoints is None or target in applied.endpoints)
                and (names is None or (name is not None and names.match(name)))
            ):
                yield applied

    def _apply(self, rule: PolicyRule) -> _Applied:
        ends = self._nodes(rule.headends, rule.where), self._nodes(rule.endpoints, rule.where)
        try:
            return _Applied(rule, *ends, list(map(self._condition, rule.constraints)), "")
        except InputError as error:
            self.warnings.append(f"{error} Until then, what this rule matches gets no new route.")
            return _Applied(rule, *ends, (), str(error))

    def _nodes(self, places: Sequence[str], where: str) -> set[int] | None:
        ted, nodes = self._ted, set()
        for place in places:
            if prefix := _prefix(place):
                found = {ted.node_at[address] for address in ted.addresses_in(prefix)}
            else:
                found = {node for node, name in enumerate(ted.names) if name == place}
            if not found:
                self.warnings.append(f'{where}: "{place}" matches no router of the network.')
            nodes |= found
        return nodes if places else None

    def _condition(self, constraint: Constraint) -> Condition:
        ted, network = self._ted, self._ted.network
        text, igp = f"{constraint} ({constraint.where})", ted.measures.get(MetricType.IGP)
        if isinstance(constraint, Exclude):
            return self._exclusion(constraint, text)
        metric = constraint._metric(network)
        if (
            isinstance(constraint, SrLabels)
            and not constraint.plugin
            and igp
            and metric == igp.metric
        ):
            return Condition(text, labels=constraint.max)
        with located(constraint.where):
            sent = constraint.parameters if isinstance(constraint, Custom) else {}
            used = [metric, *map(network.metric_name, sent.get("link_attributes", ()))]
            gaps = [ted.gaps.get(name) for name in used if name]
            closed = union([constraint._excluded_arcs(network), *gaps])
            is_rule = constraint._rule(network) is not None
        return Condition(text, closed=closed, constraints=[constraint] if is_rule else [])

    def _exclusion(self, whole: Exclude, text: str) -> Condition:
        """What is not in the network is avoided already."""
        ted, nothing = self._ted, replace(whole, nodes=(), links=(), srlgs=())
        parts = [replace(nothing, nodes=[node]) for node in whole.nodes]
        parts += [replace(nothing, links=[link]) for link in whole.links]
        parts += [replace(nothing, srlgs=[group]) for group in whole.srlgs]
        masks = []
        for part in parts:
            try:
                masks.append(part._excluded_arcs(ted.network))
            except InputError as error:
                self.warnings.append(f'{whole.where}: "{part}" avoids nothing at present. {error}')
        return Condition(text, closed=union(masks))
