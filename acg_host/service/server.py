"""The running service: its ports, its warm start and its orderly stop."""

import contextlib
import threading
from collections.abc import Sequence
from dataclasses import dataclass

from grpc_health.v1 import health, health_pb2
from grpc_reflection.v1alpha import reflection

from acg_host.contract import host_pb2, host_pb2_grpc
from acg_host.contract.wire import MAX_MESSAGE
from acg_host.host.host import Host
from acg_host.model.deadline import Deadline
from acg_host.model.errors import InputError, PluginError
from acg_host.runtime.entry import Tls
from acg_host.runtime.listen import listen, make_server
from acg_host.runtime.stalls import StallGuard
from acg_host.runtime.transport import host_and_port, is_local, is_unix
from acg_host.search.strategies import preload_master
from acg_host.service.admission import Admission
from acg_host.service.cache import NetworkCache
from acg_host.service.metrics import Metrics
from acg_host.service.servicer import Servicer

SERVICE = host_pb2.DESCRIPTOR.services_by_name["Host"].full_name
_SPARE = 64  # calls beyond the requests held: health, reflection, Cancel, and those being refused
_LEAST_TRANSFERS = 64  # calls that may wait for their client, however few the places
_KEPT_ONE_IN = 8  # of the places, which no one client can take
_LAST_ANSWERS = 5  # seconds for cancelled searches to answer


@dataclass(frozen=True)
class Limits:
    requests: int  # waiting or running
    turns: int
    cache_bytes: int
    time_limit: float


def _share(places: int, address: str, names: int | None) -> int:
    """The most places for one client: all, if no other could be told from it."""
    if names == 1 or (names is None and is_unix(address)):
        return places
    return max(1, places - max(places // _KEPT_ONE_IN, bool(names)))


class Server:
    """Binds at once, so that a bad address is reported before any plugin starts."""

    def __init__(
        self,
        host: Host,
        address: str,
        limits: Limits,
        tls: Tls | None = None,
        insecure: bool = False,
        allow: Sequence[str] = (),
    ) -> None:
        self._host, self._insecure = host, insecure
        share = _share(limits.requests, address, len(set(allow)) if tls else None)
        self._admission = Admission(limits.requests, limits.turns, share)
        transfers = max(_LEAST_TRANSFERS, limits.requests)
        networks, self._stalls = NetworkCache(limits.cache_bytes), StallGuard(transfers)
        self._metrics = Metrics(host._catalog.plugins, self._admission, networks, self._stalls)
        servicer = Servicer(host, self._admission, networks, self._metrics, limits.time_limit)
        self._closers = contextlib.ExitStack()
        calls = limits.requests + transfers + _SPARE
        largest = min(MAX_MESSAGE, max(limits.cache_bytes, 4 << 20))
        self._grpc, self._health = make_server(
            calls, largest, allow if tls else None, self._stalls, most_calls=calls
        )
        host_pb2_grpc.add_HostServicer_to_server(servicer, self._grpc)
        reflection.enable_server_reflection(
            [SERVICE, health.SERVICE_NAME, reflection.SERVICE_NAME], self._grpc
        )
        self.address = listen(self._grpc, address, tls, insecure)

    def export_metrics(self, address: str) -> str:
        """Serves them over HTTP at HOST:PORT, or at a bare port on loopback. Returns the URL."""
        address = f"127.0.0.1:{address}" if address.isdigit() else address
        name, port = host_and_port(address)
        if not is_local(address) and not self._insecure:
            raise InputError(
                f"Metrics are plain HTTP, and {address} is beyond loopback. Give --insecure too."
            )
        try:
            http = self._metrics.serve(name, port)
        except OSError as error:
            raise InputError(
                f"Cannot serve metrics at {address}: {error.strerror}. Choose another."
            ) from None
        self._closers.callback(http.server_close)
        self._closers.callback(http.shutdown)
        return f"http://{address.rpartition(':')[0]}:{http.server_port}/metrics"

    def start(self) -> list[PluginError]:
        """Warms the plugins and the master, then serves. Returns the plugins' failures."""
        plugins, failures = self._host._catalog.plugins.values(), []
        for plugin in plugins:
            plugin.start()
        preload_master().join()
        for plugin in plugins:
            try:
                plugin.connection(Deadline(float("inf")))
            except PluginError as error:
                failures.append(error)
        self._health.set(SERVICE, health_pb2.HealthCheckResponse.SERVING)
        self._grpc.start()
        self._stalls.watch(stopped := threading.Event())
        self._closers.callback(stopped.set)
        return failures

    def stop(self, grace: float, hurry: threading.Event | None = None) -> None:
        """Requests in flight get `grace` seconds to finish, and then answer with what they have."""
        self._health.enter_graceful_shutdown()
        self._admission.closed = True
        deadline = Deadline(grace, hurry)
        while not deadline.expired and not self._admission.wait_until_empty(0.05):
            pass
        self._admission.cancel_all()
        if not self._admission.wait_until_empty(_LAST_ANSWERS):
            self._host.close()  # ends the calls to a plugin that hangs
        self._grpc.stop(2).wait()
        self._closers.close()
