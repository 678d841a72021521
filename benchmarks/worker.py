"""Answers jobs, a line of JSON each, with whichever acg-host this Python has installed."""

import json
import math
import sys
from typing import Any
from unittest.mock import patch

import acg_host as acg
from benchmarks.generic_instances import knapsack


def answer(host: acg.Host, job: dict[str, Any]) -> acg.Result:
    options = acg.Options(**job["options"])
    if isinstance(job["instance"], int):
        return knapsack(40, job["instance"]).solve(host, options.time_limit)
    request = acg.read(job["instance"])
    assert isinstance(request, acg.Request)
    if job["tree_alone"]:
        with patch("acg_host.search.auto._TREE_ALONE", math.inf):
            return host.answer(request, options)
    return host.answer(request, options)


def main() -> None:
    """The last argument is the plugins file."""
    import cvxpy  # noqa: F401  so that no run pays for loading it

    with acg.Host(sys.argv[-1]) as host:
        for line in sys.stdin:
            result = answer(host, json.loads(line))
            figures = result.status, result.cost, result.lower_bound, result.stats.seconds
            print(json.dumps([*figures, result.arcs and [*result.arcs]]), flush=True)
