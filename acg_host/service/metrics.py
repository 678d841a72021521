"""What the server tells Prometheus. docs/deployment.md lists the series."""

import contextlib
from collections.abc import Iterator, Mapping
from typing import get_args
from wsgiref.simple_server import WSGIRequestHandler, WSGIServer

from prometheus_client import (
    CollectorRegistry,
    Counter,
    Histogram,
    ProcessCollector,
    start_http_server,
)
from prometheus_client.core import CounterMetricFamily, GaugeMetricFamily, Metric
from prometheus_client.registry import Collector

from acg_host.model.result import Status
from acg_host.runtime.plugin import Plugin
from acg_host.runtime.stalls import PATIENCE, StallGuard
from acg_host.service.admission import Admission
from acg_host.service.cache import NetworkCache

_BUCKETS = (0.001, 0.0025, 0.005, 0.01, 0.025, 0.05, 0.1, 0.25, 0.5, 1, 2.5, 10, 30, 120)
_REFUSALS = ("invalid_argument", "not_found", "resource_exhausted", "unavailable", "internal")


class _Scrape(WSGIRequestHandler):
    """Hangs up on a silent client, which would otherwise keep its thread for ever."""

    timeout = PATIENCE

    def handle(self) -> None:
        with contextlib.suppress(OSError):
            super().handle()

    def log_message(self, format: str, *args: object) -> None:
        pass


class Metrics(Collector):
    def __init__(
        self,
        plugins: Mapping[str, Plugin],
        admission: Admission,
        networks: NetworkCache,
        stalls: StallGuard,
    ) -> None:
        self._plugins, self._admission, self._networks = plugins, admission, networks
        self._stalls = stalls
        self.registry = registry = CollectorRegistry()
        requests = Counter("acg_requests", "Requests, by outcome.", ["status"], registry=registry)
        self._requests = {name: requests.labels(name) for name in (*get_args(Status), *_REFUSALS)}
        self._seconds = Histogram(
            "acg_request_seconds", "From arrival to answer.", buckets=_BUCKETS, registry=registry
        )
        self.loads = Counter("acg_network_loads", "Networks received.", registry=registry)
        ProcessCollector(registry=registry)
        registry.register(self)

    def serve(self, host: str, port: int) -> WSGIServer:
        http = start_http_server(port, host, self.registry)[0]
        http.RequestHandlerClass = _Scrape
        return http

    def answered(self, status: str, seconds: float) -> None:
        self._requests[status].inc()
        self._seconds.observe(seconds)

    def refused(self, code: str) -> None:
        self._requests[code.lower()].inc()

    def collect(self) -> Iterator[Metric]:
        calls = CounterMetricFamily("acg_plugin_calls", "Calls to a plugin.", labels=["plugin"])
        restarts = CounterMetricFamily(
            "acg_plugin_restarts", "Launches or dials after the first.", labels=["plugin"]
        )
        for name, plugin in self._plugins.items():
            calls.add_metric([name], plugin.calls)
            restarts.add_metric([name], plugin.restarts)
        yield from (calls, restarts)
        yield GaugeMetricFamily("acg_requests_held", "Waiting or running.", self._admission.held)
        yield GaugeMetricFamily("acg_requests_waiting", "Yet to start.", self._admission.waiting)
        yield GaugeMetricFamily(
            "acg_transfers", "Calls that wait for a client.", self._stalls.waiting
        )
        yield CounterMetricFamily("acg_stalled_calls", "Ended for it.", self._stalls.ended)
        yield GaugeMetricFamily("acg_network_cache_bytes", "In use.", self._networks.used)
