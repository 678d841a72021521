"""Makes a plugin of route.py, a program with no time limit, prefix or Check.

It declares no abilities, so the host turns each of those into plain questions of cost.
"""

import contextlib
import subprocess
import sys
import tempfile
from pathlib import Path

from acg_host.sdk import Atomic, Declaration, Kind, Query, serve, widen

PROGRAM = [sys.executable, "-S", str(Path(__file__).with_name("route.py"))]
NO_ROUTE = 3


class Legacy(Atomic):
    declaration = Declaration("legacy", [Kind("bound", max_count=1, upper_only=True)], exact=True)

    def solve(self, query: Query) -> list[int] | None:
        problem, topology = self.problem, self.problem.topology
        [rule] = problem.rules
        assert rule.values is not None
        _, max_delay = widen(None, rule.max)
        with tempfile.TemporaryFile("w+") as links:
            for link in zip(topology.tails, topology.heads, query.costs, rule.values, strict=True):
                print(*link, file=links)
            links.seek(0)
            command = [*PROGRAM, str(problem.source), str(problem.target), str(max_delay)]
            with subprocess.Popen(command, stdin=links, stdout=subprocess.PIPE) as run:
                output = _finish(run, query)
        # None is a proof that there is no path, so a run that failed must never pass for it.
        if run.returncode == NO_ROUTE or query.budget.cancelled:
            return None
        if run.returncode:
            raise subprocess.CalledProcessError(run.returncode, command)
        return [int(line) - 1 for line in output.split()]


def _finish(run: subprocess.Popen[bytes], query: Query) -> bytes:
    """The program's output. It is stopped as soon as the host gives up on the call."""
    while not query.budget.cancelled:
        with contextlib.suppress(subprocess.TimeoutExpired):
            return run.communicate(timeout=0.05)[0]
    run.kill()
    return b""


if __name__ == "__main__":
    serve(Legacy)
