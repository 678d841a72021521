"""A PCE in a thread of the test, and routers that talk to it over loopback."""

import asyncio
import itertools
import json
import socket
import threading
import urllib.request
from functools import partial

from acg_host.formats import read_network
from acg_host.pce.context import Settings
from acg_host.pce.policy import read_policy
from acg_host.pce.server import Pce
from acg_host.pce.ted_source import FileSource
from tests.pce import networks, wire
from tests.pce.networks import ENDS
from tests.support import wait_until

PATIENCE = 30  # seconds, so that a busy machine fails nothing


class Router:
    def __init__(self, port, address="127.0.0.1"):
        self.socket = socket.create_connection(("127.0.0.1", port), PATIENCE, (address, 0))
        self.socket.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
        self.address, self.heard = address, []
        self._numbers = itertools.count(1)

    def open(self, synchronised=True, **offer):
        self.send(wire.OPEN, wire.open_object(**offer))
        assert [self.receive(True).kind for _ in range(2)] == [wire.OPEN, wire.KEEPALIVE]
        self.send(wire.KEEPALIVE)
        if synchronised and offer.get("stateful", 1) is not None:
            self.socket.sendall(wire.END_OF_SYNC)
        return self

    def send(self, kind, *objects):
        self.socket.sendall(wire.message(kind, *objects))

    def receive(self, keepalives=False):
        """None at the end of the connection."""
        while header := self._read(4):
            self.heard.append(wire.Received(header + self._read(int.from_bytes(header[2:]) - 4)))
            if keepalives or self.heard[-1].kind != wire.KEEPALIVE:
                return self.heard[-1]
        return None

    def _read(self, size):
        data = b""
        try:
            while len(data) < size and (more := self.socket.recv(size - len(data))):
                data += more
        except ConnectionResetError:
            pass
        return data

    def ask(self, *attributes, ends=ENDS, **details):
        self.send(wire.PCREQ, wire.request(next(self._numbers), *ends, *attributes, **details))
        return self.receive()

    def report(self, number, hops, *attributes, ends=ENDS, **details):
        self.send(wire.PCRPT, wire.report(number, ends, hops, *attributes, **details))

    def update(self, *attributes, **details):
        """The next message, which must be a PCUpd. It is acknowledged with these attributes."""
        update = self.receive()
        assert update.kind == wire.PCUPD, update
        self.report(update.plsp_id, update.hops, *attributes, answers=update.number, **details)
        return update

    def unheard(self):
        """All that it has been sent by now. The PCE has then read all that it was sent, too."""
        self.send(wire.PCREQ, wire.request(0xFFFF, "0.0.0.0", "0.0.0.0"))
        messages = iter(self.receive, None)
        return list(
            itertools.takewhile(lambda m: m.kind != wire.PCREP or m.number != 0xFFFF, messages)
        )

    def close(self):
        self.socket.close()


class Lines(list):
    """Stands in for the log."""

    dropped = 0

    def __call__(self, line):
        self.append(line)

    def bug(self, error):
        self.append(f"Internal error: {error!r}")

    def having(self, text):
        return [line for line in self if text in line]


class Running:
    def __init__(
        self, host, folder, ted=None, policy=None, name="ted.json", directed=None, **settings
    ):
        self.file = networks.write(folder / name, ted or networks.database())
        rules = read_policy(networks.write(folder / "policy.yaml", policy)) if policy else []
        self.log, self.routers = Lines(), []
        source = FileSource(str(self.file), partial(read_network, directed=directed))
        settings = {"time_limit": PATIENCE} | settings
        listening = Settings(listen="127.0.0.1:0", **settings)
        self.pce = Pce(host, source, rules, listening, self.log, "127.0.0.1:0")
        self.port = int(self.pce.address.rpartition(":")[2])
        self._loop, self._stop = asyncio.new_event_loop(), asyncio.Event()
        self._loop.set_exception_handler(lambda _, problem: self.log.bug(problem))
        self._thread = threading.Thread(
            target=self._loop.run_until_complete, args=[self.pce.run(self._stop)]
        )
        self._thread.start()
        self.wait_for(" routers and ")

    def connect(self, address=None):
        self.routers.append(Router(self.port, address or f"127.0.1.{len(self.routers) + 1}"))
        return self.routers[-1]

    def router(self, address=None, **offer):
        return self.connect(address).open(**offer)

    def wait_for(self, text, times=1):
        assert wait_until(lambda: len(self.log.having(text)) >= times, PATIENCE), self.log

    def change(self, ted):
        before = len(self.log.having(" routers and "))
        networks.write(self.file, ted)
        self.wait_for(" routers and ", before + 1)

    def updates(self, router):
        """What a router has been sent once every review is over."""
        early = router.unheard()
        database = self.pce.context.database

        def is_idle():
            return not (database.crowded or database.relieved or self.metric("reviews_waiting"))

        assert wait_until(is_idle, PATIENCE)
        return early + router.unheard()

    def get(self, path):
        opener = urllib.request.build_opener(urllib.request.ProxyHandler({}))
        with opener.open(f"http://{self.pce.monitor_address}{path}", timeout=PATIENCE) as response:
            return response.read().decode()

    def lsps(self):
        return json.loads(self.get("/lsps"))

    def metric(self, name):
        lines = (line.rsplit(" ", 1) for line in self.get("/metrics").splitlines())
        return float(dict(lines)[f"acg_pce_{name}"])

    def stop(self):
        if self._loop.is_closed():
            return
        for router in self.routers:
            router.close()
        self._loop.call_soon_threadsafe(self._stop.set)
        self._thread.join()
        self._loop.close()
        assert not self.log.having("Internal error")
