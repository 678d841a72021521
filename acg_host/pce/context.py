"""The settings of a PCE, and what its parts share."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from ipaddress import IPv4Network, IPv6Network, ip_network
from typing import TypeAlias

from acg_host.host.solver import Solver
from acg_host.pce.log import Log
from acg_host.pce.lsps import LspDatabase, Peer
from acg_host.pce.metrics import Metrics
from acg_host.pce.scheduler import Scheduler

Prefix: TypeAlias = IPv4Network | IPv6Network

LOOPBACK = (ip_network("127.0.0.0/8"), ip_network("::1"))
MOST_LSPS = 1_000_000  # of all routers together


@dataclass(frozen=True, kw_only=True)
class Settings:
    """docs/pce.md explains each of these under its flag."""

    listen: str = "127.0.0.1:4189"
    peers: Sequence[Prefix] = LOOPBACK
    md5_keys: Mapping[Prefix, bytes] = field(default_factory=dict)
    keepalive: int = 30
    time_limit: float = 5
    state_timeout: float = 60
    max_sessions: int = 1000
    max_lsps: int = 10_000


class Context:
    def __init__(self, settings: Settings, solver: Solver, database: LspDatabase, log: Log) -> None:
        self.settings, self.solver, self.database, self.log = settings, solver, database, log
        self.metrics = Metrics()
        # Apart, so that neither waits for the other.
        self.requests = Scheduler("acg-pce-request", log.bug)
        self.reviews = Scheduler("acg-pce-review", log.bug)

    def is_full(self, peer: Peer) -> bool:
        held = len(peer.lsps) + len(peer.promises)
        return held >= self.settings.max_lsps or self.database.count >= MOST_LSPS
