"""The constraints of a request. Each either strikes out arcs or becomes a rule for a plugin."""

from __future__ import annotations

import json
import math
from collections.abc import Hashable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from acg_host.model.arrays import Flags, Floats, Ints, cached_by_identity, frozen
from acg_host.model.errors import InputError, suggest
from acg_host.model.network import Network
from acg_host.model.numbers import LARGEST, checked, show, widen
from acg_host.model.problem import Rule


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


def _listed(values: object, what: str) -> tuple[Any, ...]:
    if isinstance(values, str | bytes) or not isinstance(values, Iterable):
        raise InputError(f"{what} is {values!r}. Give a list, such as [{values!r}].")
    return tuple(values)


def _named(metric: object, kind: str) -> None:
    if not isinstance(metric, str) or not metric:
        raise InputError(f"The metric of a {kind} constraint is {metric!r}. Give its name.")


def _metric_rule(kind: str, network: Network, metric: str, **fields: Any) -> Rule:
    """A metric that the network lacks may be one that a plugin holds."""
    _named(metric, kind)
    known = network.metric_name(metric)
    return Rule(kind, network.metric(known) if known else None, known or metric, **fields)


def _whole(value: object, what: str, most: float = LARGEST) -> int:
    if (number := checked(value, what, most)) != int(number):
        raise InputError(f"{what} is {value}. Give a whole number.")
    return int(number)


@dataclass(frozen=True)
class Bound(Constraint):
    """min <= the sum of a metric <= max."""

    metric: str
    min: float | None = None
    max: float | None = None

    def __post_init__(self) -> None:
        if self.min is None and self.max is None:
            raise InputError(f"The bound on {self.metric} is empty. Give min, max or both.")
        for side, value in (("min", self.min), ("max", self.max)):
            if value is not None and (side, value) != ("max", math.inf):
                checked(value, f"The {side} of {self.metric}")

    def __str__(self) -> str:
        if self.max is None or self.max == math.inf:
            return f"{self.metric} >= {show(self.min or 0)}"
        return f"{f'{show(self.min)} <= ' if self.min else ''}{self.metric} <= {show(self.max)}"

    def _rule(self, network: Network) -> Rule:
        upper = None if self.max == math.inf else self.max
        return _metric_rule("bound", network, self.metric, min=self.min or None, max=upper)

    def _use(self, network: Network, arcs: Ints) -> float | None:
        known = network.metric_name(self.metric)
        return sum(network.metrics[known].take(arcs).tolist()) if known else None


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
        _named(self.metric, "loss")
        checked(self.max, f"The max of {self.metric} (a share, not a percentage)", 1)

    def __str__(self) -> str:
        return f"end-to-end {self.metric} <= {show(self.max)}"

    def _rule(self, network: Network) -> Rule:
        loss = network.metric(self.metric)
        if len(loss) and loss.max() > 1:
            raise InputError(
                f"{network.name}, link {network.arc_name(int(loss.argmax()))}: {self.metric} is "
                f"{show(loss.max())}. Give a share from 0 to 1, not a percentage."
            )
        upper = -math.log1p(-self.max) if self.max < 1 else None
        return Rule("bound", _attenuation(loss), max=upper)

    def _use(self, network: Network, arcs: Ints) -> float:
        return -math.expm1(-_attenuation(network.metric(self.metric))[arcs].sum())


@dataclass(frozen=True)
class Include(Constraint):
    """The path visits these nodes, in this order if `ordered`."""

    nodes: Sequence[Hashable]
    ordered: bool = False

    def __post_init__(self) -> None:
        object.__setattr__(self, "nodes", _listed(self.nodes, "The nodes to include"))

    def __str__(self) -> str:
        return "via " + (" then " if self.ordered else ", ").join(map(str, self.nodes))

    def _rule(self, network: Network) -> Rule:
        return Rule("include", nodes=[network.node(n) for n in self.nodes], ordered=self.ordered)


@dataclass(frozen=True)
class Exclude(Constraint):
    """Avoids nodes, every link between two nodes in either direction, and shared risk groups."""

    nodes: Sequence[Hashable] = ()
    links: Sequence[Sequence[Hashable]] = ()
    srlgs: Sequence[int | str] = ()

    def __post_init__(self) -> None:
        for name in ("nodes", "links", "srlgs"):
            object.__setattr__(self, name, _listed(getattr(self, name), f"The {name} to exclude"))
        links = tuple(_listed(link, "A link to exclude") for link in self.links)
        if odd := [link for link in links if len(link) != 2]:
            raise InputError(f"A link to exclude is {list(odd[0])}. Give its two end nodes.")
        object.__setattr__(self, "links", links)

    def __str__(self) -> str:
        links = [f"link {a} - {b}" for a, b in self.links]
        groups = [f"SRLG {group}" for group in self.srlgs]
        return "avoid " + ", ".join([*map(str, self.nodes), *links, *groups])

    def _excluded_arcs(self, network: Network) -> Flags:
        tails, heads = network.tails, network.heads
        nodes = [network.node(node) for node in self.nodes]
        excluded = np.isin(tails, nodes) | np.isin(heads, nodes)
        for one, other in self.links:
            a, b = network.node(one), network.node(other)
            between = (tails == a) & (heads == b) | (tails == b) & (heads == a)
            if not between.any():
                raise InputError(
                    f'{network.name} has no link between "{one}" and "{other}". '
                    "Name two neighbouring nodes."
                )
            excluded |= between
        for group in map(str, self.srlgs):
            if group not in network.srlgs:
                advice = suggest(group, network.srlgs)
                raise InputError(f'{network.name} has no SRLG "{group}". {advice}')
            excluded[network.srlgs[group]] = True
        return excluded


@dataclass(frozen=True)
class Bandwidth(Constraint):
    """Every link has at least `min` of the metric: by default `bandwidth`, or else `capacity`."""

    min: float
    metric: str | None = None

    def __post_init__(self) -> None:
        _named(self.metric or "bandwidth", "bandwidth")
        checked(self.min, "The min of bandwidth")

    def __str__(self) -> str:
        return f"{self.metric or 'bandwidth'} >= {show(self.min)} on each link"

    def _values(self, network: Network) -> Floats:
        usual = network.metric_name("bandwidth") or network.metric_name("capacity")
        return network.metric(self.metric or usual or "bandwidth")

    def _excluded_arcs(self, network: Network) -> Flags:
        return self._values(network) < widen(self.min, None)[0]

    def _use(self, network: Network, arcs: Ints) -> float | None:
        return float(self._values(network)[arcs].min()) if len(arcs) else None


@dataclass(frozen=True)
class Affinity(Constraint):
    """The 32-bit masks of RFC 5440's LSPA object. A mask of 0 asks for nothing."""

    exclude_any: int = 0
    include_any: int = 0
    include_all: int = 0
    metric: str = "affinity"

    def __post_init__(self) -> None:
        _named(self.metric, "link affinity")
        for name, mask in self._masks().items():
            object.__setattr__(self, name, _whole(mask, f"The mask {name}", 2**32 - 1))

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
        _named(self.metric, "segment routing")
        _whole(self.max, "The max of sr_labels")

    def __str__(self) -> str:
        return f"at most {show(self.max)} label{'s' * (self.max != 1)} over {self.metric}"

    def _rule(self, network: Network) -> Rule:
        return Rule("sr_labels", network.metric(self.metric), max=self.max)


@dataclass(frozen=True)
class Custom(Constraint):
    """Any other kind that a plugin declares.

    Among the parameters, `metric` names link values to send along, `nodes` are sent as positions,
    and `min` and `max` are numbers. The others reach the plugin as they are, in JSON.
    """

    kind: str
    parameters: Mapping[str, Any] = field(default_factory=dict)

    def __post_init__(self) -> None:
        for side in {"min", "max"} & self.parameters.keys():
            checked(self.parameters[side], f"The {side} of {self.kind}")
        try:
            json.dumps(self._rest(), allow_nan=False)
        except (TypeError, ValueError, RecursionError) as error:
            raise InputError(f"Give the parameters of {self.kind} as JSON data: {error}.") from None

    def __str__(self) -> str:
        words = (f"{key}={value}" for key, value in self.parameters.items())
        text = " ".join([self.kind, *words])
        return text if len(text) <= 200 else text[:197] + "..."

    def _rest(self) -> dict[str, Any]:
        lifted = ("metric", "nodes", "min", "max")
        return {key: value for key, value in self.parameters.items() if key not in lifted}

    def _rule(self, network: Network) -> Rule:
        given = self.parameters
        nodes = _listed(given.get("nodes", ()), f"The nodes of {self.kind}")
        fields: dict[str, Any] = {
            "min": given.get("min"),
            "max": given.get("max"),
            "nodes": [network.node(node) for node in nodes],
            "parameters": self._rest(),
        }
        if "metric" in given:
            return _metric_rule(self.kind, network, given["metric"], **fields)
        return Rule(self.kind, **fields)
