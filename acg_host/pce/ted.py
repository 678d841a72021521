"""The traffic engineering database: one state of the network, in the terms that PCEP uses."""

from __future__ import annotations

import sys
from collections import Counter, defaultdict
from collections.abc import Iterable, Sequence
from ipaddress import IPv4Address, IPv4Network
from typing import NamedTuple, TypeAlias

import numpy as np

from acg_host.model.arrays import Flags, Floats
from acg_host.model.errors import InputError
from acg_host.model.gaps import filled, out_of_reach, with_metrics
from acg_host.model.network import Network, Remarks
from acg_host.model.request import Request
from acg_host.model.units import convert, is_convertible, whole_in
from acg_host.pce.addressing import read_addressing
from acg_host.pce.igp import NO_ARC, Distances, Igp
from acg_host.pce.pcep.codes import MetricType

LinkKey: TypeAlias = str
"""Names one direction of a link in every state of the network, whatever its arc is there."""

LOWEST_PRIORITY = 7
FORWARDING = "the IGP's weights"  # names of the metrics that are added to the network
_ATTENUATION = "the attenuation"
_TOTAL_LOSS = 1000  # an attenuation that no bound below 100 % admits
_NAMES = {
    MetricType.IGP: ("igp", "metric", "weight", "cost"),
    MetricType.TE: ("te_metric", "te", "cost"),
    MetricType.HOPS: ("hops",),
    MetricType.DELAY: ("delay",),
    MetricType.DELAY_VARIATION: ("jitter", "delay_variation"),
    MetricType.LOSS: ("loss",),
}
_TIMES = (MetricType.DELAY, MetricType.DELAY_VARIATION)


class Measure(NamedTuple):
    """The metric of the network that adds up to one of PCEP's."""

    metric: str
    gaps: Flags | None  # the arcs that lack it
    scale: float = 1  # PCEP's units in one of the metric's

    def to_pcep(self, total: float) -> float:
        return -100 * float(np.expm1(-total)) if self.metric == _ATTENUATION else total * self.scale

    def from_pcep(self, value: float) -> float:
        if self.metric == _ATTENUATION:
            return -float(np.log1p(-value / 100)) if value < 100 else np.inf
        return value / self.scale


class Ted:
    """Never changed once it is made, so that threads can share it."""

    def __init__(self, read: Network) -> None:
        self.routers, self.adjacencies = read_addressing(read)
        self.network, self.gaps = filled(with_metrics(read, {}), read.metrics)
        self.network.remarks = Remarks()
        self.warnings = list(read.remarks.warnings)
        self.tails: list[int] = read.tails.tolist()
        self.heads: list[int] = read.heads.tolist()
        self.names = [sys.intern(str(node)) for node in read.nodes]
        self.leaving: list[list[int]] = [[] for _ in read.nodes]
        for arc, tail in enumerate(self.tails):
            self.leaving[tail].append(arc)
        self.keys = self._keys()
        self.arc_of = {key: arc for arc, key in enumerate(self.keys)}
        self.reverse = np.array(self._reverse_arcs(), np.int32)
        self.node_at, self.arc_from = self._addresses()
        self.node_with_sid = {router.sid_index: node for node, router in enumerate(self.routers)}
        self.measures = self._measures()
        usual = self.network.metric_name(Request(self.network, 0).objective) or "hops"
        self.default = self.measures.get(MetricType.IGP) or Measure(usual, self.gaps.get(usual))
        self._distances: dict[str, Distances] = {}
        self._unreserved = list(map(self._bandwidth_at, range(LOWEST_PRIORITY + 1)))
        self.capacity = np.fmax(self._rate("capacity"), self._unreserved[0])
        # An IGP uses a link only while both of its ends announce it.
        one_way = (self.reverse == NO_ARC) & read.remarks.from_igp
        self.igp, unweighted = self._igp(one_way)
        self.closed_to_segments = one_way | unweighted | ~self._has_segment()
        self.closed_to_hops = one_way | np.array(
            [not self.hop_address(a) for a in range(read.arcs)]
        )

    def hop_address(self, arc: int) -> str:
        """What names this arc, and no other, in a list of strict hops."""
        if remote := self.adjacencies[arc].remote:
            return remote
        return "" if self.network._parallel[arc] else self.routers[self.heads[arc]].router_id

    def unreserved(self, priority: int) -> Floats:
        """Bytes a second on each arc, and NaN where that is not known."""
        return self._unreserved[min(priority, LOWEST_PRIORITY)]

    def total(self, metric: str, arcs: Sequence[int]) -> float:
        return float(sum(self.network.metrics[metric].take(arcs).tolist()))

    def least(self, metric: str, source: int, target: int) -> float:
        """A lower bound on the metric's sum along any route."""
        if metric not in self._distances:
            self._distances[metric] = Distances(self.network.topology, self.network.metrics[metric])
        return float(self._distances[metric].from_root(source)[target])

    def arcs(self, links: Iterable[LinkKey]) -> list[int] | None:
        """None if one of these links is gone."""
        try:
            return [self.arc_of[key] for key in links]
        except KeyError:
            return None

    def marked(self, arcs: Sequence[int]) -> Flags:
        """The arcs, with the other direction of each."""
        chosen, marks = np.asarray(arcs, np.int32), np.zeros(self.network.arcs + 1, bool)
        marks[chosen] = marks[self.reverse[chosen]] = True  # NO_ARC lands on the spare last one
        return marks[:-1]

    def touching(self, nodes: Sequence[int]) -> Flags:
        return np.isin(self.network.tails, nodes) | np.isin(self.network.heads, nodes)

    def addresses_in(self, prefix: IPv4Network) -> list[str]:
        if prefix.num_addresses == 1:
            return [address] if (address := str(prefix[0])) in self.node_at else []
        return [address for address in self.node_at if IPv4Address(address) in prefix]

    def changes_since(self, earlier: Ted) -> tuple[set[LinkKey], set[LinkKey]]:
        """The links that have failed, and those of which anything else is different."""
        before, now = earlier._link_facts(), self._link_facts()
        failed = {key for key in before if key not in now or now[key][0] > before[key][0]}
        return failed, {key for key in before.keys() - failed if now[key] != before[key]}

    def _link_facts(self) -> dict[LinkKey, tuple[bool, object]]:
        one_way = (self.reverse == NO_ARC).tolist()
        columns = [values.tolist() for values in self.network.metrics.values()]
        rows = zip(self.adjacencies, *columns, strict=True)
        return dict(zip(self.keys, zip(one_way, rows, strict=True), strict=True))

    def _keys(self) -> list[LinkKey]:
        network, keys = self.network, []
        ids = [
            router.router_id or name for router, name in zip(self.routers, self.names, strict=True)
        ]
        uses: Counter[str] = Counter()
        for arc, adjacency in enumerate(self.adjacencies):
            name = network.link_names[arc // network.arcs_per_link] if network.link_names else ""
            key = f"{ids[self.tails[arc]]} {ids[self.heads[arc]]} {adjacency.local or name}"
            uses[key] += 1
            keys.append(sys.intern(f"{key} {uses[key]}"))
        return keys

    def _reverse_arcs(self) -> list[int]:
        """Among parallel links, addresses tell which is which, then names, and then their order."""
        network, adjacencies = self.network, self.adjacencies
        if not network.directed:
            return [arc ^ 1 for arc in range(network.arcs)]
        names = network.link_names or [""] * network.arcs
        clues = (
            [(each.local, each.remote) for each in adjacencies],
            [(name, name) for name in names],
            [("any", "any")] * network.arcs,
        )
        reverse = [NO_ARC] * network.arcs
        for clue in clues:
            waiting: dict[tuple[int, int, str, str], list[int]] = defaultdict(list)
            for arc, (near, far) in enumerate(clue):
                if reverse[arc] == NO_ARC and near and far:
                    if others := waiting[self.heads[arc], self.tails[arc], far, near]:
                        reverse[arc] = other = others.pop(0)
                        reverse[other] = arc
                    else:
                        waiting[self.tails[arc], self.heads[arc], near, far].append(arc)
        return reverse

    def _addresses(self) -> tuple[dict[str, int], dict[str, list[int]]]:
        """The router of each address, and the arcs at each interface."""
        owners: dict[str, set[int]] = defaultdict(set)
        interfaces: dict[str, list[int]] = defaultdict(list)
        for arc, adjacency in enumerate(self.adjacencies):
            for address, ends in ((adjacency.local, self.tails), (adjacency.remote, self.heads)):
                owners[address].add(ends[arc])
                interfaces[address].append(arc)
        for node, router in enumerate(self.routers):
            interfaces.pop(router.router_id, None)
            for address in (router.router_id, *router.addresses):
                owners[address].add(node)
        owners.pop("", None)
        interfaces.pop("", None)
        if not owners:
            raise InputError(
                f"{self.network.name} has no addresses, by which routers name each other. Give a "
                "TE database, or add the columns source_router_id and target_router_id."
            )
        if shared := [address for address, nodes in owners.items() if len(nodes) > 1]:
            self.warnings.append(f"Several routers have the address {shared[0]}, so it names none.")
        node_at = {address: min(nodes) for address, nodes in owners.items() if len(nodes) == 1}
        return node_at, dict(interfaces)

    def _metric(self, *names: str) -> str | None:
        known = map(self.network.metric_name, names)
        return next((key for key in known if key in self.network.metrics), None)

    def _scale(self, metric: str, unit: str) -> float:
        """A metric that states no unit is taken to be in PCEP's."""
        if not (own := self.network.units.get(metric, "")):
            self.warnings.append(
                f"{self.network.name} states no unit for {metric}, so it is taken to be in {unit}. "
                f'To leave no doubt, head the column as in "{metric} ({unit})".'
            )
        elif not is_convertible(own, unit):
            raise InputError(f"{self.network.name} has {metric} in {own}. Give it in {unit}.")
        return convert(1, own or unit, unit)

    def _measures(self) -> dict[int, Measure]:
        measures: dict[int, Measure] = {}
        for metric_type, names in _NAMES.items():
            if key := self._metric(*names):
                scale = self._scale(key, "us") if metric_type in _TIMES else 1
                measures[metric_type] = Measure(key, self.gaps.get(key), scale)
        if loss := measures.get(MetricType.LOSS):
            shares = self.network.metrics[loss.metric] / whole_in(self.network._unit(loss.metric))
            with np.errstate(divide="ignore"):
                attenuation = np.minimum(-np.log1p(-np.minimum(shares, 1)), _TOTAL_LOSS)
            self.network = with_metrics(self.network, {_ATTENUATION: attenuation})
            measures[MetricType.LOSS] = Measure(_ATTENUATION, loss.gaps)
        return measures

    def _bandwidth_at(self, priority: int) -> Floats:
        return self._rate(f"bandwidth_priority_{priority}", "bandwidth", "capacity")

    def _rate(self, *names: str) -> Floats:
        if not (key := self._metric(*names)):
            return np.full(self.network.arcs, np.nan)
        rates = self.network.metrics[key] * self._scale(key, "B/s")
        return np.where(self.gaps.get(key, False), np.nan, rates)

    def _igp(self, one_way: Flags) -> tuple[Igp, Flags]:
        """Also the arcs without a weight. A network that gives no weights has no node segments."""
        network, measure = self.network, self.measures.get(MetricType.IGP)
        unweighted = np.zeros(network.arcs, bool)
        if not measure:
            return Igp(network.topology, np.full(network.arcs, np.inf), one_way), unweighted
        if measure.gaps is not None:
            unweighted = measure.gaps
        weights = network.metrics[measure.metric]
        forwarding = out_of_reach(weights, one_way | unweighted)
        self.network = with_metrics(network, {FORWARDING: forwarding})
        return Igp(network.topology, np.where(unweighted, np.inf, weights), one_way), unweighted

    def _has_segment(self) -> Flags:
        """Whether each arc has a SID of its own, or could be part of a node segment."""

        def has_segment(arc: int) -> bool:
            if self.adjacencies[arc].sid is not None:
                return True
            tail, head = self.tails[arc], self.heads[arc]
            forwards = self.routers[tail].srgb and self.routers[head].srgb
            return bool(forwards and self.igp.only_ways_in(tail)[head] == arc)

        return np.array(list(map(has_segment, range(self.network.arcs))), bool)
