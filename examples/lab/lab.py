"""Five FRR routers and `acg pce`, each in a network namespace. It needs root, and frr installed.

   london            All run IS-IS with segment routing. Paris asks for the route in
  /      \\           pathd.conf, to amsterdam. The way by london is the shortest, but
paris -- brussels -- amsterdam          policy.yaml has a vendor's plugin keep it in the EU.
  \\        |        /
   --- frankfurt ---
"""

import contextlib
import json
import os
import shlex
import shutil
import signal
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any, NamedTuple


class Link(NamedTuple):
    a: str
    b: str
    igp: int
    delay: int  # microseconds


ROUTERS = {"paris": 1, "london": 2, "brussels": 3, "frankfurt": 4, "amsterdam": 5}
LINKS = [
    Link("paris", "london", 10, 2500),
    Link("london", "amsterdam", 10, 2500),
    Link("paris", "brussels", 15, 2000),
    Link("brussels", "amsterdam", 15, 1500),
    Link("paris", "frankfurt", 25, 3500),
    Link("frankfurt", "amsterdam", 25, 3000),
    Link("brussels", "frankfurt", 20, 2500),
]
HEAD_END, HEAD_END_ID = "paris", "192.0.2.1"
GATEWAY, PCE_ADDRESS = "203.0.113.1", "203.0.113.2"  # on the link between the two
HERE, DAEMONS = Path(__file__).resolve().parent, Path("/usr/lib/frr")
BANDWIDTH = 1.25e9  # bytes a second
PATIENCE = 240  # seconds, for each step of the start


def interfaces(router: str) -> Iterator[tuple[str, str, Link]]:
    """The name and address of each. It is named after the router at its other end."""
    for number, link in enumerate(LINKS):
        for side, (near, far) in enumerate([(link.a, link.b), (link.b, link.a)], 1):
            if near == router:
                yield far, f"198.51.100.{4 * number + side}/30", link


def zebra_conf(router: str) -> str:
    """pathd waits 20 s for an IPv6 router id, even if it has no use for one."""
    text = f"ip router-id 192.0.2.{ROUTERS[router]}\nipv6 router-id 2001:db8::{ROUTERS[router]}\n"
    for name, _, link in interfaces(router):
        settings = ["enable", f"metric {link.igp}", f"delay {link.delay}"]
        settings += [f"max-bw {BANDWIDTH}", f"max-rsv-bw {BANDWIDTH}"]
        settings += [f"unrsv-bw {priority} {BANDWIDTH}" for priority in range(8)]
        text += f"interface {name}\n link-params\n"
        text += "".join(f"  {setting}\n" for setting in settings) + " exit-link-params\n"
    return text


def isisd_conf(router: str) -> str:
    number = ROUTERS[router]
    text = f"""router isis LAB
 lsp-gen-interval 1
 is-type level-2-only
 net 49.0001.0000.0000.000{number}.00
 mpls-te on
 mpls-te router-address 192.0.2.{number}
 segment-routing on
 segment-routing prefix 192.0.2.{number}/32 index {number}
interface lo
 ip router isis LAB
 isis passive
"""
    for name, _, link in interfaces(router):
        text += f"""interface {name}
 ip router isis LAB
 isis network point-to-point
 isis hello-interval 1
 isis hello-multiplier 60
 isis metric {link.igp}
"""
    return text


class Lab(contextlib.ExitStack):
    """Leaving it ends every process and removes every namespace that it made."""

    def __init__(self, prefix: str = "acg") -> None:
        super().__init__()
        self.prefix = prefix

    def start_routers(self) -> None:
        self.folder = Path(self.enter_context(tempfile.TemporaryDirectory(prefix="acg-lab-")))
        shutil.chown(self.folder, "frr")
        self._wire()
        for router in ROUTERS:
            self._start_daemon(router, "zebra", zebra_conf(router))
        # A link that IS-IS meets before zebra has its parameters is announced without them.
        self._wait("zebra to start", lambda: all(map(self._has_link_parameters, ROUTERS)))
        for router in ROUTERS:
            self._start_daemon(router, "isisd", isisd_conf(router))
        self.wait_for_isis()

    def wait_for_isis(self) -> None:
        self._wait("IS-IS to converge", self._has_converged)

    def start_pce(self, *flags: str, **options: Any) -> subprocess.Popen[str]:
        """Returns once it serves."""
        export = shlex.join(self.vtysh(HEAD_END, "show isis mpls-te database json"))
        process = self.start(
            "pce",
            [
                *(sys.executable, "-m", "acg_host", "pce", "--ted-command", export),
                *("--listen", f"{PCE_ADDRESS}:4189", "--peer", HEAD_END_ID),
                *("--policy", HERE / "policy.yaml", "--plugins", HERE / "plugins.yaml"),
                *("--metrics", "9189", "--time-limit", "25", *flags),  # pathd waits for 30 s
            ],
            stdout=subprocess.PIPE,
            **options,
        )
        if not any(line.startswith("Serving") for line in process.stdout or ()):
            raise RuntimeError("acg pce did not start.")
        return process

    def start_pathd(self, conf: str) -> None:
        self._start_daemon(HEAD_END, "pathd", conf, "-M", "pathd_pcep")
        self._wait("pathd to start", lambda: "Endpoint" in self.ask(HEAD_END, "show sr-te policy"))

    def start(self, place: str, command: list[Any], **options: Any) -> subprocess.Popen[str]:
        """In a session of its own, so that Ctrl-C leaves the order of stopping to the lab."""
        inside = ["ip", "netns", "exec", f"{self.prefix}-{place}", *command]
        process = subprocess.Popen(inside, text=True, start_new_session=True, **options)
        self.callback(_stop, process)
        return process

    def ip(self, place: str, command: str) -> None:
        subprocess.run(["ip", "-n", f"{self.prefix}-{place}", *command.split()], check=True)

    def vtysh(self, router: str, *commands: str) -> list[str]:
        words = [word for command in commands for word in ("-c", command)]
        return ["vtysh", "--vty_socket", str(self.folder / router), *words]

    def ask(self, router: str, *commands: str) -> str:
        return subprocess.run(self.vtysh(router, *commands), capture_output=True, text=True).stdout

    def _wire(self) -> None:
        for place in (*ROUTERS, "pce"):
            name = f"{self.prefix}-{place}"
            if subprocess.run(["ip", "netns", "add", name]).returncode:
                raise RuntimeError(
                    f"Cannot make the namespace {name}. Stop any other lab, and remove what it "
                    f"left with `ip netns delete {name}`."
                )
            self.callback(subprocess.run, ["ip", "netns", "delete", name])
            self.ip(place, "link set lo up")
        for a, b in [*((link.a, link.b) for link in LINKS), (HEAD_END, "pce")]:
            self.ip(a, f"link add name {b} type veth peer name {a} netns {self.prefix}-{b}")
        ends = [(r, name, address) for r in ROUTERS for name, address, _ in interfaces(r)]
        ends += [(router, "lo", f"192.0.2.{number}/32") for router, number in ROUTERS.items()]
        ends += [(HEAD_END, "pce", f"{GATEWAY}/30"), ("pce", HEAD_END, f"{PCE_ADDRESS}/30")]
        for place, name, address in ends:
            self.ip(place, f"address add {address} dev {name}")
            self.ip(place, f"link set dev {name} up")
        self.ip("pce", f"route add {HEAD_END_ID} via {GATEWAY}")

    def _start_daemon(self, router: str, daemon: str, conf: str, *flags: str) -> None:
        (folder := self.folder / router).mkdir(exist_ok=True)
        shutil.chown(folder, "frr")
        (file := folder / f"{daemon}.conf").write_text(f"hostname {router}\n{conf}")
        shutil.chown(file, "frr")
        command = [
            *(DAEMONS / daemon, "--config_file", file, "--pid_file", folder / f"{daemon}.pid"),
            *("--socket", folder / "zserv", "--vty_socket", folder, "--vty_port", "0"),
            *("--log", "stdout", *flags),
        ]
        with (folder / f"{daemon}.log").open("w") as log:
            self.start(router, command, stdout=log, stderr=log)

    def _has_link_parameters(self, router: str) -> bool:
        shown, count = self.ask(router, "show interface"), len(list(interfaces(router)))
        return shown.count("Link Delay") == count and "line protocol is down" not in shown

    def _has_converged(self) -> bool:
        try:
            ted = json.loads(self.ask(HEAD_END, "show isis mpls-te database json"))["ted"]
        except (ValueError, KeyError):
            return False
        whole = [
            edge
            for edge in ted.get("edges", ())
            if {"remote-vertex-id", "segment-routing"} <= edge.keys()
            and {"delay", "remote-address"} <= edge["edge-attributes"].keys()
        ]
        sids = [subnet for subnet in ted.get("subnets", ()) if "segment-routing" in subnet]
        return (len(whole), len(sids)) == (2 * len(LINKS), len(ROUTERS))

    def _wait(self, what: str, is_done: Callable[[], bool]) -> None:
        end = time.monotonic() + PATIENCE
        while not is_done():
            if time.monotonic() > end:
                logs = "".join(log.read_text() for log in self.folder.glob("*/*.log"))
                raise RuntimeError(f"Waited {PATIENCE} s for {what}. The routers said:\n{logs}")
            time.sleep(0.5)


def _stop(process: subprocess.Popen[str]) -> None:
    process.terminate()
    try:
        process.wait(10)
    except subprocess.TimeoutExpired:
        process.kill()
        process.wait()


def main() -> None:
    if os.geteuid() or not (DAEMONS / "pathd").exists():
        sys.exit("The lab needs root, and FRRouting. Run `make lab` as root.")
    for number in (signal.SIGINT, signal.SIGTERM, signal.SIGHUP):
        signal.signal(number, signal.default_int_handler)
    try:
        with contextlib.suppress(KeyboardInterrupt), Lab() as lab:
            print("Starting five routers, which takes a few seconds.", flush=True)
            lab.start_routers()
            pce = lab.start_pce()
            print(
                "The lab is up, until Ctrl-C. The PCE's log follows. In another terminal, try:",
                "  ip -n acg-brussels link set dev amsterdam down",
                "  ip netns exec acg-pce curl -s --noproxy '*' 127.0.0.1:9189/lsps",
                f"  {shlex.join(lab.vtysh(HEAD_END, 'show sr-te policy detail'))}",
                sep="\n",
                flush=True,
            )
            lab.start_pathd((HERE / "pathd.conf").read_text())
            sys.exit(pce.wait())
    except RuntimeError as error:
        sys.exit(str(error))


if __name__ == "__main__":
    main()
