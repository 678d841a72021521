"""The answer to a request."""

from __future__ import annotations

from collections.abc import Hashable, Mapping, Sequence
from dataclasses import asdict, dataclass, field
from typing import Any, Literal, NamedTuple, TypeAlias

Status: TypeAlias = Literal["optimal", "feasible", "infeasible", "unknown", "error"]


class Progress(NamedTuple):
    """The state of a search after `seconds`. None is not known yet."""

    seconds: float
    lower_bound: float | None
    cost: float | None
    arcs: Sequence[int] | None


class Shortfall(Progress):
    """That of a placement which has no room yet for so many demands, and so no cost."""

    left_out = 0


@dataclass
class Stats:
    seconds: float = 0
    calls: int = 0
    tree_nodes: int = 0
    columns: int = 0
    lp_solves: int = 0
    queries: dict[str, int] = field(default_factory=dict)  # by plugin
    queries_left: dict[str, int] = field(default_factory=dict)  # for those with a budget

    def _add_calls(self, later: Stats) -> None:
        self.calls += later.calls
        for plugin, count in later.queries.items():
            self.queries[plugin] = self.queries.get(plugin, 0) + count
        self.queries_left |= later.queries_left


@dataclass(frozen=True)
class AtomicReport:
    plugin: str
    constraints: Sequence[str]
    notes: Mapping[str, Sequence[str]] = field(default_factory=dict)  # its words on the solution
    favourite: Sequence[int] | None = None  # the arcs of its own best solution, if it gave one


@dataclass(frozen=True)
class ConstraintReport:
    constraint: str
    plugins: Sequence[str]  # none if the host applies it by striking out links
    use: float | None = None
    slack: float | None = None  # to the nearer limit


@dataclass(frozen=True)
class PathReport:
    """One of several routes. The fields are those that a Result has for it alone."""

    cost: float
    nodes: Sequence[Hashable]
    arcs: Sequence[int]
    links: Sequence[str] | None
    metrics: Mapping[str, float | None]
    notes: Mapping[str, Sequence[str]]  # those of all its atomics
    constraints: Sequence[ConstraintReport]

    def _json(self) -> dict[str, Any]:
        nodes, constraints = [*map(str, self.nodes)], [*map(asdict, self.constraints)]
        return vars(self) | {"nodes": nodes, "constraints": constraints}


@dataclass(frozen=True)
class Remedy:
    """With this limit moved to `value`, the other constraints can be met."""

    constraint: str
    limit: Literal["min", "max"]
    value: float
    nearest: bool  # no value nearer to the present one would do
    suffices: bool = True  # for the whole request; otherwise only for this conflict


@dataclass(frozen=True)
class Conflict:
    """Constraints that are proven not to be met together."""

    constraints: Sequence[str]
    minimal: bool  # without any one of them the rest can be met
    remedies: Sequence[Remedy] = ()


def gap(cost: float | None, lower_bound: float | None) -> float | None:
    """The share of the cost that is not proven necessary."""
    if cost is None or lower_bound is None:
        return None
    return (cost - lower_bound) / max(abs(cost), abs(lower_bound)) if cost > lower_bound else 0.0


@dataclass(frozen=True)
class Result:
    """docs/command-line.md describes the fields, under JSON output."""

    request: str
    status: Status
    cost: float | None = None
    lower_bound: float | None = None
    nodes: Sequence[Hashable] | None = None
    arcs: Sequence[int] | None = None
    metrics: Mapping[str, float | None] = field(default_factory=dict)
    reason: str | None = None
    atomics: Sequence[AtomicReport] = ()
    constraints: Sequence[ConstraintReport] = ()
    conflict: Conflict | None = None
    unconstrained_cost: float | None = None
    warnings: Sequence[str] = ()
    directed: bool | None = None  # how the network was read
    stats: Stats = field(default_factory=Stats)
    history: Sequence[Progress] = field(default=(), repr=False)
    objective: str | None = None  # the metric minimized
    links: Sequence[str] | None = None  # the names of those in `arcs`, if the network has any
    units: Mapping[str, str] = field(default_factory=dict)
    derived: Sequence[str] = ()  # the metrics that were computed rather than read
    paths: Sequence[PathReport] | None = None  # where several routes were asked for

    @property
    def gap(self) -> float | None:
        return gap(self.cost, self.lower_bound)

    def to_json(self) -> dict[str, Any]:
        """The object that `acg solve --json` prints."""
        return {
            "request": self.request,
            "status": self.status,
            "cost": self.cost,
            "lower_bound": self.lower_bound,
            "gap": self.gap,
            "objective": self.objective,
            "nodes": None if self.nodes is None else [str(node) for node in self.nodes],
            "arcs": self.arcs,
            "links": self.links,
            "directed": self.directed,
            "metrics": self.metrics,
            "units": self.units,
            "derived": self.derived,
            "reason": self.reason,
            "atomics": [
                {"plugin": atomic.plugin, "constraints": atomic.constraints}
                | ({"notes": atomic.notes} if atomic.notes else {})
                for atomic in self.atomics
            ],
            "constraints": [asdict(constraint) for constraint in self.constraints],
            "conflict": self.conflict and asdict(self.conflict),
            "unconstrained_cost": self.unconstrained_cost,
            "warnings": self.warnings,
            "stats": asdict(self.stats),
        } | ({} if self.paths is None else {"paths": [path._json() for path in self.paths]})
