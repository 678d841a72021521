"""A traffic matrix, and the answer to placing it on a network."""

from __future__ import annotations

from collections.abc import Hashable, Iterable, Mapping, Sequence
from dataclasses import asdict, dataclass, field
from functools import cached_property
from typing import Any, Literal, TypeAlias, get_args

from acg_host.model.constraints import Constraint
from acg_host.model.errors import InputError, suggest
from acg_host.model.limits import limit
from acg_host.model.network import Network
from acg_host.model.request import Request
from acg_host.model.result import Progress, Stats, Status, gap

Objective: TypeAlias = Literal["cost", "utilisation"]


def objective_from(value: object) -> Objective:
    objectives: tuple[Objective, ...] = get_args(Objective)
    word = str(value).casefold().replace("utiliz", "utilis")
    for objective in objectives:
        if word == objective:
            return objective
    raise InputError(f'There is no objective "{str(value)[:40]}". {suggest(word, objectives)}')


@dataclass(frozen=True)
class Demand:
    """Traffic that takes one route. Its bandwidth may state a unit, as in "10G"."""

    source: Hashable
    target: Hashable
    bandwidth: float
    constraints: Sequence[Constraint] = ()
    name: str = ""  # by default its two ends
    where: str = field(default="", kw_only=True)  # the file and line, for errors

    def __post_init__(self) -> None:
        object.__setattr__(self, "name", str(self.name) or f"{self.source} -> {self.target}")
        bandwidth = limit(self.bandwidth, f"The bandwidth of {self.name}")
        object.__setattr__(self, "bandwidth", bandwidth)
        if not isinstance(self.constraints, Iterable):
            raise InputError(f"The constraints of {self.name} are not a list. Put them in one.")
        object.__setattr__(self, "constraints", tuple(self.constraints))


@dataclass(frozen=True)
class PlacementRequest:
    network: Network
    demands: Sequence[Demand]
    objective: Objective = "cost"
    minimize: str | None = None  # the metric that is a link's cost
    capacity: str | None = None  # and the one that is its capacity
    constraints: Sequence[Constraint] = ()  # on every demand
    warnings: Sequence[str] = ()  # of its reader, for its answer

    def __post_init__(self) -> None:
        object.__setattr__(self, "objective", objective_from(self.objective))
        for demand in self.demands:
            if not isinstance(demand, Demand):
                raise InputError(f"{demand!r} is not a demand. Give Demand(source, target, size).")

    @cached_property
    def single(self) -> Request:
        """What the demands have in common, as a request for one route with no end points."""
        return Request(self.network, None, None, self.minimize, warnings=self.warnings)


@dataclass(frozen=True)
class DemandReport:
    """A demand's route, or else the reason why it has none."""

    request: str
    bandwidth: float
    nodes: Sequence[Hashable] | None = None
    arcs: Sequence[int] | None = None
    links: Sequence[str] | None = None
    reason: str | None = None


@dataclass(frozen=True)
class Placement:
    """docs/routes.md describes the fields."""

    status: Status
    objective: Objective
    cost: float
    lower_bound: float | None
    max_utilisation: float
    loads: Sequence[float] = field(repr=False)
    demands: Sequence[DemandReport] = field(repr=False)
    minimize: str
    capacity: str
    offered: float
    carried: float
    carried_bound: float
    directed: bool
    units: Mapping[str, str]
    full_arcs: Sequence[int]
    shortest_path_loads: Sequence[float] | None = field(repr=False)
    reason: str | None
    warnings: Sequence[str]
    stats: Stats
    history: Sequence[Progress] = field(repr=False)

    @property
    def gap(self) -> float | None:
        return gap(self.cost, self.lower_bound)

    def to_json(self) -> dict[str, Any]:
        """The object that `acg place --json` prints."""
        fields = {name: value for name, value in vars(self).items() if name != "history"}
        demands = [
            vars(demand) | {"nodes": demand.nodes and [str(node) for node in demand.nodes]}
            for demand in self.demands
        ]
        del fields["demands"]  # the longest goes last
        return fields | {"gap": self.gap, "stats": asdict(self.stats), "demands": demands}
