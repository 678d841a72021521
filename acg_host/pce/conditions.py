"""A router's wishes and the operator's policy, as conditions on the routes of one network."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field, replace
from functools import reduce
from ipaddress import IPv4Network
from itertools import pairwise

import numpy as np

from acg_host.model.arrays import Flags, Floats, frozen
from acg_host.model.constraints import Affinity, Bound, Constraint, Include
from acg_host.model.network import Network
from acg_host.model.numbers import LARGEST, show, widen
from acg_host.model.problem import Rule
from acg_host.pce.intent import Inclusion, Objective, Reservation, Wish
from acg_host.pce.pcep.attributes import Lspa, Metric, metric_object
from acg_host.pce.pcep.codes import Diversity, MetricType
from acg_host.pce.pcep.framing import Object
from acg_host.pce.pcep.route_objects import Exclusion
from acg_host.pce.ted import Ted

_WORDS: dict[int, tuple[str, str]] = {
    MetricType.IGP: ("igp", ""),
    MetricType.TE: ("te_metric", ""),
    MetricType.HOPS: ("hops", ""),
    MetricType.SID_DEPTH: ("labels", ""),
    MetricType.DELAY: ("delay", " us"),
    MetricType.DELAY_VARIATION: ("jitter", " us"),
    MetricType.LOSS: ("loss", " %"),
}


@dataclass(frozen=True, eq=False)
class Condition:
    """Something that is met or given up as a whole, and that a conflict can name."""

    text: str
    origin: Object | None = None  # none for the policy's
    mandatory: bool = True
    closed: Flags | None = None  # the arcs that it rules out
    constraints: Sequence[Constraint] = ()  # for the plugins
    labels: int | None = None  # the most in the stack
    objective: str | None = None
    bandwidth: int = 0

    @property
    def hopeless(self) -> bool:
        return self.closed is not None and bool(self.closed.all())


@dataclass(frozen=True, eq=False)
class Without(Constraint):
    """Leaves these arcs out."""

    arcs: Flags = field(repr=False)

    def __str__(self) -> str:
        return "on the links that qualify"

    def _excluded_arcs(self, network: Network) -> Flags:
        return self.arcs


@dataclass(frozen=True, eq=False)
class Crossing(Constraint):
    """Takes at least one of the arcs that are marked with 1."""

    marks: Floats = field(repr=False)

    def __str__(self) -> str:
        return "over a given link"

    def _rule(self, network: Network) -> Rule:
        return Rule("bound", self.marks, min=1)


def union(masks: Iterable[Flags | None]) -> Flags | None:
    present = [mask for mask in masks if mask is not None]
    return reduce(np.logical_or, present) if present else None


def condition_for(wish: Wish, ted: Ted, source: int, spare: Floats | None) -> Condition:
    """spare: the bandwidth that each arc has for this route, if it asks for any."""
    match wish.subject:
        case Objective(metric_type):
            condition = _objective(ted, metric_type)
        case Metric() as bound:
            condition = _bound(ted, bound)
        case Reservation(bandwidth):
            assert spare is not None
            text = f"bandwidth >= {bandwidth} B/s"
            condition = Condition(
                text, closed=~(spare >= widen(bandwidth, 0)[0]), bandwidth=bandwidth
            )
        case Lspa() as lspa:
            condition = _affinity(ted, lspa)
        case Inclusion() as inclusion:
            condition = _inclusion(ted, source, inclusion)
        case Exclusion() as exclusion:
            condition = _exclusion(ted, exclusion)
    return replace(condition, origin=wish.origin, mandatory=wish.mandatory)


def depth_limit(msd: int) -> Condition:
    origin = metric_object(Metric(MetricType.SID_DEPTH, msd, bound=True))
    return Condition(f"labels <= {msd} (the router's MSD)", origin, labels=msd)


def _impossible(ted: Ted, text: str, why: str) -> Condition:
    return Condition(f"{text} ({why})", closed=np.ones(ted.network.arcs, bool))


def _objective(ted: Ted, metric_type: int) -> Condition:
    text = f"least {_WORDS[metric_type][0]}"
    if not (measure := ted.measures.get(metric_type)):
        return _impossible(ted, text, "no link states it")
    return Condition(text, closed=measure.gaps, objective=measure.metric)


def _bound(ted: Ted, bound: Metric) -> Condition:
    name, unit = _WORDS[bound.metric_type]
    text = f"{name} <= {show(bound.value)}{unit}"
    if bound.metric_type == MetricType.SID_DEPTH:
        return Condition(text, labels=int(min(bound.value, len(ted.names))))
    if not (measure := ted.measures.get(bound.metric_type)):
        return _impossible(ted, text, "no link states it")
    most = measure.from_pcep(bound.value)
    constraints = [Bound(measure.metric, max=most)] if most <= LARGEST else []
    return Condition(text, closed=measure.gaps, constraints=constraints)


def _affinity(ted: Ted, lspa: Lspa) -> Condition:
    affinity = Affinity(lspa.exclude_any, lspa.include_any, lspa.include_all)
    if not (lspa.exclude_any or lspa.include_any or lspa.include_all):
        return Condition("any affinity")
    if metric := ted.network.metric_name("affinity") or ted.network.metric_name("admin_group"):
        closed = replace(affinity, metric=metric)._excluded_arcs(ted.network)
        return Condition(str(affinity), closed=union([closed, ted.gaps.get(metric)]))
    return _impossible(ted, str(affinity), "no link states it")


def _inclusion(ted: Ted, source: int, inclusion: Inclusion) -> Condition:
    """A router id asks for that router, and an interface's address for its link as well."""
    network, hops = ted.network, inclusion.hops
    text = "via " + " then ".join(map(str, hops))
    if unknown := [hop.address for hop in hops if hop.address not in ted.node_at]:
        return _impossible(ted, text, f"no router has {unknown[0]}")
    nodes = [ted.node_at[hop.address] for hop in hops]
    visits = [node for before, node in pairwise([source, *nodes]) if node != before]
    if len({source, *visits}) <= len(visits):
        return _impossible(ted, text, "that is a loop")
    constraints: list[Constraint] = []
    if visits:
        constraints.append(Include([network.nodes[node] for node in visits], ordered=True))
    closed = np.zeros(network.arcs, bool)
    for hop, (before, node) in zip(hops, pairwise([source, *nodes]), strict=True):
        if not hop.loose and node != before:
            closed |= (network.heads == node) & (network.tails != before)
        if hop.address in ted.arc_from:
            constraints.append(Crossing(frozen(ted.marked(ted.arc_from[hop.address]), np.float64)))
    return Condition(text, closed=closed, constraints=constraints)


def _exclusion(ted: Ted, exclusion: Exclusion) -> Condition:
    if exclusion.srlg is not None:
        members = ted.network.srlgs.get(str(exclusion.srlg), ())
        return Condition(f"avoid SRLG {exclusion.srlg}", closed=ted.marked(list(members)))
    addresses = ted.addresses_in(IPv4Network(exclusion.prefix, strict=False))
    # An address that is no interface's stands for its router, whatever the scope.
    routers = [a for a in addresses if exclusion.scope == "node" or a not in ted.arc_from]
    links = ted.marked([arc for address in addresses for arc in ted.arc_from.get(address, ())])
    closed = links | ted.touching([ted.node_at[address] for address in routers])
    if exclusion.scope == "srlg":
        closed = _with_shared_risks(ted, closed)
    return Condition(f"avoid {exclusion.scope} {exclusion.prefix}", closed=closed)


def _with_shared_risks(ted: Ted, arcs: Flags) -> Flags:
    groups = [members for members in ted.network.srlgs.values() if arcs[members].any()]
    return arcs | ted.marked(np.concatenate(groups).tolist()) if groups else arcs


def apart_from(ted: Ted, arcs: Sequence[int], diversity: Diversity, ends: Iterable[int]) -> Flags:
    """What a route between `ends` may not take, to be diverse from the one over `arcs`."""
    closed = ted.marked(arcs)
    if Diversity.SRLG in diversity:
        closed = _with_shared_risks(ted, closed)
    if Diversity.NODE in diversity and arcs:
        nodes = [ted.tails[arcs[0]], *(ted.heads[arc] for arc in arcs)]
        shared_ends = {nodes[0], nodes[-1]}.intersection(ends)
        closed = closed | ted.touching([node for node in nodes if node not in shared_ends])
    return closed


def is_plain(rule: Rule, constraint: Constraint) -> bool:
    """Whether the PCE can tell by itself that a route meets it."""
    known = rule.kind == "include" or (rule.kind == "bound" and rule.values is not None)
    return known and not constraint.plugin


def obeys(ted: Ted, arcs: Sequence[int], rule: Rule) -> bool:
    """For a plain rule."""
    if rule.values is not None:
        lower, upper = widen(rule.min, rule.max)
        return bool(lower <= sum(rule.values.take(arcs).tolist()) <= upper)
    nodes = [ted.tails[arcs[0]], *(ted.heads[arc] for arc in arcs)]
    if not set(rule.nodes) <= set(nodes):
        return False
    places = list(map(nodes.index, rule.nodes))
    return not rule.ordered or places == sorted(places)
