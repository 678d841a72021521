"""This checkout and an earlier release as contenders, each in an environment of its own."""

import contextlib
import json
import subprocess
import sys
from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

import psutil

ROOT = Path(__file__).parent.parent
RELEASE = "5c3a742"
# The checkout comes last on the path, so that it lends the release nothing but the benchmark.
_START = "import sys; sys.path.append(sys.argv[1]); import benchmarks.worker as w; w.main()"


class Outcome(NamedTuple):
    status: str
    cost: float | None
    bound: float | None
    seconds: float
    arcs: list[int] | None

    @property
    def proven(self) -> bool:
        return self.status in ("optimal", "infeasible")


def release_python() -> Path:
    """Installs the release from this repository's history, once."""
    folder = ROOT / "build" / f"release-{RELEASE}"
    if not (python := folder / "bin" / "python").with_name("acg").exists():
        subprocess.run([sys.executable, "-m", "venv", folder], check=True)
        source = f"git+{ROOT.as_uri()}@{RELEASE}"
        subprocess.run([python, "-m", "pip", "install", "--quiet", source], check=True)
    return python


class Worker:
    def __init__(self, process: "subprocess.Popen[str]") -> None:
        self._process = process

    def solve(self, instance: Path | int, tree_alone: bool = False, **options: object) -> Outcome:
        """A request file, or the seed of a knapsack."""
        assert self._process.stdin
        assert self._process.stdout
        job = {"instance": instance, "tree_alone": tree_alone, "options": options}
        print(json.dumps(job, default=str), file=self._process.stdin, flush=True)
        return Outcome(*json.loads(self._process.stdout.readline()))

    @property
    def cpu_seconds(self) -> float:
        """So far, with its plugins."""
        own = psutil.Process(self._process.pid)
        return sum(sum(process.cpu_times()[:2]) for process in (own, *own.children()))


@contextlib.contextmanager
def worker(python: Path, plugins: Path) -> Iterator[Worker]:
    command = [str(part) for part in (python, "-P", "-c", _START, ROOT, plugins)]
    with subprocess.Popen(
        command, stdin=subprocess.PIPE, stdout=subprocess.PIPE, text=True, cwd=plugins.parent
    ) as process:
        yield Worker(process)
