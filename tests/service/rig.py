"""A three-node network, requests on it that a test holds open, and a server in this process."""

import contextlib
import json
import sys
import urllib.request
from dataclasses import replace
from pathlib import Path

import grpc
import pytest
from prometheus_client.parser import text_string_to_metric_families

import acg_host as acg
from acg_host.model.result import Stats
from acg_host.service.server import Limits, Server
from tests.support import wait_until

GATE = {"name": "gate", "command": [sys.executable, str(Path(__file__).with_name("gate.py"))]}
LINKS = "source,target,cost,delay\na,c,1,9\na,b,2,1\nb,c,3,1\n"
TRIANGLE = acg.Network("abc", [0, 0, 1], [2, 1, 2], {"cost": [1, 2, 3], "delay": [9, 1, 1]})
EASY = acg.Request(TRIANGLE, "a", "c", constraints=[acg.Bound("delay", max=5)])
CRASH = replace(EASY, constraints=[acg.Custom("test.gate", {"crash": True})])


class Gate:
    """Its requests have a path of cost 5 at once, and a proof only after `open`."""

    def __init__(self, folder):
        self.folder = folder
        (folder / "links.csv").write_text(LINKS)

    def request(self, tag=0):
        constraint = acg.Custom("test.gate", {"folder": str(self.folder), "tag": tag})
        return replace(EASY, constraints=[constraint], name=f"held-{tag}")

    def file(self, tag=0, **parameters):
        constraint = {"kind": "test.gate", "folder": str(self.folder), "tag": tag, **parameters}
        path = self.folder / f"request-{tag}.json"
        request = {"network": "links.csv", "source": "a", "target": "c"}
        path.write_text(json.dumps(request | {"constraints": [constraint]}))
        return path

    def holder(self, tag=0):
        """Waits until the request is in flight with its path. The process id of its host."""
        marks = wait_until(lambda: list(self.folder.glob(f"held-{tag}-by-*")), 60)
        assert marks, f"request {tag} never started"
        return int(marks[0].name.rpartition("-")[2])

    def open(self):
        (self.folder / "open").touch()


@contextlib.contextmanager
def served(host, requests=16, turns=2, cache=1 << 26, time_limit=600, address=None, **security):
    limits = Limits(requests, turns, cache, time_limit)
    server = Server(host, address or "127.0.0.1:0", limits, **security)
    server.start()
    try:
        yield server
    finally:
        server.stop(0)


def scrape(url):
    """Each sample by its name and label values."""
    with urllib.request.build_opener(urllib.request.ProxyHandler({})).open(url) as reply:
        families = list(text_string_to_metric_families(reply.read().decode()))
    return {(s.name, *s.labels.values()): s.value for family in families for s in family.samples}


def refusal(call, *arguments):
    with pytest.raises(grpc.RpcError) as caught:
        call(*arguments, timeout=60)
    return caught.value.code().name, caught.value.details()


def timeless(result):
    """Without what may differ from one solve to the next."""
    return replace(result, stats=Stats(), history=())


def without_stats(lines):
    return [line | {"stats": None} for line in lines]
