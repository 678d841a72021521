"""What is asked, and how the host should go about it."""

from collections.abc import Hashable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Literal, TypeAlias, get_args

from acg_host.model.constraints import Constraint
from acg_host.model.errors import InputError, suggest
from acg_host.model.network import Network
from acg_host.model.numbers import checked, is_missing
from acg_host.model.problem import Structure
from acg_host.model.routes import Disjoint, checked_fields

Strategy: TypeAlias = Literal["auto", "paper", "root"]
_USUAL_OBJECTIVES = ("cost", "weight", "igp", "te_metric", "metric")


@dataclass(frozen=True)
class Request:
    network: Network
    source: Hashable  # the root of a spanning tree
    target: Hashable = None
    minimize: str | None = None
    constraints: Sequence[Constraint] = ()
    structure: Structure = "path"
    name: str = "request"
    where: str = ""  # the file and line, for errors
    warnings: Sequence[str] = field(default=(), kw_only=True)  # of its reader, for its answer
    # For several routes, as docs/routes.md explains.
    alternatives: int | None = field(default=None, kw_only=True)
    disjoint: Disjoint | None = field(default=None, kw_only=True)
    working_first: bool = field(default=False, kw_only=True)
    max_difference: Mapping[str, float] = field(default_factory=dict, kw_only=True, hash=False)
    working_constraints: Sequence[Constraint] = field(default=(), kw_only=True)
    backup_constraints: Sequence[Constraint] = field(default=(), kw_only=True)

    def __post_init__(self) -> None:
        if not isinstance(self.minimize, str | None):
            raise InputError(
                f"minimize is {self.minimize!r}. Give the name of a metric. A function of a link "
                "can be given to solve and solve_tree."
            )
        for name, value in checked_fields(self).items():
            object.__setattr__(self, name, value)

    @property
    def objective(self) -> str:
        """The metric to minimize: by default the first usual one that links have, or else hops."""
        network = self.network
        usual = (key for key in map(network.metric_name, _USUAL_OBJECTIVES) if key)
        return self.minimize or next((key for key in usual if key in network.metrics), "hops")


@dataclass(frozen=True, kw_only=True)
class Options:
    """docs/command-line.md explains each of these under the flag of the same name."""

    split: bool = False
    strategy: Strategy = "auto"
    heuristic: bool = False
    threads: int | None = None
    time_limit: float = 120
    lp_solver: str | None = None
    explain: bool = False
    t_acg: float = 0.5
    t_atomic: float = 0.06
    gamma: float = 0.2

    def __post_init__(self) -> None:
        if self.strategy not in (strategies := get_args(Strategy)):
            advice = suggest(str(self.strategy), strategies)
            raise InputError(f'There is no strategy "{self.strategy}". {advice}')
        for name in ("time_limit", "t_acg", "t_atomic"):
            seconds = checked(getattr(self, name), name.replace("_", "-"), 1e7)
            object.__setattr__(self, name, seconds)
            if not seconds:
                raise InputError(
                    f"{name.replace('_', '-')} is 0. Give a number of seconds above 0."
                )
        object.__setattr__(self, "gamma", checked(self.gamma, "gamma", 1))
        if self.threads is not None:
            if is_missing(self.threads) or self.threads not in range(1, 257):
                raise InputError(f"threads is {self.threads}. Give a whole number from 1 to 256.")
            object.__setattr__(self, "threads", int(self.threads))
        if self.strategy != "paper":
            for name in ("t_acg", "t_atomic", "gamma"):
                if getattr(self, name) != getattr(Options, name):
                    raise InputError(
                        f'{name.replace("_", "-")} belongs to the strategy "paper". '
                        "Choose that strategy or leave it out."
                    )
