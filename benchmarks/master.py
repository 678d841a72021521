"""Where the master pays: `auto` beside the tree alone and `paper`."""

from collections.abc import Iterator
from dataclasses import replace
from statistics import fmean

import acg_host as acg
from acg_host import generator
from benchmarks.contenders import SPLIT, on_host, race, warm_host, without_master
from benchmarks.instances import GRIDS, REAL, Instance, load, long_grids, solved
from benchmarks.setup import Setup, table


def tight(host: acg.Host, seed: int, plugin: str | None) -> Instance:
    """Six upper bounds across a grid, each just above what a path that is good in all uses."""
    grid = generator.grid(24, seed)
    metrics = {**grid.metrics, "sum": sum(grid.metrics[name] for name in generator.METRICS)}
    network = acg.Network(grid.nodes, grid.tails, grid.heads, metrics)
    ends = grid.nodes[0], grid.nodes[-1]
    used = host.solve(network, *ends, minimize="sum").metrics
    bounds = [acg.Bound(name, max=round(1.1 * (used[name] or 0))) for name in generator.METRICS]
    instance = solved(host, "", 30, acg.Request(network, *ends, "cost", bounds))
    pinned = [replace(bound, plugin=plugin) for bound in bounds]
    return instance._replace(request=replace(instance.request, constraints=pinned))


def run(setup: Setup) -> Iterator[str]:
    count, limit, rows = 3 if setup.full else 1, 10 if setup.full else 1, []
    with warm_host() as host:
        tree = without_master(on_host(host, SPLIT))
        infeasible = [i for i in load(setup, host) if i.family in (GRIDS[1], REAL[1])]
        tail = sorted(race("", tree, infeasible, 0.5), key=lambda run: -run.seconds)[:count]
        work = {
            "ignored certificates, 35-hop grids": (long_grids(host, count), True),
            "six tight upper bounds, larac": (
                [tight(host, s, "larac") for s in range(count)],
                False,
            ),
            "six tight upper bounds, exact": ([tight(host, s, None) for s in range(count)], False),
            "the infeasible tail": ([run.instance for run in tail], False),
        }
        for title, (instances, heuristic) in work.items():
            options = replace(SPLIT, heuristic=heuristic)
            solvers = {
                "auto": on_host(host, options),
                "tree alone": without_master(on_host(host, options)),
                "paper": on_host(host, replace(options, strategy="paper")),
            }
            for name, solve in solvers.items():
                runs = race(name, solve, instances, limit)
                gaps = [0 if run.proven else run.result.gap for run in runs]
                known = [100 * gap for gap in gaps if gap is not None]
                proven, seconds = sum(run.proven for run in runs), sum(r.seconds for r in runs)
                gap = fmean(known) if known else None
                rows.append((title, name, proven, len(runs) - len(known), gap, seconds))
    yield f"{count} instances of each kind, {limit} s each:"
    yield table(["instances", "strategy", "proven", "no answer", "mean gap %", "total s"], rows)
