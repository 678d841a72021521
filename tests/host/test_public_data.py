"""Published optima, on the paper's instances and those of the OR-Library."""

import csv

import pytest

import acg_host as acg


def optima(data, folder):
    with (data / folder / "optima.csv").open() as table:
        rows = csv.DictReader(table)
        return [(data / folder / r["file"], float(r["cost"]) if r["cost"] else None) for r in rows]


@pytest.mark.parametrize(
    ("folder", "step", "options"),
    [
        ("acg", 1, {}),
        ("orlib", 1, {}),
        ("acg", 12, {"split": True}),
        ("orlib", 1, {"split": True}),
        ("acg", 90, {"split": True, "strategy": "paper"}),
    ],
)
def test_optima(host, data, folder, step, options):
    for file, cost in optima(data, folder)[::step]:
        result = host.answer(acg.read(file), acg.Options(**options))
        assert (result.status, result.cost) == ("optimal" if cost else "infeasible", cost), file
