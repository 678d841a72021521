"""Real pathd in the lab of examples/lab. What passes between it and the PCE is read by tshark."""

import contextlib
import queue
import re
import signal
import subprocess
import sys
import threading
import time
from ipaddress import ip_network

import pytest

from acg_host import InputError
from acg_host.pce.listening import listen
from examples.lab.lab import HEAD_END, HERE, PATIENCE, Lab
from tests.interop.tshark import follow
from tests.pce import wire
from tests.support import ROOT, blocks

BY_BRUSSELS, BY_FRANKFURT = ["16003", "16005"], ["16004", "16005"]
LABELS, SRP_ID = "subobj.sr.sid.label", "obj.srp.id-number"
UPDATE_SECONDS, MOST_CUTS = 3, 4
GOLD = ["configure", "segment-routing", "traffic-eng", "policy color 1 endpoint 192.0.2.5"]
GOLD += ["candidate-path preference 100 name main dynamic"]


class Capture:
    """Of the PCE's link."""

    def __init__(self, lab):
        command = ["tshark", "-n", "-l", "-i", HEAD_END, "-f", "tcp port 4189", "-T", "pdml"]
        process = lab.start("pce", command, stdout=subprocess.PIPE, stderr=subprocess.PIPE)
        assert any("Capture started" in line for line in process.stderr)
        self._messages = queue.SimpleQueue()
        threading.Thread(target=self._read, args=[process.stdout], daemon=True).start()

    def _read(self, lines):
        for message in follow(lines):
            self._messages.put(message)

    def next(self, kind, labels=None, refusals=False):
        """Nothing malformed may come before it, and no PCErr unless refusals are expected."""
        end = time.monotonic() + PATIENCE
        while True:
            message = self._messages.get(timeout=max(0, end - time.monotonic()))
            assert "amiss" not in message
            if message["msg"] == [str(kind)] and labels in (None, message.get(LABELS, [])):
                return message
            assert refusals or message["msg"] != [str(wire.PCERR)], message

    def update(self, labels):
        """When it was sent. The router must answer with that route, and still require its bound."""
        update, report = self.next(wire.PCUPD, labels), self.next(wire.PCRPT, labels)
        assert report[SRP_ID] == update[SRP_ID]
        required = dict(zip(report["object"], report["obj.hdr.flags.p"], strict=True))
        assert required[str(wire.METRIC)] == required[str(wire.BANDWIDTH)] == "1"
        return update["at"]


def slowness():
    """How many times longer work takes than it would on an idle machine."""
    started, used = time.monotonic(), time.thread_time()
    while time.thread_time() - used < 0.1:
        pass
    return (time.monotonic() - started) / (time.thread_time() - used)


@pytest.fixture
def lab():
    with Lab(f"acg-{time.time_ns():x}") as lab:
        lab.start_routers()
        yield lab


def test_pathd_gets_a_route_under_a_vendors_rule_and_keeps_getting_one(lab):
    capture, pce = Capture(lab), lab.start_pce()
    lab.start_pathd((HERE / "pathd.conf").read_text())
    assert capture.next(wire.PCREP)[LABELS] == BY_BRUSSELS
    capture.next(wire.PCRPT, BY_BRUSSELS)
    assert "(created by PCE)" in lab.ask(HEAD_END, "show sr-te policy detail")

    # The time includes IS-IS and the export. One hiccup of a shared machine is forgiven.
    for _ in range(MOST_CUTS):
        allowed, cut_at = UPDATE_SECONDS * slowness(), time.time()
        lab.ip("brussels", "link set dev amsterdam down")
        seconds = capture.update(BY_FRANKFURT) - cut_at
        print(f"The update came {seconds:.2f} s after the cut.")
        lab.ip("brussels", "link set dev amsterdam up")
        capture.update(BY_BRUSSELS)
        lab.wait_for_isis()
        if seconds < allowed:
            break
    assert seconds < allowed

    lab.ask(HEAD_END, *GOLD, "metric bound pd 3000 required")
    capture.next(wire.PCUPD, [])
    lab.ask(HEAD_END, *GOLD, "metric bound pd 9000 required")
    capture.update(BY_BRUSSELS)

    pce.terminate()
    capture.next(wire.CLOSE)
    assert pce.wait(PATIENCE) == 0
    lab.ip("brussels", "link set dev amsterdam down")
    lab.start_pce()
    capture.next(wire.PCRPT, BY_FRANKFURT)


def test_refusals_leave_pathd_listening_and_optional_wishes_optional(lab):
    """With TCP-MD5, where the kernel has it."""
    conf, flags = (HERE / "pathd.conf").read_text(), []
    with contextlib.suppress(InputError):
        listen("127.0.0.1:0", {ip_network("127.0.0.1"): b"sesame"})[0].close()
        (keys := lab.folder / "keys").write_text("sesame\n")
        conf = conf.replace("    source-address", "    tcp-md5-auth sesame\n    source-address")
        flags = ["--md5-keys", keys]
    capture, _ = Capture(lab), lab.start_pce(*flags)
    lab.start_pathd(conf.replace("bandwidth 100000000 required", "objective-function mlp required"))
    assert capture.next(wire.PCERR)["error.type"][-1] == "4"

    policy = [*GOLD[:3], "policy color 2 endpoint 192.0.2.4", GOLD[-1]]
    lab.ask(HEAD_END, *policy, "bandwidth 2000000000")
    assert "1" in capture.next(wire.PCREP, ["16004"], refusals=True)["obj.hdr.flags.i"]
    capture.next(wire.PCRPT, ["16004"], refusals=True)
    lab.ip("paris", "link set dev frankfurt down")
    update = capture.next(wire.PCUPD, refusals=True)
    assert update.get(LABELS) == ["16004"]
    assert capture.next(wire.PCRPT, refusals=True)[SRP_ID] == update[SRP_ID]


def test_the_lab_prints_what_the_manual_shows_and_leaves_nothing_behind():
    def namespaces():
        return subprocess.run(["ip", "netns", "list"], capture_output=True, text=True).stdout

    session = blocks("console", (ROOT / "docs" / "pce.md").read_text("utf-8"))[0]
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.STDOUT, "text": True}
    with subprocess.Popen([sys.executable, HERE / "lab.py"], **pipes) as process:
        (watchdog := threading.Timer(PATIENCE, process.terminate)).start()
        try:
            for shown in session.splitlines()[1:]:
                if shown.startswith("$ "):
                    subprocess.run(shown[2:].partition("#")[0].split(), check=True)
                elif shown != "...":
                    pattern, printed = ".*".join(map(re.escape, shown.split("..."))), []
                    lines = (printed.append(line) or line for line in process.stdout)
                    assert any(re.search(pattern, line) for line in lines), (shown, printed)
        finally:
            watchdog.cancel()
            process.send_signal(signal.SIGINT)
    assert process.returncode == 0
    assert "acg-paris" not in namespaces()
