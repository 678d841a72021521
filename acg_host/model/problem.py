"""All that an atomic is told of a request, and all that a plugin says of itself."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, Literal, TypeAlias

from numpy.typing import NDArray

from acg_host.model.arrays import Floats, Ints

Structure: TypeAlias = Literal["path", "spanning_tree", "subset"]

Attribute: TypeAlias = NDArray[Any]
"""An array of float64, or of str."""

Ability: TypeAlias = Literal[
    "check",
    "prefix",
    "banned",
    "budget",
    "resume",
    "negative_costs",
    "explain",
    "cache",
    "inline_open",
    "costly",
    "arc_bounds",
    "prefix_bounds",
]


@dataclass(frozen=True, eq=False)
class Topology:
    """A network as integers. A subset problem has `arcs` elements, and no nodes, tails or heads."""

    nodes: int
    arcs: int
    tails: Ints
    heads: Ints
    node_names: Sequence[str] = ()  # only for a plugin whose entry grants names
    arc_names: Sequence[str] = ()


@dataclass(frozen=True, eq=False)
class Rule:
    """A constraint as its atomic sees it."""

    kind: str
    values: Floats | None = None  # one for each arc
    metric: str = ""  # sent instead of `values` to a plugin that holds the metric itself
    min: float | None = None
    max: float | None = None
    nodes: Sequence[int] = ()
    ordered: bool = False
    parameters: Mapping[str, Any] = field(default_factory=dict)
    link_attributes: Mapping[str, Attribute] = field(default_factory=dict)  # by arc
    node_attributes: Mapping[str, Attribute] = field(default_factory=dict)


@dataclass(frozen=True, eq=False)
class Problem:
    topology: Topology
    rules: Sequence[Rule]
    source: int = 0  # the root of a spanning tree
    target: int = 0
    structure: Structure = "path"


@dataclass(frozen=True)
class Kind:
    """A kind of constraint that a plugin takes, and its limits."""

    name: str
    max_count: int = 0  # in one atomic; 0 is any number
    upper_only: bool = False
    own_metrics: Sequence[str] = ()  # if any: only these, and the plugin holds their values
    no_probing: bool = False  # the host may not try other limits than a request's own
    limits: Sequence[float] = ()  # if any: a min or max must be one of these
    limit_step: float = 0  # or else a multiple of this

    def __post_init__(self) -> None:
        object.__setattr__(self, "own_metrics", tuple(self.own_metrics))
        object.__setattr__(self, "limits", tuple(sorted(map(float, self.limits))))
        if not all(0 <= number < math.inf for number in (*self.limits, self.limit_step)):
            raise ValueError(f"The limits and limit_step of {self.name} must be 0 or more.")
        if self.limits or self.limit_step:
            object.__setattr__(self, "no_probing", True)


@dataclass(frozen=True)
class Declaration:
    name: str
    kinds: Sequence[Kind]
    exact: bool = False
    abilities: Sequence[Ability] = ()
    structures: Sequence[Structure] = ("path",)
    version: str = ""
