"""Which plugin takes which constraint, judged from what the plugins declare."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import replace
from functools import lru_cache
from typing import NamedTuple, TypeAlias

from acg_host.model.constraints import Constraint
from acg_host.model.problem import Kind, Rule, Structure
from acg_host.runtime.plugin import Plugin


class Duty(NamedTuple):
    """A constraint that a plugin must enforce."""

    constraint: Constraint
    rule: Rule


class Post(NamedTuple):
    """An atomic to be opened."""

    plugin: Plugin
    duties: list[Duty]
    rules: list[Rule]  # the duties', without the values that the plugin holds itself


class Untaken(Exception):
    def __init__(self, position: int) -> None:
        self.position = position  # among the duties


class _Need(NamedTuple):
    """All of a duty that its assignment depends on."""

    kind: str
    has_min: bool
    metric: str
    has_values: bool
    pin: str | None


class _Offer(NamedTuple):
    """All of a plugin that its assignment depends on."""

    name: str
    kinds: tuple[Kind, ...]
    rank: tuple[float, bool]  # its preference, and whether its proofs can settle a query
    bundled: bool


_Share: TypeAlias = tuple[_Offer, dict[int, Kind]]  # an atomic's duties, by position


def assign(
    duties: Sequence[Duty], plugins: Sequence[Plugin], structure: Structure, split: bool
) -> list[Post]:
    """One atomic per duty if `split`, or else a greedy cover with the fewest atomics."""
    needs = tuple(
        _Need(r.kind, r.min is not None, r.metric, r.values is not None, c.plugin)
        for c, r in duties
    )
    able = {
        _Offer(
            plugin.name,
            tuple(declared.kinds),
            (plugin.entry.preference, declared.exact and plugin.entry.certificates),
            plugin.entry.declaration is not None,
        ): plugin
        for plugin in plugins
        if (declared := plugin.declaration) and structure in declared.structures
    }
    return [
        Post(
            able[offer],
            [duties[i] for i in kinds],
            [
                replace(duties[i].rule, values=None) if kind.own_metrics else duties[i].rule
                for i, kind in kinds.items()
            ],
        )
        for offer, kinds in _share_out(needs, tuple(able), split)
    ]


@lru_cache(maxsize=256)  # this would be a fifth of the host's time on a small request
def _share_out(needs: tuple[_Need, ...], offers: tuple[_Offer, ...], split: bool) -> list[_Share]:
    waiting = {i: _best_takers(i, need, offers) for i, need in enumerate(needs)}
    if split:
        return [_fill((min(takers, key=_breadth), {}), needs, [i]) for i, takers in waiting.items()]
    shares: list[_Share] = []
    while waiting:
        bids = (_fill((o, {}), needs, [i for i in waiting if o in waiting[i]]) for o in offers)
        shares.append(min(bids, key=lambda bid: (-len(bid[1]), _breadth(bid[0]))))
        waiting = {i: takers for i, takers in waiting.items() if i not in shares[-1][1]}
    # Atomics agree sooner the more each knows. Only the operator's own plugins are told more.
    for offer, kinds in shares:
        if offer.bundled:
            others = [i for i, need in enumerate(needs) if not need.pin and i not in kinds]
            _fill((offer, kinds), needs, others)
    return shares


def _kind_for(need: _Need, offer: _Offer) -> Kind | None:
    for kind in offer.kinds if need.pin in (None, offer.name) else ():
        if kind.name != need.kind or (kind.upper_only and need.has_min):
            continue
        if not kind.own_metrics and (need.has_values or not need.metric):
            return kind
        # A plugin's own "delay" need not be the network's, so only a pin lets it replace that.
        agreed = not need.has_values or need.metric == "hops" or need.pin
        if agreed and need.metric in kind.own_metrics:
            return kind
    return None


def _best_takers(position: int, need: _Need, offers: Sequence[_Offer]) -> list[_Offer]:
    if not (takers := [offer for offer in offers if _kind_for(need, offer)]):
        raise Untaken(position)
    best = max(offer.rank for offer in takers)
    return [offer for offer in takers if offer.rank == best]


def _breadth(offer: _Offer) -> tuple[int, int]:
    """Among equals the specialist wins."""
    limits = sum(bool(k.max_count) + k.upper_only + bool(k.own_metrics) for k in offer.kinds)
    return len(offer.kinds), -limits


def _fill(share: _Share, needs: Sequence[_Need], positions: Sequence[int]) -> _Share:
    """Adds the duties for which the atomic has room."""
    offer, kinds = share
    counts = Counter(kinds.values())
    for position in positions:
        kind = _kind_for(needs[position], offer)
        if kind and (not kind.max_count or counts[kind] < kind.max_count):
            counts[kind] += 1
            kinds[position] = kind
    return share
