"""Which plugin takes which constraint, judged from what the plugins declare."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

from acg_host.model.constraints import Constraint
from acg_host.model.problem import Declaration, Kind, Rule, Structure
from acg_host.runtime.plugin import Plugin


class Duty(NamedTuple):
    """A constraint that a plugin must enforce."""

    constraint: Constraint
    rule: Rule


@dataclass
class Post:
    """An atomic to be opened."""

    plugin: Plugin
    duties: list[Duty]

    @property
    def rules(self) -> list[Rule]:
        """Without the values that the plugin holds itself."""
        return [
            replace(duty.rule, values=None) if _kind(self.plugin, duty).own_metrics else duty.rule
            for duty in self.duties
        ]


class Untaken(Exception):
    def __init__(self, duty: Duty) -> None:
        self.duty = duty


def assign(
    duties: Sequence[Duty], plugins: Sequence[Plugin], structure: Structure, split: bool
) -> list[Post]:
    """One atomic per duty if `split`, or else a greedy cover with the fewest atomics."""
    able = [p for p in plugins if p.declaration and structure in p.declaration.structures]
    waiting = [(duty, _best_takers(duty, able)) for duty in duties]
    if split:
        return [Post(min(takers, key=_breadth), [duty]) for duty, takers in waiting]
    posts = []
    while waiting:
        offers = (_fill(Post(p, []), [d for d, takers in waiting if p in takers]) for p in able)
        posts.append(min(offers, key=lambda post: (-len(post.duties), _breadth(post.plugin))))
        waiting = [pair for pair in waiting if pair[0] not in posts[-1].duties]
    # Atomics agree sooner the more each knows. Only the operator's own plugins are told more.
    for post in posts if len(posts) > 1 else ():
        if post.plugin.entry.declaration:
            _fill(post, [d for d in duties if not d.constraint.plugin and d not in post.duties])
    return posts


def _declared(plugin: Plugin) -> Declaration:
    assert plugin.declaration
    return plugin.declaration


def _takes(kind: Kind, duty: Duty) -> bool:
    rule = duty.rule
    if kind.name != rule.kind or (kind.upper_only and rule.min is not None):
        return False
    if not kind.own_metrics:
        return rule.values is not None or not rule.metric
    # A plugin's own "delay" need not be the network's, so only a pin lets it replace that.
    agreed = rule.values is None or rule.metric == "hops" or duty.constraint.plugin is not None
    return agreed and rule.metric in kind.own_metrics


def _kinds(plugin: Plugin, duty: Duty) -> list[Kind]:
    if duty.constraint.plugin not in (None, plugin.name):
        return []
    return [kind for kind in _declared(plugin).kinds if _takes(kind, duty)]


def _kind(plugin: Plugin, duty: Duty) -> Kind:
    return _kinds(plugin, duty)[0]


def _best_takers(duty: Duty, plugins: Sequence[Plugin]) -> list[Plugin]:
    """Those most preferred, and of them the ones whose proofs can settle a query."""

    def rank(plugin: Plugin) -> tuple[float, bool]:
        return plugin.entry.preference, _declared(plugin).exact and plugin.entry.certificates

    if not (takers := [plugin for plugin in plugins if _kinds(plugin, duty)]):
        raise Untaken(duty)
    best = max(map(rank, takers))
    return [plugin for plugin in takers if rank(plugin) == best]


def _breadth(plugin: Plugin) -> tuple[int, int]:
    """Among equals the specialist wins."""
    kinds = _declared(plugin).kinds
    return len(kinds), -sum(bool(k.max_count) + k.upper_only + bool(k.own_metrics) for k in kinds)


def _fill(post: Post, duties: Sequence[Duty]) -> Post:
    """Adds the duties for which the atomic has room."""
    counts = Counter(id(_kind(post.plugin, duty)) for duty in post.duties)
    for duty in duties:
        for kind in _kinds(post.plugin, duty)[:1]:
            if not kind.max_count or counts[id(kind)] < kind.max_count:
                counts[id(kind)] += 1
                post.duties.append(duty)
    return post
