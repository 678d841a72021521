"""Small random networks, enumeration as the oracle, and ways to run the product."""

import json
import os
import re
import subprocess
import sys
import time
from pathlib import Path

import psutil
import pytest

import acg_host as acg

ROOT = Path(__file__).parent.parent
ACG = [sys.executable, "-m", "acg_host"]


def run_acg(*arguments, **options):
    """The finished `acg` command. A traceback fails the test."""
    done = subprocess.run(
        [*ACG, *map(str, arguments)], capture_output=True, text=True, timeout=120, **options
    )
    assert "Traceback" not in done.stderr or "Its last output" in done.stderr, done.stderr
    return done


def messages(done):
    """The lines of standard error, without the progress that a slow run shows."""
    return [line for line in done.stderr.splitlines() if not re.match(r"[\d.]+ s  ", line)]


def refusal_of(*arguments):
    """Why `acg` refuses these arguments, with status 2. In this process, which is far quicker."""
    from acg_host.cli.app import app

    with pytest.raises(acg.InputError) as caught:
        app([*map(str, arguments)], prog_name="acg")
    return str(caught.value)


def fenced(page):
    """The language and text of each code block."""
    return re.findall(r"^```(\w+)\n(.*?)^```", page, re.MULTILINE | re.DOTALL)


def blocks(language, page):
    return [text for name, text in fenced(page) if name == language]


def json_lines(done):
    return [json.loads(line) for line in done.stdout.splitlines()]


def plugins_file(folder, *entries, **top):
    path = Path(folder) / "plugins.json"
    path.write_text(json.dumps({"plugins": entries, **top}))
    return path


def wait_until(condition, seconds=10):
    end = time.monotonic() + seconds
    while not (value := condition()) and time.monotonic() < end:
        time.sleep(0.01)
    return value


def is_gone(process):
    try:
        return not process.is_running() or process.status() == psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return True


def random_network(rng, metrics=("cost", "a", "b", "c"), nodes=None, directed=None):
    """With parallel arcs, self-loops and zeros; whole numbers or tenths."""
    nodes = nodes or rng.randint(4, 8)
    directed = rng.random() < 0.7 if directed is None else directed
    links = rng.randint(2 * nodes, 4 * nodes) // (1 if directed else 2)
    unit = rng.choice([1, 1, 10])
    ends = [[rng.randrange(nodes) for _ in range(links)] for _ in range(2)]
    values = {name: [rng.randint(0, 9) / unit for _ in range(links)] for name in metrics}
    return acg.Network(range(nodes), *ends, values, directed=directed)


def all_paths(network, source, target):
    """The arcs of every elementary path between two node positions."""
    tails, heads = network.tails.tolist(), network.heads.tolist()

    def extend(path, visited):
        if visited[-1] == target:
            yield path
            return
        for arc, tail in enumerate(tails):
            if tail == visited[-1] and heads[arc] not in visited:
                yield from extend([*path, arc], [*visited, heads[arc]])

    return list(extend([], [source]))


def total(network, metric, arcs):
    return round(float(network.metrics[metric][list(arcs)].sum()), 9)


def meets(network, source, arcs, constraint):
    """Bound and Include, evaluated apart from the product."""
    if isinstance(constraint, acg.Bound):
        used = total(network, constraint.metric, arcs)
        return (constraint.min or 0) <= used and (constraint.max is None or used <= constraint.max)
    nodes = [source, *network.heads[list(arcs)].tolist()]
    if not set(constraint.nodes) <= set(nodes):
        return False
    places = [nodes.index(node) for node in constraint.nodes]
    return not constraint.ordered or places == sorted(places)


def random_request(rng, ranges=True, waypoints=True):
    """Its constraints are drawn around real paths, so they bind, and sometimes conflict."""
    network = random_network(rng)
    source, target = rng.sample(network.nodes, 2) if rng.random() < 0.97 else (0, 0)
    paths = all_paths(network, source, target) or [[]]
    model, constraints = rng.choice(paths), []
    for metric in rng.sample(["a", "b", "c", "hops"], rng.randint(1, 3)):
        used = total(network, metric, model if rng.random() < 0.8 else rng.choice(paths))
        lower = round(used * rng.choice([0.8, 1]), 9) if ranges and rng.random() < 0.5 else None
        constraints.append(acg.Bound(metric, lower, round(used * rng.choice([1, 1.2]), 9)))
    if waypoints and rng.random() < 0.6:
        pool = network.heads[model].tolist() if model and rng.random() < 0.7 else network.nodes
        nodes = rng.sample(pool, min(len(pool), rng.randint(1, 3)))
        constraints.append(acg.Include(nodes, ordered=rng.random() < 0.4))
    return acg.Request(network, source, target, "cost", constraints)


def accepted_paths(request, meets=meets):
    network, source = request.network, request.source
    return [
        arcs
        for arcs in all_paths(network, source, request.target)
        if all(meets(network, source, arcs, c) for c in request.constraints)
    ]


def assert_right(request, result, meets=meets, proven=True):
    """The result agrees with enumeration. Unless `proven`, it may leave a gap."""
    paths = accepted_paths(request, meets)
    best = min((total(request.network, request.objective, arcs) for arcs in paths), default=None)
    context = f"{result} for {request}, whose optimum is {best}"
    if proven or result.status in ("optimal", "infeasible"):
        assert result.status == ("infeasible" if best is None else "optimal"), context
        assert best is None or abs(result.cost - best) < 1e-9, context
    assert result.arcs is None or result.arcs in paths, context
    assert best is None or (result.lower_bound or 0) <= best + 1e-9, context


def seeds(count):
    """ACG_TEST_EFFORT=20 runs every property test on twenty times as many."""
    return range(count * int(os.environ.get("ACG_TEST_EFFORT", 1)))


def brute(name, kinds, **settings):
    """An entry for the plugin in tests/brute.py."""
    command = ["python", str(ROOT / "tests" / "brute.py")]
    return {"name": name, "command": command, "settings": {"kinds": kinds, **settings}}
