"""What is asked, and how the host should go about it."""

from collections.abc import Hashable, Sequence
from dataclasses import dataclass
from typing import Literal, TypeAlias, get_args

from acg_host.model.constraints import Constraint
from acg_host.model.errors import InputError, suggest
from acg_host.model.network import Network
from acg_host.model.numbers import checked
from acg_host.model.problem import Structure

Strategy: TypeAlias = Literal["auto", "paper", "root"]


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

    @property
    def objective(self) -> str:
        """The metric to minimize: by default the first of cost, weight, igp and hops."""
        usual = map(self.network.metric_name, ("cost", "weight", "igp"))
        return self.minimize or next(filter(None, usual), "hops")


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
            if not checked(getattr(self, name), name.replace("_", "-"), 1e7):
                raise InputError(
                    f"{name.replace('_', '-')} is 0. Give a number of seconds above 0."
                )
        checked(self.gamma, "gamma", 1)
        if self.threads is not None and self.threads not in range(1, 257):
            raise InputError(f"threads is {self.threads}. Give a whole number from 1 to 256.")
        if self.strategy != "paper":
            for name in ("t_acg", "t_atomic", "gamma"):
                if getattr(self, name) != getattr(Options, name):
                    raise InputError(
                        f'{name.replace("_", "-")} belongs to the strategy "paper". '
                        "Choose that strategy or leave it out."
                    )
