"""Runs the benchmark, checks every answer, and writes its tables and figures to a folder."""

import argparse
import importlib
import sys
import time
from pathlib import Path

from benchmarks.setup import Setup, table

# Those in the first group take the Setup and return tables; the others return named figures.
TABLES = (
    "contest",
    "relaxations",
    "hard",
    "latency",
    "scaling",
    "generic",
    "routes",
    "placement",
)
FIGURES = ("reading", "remote", "queries", "service", "cluster", "pce")


def main() -> None:
    parser = argparse.ArgumentParser("python -m benchmarks", description=__doc__)
    parser.add_argument("--full", action="store_true", help="more instances and longer limits")
    parser.add_argument(
        "--data", type=Path, help="a folder with acg/ and the other public data sets"
    )
    parser.add_argument("--out", type=Path, default=Path("build/bench"))
    parser.add_argument("--only", nargs="+", choices=TABLES + FIGURES, default=TABLES + FIGURES)
    arguments = parser.parse_args()
    if arguments.data and not (arguments.data / "acg" / "optima.csv").is_file():
        parser.error(f"{arguments.data} has no acg/optima.csv. Leave --data out to generate data.")
    arguments.out.mkdir(parents=True, exist_ok=True)
    setup = Setup(arguments.full, arguments.data, arguments.out)
    for name in arguments.only:
        started, part = time.monotonic(), importlib.import_module(f"benchmarks.{name}")
        if name in TABLES:
            text = "\n\n".join(part.run(setup))
        else:
            text = table(["figure", "value"], part.run(setup.full).items())
        (setup.out / f"{name}.md").write_text(f"## {name}\n\n{text}\n")
        print(f"## {name}\n\n{text}\n", flush=True)
        print(f"{name} took {time.monotonic() - started:.0f} s", file=sys.stderr)


if __name__ == "__main__":
    main()
