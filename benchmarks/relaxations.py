"""The root bound against the compact relaxation, and the paper's sweep of its two time limits."""

from collections.abc import Iterator
from dataclasses import replace
from statistics import fmean

import cvxpy as cp

from benchmarks.baselines import compact_model
from benchmarks.contenders import SPLIT, contenders, on_host, race, warm_host
from benchmarks.contest import sample
from benchmarks.instances import GRIDS, REAL, load
from benchmarks.setup import Setup, table

_LIMITS = [(0.5, 0.06), (0.5, 0.03), (0.5, 0.12), (0.25, 0.06), (1, 0.06)]


def run(setup: Setup) -> Iterator[str]:
    limit, bounds, sweep = 3 if setup.full else 0.5, [], []
    with warm_host() as host:
        instances = sample(load(setup, host), setup.full)
        for family in (GRIDS[0], REAL[0]):
            runs = race(
                "", contenders(host)["ACG-R"], (i for i in instances if i.family == family), limit
            )
            shares = [
                (
                    100 * (run.result.lower_bound or 0) / optimum,
                    100 * compact_model(run.instance.request, True)[0].solve(cp.HIGHS) / optimum,
                )
                for run in runs
                if (optimum := run.instance.optimum)
            ]
            root, compact = zip(*shares, strict=True)
            closed = f"{sum(run.proven for run in runs)}/{len(runs)}"
            bounds.append((family, fmean(root), min(root), closed, fmean(compact), min(compact)))
        grids = [i for i in instances if i.family == GRIDS[0]][:: 1 if setup.full else 3]
        for t_acg, t_atomic in _LIMITS:
            options = replace(SPLIT, strategy="paper", t_acg=t_acg, t_atomic=t_atomic)
            runs = race("", on_host(host, options), grids, 120)
            sweep.append((t_acg, t_atomic, 1000 * fmean(run.seconds for run in runs)))
    yield f"Bounds in % of the optimum, with {limit} s for ACG-R:"
    header = ["family", "ACG-R mean", "least", "proven at the root", "compact mean", "least"]
    yield table(header, bounds)
    yield table(["T_acg s", "T_atomic s", f"mean ms on {len(grids)} feasible grids"], sweep)
