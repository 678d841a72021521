"""Hard requests, beside the release before this one and beside the tree with no master."""

import contextlib
import json
import math
import subprocess
import sys
import tempfile
from collections import defaultdict
from collections.abc import Iterator, Sequence
from pathlib import Path
from statistics import fmean, median

import numpy as np
from scipy.sparse import csr_array
from scipy.sparse.csgraph import dijkstra

import acg_host as acg
from benchmarks.generic_instances import KNAPSACK_PLUGINS
from benchmarks.hard_instances import Families
from benchmarks.instances import is_solution
from benchmarks.releases import ROOT, Outcome, Worker, release_python, worker
from benchmarks.setup import Setup, seconds, table

_HEADER = ["family", "contender", "proven", "no answer", "most over the best %", "most gap %"]
_HEADER += ["total s", "worst s"]
_BUSY_PROCESSES = 4


class Race:
    """Keeps all outcomes, so that each is checked against the others for the same instance."""

    def __init__(self, ours: Worker, release: Worker) -> None:
        self.ours, self._release = ours, release
        self._outcomes: dict[Path | int, list[Outcome]] = defaultdict(list)
        self.runs: dict[tuple[str, str], dict[Path | int, Outcome]] = {}

    def warm_up(self, instances: Sequence[Path | int]) -> None:
        for side in (self.ours, self._release):
            for instance in instances:
                side.solve(instance, split=True, time_limit=2)

    def run(
        self,
        family: str,
        instances: Sequence[Path | int],
        names: Sequence[str] = ("now", "release"),
        **options: object,
    ) -> None:
        for instance in instances:  # in turns, so that other load falls on all alike
            for name in names:
                side = self._release if name == "release" else self.ours
                outcome = side.solve(instance, name == "tree alone", **options)
                self.runs.setdefault((family, name), {})[instance] = outcome
                self._outcomes[instance].append(outcome)
                self._check(instance, outcome)

    def _best(self, instance: Path | int) -> float:
        return min(math.inf if o.cost is None else o.cost for o in self._outcomes[instance])

    def _check(self, instance: Path | int, outcome: Outcome) -> None:
        assert outcome.status != "error", (instance, outcome)
        for other in self._outcomes[instance]:
            bound = math.inf if other.status == "infeasible" else other.bound
            assert bound is None or bound <= self._best(instance) + 1e-6, (instance, other)
        if outcome.arcs and isinstance(instance, Path):
            assert is_solution(_read(instance), outcome.arcs, outcome.cost), (instance, outcome)

    def rows(self) -> Iterator[list[object]]:
        for (family, name), outcomes in self.runs.items():
            times = [outcome.seconds for outcome in outcomes.values()]
            proven = sum(outcome.proven for outcome in outcomes.values())
            routed = {key: (o.cost, o.bound or 0) for key, o in outcomes.items() if o.cost}
            silent = sum(o.status == "unknown" for o in outcomes.values())
            over = [100 * (cost - self._best(key)) / abs(cost) for key, (cost, _) in routed.items()]
            gaps = [100 * (cost - bound) / abs(cost) for cost, bound in routed.values()]
            worst = max(over, default=None), max(gaps, default=None)
            yield [family, name, f"{proven}/{len(times)}", silent, *worst, sum(times), max(times)]


def _read(file: Path) -> acg.Request:
    request = acg.read(file)
    assert isinstance(request, acg.Request)
    return request


@contextlib.contextmanager
def _race(plugins: Path) -> Iterator[Race]:
    with worker(Path(sys.executable), plugins) as ours, worker(release_python(), plugins) as old:
        yield Race(ours, old)


def _colour_plugins(folder: Path) -> Path:
    command = ["python", str(ROOT / "benchmarks" / "colour_changes.py")]
    entries = [
        {"name": name, "command": command, "settings": {"greedy": name == "greedy"}}
        for name in ("exact", "greedy")
    ]
    (file := folder / "plugins.json").write_text(json.dumps({"plugins": entries}))
    return file


def _sweeps(file: Path, outcome: Outcome) -> float:
    """The solve's time, in runs of SciPy's Dijkstra on its network."""
    network = _read(file).network
    matrix = csr_array((network.metrics["cost"], (network.tails, network.heads)))
    return outcome.seconds / median(seconds(lambda: dijkstra(matrix, indices=0)) for _ in range(5))


def _when_busy(ours: Worker, files: Sequence[Path], split: bool) -> float:
    """The CPU time beside busy processes, over that on a quiet machine."""

    def cpu() -> float:
        before = ours.cpu_seconds
        assert all(ours.solve(file, split=split, time_limit=120).proven for file in files)
        return ours.cpu_seconds - before

    usual = cpu()
    with contextlib.ExitStack() as stack:
        for _ in range(_BUSY_PROCESSES):
            spinner = stack.enter_context(subprocess.Popen([sys.executable, "-c", "while 1: pass"]))
            stack.callback(spinner.kill)
        return cpu() / usual


def _on_paths(race: Race, families: Families, full: bool) -> Iterator[str]:
    limit, share = (10, 1.0) if full else (1, 0.2)
    labels, waypoints = families.labels(round(30 * share)), families.waypoints(round(60 * share))
    tight, larac = (families.tight(4 if full else 1, name) for name in ("multipulse", "larac"))
    shapes = ((200, 1), (300, 1), (100, 2)) if full else ((100, 2),)
    large = [families.large(*shape) for shape in shapes]
    colours = {name: families.colours(round(10 * share), name) for name in ("exact", "greedy")}
    race.warm_up([labels[0], larac[0], *(files[0] for files in colours.values())])
    everyone = ("now", "tree alone", "release")
    race.run("labels", labels, time_limit=limit / 2)
    race.run("labels, split", labels[::2], split=True, time_limit=limit / 2)
    race.run("waypoints", waypoints, time_limit=limit / 2)
    race.run("large", large, time_limit=limit)
    race.run("tight", tight, time_limit=limit)
    race.run("tight, split", tight, everyone, split=True, time_limit=limit)
    race.run("tight, larac", larac, everyone, split=True, time_limit=limit)
    for name, files in colours.items():
        race.run(f"colours, {name}", files, time_limit=limit / 2)
    sweeps = [(file.stem, _sweeps(file, race.runs["large", "now"][file])) for file in large]
    yield table(["large", "sweeps of SciPy's Dijkstra"], sweeps)
    easiest = min(tight, key=lambda file: race.runs["tight, split", "now"][file].seconds)
    work = {"labels": (labels, False), "large": (large, False), "tight, split": ([easiest], True)}
    busy = [(name, _when_busy(race.ours, *job)) for name, job in work.items()]
    yield table(["family", f"CPU time beside {_BUSY_PROCESSES} busy processes, times"], busy)


def _on_the_papers(race: Race, data: Path, full: bool) -> Iterator[str]:
    files = sorted((data / "acg").glob("*/*.csv"))[:: 1 if full else 20]
    race.run("the paper's, split", files, split=True, time_limit=60)
    grids = [file for file in files if file.parent.name == "grid_feasible"]
    race.run("feasible grids, root", grids, split=True, strategy="root", time_limit=3)
    optima, rows = race.runs["the paper's, split", "now"], []
    for name in ("now", "release"):
        pairs = [(o, optima[f].cost) for f, o in race.runs["feasible grids, root", name].items()]
        shares = np.array([(outcome.bound or 0) / (optimum or 1) for outcome, optimum in pairs])
        found = sum(outcome.cost == optimum for outcome, optimum in pairs)
        rows.append((name, f"{found}/{len(pairs)}", 100 * fmean(shares)))
    yield table(["`--strategy root`, 3 s", "optimum found", "mean bound %"], rows)


def run(setup: Setup) -> Iterator[str]:
    with tempfile.TemporaryDirectory() as name, acg.Host() as host:
        with _race(_colour_plugins(Path(name))) as race:
            yield from _on_paths(race, Families(Path(name), host), setup.full)
            if setup.data:
                yield from _on_the_papers(race, setup.data.resolve(), setup.full)
        with _race(KNAPSACK_PLUGINS) as subsets:
            subsets.warm_up([3])
            subsets.run("knapsacks", range(4) if setup.full else [3], time_limit=120)
    yield table(_HEADER, [*race.rows(), *subsets.rows()])
