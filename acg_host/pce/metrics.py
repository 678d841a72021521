"""What the PCE tells Prometheus. docs/pce.md lists the series."""

from collections.abc import Callable

from prometheus_client import CollectorRegistry, Counter, Gauge, Histogram, ProcessCollector

_BUCKETS = (0.001, 0.0025, 0.005, 0.01, 0.025, 0.05, 0.1, 0.25, 0.5, 1, 2.5, 10, 30)


class Metrics:
    def __init__(self) -> None:
        self.registry = CollectorRegistry()
        ProcessCollector(registry=self.registry)
        self.requests = self._counter(
            "requests", "Requests, by answer.", "optimal feasible infeasible unknown cancelled"
        )
        self.updates = self._counter(
            "updates", "PCUpd messages, by why.", "repaired improved withdrawn"
        )
        self.connections = self._counter(
            "connections", "Connections, by what became of them.", "refused established ended"
        )
        self.network_reads = self._counter(
            "network_reads", "New states of the network, by outcome.", "accepted failed"
        )
        self.errors = Counter("acg_pce_errors", "PCErr messages sent.", registry=self.registry)
        self.request_seconds = Histogram(
            "acg_pce_request_seconds",
            "From PCReq to PCRep.",
            buckets=_BUCKETS,
            registry=self.registry,
        )

    def gauge(self, name: str, meaning: str, read: Callable[[], float]) -> None:
        Gauge(f"acg_pce_{name}", meaning, registry=self.registry).set_function(read)

    def _counter(self, name: str, meaning: str, outcomes: str) -> dict[str, Counter]:
        counter = Counter(f"acg_pce_{name}", meaning, ["outcome"], registry=self.registry)
        return {outcome: counter.labels(outcome) for outcome in outcomes.split()}
