"""Which plugin takes which constraint, judged from what the plugins declare."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import replace
from functools import lru_cache
from typing import NamedTuple, TypeAlias

from acg_host.model.constraints import Constraint
from acg_host.model.problem import Kind, Rule, Structure
from acg_host.runtime.plugin import Plugin


class Assignment(NamedTuple):
    """One atomic: the plugin in which it is opened, and the constraints that it holds."""

    plugin: Plugin
    constraints: list[Constraint]
    rules: list[Rule]  # the same as the plugin gets them, without the values that it holds itself


class Unassignable(Exception):
    """No plugin takes this constraint."""

    def __init__(self, constraint: Constraint, rule: Rule) -> None:
        self.constraint, self.rule = constraint, rule


class _RuleKey(NamedTuple):
    """All of a rule that its assignment depends on, as the key of a cache."""

    kind: str
    has_min: bool
    metric: str
    has_values: bool
    pin: str | None


class _PluginKey(NamedTuple):
    """The same for a plugin."""

    name: str
    kinds: tuple[Kind, ...]
    rank: tuple[float, bool]  # its preference, and whether its proofs can settle a query
    bundled: bool


_Group: TypeAlias = tuple[_PluginKey, dict[int, Kind]]  # an atomic's rules, by position


def assign(
    rules: Sequence[tuple[Constraint, Rule]],
    plugins: Sequence[Plugin],
    structure: Structure,
    split: bool,
) -> list[Assignment]:
    """One atomic per rule if `split`, or else a greedy cover with the fewest atomics."""
    keys = tuple(_key(*pair) for pair in rules)
    able = {
        _PluginKey(
            plugin.name,
            tuple(declared.kinds),
            (plugin.entry.preference, declared.exact and plugin.entry.certificates),
            plugin.entry.declaration is not None,
        ): plugin
        for plugin in plugins
        if (declared := plugin.declaration) and structure in declared.structures
    }
    groups = _group(keys, tuple(able), split)
    if isinstance(groups, int):
        raise Unassignable(*rules[groups])
    assignments = []
    for plugin, kinds in groups:
        assignments.append(assignment := Assignment(able[plugin], [], []))
        for position, kind in kinds.items():
            constraint, rule = rules[position]
            assignment.constraints.append(constraint)
            assignment.rules.append(replace(rule, values=None) if kind.own_metrics else rule)
    return assignments


def forbids_probing(
    rules: Sequence[tuple[Constraint, Rule]], plugins: Sequence[Plugin]
) -> str | None:
    """A plugin that could be given one of these, and takes only the limits of a real request."""
    for plugin in plugins:
        kinds = plugin.declaration.kinds if plugin.declaration else ()
        for pair in rules:
            if (kind := _kind_for(_key(*pair), plugin.name, kinds)) and kind.no_probing:
                return plugin.name
    return None


def _key(constraint: Constraint, rule: Rule) -> _RuleKey:
    has_min, has_values = rule.min is not None, rule.values is not None
    return _RuleKey(rule.kind, has_min, rule.metric, has_values, constraint.plugin)


@lru_cache(maxsize=256)  # this would be a fifth of the host's time on a small request
def _group(
    rules: tuple[_RuleKey, ...], plugins: tuple[_PluginKey, ...], split: bool
) -> list[_Group] | int:
    """The atomics, or else the position of a rule that no plugin takes."""
    waiting = {position: _best_takers(rule, plugins) for position, rule in enumerate(rules)}
    for position, takers in waiting.items():
        if not takers:
            return position
    if split:
        return [_fill((min(takers, key=_breadth), {}), rules, [i]) for i, takers in waiting.items()]
    groups: list[_Group] = []
    while waiting:
        choices = (_fill((p, {}), rules, [i for i in waiting if p in waiting[i]]) for p in plugins)
        largest = min(choices, key=lambda group: (-len(group[1]), _breadth(group[0])))
        groups.append(largest)
        waiting = {i: takers for i, takers in waiting.items() if i not in largest[1]}
    # Atomics agree sooner the more each knows. Only the operator's own plugins are told more.
    for plugin, kinds in groups:
        if plugin.bundled:
            others = [i for i, rule in enumerate(rules) if not rule.pin and i not in kinds]
            _fill((plugin, kinds), rules, others)
    return groups


def _kind_for(rule: _RuleKey, plugin: str, kinds: Sequence[Kind]) -> Kind | None:
    if rule.pin not in (None, plugin):
        return None
    for kind in kinds:
        if kind.name != rule.kind or (kind.upper_only and rule.has_min):
            continue
        if not kind.own_metrics and (rule.has_values or not rule.metric):
            return kind
        # A plugin's own "delay" need not be the network's, so only a pin lets it replace that.
        agreed = not rule.has_values or rule.metric == "hops" or rule.pin
        if agreed and rule.metric in kind.own_metrics:
            return kind
    return None


def _best_takers(rule: _RuleKey, plugins: Sequence[_PluginKey]) -> list[_PluginKey]:
    takers = [plugin for plugin in plugins if _kind_for(rule, plugin.name, plugin.kinds)]
    best = max((plugin.rank for plugin in takers), default=None)
    return [plugin for plugin in takers if plugin.rank == best]


def _breadth(plugin: _PluginKey) -> tuple[int, int]:
    """Among equals the specialist wins."""
    limits = sum(bool(k.max_count) + k.upper_only + bool(k.own_metrics) for k in plugin.kinds)
    return len(plugin.kinds), -limits


def _fill(group: _Group, rules: Sequence[_RuleKey], positions: Sequence[int]) -> _Group:
    """Adds the rules for which the atomic has room."""
    plugin, kinds = group
    counts = Counter(kinds.values())
    for position in positions:
        kind = _kind_for(rules[position], plugin.name, plugin.kinds)
        if kind and (not kind.max_count or counts[kind] < kind.max_count):
            counts[kind] += 1
            kinds[position] = kind
    return group
