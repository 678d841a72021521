"""`acg pce` on 500 routers: a PCReq against a call in process, and rerouting after failures."""

import asyncio
import contextlib
import json
import math
import random
import socket
import statistics
import subprocess
import sys
import tempfile
import time
import urllib.request
from collections import Counter
from collections.abc import Iterator, Sequence
from itertools import combinations, pairwise
from pathlib import Path
from struct import pack
from typing import TypeAlias

import numpy as np
from scipy.sparse.csgraph import dijkstra
from scipy.spatial import Delaunay

from acg_host import Bound, Constraint, Host, Request, SrLabels, read_network
from acg_host.pce.pcep.attributes import Metric, metric_object, read_metric
from acg_host.pce.pcep.codes import MessageType, MetricType, ObjectClass, SetupType
from acg_host.pce.pcep.framing import HEADER_BYTES, Object, first_of, read_header, read_objects
from benchmarks import pcc
from benchmarks.servers import Served, running

NODES, LINKS = 500, 1000
SRGB, ADJACENCY_SIDS = 16_000, 100_000
BANDWIDTH = Object(ObjectClass.BANDWIDTH, pack("!f", 1.25e7), mandatory=True)  # 100 Mb/s
LEAST_TE = metric_object(Metric(MetricType.TE, 0, computed=True))._replace(mandatory=True)
PATIENCE, DEAD_SECONDS = 900, 4  # a router would give up after four keepalives of 1 s

Link: TypeAlias = tuple[int, int]


class Backbone:
    """Random sites, joined to near ones. Delay is by distance, and IGP and TE metrics are apart."""

    def __init__(self, file: Path) -> None:
        self.file, rng = file, np.random.default_rng(0)
        sites = rng.random((NODES, 2))
        triangles = Delaunay(sites).simplices.tolist()
        links = sorted({(min(p), max(p)) for each in triangles for p in combinations(each, 2)})
        degree, self.links = Counter(node for link in links for node in link), set(links)
        for a, b in rng.permutation(links).tolist():
            if len(self.links) > LINKS and min(degree[a], degree[b]) > 3:
                self.links.remove((a, b))
                degree.subtract((a, b))
        self.delay, self.igp, self.te = np.zeros((3, NODES, NODES))
        for a, b in sorted(self.links):
            self.delay[a, b] = self.delay[b, a] = 50 + round(10_000 * math.dist(sites[a], sites[b]))
            for metric in (self.igp, self.te):
                metric[a, b] = metric[b, a] = round(self.delay[a, b] * rng.uniform(0.5, 2))
        self.least_delay = dijkstra(self.delay)
        self.publish()

    def publish(self, failed: Link | None = None) -> None:
        ends = "source_{0},target_{0}".format
        rows = [f"source,target,igp,te_metric,delay_us,bandwidth_gbps,{ends('node_sid')},"]
        rows[0] += ends("adj_sid")
        for a, b in sorted(self.links - {failed}):
            metrics = (int(metric[a, b]) for metric in (self.igp, self.te, self.delay))
            sids = a, b, ADJACENCY_SIDS + b, ADJACENCY_SIDS + a
            rows.append(",".join(map(str, (*map(pcc.router_id, (a, b)), *metrics, 400, *sids))))
        (new := self.file.with_suffix(".new")).write_text("\n".join(rows) + "\n")
        self._live = self.igp.copy()
        if failed:
            self._live[failed] = self._live[failed[::-1]] = 0
        self._before = dijkstra(self._live, return_predecessors=True)[1]
        self.published_at = time.monotonic()
        new.replace(self.file)

    def tunnel(self, source: int, rng: random.Random, bounded: bool) -> pcc.Tunnel:
        target = rng.choice([node for node in range(NODES) if node != source])
        if not bounded:
            return pcc.Tunnel(source, target, math.inf, [BANDWIDTH])
        most = round(1.25 * self.least_delay[source, target]) + 2000
        bound = metric_object(Metric(MetricType.DELAY, most, bound=True))._replace(mandatory=True)
        return pcc.Tunnel(source, target, most, [BANDWIDTH, LEAST_TE, bound])

    def route(self, tunnel: pcc.Tunnel) -> list[Link]:
        """Where its labels lead. Raises unless that is to its target, in time, over live links."""
        nodes = [tunnel.source]
        for label in (int(str(hop)) for hop in tunnel.hops):
            segment = [label - (ADJACENCY_SIDS if label >= ADJACENCY_SIDS else SRGB)]
            while label < ADJACENCY_SIDS and self._before[nodes[-1], segment[-1]] != nodes[-1]:
                segment.append(int(self._before[nodes[-1], segment[-1]]))
            nodes += reversed(segment)
        links = [(min(pair), max(pair)) for pair in pairwise(nodes)]
        if (
            nodes[-1] != tunnel.target
            or len(tunnel.hops) > pcc.MSD
            or not all(self._live[link] for link in links)
            or sum(self.delay[link] for link in links) > tunnel.max_delay
        ):
            raise AssertionError(f"{tunnel} takes {nodes}")
        return links


@contextlib.contextmanager
def serving(file: Path) -> Iterator[Served]:
    flags = ("--undirected", "--listen", "127.0.0.1:0", "--metrics", 0, "--keepalive", 1)
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.DEVNULL, "text": True}
    with running("acg_host", "pce", file, *flags, **pipes) as process:
        metrics, address = process.stdout.readline().split()[2], process.stdout.readline()
        yield Served(process, address.split()[-1], metrics.rstrip(","))


def series(served: Served) -> dict[str, float]:
    opener = urllib.request.build_opener(urllib.request.ProxyHandler({}))
    with opener.open(str(served.metrics), timeout=PATIENCE) as response:
        lines = [line.rsplit(" ", 1) for line in response.read().decode().splitlines()]
    return {name.removeprefix("acg_pce_"): float(n) for name, n in lines if name[0] != "#"}


def overhead(backbone: Backbone, port: int, rounds: int) -> dict[str, float]:
    """Both ways in turns, so that other load falls on both alike. Their costs must agree."""
    network, rng = read_network(backbone.file, directed=False), random.Random(0)
    figures: dict[str, float] = {}
    with Host() as host, socket.create_connection(("127.0.0.1", port), PATIENCE) as connection:
        connection.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
        connection.sendall(pcc.opening(stateful=False))
        replies = connection.makefile("rb")

        def both(setup_type: SetupType, bounded: bool) -> tuple[float, float]:
            tunnel = backbone.tunnel(rng.randrange(NODES), rng, bounded=True)
            ends = tunnel.source, tunnel.target
            constraints: list[Constraint] = [Bound("delay", max=tunnel.max_delay)] * bounded
            constraints += [SrLabels("igp", max=pcc.MSD)] * setup_type
            source, target = map(pcc.router_id, ends)
            own = Request(network, source, target, "te_metric", constraints)
            message, kind = pcc.request(ends, setup_type, tunnel.attributes[1 : 2 + bounded]), 0
            started = time.perf_counter()
            result = host.answer(own)
            between = time.perf_counter()
            connection.sendall(message)
            while kind != MessageType.REPLY:
                kind, length = read_header(replies.read(HEADER_BYTES))
                body = replies.read(length)
            ended = time.perf_counter()
            cost = first_of(read_objects(body), ObjectClass.METRIC)
            if result.status != "optimal" or not cost or read_metric(cost).value != result.cost:
                raise AssertionError(f"the PCE's answer is not {result}")
            return 1000 * (between - started), 1000 * (ended - between)

        for name, setup_type, bounded in (
            ("shortest_hops", SetupType.RSVP_TE, False),
            ("delay_bound_hops", SetupType.RSVP_TE, True),
            ("delay_bound_labels", SetupType.SEGMENT_ROUTING, True),
        ):
            times = [both(setup_type, bounded) for _ in range(rounds + 10)]
            local, served = map(statistics.median, zip(*times[10:], strict=True))
            figures |= {f"{name}_in_process_ms": local, f"{name}_pcreq_ms": served}
            figures[f"{name}_ratio"] = served / local
    return figures


async def failures(
    backbone: Backbone, served: Served, routers: Sequence[pcc.Router], count: int
) -> dict[str, float]:
    """The busiest link fails, and the one before it comes back. A closed session is an error."""
    tunnels, port = [t for router in routers for t in router.tunnels], _port(served)
    started = time.monotonic()
    sessions = [asyncio.create_task(router.run(port)) for router in routers]

    async def settled(changes: int) -> None:
        async with asyncio.timeout(PATIENCE):
            while True:
                for session in sessions:
                    if session.done():
                        raise AssertionError("a session was closed") from session.exception()
                now = await asyncio.to_thread(series, served)
                await asyncio.sleep(0.25)
                read = now['network_reads_total{outcome="accepted"}'] == changes
                if read and not now["reviews_waiting"] and all(t.hops for t in tunnels):
                    return

    await settled(0)
    figures = {"sessions": len(routers), "lsps": len(tunnels)}
    first_seconds, rounds = max(t.updated_at for t in tunnels) - started, []
    for change in range(1, count + 1):
        routes = await asyncio.to_thread(list, map(backbone.route, tunnels))  # the routers go on
        ((busiest, _),) = Counter(link for route in routes for link in route).most_common(1)
        hit = [tunnel for tunnel, route in zip(tunnels, routes, strict=True) if busiest in route]
        await asyncio.to_thread(backbone.publish, busiest)
        started = backbone.published_at
        await settled(change)
        waits = [tunnel.updated_at - started for tunnel in hit]
        if min(waits) < 0:
            raise AssertionError("a tunnel on the failed link got no update")
        memory = served.process.memory_info().rss / 2**20
        rounds.append((len(hit), min(waits), max(waits), time.monotonic() - started, memory))
    list(map(backbone.route, tunnels))
    for session in sessions:
        session.cancel()
    names = ("lsps_on_failed_link", "first_reroute_s", "last_reroute_s", "all_reviewed_s")
    return {
        **figures,
        "route_all_s": first_seconds,
        **dict(zip(names, map(statistics.median, zip(*rounds, strict=True)), strict=False)),
        **{f"memory_mib_after_failure_{n}": each[-1] for n, each in enumerate(rounds, 1)},
        "sessions_lost": sum(router.longest_silence > DEAD_SECONDS for router in routers),
        "longest_silence_at_1_s_keepalive": max(router.longest_silence for router in routers),
    }


def _port(served: Served) -> int:
    return int(served.address.rpartition(":")[2])


def run(full: bool) -> dict[str, float]:
    """Every LSP holds bandwidth. Half take the least IGP, half the least TE within a delay."""
    sessions, each, rng = *((200, 50) if full else (40, 10)), random.Random(1)
    with tempfile.TemporaryDirectory() as folder:
        backbone = Backbone(Path(folder, "links.csv"))
        routers = [
            pcc.Router(
                f"127.0.1.{number}", [backbone.tunnel(node, rng, n % 2 == 0) for n in range(each)]
            )
            for number, node in enumerate(rng.sample(range(NODES), sessions), 1)
        ]
        with serving(backbone.file) as served:
            figures = overhead(backbone, _port(served), 300 if full else 50)
            return figures | asyncio.run(failures(backbone, served, routers, 3 if full else 2))


if __name__ == "__main__":
    print(json.dumps(run(full="--quick" not in sys.argv), indent=1))
