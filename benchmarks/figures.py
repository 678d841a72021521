"""The paper's figures, drawn from the runs of the contest."""

from collections.abc import Callable, Sequence
from pathlib import Path
from statistics import fmean

from matplotlib.axes import Axes
from matplotlib.figure import Figure

from benchmarks.contenders import Run
from benchmarks.instances import GRIDS, REAL

_ORDER = ("ACG", "default", "MultiPulse", "ILP", "ACG-1", "paper", "ACG-H", "ACG-R")
_VARIANTS, _RIVALS = ("ACG", *_ORDER[4:]), _ORDER[:4]


def draw(whole: Sequence[Run], sampled: Sequence[Run], limit: float, folder: Path) -> None:
    def of(runs: Sequence[Run], family: str, names: Sequence[str]) -> list[Run]:
        return [r for r in runs if r.instance.family == family and r.contender in names]

    figure = Figure((13, 13), layout="constrained")
    rows = figure.subplots(4, 3)
    title = f"{GRIDS[0]}, sample, {limit} s"
    for row, names in zip(rows, (_RIVALS, _VARIANTS), strict=False):
        runs = of(sampled, GRIDS[0], names)
        _by_size(row[0], runs, title, "mean ms", lambda r: 1000 * r.seconds, log=True)
        _by_size(row[1], runs, title, "% above optimum, if a path was found", _excess)
        _by_size(row[2], runs, title, "% proven", lambda r: 100 * r.proven)
    runs = of(sampled, GRIDS[0], _VARIANTS)
    _by_size(rows[2][0], runs, title, "columns", lambda r: r.result.stats.columns, log=True)
    _by_size(rows[2][1], runs, title, "tree nodes", lambda r: r.result.stats.tree_nodes, log=True)
    real = of(whole, REAL[0], _RIVALS)
    _by_size(rows[2][2], real, REAL[0], "mean ms", lambda r: 1000 * r.seconds, log=True)
    for axes, family in zip(rows[3], GRIDS, strict=False):
        _profile(axes, of(whole, family, _RIVALS) + of(sampled, family, ["ILP"]), family)
    _profile(rows[3][2], real, REAL[0])
    _profile(
        rows[3][2], of(whole, REAL[1], _RIVALS), "real feasible, and infeasible (dashed)", "--"
    )
    figure.savefig(folder / "contest.png", dpi=96)


def _excess(run: Run) -> float | None:
    cost, optimum = run.result.cost, run.instance.optimum
    return 100 * (cost / optimum - 1) if cost and optimum else None


def _by_size(
    axes: Axes,
    runs: Sequence[Run],
    title: str,
    label: str,
    measure: Callable[[Run], float | None],
    log: bool = False,
) -> None:
    for colour, name in enumerate(_ORDER):
        points: dict[int, list[float]] = {}
        for run in sorted(runs, key=lambda run: run.instance.size):
            if run.contender == name and (value := measure(run)) is not None:
                points.setdefault(run.instance.size, []).append(value)
        if points:
            means = [fmean(values) for values in points.values()]
            axes.plot(list(points), means, f"C{colour}o-", label=name, markersize=4, alpha=0.8)
    axes.set(title=title, xlabel="path size", ylabel=label)
    if log:
        axes.set_yscale("symlog", linthresh=0.1)
    axes.legend(fontsize="small")


def _profile(axes: Axes, runs: Sequence[Run], title: str, style: str = "-") -> None:
    for colour, name in enumerate(_ORDER):
        if own := [run for run in runs if run.contender == name]:
            times = sorted(1000 * run.seconds for run in own if run.proven)
            shares = [100 * (done + 1) / len(own) for done in range(len(times))]
            label = name if style == "-" else None
            axes.step(times, shares, f"C{colour}{style}", where="post", label=label)
    axes.set(title=title, xlabel="ms", ylabel="% proven within", xscale="log")
    axes.legend(fontsize="small")
