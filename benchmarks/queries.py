"""What a request takes of a vendor's query budget: `python -m benchmarks.queries [--full]`."""

import json
import sys
import tempfile
from collections.abc import Iterator
from pathlib import Path

import numpy as np

import acg_host as acg
from benchmarks.remote import served

SLACK = {"delay": 1.35, "risk": 1.45}  # each limit, as a multiple of the least possible
FLAGS = {"no budget": (), "with a budget": ("--budget", str(10**12))}


def requests(host: acg.Host, side: int, count: int) -> Iterator[acg.Request]:
    """Across a grid. The vendor bounds the delay, and a bundled plugin holds the rest."""
    cells = np.arange(side * side).reshape(side, side)
    tails = np.concatenate([cells[:, :-1].ravel(), cells[:-1].ravel()])
    heads = np.concatenate([cells[:, 1:].ravel(), cells[1:].ravel()])
    for seed in range(count):
        rng, target = np.random.default_rng(seed), cells.size - 1
        metrics = {name: rng.integers(1, 100, len(tails)) for name in ("cost", *SLACK)}
        network = acg.Network(range(cells.size), tails, heads, metrics, directed=False)
        via = [acg.Include([int(rng.integers(1, target))], plugin="multipulse")] * (seed % 2)
        constraints: list[acg.Constraint] = [*via]
        for (metric, slack), plugin in zip(SLACK.items(), ("vendor", "multipulse"), strict=True):
            least = host.solve(network, 0, target, minimize=metric, constraints=via).cost or 0
            constraints.append(acg.Bound(metric, max=int(least * slack), plugin=plugin))
        yield acg.Request(network, 0, target, "cost", constraints)


def run(full: bool) -> dict[str, str]:
    figures = {}
    for terms, flags in FLAGS.items():
        with served(*flags) as address, tempfile.TemporaryDirectory() as folder:
            file = Path(folder, "plugins.json")
            file.write_text(json.dumps([{"name": "vendor", "address": address}]))
            with acg.Host(file) as host:
                for side in (8, 14, 20) if full else (8,):
                    results = [host.answer(request) for request in requests(host, side, 20)]
                    assert {result.status for result in results} <= {"optimal", "infeasible"}
                    queries = [result.stats.queries["vendor"] for result in results]
                    calls = np.mean([result.stats.calls for result in results])
                    figures[f"{side * side} nodes, {terms}"] = (
                        f"median {np.median(queries):.0f}, mean {np.mean(queries):.0f}, "
                        f"most {max(queries)} queries; {calls:.0f} calls to all plugins"
                    )
    return figures


if __name__ == "__main__":
    print(json.dumps(run("--full" in sys.argv), indent=2))
