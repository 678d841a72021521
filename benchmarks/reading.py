"""Reads a table of 1,000,000 links, beside the time that the csv module needs to walk it."""

import csv
import json
import tempfile
from collections import deque
from pathlib import Path

import numpy as np

from acg_host.formats import read_network
from benchmarks.setup import seconds

LINKS = 1_000_000
NODES = 100_000


def write_table(path: Path, links: int) -> None:
    """Named nodes in random order, which is the hard case for looking them up."""
    random = np.random.default_rng(0)
    tails, heads = random.integers(NODES, size=(2, links)).tolist()
    costs = random.integers(1, 1000, links).tolist()
    delays = random.uniform(0, 50, links).tolist()
    with path.open("w", encoding="utf-8") as file:
        file.write("source,target,cost,delay\n")
        rows = zip(tails, heads, costs, delays, strict=True)
        file.writelines(f"r{a},r{b},{cost},{delay:.2f}\n" for a, b, cost, delay in rows)


def walk(path: Path) -> None:
    with path.open(encoding="utf-8", newline="") as file:
        deque(csv.reader(file), maxlen=0)


def run(full: bool = True) -> dict[str, float]:
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "links.csv"
        write_table(path, LINKS)
        # In turns, so that other load on the machine falls on both alike.
        rounds = [
            (seconds(lambda: walk(path)), seconds(lambda: read_network(path)))
            for _ in range(3 if full else 1)
        ]
    walking, reading = map(min, zip(*rounds, strict=True))
    return {
        "links": LINKS,
        "csv_seconds": walking,
        "read_seconds": reading,
        "ratio": reading / walking,
    }


if __name__ == "__main__":
    print(json.dumps(run()))
