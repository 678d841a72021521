"""Plays all three parties on loopback: two vendors who serve plugins, and an operator who solves.

Each party has its own CA and hands the others only its ca.pem. Arguments go on to `acg solve`.
"""

import contextlib
import json
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from pathlib import Path

HERE = Path(__file__).parent
ACG = [sys.executable, "-m", "acg_host"]
VENDORS = ("carrier", "compliance")


def make_certificates(folder: Path, *issue: str) -> None:
    for arguments in (["ca", str(folder)], ["issue", str(folder), folder.name, *issue]):
        subprocess.run([*ACG, "certs", *arguments], check=True, stdout=subprocess.DEVNULL)


@contextlib.contextmanager
def served(vendor: str, keys: Path) -> Iterator[str]:
    """The vendor's side. Gives the address that it listens at."""
    command = [
        *ACG, "plugins", "serve", vendor,
        "--plugins", str(HERE / vendor / "plugins.yaml"),
        "--listen", "127.0.0.1:0",
        "--cert", str(keys / vendor / f"{vendor}.pem"),
        "--key", str(keys / vendor / f"{vendor}.key"),
        "--ca", str(keys / "operator" / "ca.pem"),
        "--allow", "operator",
        "--budget", "10000",
        "--budget-file", str(keys / vendor / "budgets.sqlite"),
    ]  # fmt: skip
    with subprocess.Popen(command, stdout=subprocess.PIPE, text=True) as server:
        try:
            if not (line := server.stdout and server.stdout.readline()):
                sys.exit(f"{vendor} did not start.")
            print(line, end="", file=sys.stderr)
            yield line.split()[-1]
        finally:
            server.terminate()


def entry(vendor: str, address: str) -> dict[str, object]:
    """The operator's side: how to reach a vendor, and that it may see names."""
    tls = {
        "ca": f"{vendor}/ca.pem",
        "certificate": "operator/operator.pem",
        "key": "operator/operator.key",
    }
    return {"name": vendor, "address": address, "tls": tls, "names": True}


def main() -> int:
    with tempfile.TemporaryDirectory() as folder, contextlib.ExitStack() as servers:
        keys = Path(folder)
        make_certificates(keys / "operator")
        for vendor in VENDORS:
            make_certificates(keys / vendor, "--host", "127.0.0.1")
        entries = [entry(v, servers.enter_context(served(v, keys))) for v in VENDORS]
        (plugins := keys / "plugins.json").write_text(json.dumps({"plugins": entries}))
        request = HERE / "operator" / "request.yaml"
        solve = [*ACG, "solve", str(request), "--plugins", str(plugins), *sys.argv[1:]]
        return subprocess.run(solve, check=False).returncode


if __name__ == "__main__":
    sys.exit(main())
