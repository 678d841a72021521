"""Trees and knapsacks, beside compact ILPs on HiGHS."""

import math
import multiprocessing
from collections.abc import Iterator
from concurrent.futures import ProcessPoolExecutor

import cvxpy as cp
import numpy as np
import psutil
from scipy.sparse import diags_array

import acg_host as acg
from benchmarks.baselines import incidence, solve_ilp
from benchmarks.generic_instances import KNAPSACK_PLUGINS, Knapsack, knapsack, limits, sites
from benchmarks.scaling import peak_megabytes
from benchmarks.setup import Setup, table


def tree_model(network: acg.Network, degree: int, capacity: int) -> cp.Problem:
    """Gavish's model: links point away from node 0, which sends one unit to each other node."""
    nodes, arcs = len(network.nodes), network.arcs
    leaving, entering = incidence(network)
    x, flow = cp.Variable(arcs, boolean=True), cp.Variable(arcs)
    rows = [
        entering @ x == 1.0 * (np.arange(nodes) > 0),
        (entering + leaving) @ x <= degree,
        (entering - leaving)[1:] @ flow == 1,
        x <= flow,
        flow <= diags_array(1.0 * capacity - (network.tails > 0)) @ x,
    ]
    return cp.Problem(cp.Minimize(network.metrics["cost"] @ x), rows)


def knapsack_model(problem: Knapsack) -> cp.Problem:
    x, pairs = cp.Variable(len(problem.values), boolean=True), np.array(problem.pairs)
    rows = [x @ problem.sizes.T <= np.array(problem.room), x[pairs[:, 0]] + x[pairs[:, 1]] <= 1]
    return cp.Problem(cp.Minimize(-problem.values @ x), rows)


def _row(name: str, result: acg.Result, model: cp.Problem, limit: float) -> list[object]:
    found, ended, bound, seconds = solve_ilp(model, limit)
    cost = model.value if found else math.inf
    ours = math.inf if result.cost is None else result.cost
    assert bound - 1e-4 <= ours, (name, result, bound)
    assert result.lower_bound is not None, (name, result)
    assert result.lower_bound <= cost + 1e-4, (name, result, cost)
    ilp_gap = None if not found else 0 if ended else 100 * (cost - bound) / abs(cost)
    gap = None if result.gap is None else 100 * result.gap
    return [name, result.cost, gap, result.stats.seconds, cost if found else None, ilp_gap, seconds]


def compare(full: bool) -> tuple[list[list[object]], float]:
    """Runs in a process of its own. The ILPs come last, so that they add nothing to the peak."""
    limit, seeds, work = 120 if full else 10, 4 if full else 1, []
    trees = [(20, *pair, seed, limit) for pair in ((4, 5), (3, 7)) for seed in range(seeds)]
    trees += [(50, *pair, 0, 30 if full else 3) for pair in ((5, 10), (3, 17))[:seeds]]
    with acg.Host(KNAPSACK_PLUGINS) as host:
        knapsack(10, 0).solve(host, limit)  # starts the plugins and loads the master
        host.solve_tree(sites(8, 0), 0, constraints=limits(3, 3))
        for nodes, degree, capacity, seed, seconds in trees:
            network, both = sites(nodes, seed), limits(degree, capacity)
            result = host.solve_tree(network, 0, constraints=both, time_limit=seconds)
            # A limit binds if the tree is cheaper without it.
            alone = [host.solve_tree(network, 0, constraints=[c], time_limit=2).cost for c in both]
            binding = all((cost or 0) < (result.cost or math.inf) for cost in alone)
            name = f"tree {nodes}, degree {degree}, capacity {capacity}, seed {seed}"
            name += "" if binding else " (one limit is slack)"
            work.append((name, result, tree_model(network, degree, capacity), seconds))
        for seed in range(seeds):
            problem = knapsack(40, seed)
            result = problem.solve(host, limit)
            work.append((f"knapsack 40, seed {seed}", result, knapsack_model(problem), limit))
        peak = sum(map(peak_megabytes, [psutil.Process(), *psutil.Process().children()]))
    return [_row(*arguments) for arguments in work], peak


def run(setup: Setup) -> Iterator[str]:
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as pool:
        rows, peak = pool.submit(compare, setup.full).result()
    yield table(["instance", "cost", "gap %", "s", "ILP cost", "ILP gap %", "ILP s"], rows)
    yield f"Peak memory of the host and its plugins: {peak:.0f} MB."
