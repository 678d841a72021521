"""The paper's evaluation: every contender on its four families."""

import csv
from collections.abc import Iterator, Sequence
from statistics import fmean, median

from benchmarks import figures
from benchmarks.contenders import Run, contenders, race, warm_host
from benchmarks.instances import GRIDS, LONG_GRIDS, ORLIB, REAL, Instance, load
from benchmarks.setup import Setup, table

FAMILIES = (*GRIDS, *REAL, LONG_GRIDS, ORLIB)
ON_EVERYTHING = ("default", "ACG", "MultiPulse")


def sample(instances: Sequence[Instance], full: bool) -> list[Instance]:
    """For the contenders that often run to their limit: two of each size from each family."""
    chosen = []
    for family, size in sorted({(i.family, i.size) for i in instances if i.family in GRIDS + REAL}):
        group = [i for i in instances if (i.family, i.size) == (family, size)]
        chosen += group[: 1 + len(group) // 2 : len(group) // 2 or 1][: 2 if full else 1]
    return chosen


def run(setup: Setup) -> Iterator[str]:
    limit, short = (120, 3) if setup.full else (10, 0.5)
    with warm_host() as host:
        instances, solvers = load(setup, host), contenders(host)
        few, real = sample(instances, setup.full), [i for i in instances if i.family in REAL]
        whole = [r for name in ON_EVERYTHING for r in race(name, solvers[name], instances, limit)]
        whole += race("ILP", solvers["ILP"], real, limit / 4)
        sampled = [r for name, solve in solvers.items() for r in race(name, solve, few, short)]
    _save(setup, whole, sampled)
    figures.draw(whole, sampled, short, setup.out)
    yield f"Every instance, {limit} s each ({limit / 4:g} s for the ILP):"
    yield _summary(whole)
    yield _ratios(whole)
    yield f"A sample, {short} s each:"
    yield _summary(sampled)


def _summary(runs: Sequence[Run]) -> str:
    rows = []
    for family in FAMILIES:
        for name in dict.fromkeys(run.contender for run in runs):
            if own := [r for r in runs if (r.instance.family, r.contender) == (family, name)]:
                times, proven = [r.seconds for r in own], sum(r.proven for r in own)
                figures = sum(times), 1000 * median(times), max(times)
                rows.append((family, name, f"{proven}/{len(own)}", *figures))
    return table(["family", "contender", "proven", "total s", "median ms", "worst s"], rows)


def _ratios(runs: Sequence[Run]) -> str:
    def mean(name: str, families: Sequence[str]) -> float:
        return fmean(
            r.seconds for r in runs if r.contender == name and r.instance.family in families
        )

    comparisons = [
        ("MultiPulse", [GRIDS[0]]),
        ("MultiPulse", [LONG_GRIDS]),
        ("MultiPulse", [GRIDS[0], LONG_GRIDS]),
        ("ILP", [REAL[0]]),
        ("ILP", list(REAL)),
    ]
    rows = [
        (", ".join(on), rival, *(mean(rival, on) / mean(ours, on) for ours in ("ACG", "default")))
        for rival, on in comparisons
    ]
    return table(["instances", "against", "ACG, times faster", "default, times faster"], rows)


def _save(setup: Setup, whole: Sequence[Run], sampled: Sequence[Run]) -> None:
    with (setup.out / "contest.csv").open("w", newline="") as file:
        rows = csv.writer(file)
        rows.writerow(["set", "contender", "instance", "status", "cost", "bound", "seconds"])
        for name, runs in (("all", whole), ("sample", sampled)):
            for contender, _, r in runs:
                rows.writerow(
                    [name, contender, r.request, r.status, r.cost, r.lower_bound, r.stats.seconds]
                )
