"""Sets up the faulty plugin, launched or behind a gateway, and reads its journal."""

import contextlib
import itertools
import json
import sys
from pathlib import Path

import psutil

import acg_host as acg
from acg_host.remote import certs
from acg_host.remote.gateway import AccessPolicy, Gateway
from acg_host.runtime.entry import Entry, Tls
from tests.links import Link
from tests.support import is_gone, plugins_file

COMMAND = [sys.executable, str(Path(__file__).with_name("faulty.py"))]
ALWAYS = 10**9
TLS_HANDSHAKE = b"\x16\x03"

# Three routes of two arcs: the cheapest is too slow, the next too risky, and the third costs 6.
ROUTES = acg.Network(
    range(5),
    [0, 1, 0, 2, 0, 3],
    [1, 4, 2, 4, 3, 4],
    {"cost": [1, 1, 2, 2, 3, 3], "delay": [9, 9, 1, 1, 1, 1], "risk": [1, 1, 9, 9, 1, 1]},
)
REQUEST = acg.Request(ROUTES, 0, 4, "cost", [acg.Bound("delay", max=5), acg.Bound("risk", max=5)])


class Script:
    """Tells the faulty plugin what to do, and shows what it did since."""

    def __init__(self, folder):
        self.folder = Path(folder)
        self.folder.mkdir(parents=True, exist_ok=True)
        (self.folder / "journal").touch()
        self._ids = itertools.count()
        self.set(None, times=0)

    def set(self, fault, at=0, times=1, seconds=0):
        self._start = (self.folder / "journal").stat().st_size
        script = {"id": next(self._ids), "fault": fault, "at": at, "times": times}
        (self.folder / "next").write_text(json.dumps(script | {"seconds": seconds}))
        (self.folder / "next").replace(self.folder / "script.json")

    def events(self, *names, ever=False):
        with (self.folder / "journal").open() as journal:
            journal.seek(0 if ever else self._start)
            events = [json.loads(line) for line in journal if line.endswith("\n")]
        return [event for event in events if event["event"] in names]

    def living(self):
        """The processes of the plugin that have not ended."""
        processes = []
        for launch in self.events("Describe", ever=True):
            with contextlib.suppress(psutil.NoSuchProcess):
                process = psutil.Process(launch["pid"])
                if not is_gone(process) and process.cmdline() == COMMAND:
                    processes.append(process)
        return list(set(processes))

    def drop_next_connection(self):
        (self.folder / "drop-new").touch()

    def asks_for(self, fault):
        """True once, after the plugin has asked for this fault of its link."""
        try:
            (self.folder / fault).unlink()
        except FileNotFoundError:
            return False
        return True

    @property
    def launch(self):
        return {"command": COMMAND, "settings": {"folder": str(self.folder)}}


def make_tls(folder, name, hosts=(), **options):
    """A certificate from the CA in `folder`, which is made on first use, and which it trusts."""
    if not (folder / "ca.pem").exists():
        certs.make_ca(folder)
    return Tls(folder / "ca.pem", *certs.issue(folder, name, hosts, **options))


def dialled(address, tls=None):
    """The keys of an entry for a remote plugin."""
    if tls is None:
        return {"address": address}
    return {"address": address, "tls": {key: str(v) for key, v in vars(tls).items() if v}}


def gateway(script, address="127.0.0.1:0", log=None, **policy):
    entry = Entry("faulty", **script.launch)
    return Gateway(entry, address, AccessPolicy(**policy), ([] if log is None else log).append)


@contextlib.contextmanager
def remote(script):
    """The keys of an entry that reaches the plugin over mutual TLS, through a proxy."""
    keys = script.folder / "keys"
    server, client = make_tls(keys, "vendor", ["127.0.0.1"]), make_tls(keys, "operator")

    def passes(chunk, upstream):
        if script.asks_for("silence"):
            link.silence()
        is_new = upstream and chunk.startswith(TLS_HANDSHAKE)
        return not (script.asks_for("drop") or (is_new and script.asks_for("drop-new")))

    with (
        gateway(script, tls=server, allow=["operator"]) as served,
        Link(served.address, passes) as link,
    ):
        yield dialled(link.address, client)


def host_for(script, reach=None, spare=False, **keys):
    """With `spare`, the bundled plugins are there to take over."""
    entry = {"name": "faulty", "preference": 1, **(reach or script.launch), **keys}
    return acg.Host(plugins_file(script.folder, entry, installed=spare))
