"""Serves an ordinary launched plugin, in any language, to clients on the network.

Each client has its own process of the plugin. So none can reach the atomics or the cached networks
of another, or crash them, however the plugin is written.
"""

import math
import threading
from collections.abc import Callable, Mapping, Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, field
from functools import partial
from pathlib import Path
from typing import Any, Self

import grpc

from acg_host.contract import atomic_pb2 as pb
from acg_host.contract import wire
from acg_host.model.deadline import Deadline
from acg_host.model.errors import InputError
from acg_host.remote.budgets import Ledger, QueryBudget
from acg_host.remote.deny_list import DenyList
from acg_host.remote.offer import LimitPolicy
from acg_host.remote.tenant import MOST_CALLS, Tenant
from acg_host.runtime.entry import Entry, Tls
from acg_host.runtime.listen import client_name, listen, make_server
from acg_host.runtime.plugin import Plugin
from acg_host.runtime.process import ProcessCleanup
from acg_host.runtime.stalls import StallGuard

MOST_CLIENTS = 64
ANYONE = "anyone"  # plaintext cannot tell clients apart

_SERVICE = pb.DESCRIPTOR.services_by_name["Atomic"]
_DRAIN = 1  # seconds in which calls may finish when the gateway stops


@dataclass(frozen=True)
class AccessPolicy:
    """Who is served, and how much. docs/security.md explains each under its flag."""

    tls: Tls | None = None
    allow: Sequence[str] = ()
    insecure: bool = False
    budget: float = math.inf
    budgets: Mapping[str, int] = field(default_factory=dict)  # by client, in place of `budget`
    period: float = math.inf
    idle: float = 300
    ledger: Path | None = None  # the file that keeps the budgets
    limits: LimitPolicy = field(default_factory=LimitPolicy)
    deny_list: Path | None = None


class Gateway:
    """Binds when it is made, and serves inside a `with` block."""

    def __init__(
        self, entry: Entry, address: str, policy: AccessPolicy, log: Callable[[str], None]
    ) -> None:
        clients = dict.fromkeys(policy.allow if policy.tls else [ANYONE])
        if not 0 < len(clients) <= MOST_CLIENTS:
            raise InputError(
                f"{len(clients)} clients are allowed, and each gets a process. "
                f"Allow from 1 to {MOST_CLIENTS}, and run another server for the rest."
            )
        self._policy, self._cleanup, self._stopping = policy, ProcessCleanup(), threading.Event()
        self._denied = DenyList(policy.deny_list, clients, log) if policy.deny_list else ()
        self._ledger = Ledger(policy.ledger)
        self._tenants = {
            client: Tenant(
                client,
                Plugin(entry, self._cleanup),
                QueryBudget(
                    self._ledger, client, policy.budgets.get(client, policy.budget), policy.period
                ),
                policy.limits,
                policy.idle,
                log,
            )
            for client in clients
        }
        self._stalls = StallGuard(MOST_CALLS)
        threads = (MOST_CALLS + 1) * len(clients) + MOST_CALLS
        self._server, self._health = make_server(
            threads, wire.MAX_MESSAGE, clients if policy.tls else None, self._stalls
        )
        self._server.add_generic_rpc_handlers([self._service()])
        self.address = listen(self._server, address, policy.tls, policy.insecure)

    def _service(self) -> grpc.GenericRpcHandler:
        handlers: dict[str, grpc.RpcMethodHandler[Any, Any]] = {
            method.name: grpc.unary_unary_rpc_method_handler(
                partial(self._forward, method.name),
                getattr(pb, method.input_type.name).FromString,
                getattr(pb, method.output_type.name).SerializeToString,
            )
            for method in _SERVICE.methods
        }
        return grpc.method_handlers_generic_handler(_SERVICE.full_name, handlers)

    def _forward(self, method: str, request: Any, context: grpc.ServicerContext) -> Any:
        client = str(client_name(context)) if self._policy.tls else ANYONE
        if client in self._denied:
            reason = f'the client "{client}" is shut out by the server\'s owner'
            context.abort(grpc.StatusCode.PERMISSION_DENIED, reason)
        return self._tenants[client].forward(method, request, context)

    def __enter__(self) -> Self:
        try:
            # A plugin that cannot start should fail now, and not at a client's first call.
            next(iter(self._tenants.values())).connect(Deadline(math.inf))
            self._server.start()
        except BaseException:
            self.__exit__()
            raise
        threading.Thread(target=self._expire, daemon=True).start()
        self._stalls.watch(self._stopping)
        return self

    def _expire(self) -> None:
        while not self._stopping.wait(min(1, self._policy.idle / 2)):
            for tenant in self._tenants.values():
                tenant.expire()
                if tenant.client in self._denied:
                    tenant.plugin.discard()  # which ends its calls in flight

    def wait(self) -> None:
        self._stopping.wait()

    def __exit__(self, *exception: object) -> None:
        self._stopping.set()
        try:
            self._health.enter_graceful_shutdown()
            self._server.stop(_DRAIN).wait(2 * _DRAIN)
            with ThreadPoolExecutor(len(self._tenants)) as pool:
                for tenant in self._tenants.values():
                    pool.submit(tenant.plugin.stop)
        finally:
            self._cleanup.close()
            self._ledger.close()
