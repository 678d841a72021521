"""OpenDaylight's PCC, which signals with IPv4 hops, against `acg pce` on a link table."""

import json
import subprocess
import urllib.request

from tests.pce.command import acg_pce
from tests.pce.networks import write
from tests.support import ROOT, wait_until

PCC = ROOT / "build" / "interop" / "pcep-pcc-mock-0.18.0-executable.jar"
PATIENCE = 240  # seconds
# The client's tunnels lead from its own address to 1.1.1.1, at first in one hop.
ROWS = [
    "source,target,igp,source_router_id,target_router_id",
    "head,tail,10,127.0.0.3,1.1.1.1",
    "head,near,10,127.0.0.3,192.0.2.2",
    "near,tail,10,192.0.2.2,1.1.1.1",
    "head,far,30,127.0.0.3,192.0.2.3",
    "far,tail,30,192.0.2.3,1.1.1.1",
]


def table(without=()):
    return "".join(f"{row}\n" for row in ROWS if not row.startswith(without))


def test_it_synchronises_delegates_and_is_updated(tmp_path):
    links = write(tmp_path / "links.csv", table())
    with acg_pce(links, "--undirected", "--metrics", 0) as pce:

        def get(path):
            opener = urllib.request.build_opener(urllib.request.ProxyHandler({}))
            with opener.open(pce.url + path, timeout=PATIENCE) as response:
                return response.read().decode()

        def reported(*hops):
            """Whether the client itself says that both of its tunnels take these."""
            lsps = json.loads(get("/lsps"))
            return [(x["reported"], x["delegated"]) for x in lsps] == [(list(hops), True)] * 2

        command = ["java", "-XX:TieredStopAtLevel=1", "-jar", PCC, "--pcc", "1", "--lsp", "2"]
        command += ["--local-address", "127.0.0.3", "--remote-address", f"127.0.0.1:{pce.port}"]
        with subprocess.Popen(command, cwd=tmp_path) as client:
            try:
                assert wait_until(lambda: reported("1.1.1.1"), PATIENCE), get("/lsps")
                write(links, table(without="head,tail"))
                assert wait_until(lambda: reported("192.0.2.2", "1.1.1.1"), PATIENCE), get("/lsps")
                write(links, table(without=("head,tail", "near,tail")))
                assert wait_until(lambda: reported("192.0.2.3", "1.1.1.1"), PATIENCE), get("/lsps")
                metrics = get("/metrics").splitlines()
            finally:
                client.kill()
    assert 'acg_pce_updates_total{outcome="repaired"} 4.0' in metrics
    assert 'acg_pce_connections_total{outcome="established"} 1.0' in metrics
    assert "acg_pce_errors_total 0.0" in metrics
