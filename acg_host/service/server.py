"""The running service: its ports, its warm start and its orderly stop."""

import contextlib
import threading
from collections.abc import Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass

import grpc
from grpc_health.v1 import health, health_pb2, health_pb2_grpc
from grpc_reflection.v1alpha import reflection
from prometheus_client import start_http_server

from acg_host.contract import host_pb2, host_pb2_grpc
from acg_host.contract.wire import MAX_MESSAGE
from acg_host.host.host import Host
from acg_host.model.deadline import Deadline
from acg_host.model.errors import InputError, PluginError
from acg_host.runtime.entry import Tls
from acg_host.runtime.listen import AllowList, listen
from acg_host.runtime.transport import host_and_port, is_local
from acg_host.search.strategies import preload_master
from acg_host.service.admission import Admission
from acg_host.service.cache import NetworkCache
from acg_host.service.servicer import Servicer

SERVICE = host_pb2.DESCRIPTOR.services_by_name["Host"].full_name
_SPARE = 64  # calls beyond the requests held: health, reflection, Cancel, and those being refused
_LAST_ANSWERS = 5  # seconds for cancelled searches to answer


@dataclass(frozen=True)
class Limits:
    requests: int  # waiting or running
    turns: int
    cache_bytes: int
    time_limit: float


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
        self._admission = Admission(limits.requests, limits.turns)
        networks = NetworkCache(limits.cache_bytes)
        self._servicer = Servicer(host, self._admission, networks, limits.time_limit)
        self._health = health.HealthServicer()
        self._closers = contextlib.ExitStack()
        calls = limits.requests + _SPARE
        largest = min(MAX_MESSAGE, max(limits.cache_bytes, 4 << 20))
        self._grpc = grpc.server(
            ThreadPoolExecutor(calls, "acg-rpc"),
            interceptors=[AllowList(allow)] if tls else [],
            options=[("grpc.max_receive_message_length", largest), ("grpc.so_reuseport", 0)],
            maximum_concurrent_rpcs=calls,
        )
        host_pb2_grpc.add_HostServicer_to_server(self._servicer, self._grpc)
        health_pb2_grpc.add_HealthServicer_to_server(self._health, self._grpc)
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
            http, _ = start_http_server(port, name, self._servicer.metrics.registry)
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
