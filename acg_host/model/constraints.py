"""The constraints of a request. Each either strikes out arcs or becomes a rule for a plugin."""

from __future__ import annotations

import json
import math
from collections.abc import Hashable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any, Self

import numpy as np

from acg_host.model.arrays import Flags, Floats, Ints, cached_by_identity, frozen
from acg_host.model.errors import InputError
from acg_host.model.exclusions import arcs_of, doubts_about, groups_called
from acg_host.model.limits import (
    as_share,
    as_tuple,
    check_name,
    in_unit_of,
    json_number,
    limit,
    whole,
)
from acg_host.model.metric_names import bandwidth_metric, is_per_link, is_spare, split_name, squash
from acg_host.model.network import Network
from acg_host.model.numbers import checked, show, widen
from acg_host.model.problem import Rule
from acg_host.model.references import ATTRIBUTE_KEYS, attribute, attribute_names, resolved
from acg_host.model.units import dimension, unit_of, whole_in


@dataclass(frozen=True)
class Constraint:
    """`plugin` pins a constraint to the plugin of that name."""

    plugin: str | None = field(default=None, kw_only=True)
    where: str = field(default="", kw_only=True, compare=False, repr=False)  # file and line

    def _rule(self, network: Network) -> Rule | None:
        """What a plugin must enforce."""
        return None

    def _excluded_arcs(self, network: Network) -> Flags | None:
        """The arcs that the host leaves out."""
        return None

    def _use(self, network: Network, arcs: Ints) -> float | None:
        """The figure that a solution reaches, for display only."""
        return None

    def _converted(self, network: Network) -> Self:
        """The same, with bare numbers for limits, in the unit of its use."""
        return self

    def _metric(self, network: Network) -> str | None:
        """The network's name for the metric that it is about."""
        name = getattr(self, "metric", None)
        return network.metric_name(name) if isinstance(name, str) else None

    def _unit(self, network: Network) -> str:
        """That of its use, and of a limit that states none."""
        return ""

    def _doubts(self, network: Network) -> list[str]:
        """Warnings that it may not mean what was meant."""
        return []


def _rule_name(network: Network, metric: str, pin: str | None) -> str:
    """A metric that the network lacks, or a pinned one, may be one that a plugin holds."""
    known = network.metric_name(metric)
    return metric if not known or (pin and squash(known) != squash(metric)) else known


@dataclass(frozen=True)
class Bound(Constraint):
    """min <= the sum of a metric <= max. A limit may state its unit, as in "1.6ms"."""

    metric: str
    min: float | None = None
    max: float | None = None

    def __post_init__(self) -> None:
        if self.min is None and self.max is None:
            raise InputError(f"The bound on {self.metric} is empty. Give min, max or both.")
        check_name(self.metric, "bound")
        for side, value in (("min", self.min), ("max", self.max)):
            if value is not None:
                value = limit(value, f"The {side} of {self.metric}", unlimited=side == "max")
                object.__setattr__(self, side, value)

    def __str__(self) -> str:
        if self.max is None or self.max == math.inf:
            return f"{self.metric} >= {show(self.min or 0)}"
        return f"{f'{show(self.min)} <= ' if self.min else ''}{self.metric} <= {show(self.max)}"

    def _converted(self, network: Network) -> Self:
        if not unit_of(self.min) and not unit_of(self.max):
            return self
        lower, upper = (
            None if value is None else in_unit_of(network, self.metric, value)
            for value in (self.min, self.max)
        )
        return replace(self, min=lower, max=upper)

    def _rule(self, network: Network) -> Rule:
        bare = self._converted(network)
        values = network._terms(self.metric) if network.metric_name(self.metric) else None
        upper = None if bare.max == math.inf else bare.max
        name = _rule_name(network, self.metric, self.plugin)
        return Rule("bound", values, name, min=bare.min or None, max=upper)

    def _use(self, network: Network, arcs: Ints) -> float | None:
        if not (known := network.metric_name(self.metric)):
            return None
        return float(sum(network._values(known).take(network._members(known, arcs)).tolist()))

    def _unit(self, network: Network) -> str:
        return network._unit(self.metric)

    def _doubts(self, network: Network) -> list[str]:
        unit = self._unit(network)
        bare = any(value and not unit_of(value) for value in (self.min, self.max))
        if dimension(unit) == "share" and bare and not split_name(self.metric)[1]:
            return [f'"{self}" limits a sum, in {unit}. Write its unit to leave no doubt.']
        if not is_per_link(self.metric, unit):
            return []
        return [
            f'"{self}" limits the sum of {self.metric} along the route. For the least that each '
            "link must have, use --bandwidth, the kind bandwidth, or Bandwidth in Python."
        ]


@cached_by_identity
def _attenuation(loss: Floats) -> Floats:
    """-log(1 - loss), which adds up. Total loss gets a figure that no bound below 1 admits."""
    with np.errstate(divide="ignore"):
        return frozen(np.minimum(-np.log1p(-loss), 1000), np.float64)


@dataclass(frozen=True)
class Loss(Constraint):
    """The share of packets lost from end to end is at most `max`."""

    metric: str = "loss"
    max: float = field(kw_only=True)

    def __post_init__(self) -> None:
        check_name(self.metric, "loss")
        object.__setattr__(self, "max", limit(self.max, what := f"The max of {self.metric}"))
        checked(as_share(self.max, what), f"{what} (a share, not a percentage)", 1)

    def __str__(self) -> str:
        return f"end-to-end {self.metric} <= {show(self.max)}"

    def _converted(self, network: Network) -> Self:
        return replace(self, max=as_share(self.max, self.metric))

    def _weigh(self, network: Network, loss: Floats) -> Floats:
        unit = network._unit(self.metric)
        if unit and dimension(unit) != "share":
            raise InputError(f"{self.metric} is in {unit}, which is not a share. Bound its sum.")
        if len(loss) and loss.max() > whole_in(unit):
            advice = "at most 100 %" if unit else 'a share from 0 to 1, or put "(%)" in its heading'
            raise InputError(
                f"{network._place(self.metric, int(loss.argmax()))}: {self.metric} is "
                f"{show(loss.max(), unit)}. Give {advice}."
            )
        return _attenuation(loss / whole_in(unit) if unit else loss)

    def _rule(self, network: Network) -> Rule:
        terms = network._terms(self.metric, lambda loss: self._weigh(network, loss))
        share = as_share(self.max, self.metric)
        return Rule("bound", terms, max=-math.log1p(-share) if share < 1 else None)

    def _use(self, network: Network, arcs: Ints) -> float:
        weights = self._weigh(network, network._values(self.metric))
        return -math.expm1(-weights[network._members(self.metric, arcs)].sum())

    def _doubts(self, network: Network) -> list[str]:
        if not network._unit(self.metric) or unit_of(self.max) or not self.max:
            return []
        percent = show(100 * self.max)
        return [
            f"The max of {self.metric} is a share, so {show(self.max)} was taken as {percent} %. "
            f"Write {percent}% or {show(self.max)}% to leave no doubt."
        ]


@dataclass(frozen=True)
class Include(Constraint):
    """The path visits these nodes, in this order if `ordered`."""

    nodes: Sequence[Hashable]
    ordered: bool = False

    def __post_init__(self) -> None:
        object.__setattr__(self, "nodes", as_tuple(self.nodes, "The nodes to include"))

    def __str__(self) -> str:
        return "via " + (" then " if self.ordered else ", ").join(map(str, self.nodes))

    def _rule(self, network: Network) -> Rule:
        return Rule("include", nodes=[network.node(n) for n in self.nodes], ordered=self.ordered)


@dataclass(frozen=True)
class Exclude(Constraint):
    """Avoids nodes, links and shared risk groups.

    A link is its name, or two nodes: then it is every link between them, in either direction.
    """

    nodes: Sequence[Hashable] = ()
    links: Sequence[Sequence[Hashable]] = ()
    srlgs: Sequence[int | str] = ()

    def __post_init__(self) -> None:
        for name in ("nodes", "links", "srlgs"):
            object.__setattr__(self, name, as_tuple(getattr(self, name), f"The {name} to exclude"))
        links = tuple(
            link if isinstance(link, str) else as_tuple(link, "A link to exclude")
            for link in self.links
        )
        if odd := [link for link in links if not isinstance(link, str) and len(link) != 2]:
            raise InputError(f"A link to exclude is {list(odd[0])}. Give its two end nodes.")
        object.__setattr__(self, "links", links)

    def __str__(self) -> str:
        links = [
            f"link {link if isinstance(link, str) else ' - '.join(map(str, link))}"
            for link in self.links
        ]
        groups = [f"SRLG {group}" for group in self.srlgs]
        return "avoid " + ", ".join([*map(str, self.nodes), *links, *groups])

    def _excluded_arcs(self, network: Network) -> Flags:
        tails, heads = network.tails, network.heads
        nodes = [network.node(node) for node in self.nodes]
        excluded = np.isin(tails, nodes) | np.isin(heads, nodes)
        for link in self.links:
            excluded |= arcs_of(network, link)
        for name in map(str, self.srlgs):
            for group in groups_called(network, name):
                excluded[network.srlgs[group]] = True
        return excluded

    def _doubts(self, network: Network) -> list[str]:
        return doubts_about(network, self.links, self.srlgs)


@dataclass(frozen=True)
class Bandwidth(Constraint):
    """Every link has at least `min` of the metric: by default `bandwidth`, or else `capacity`."""

    min: float
    metric: str | None = None

    def __post_init__(self) -> None:
        check_name(self.metric or "bandwidth", "bandwidth")
        object.__setattr__(self, "min", limit(self.min, "The min of bandwidth"))

    def __str__(self) -> str:
        return f"{self.metric or 'bandwidth'} >= {show(self.min)} on each link"

    def _metric(self, network: Network) -> str:
        if self.metric:
            return network.metric_name(self.metric) or self.metric
        return bandwidth_metric(network._spellings, network.metrics, network.units)

    def _converted(self, network: Network) -> Self:
        return replace(self, min=in_unit_of(network, self._metric(network), self.min))

    def _excluded_arcs(self, network: Network) -> Flags:
        metric = self._metric(network)
        short: Flags = network._values(metric) < widen(self._converted(network).min, None)[0]
        return short[network.tails] | short[network.heads] if network._on_nodes(metric) else short

    def _use(self, network: Network, arcs: Ints) -> float | None:
        metric = self._metric(network)
        values = network._values(metric)[network._members(metric, arcs)]
        return float(values.min()) if len(values) else None

    def _unit(self, network: Network) -> str:
        return network._unit(self._metric(network))

    def _doubts(self, network: Network) -> list[str]:
        metric = self._metric(network)
        if self.metric or is_spare(metric) or metric in network.derived:
            return []
        return [
            f"The bandwidth was held against {metric}, not {other}. To choose, name the metric, as "
            f"in --min {other}=N."
            for other in filter(is_spare, network.metrics)
        ][:1]


@dataclass(frozen=True)
class Affinity(Constraint):
    """The 32-bit masks of RFC 5440's LSPA object. A mask of 0 asks for nothing."""

    exclude_any: int = 0
    include_any: int = 0
    include_all: int = 0
    metric: str = "affinity"

    def __post_init__(self) -> None:
        check_name(self.metric, "link affinity")
        for name, mask in self._masks().items():
            object.__setattr__(self, name, whole(mask, f"The mask {name}", 2**32 - 1))

    def __str__(self) -> str:
        masks = (f"{name} {mask:#x}" for name, mask in self._masks().items() if mask)
        return " ".join([self.metric, *masks])

    def _masks(self) -> dict[str, int]:
        return {name: getattr(self, name) for name in ("exclude_any", "include_any", "include_all")}

    def _excluded_arcs(self, network: Network) -> Flags:
        values = network.metric(self.metric)
        groups = values.astype(np.int64)
        if (odd := groups != values).any():
            raise InputError(
                f"{network.name}, link {network.arc_name(int(odd.argmax()))}: {self.metric} is "
                "not a whole number. Give a bit mask."
            )
        excluded: Flags = (groups & self.exclude_any != 0) | (~groups & self.include_all != 0)
        return excluded | (groups & self.include_any == 0) if self.include_any else excluded


@dataclass(frozen=True)
class SrLabels(Constraint):
    """Segment routing over the shortest paths of `metric` needs at most `max` labels."""

    metric: str = "igp"
    max: int = field(kw_only=True)

    def __post_init__(self) -> None:
        check_name(self.metric, "segment routing")
        object.__setattr__(self, "max", whole(self.max, "The max of sr_labels"))

    def __str__(self) -> str:
        return f"at most {show(self.max)} label{'s' * (self.max != 1)} over {self.metric}"

    def _rule(self, network: Network) -> Rule:
        return Rule("sr_labels", network.metric(self.metric), max=self.max)


@dataclass(frozen=True)
class Custom(Constraint):
    """Any other kind that a plugin declares.

    Among the parameters, `metric` names link values to send along, `nodes` are sent as positions,
    and `min` and `max` are numbers. `link_attributes` and `node_attributes` name more to send. The
    others reach the plugin in JSON, with positions in place of {"$node": A} and {"$link": L}.
    """

    kind: str
    parameters: Mapping[str, Any] = field(default_factory=dict)

    def __post_init__(self) -> None:
        object.__setattr__(self, "parameters", parameters := dict(self.parameters))
        for side in {"min", "max"} & parameters.keys():
            parameters[side] = checked(parameters[side], f"The {side} of {self.kind}")
        for key in parameters.keys() & ATTRIBUTE_KEYS:
            parameters[key] = attribute_names(parameters[key], f"The {key} of {self.kind}")
        try:
            for key, value in self._rest().items():
                if not isinstance(value, str):
                    text = json.dumps(value, allow_nan=False, default=json_number)
                    parameters[key] = json.loads(text)
            json.dumps(self._rest())
        except (TypeError, ValueError, RecursionError) as error:
            raise InputError(f"Give the parameters of {self.kind} as JSON data: {error}.") from None

    def __str__(self) -> str:
        words = (f"{key}={value}" for key, value in self.parameters.items())
        text = " ".join([self.kind, *words])
        return text if len(text) <= 200 else text[:197] + "..."

    def _rest(self) -> dict[str, Any]:
        lifted = ("metric", "nodes", "min", "max", *ATTRIBUTE_KEYS)
        return {key: value for key, value in self.parameters.items() if key not in lifted}

    def _rule(self, network: Network) -> Rule:
        given = self.parameters
        nodes = as_tuple(given.get("nodes", ()), f"The nodes of {self.kind}")
        fields: dict[str, Any] = {
            "min": given.get("min"),
            "max": given.get("max"),
            "nodes": [network.node(node) for node in nodes],
            "ordered": given.get("ordered") is True,
            "parameters": resolved(network, self._rest()),
        }
        for key, of_nodes in zip(ATTRIBUTE_KEYS, (False, True), strict=True):
            fields[key] = {name: attribute(network, name, of_nodes) for name in given.get(key, ())}
        if "metric" in given:
            check_name(metric := given["metric"], self.kind)
            values = network.metric(metric) if network.metric_name(metric) else None
            return Rule(self.kind, values, _rule_name(network, metric, self.plugin), **fields)
        return Rule(self.kind, **fields)

    def _metric(self, network: Network) -> str | None:
        return network.metric_name(str(self.parameters.get("metric", "")))
