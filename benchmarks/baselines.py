"""The two solvers that see the whole problem: MultiPulse as published, and the compact ILP."""

import math
import time
import warnings
from typing import Any

import cvxpy as cp
import numpy as np
from scipy.sparse import csr_array

import acg_host as acg
from acg_host.model.arrays import Ints
from acg_host.model.problem import Problem
from acg_host.model.queries import Answers, Proof
from acg_host.model.result import Stats, Status
from acg_plugins import _kernels
from acg_plugins.path_rules import rules_of


def published(request: acg.Request, limit: float) -> acg.Result:
    """In this process, with no gRPC. Only the search and its sweeps are timed."""
    network = request.network
    rules = [rule for constraint in request.constraints if (rule := constraint._rule(network))]
    ends = network.node(request.source), network.node(request.target)
    compiled, costs = rules_of(Problem(network.topology, rules, *ends)), network.metrics["cost"]
    empty, none = np.zeros(1, np.int32), np.zeros(0, np.int32)
    query = empty, none, empty, none, np.full(1, np.inf), limit, np.zeros(1, np.uint8)
    started = time.perf_counter()
    buffers = _kernels.Published(compiled, costs).solve(*query)
    seconds = time.perf_counter() - started
    answer = Answers.from_buffers(*buffers)
    proven = answer.proofs[0] in (Proof.OPTIMAL, Proof.INFEASIBLE)
    arcs = answer.paths.items if answer.found[0] else None
    return _result(request, arcs, proven, float(answer.bounds[0]), seconds)


def incidence(network: acg.Network) -> list[csr_array]:
    """By node and arc: the arcs that leave each node, and those that enter it."""
    ones, arcs, nodes = np.ones(network.arcs), np.arange(network.arcs), len(network.nodes)
    return [
        csr_array((ones, (ends, arcs)), (nodes, network.arcs))
        for ends in (network.tails, network.heads)
    ]


def compact_model(request: acg.Request, relaxed: bool = False) -> tuple[cp.Problem, cp.Variable]:
    """A flow of one unit, with Miller, Tucker and Zemlin's rows against subtours."""
    network = request.network
    nodes, arcs = len(network.nodes), network.arcs
    source, target = network.node(request.source), network.node(request.target)
    leaving, entering = incidence(network)
    supply = 1.0 * (np.arange(nodes) == source) - (np.arange(nodes) == target)
    x = cp.Variable(arcs, bounds=[0, 1], integer=not relaxed)
    place = cp.Variable(nodes, bounds=[0, nodes - 1])
    rows = [
        (leaving - entering) @ x == supply,
        leaving @ x <= 1.0 * (np.arange(nodes) != target),
        place[network.heads] >= place[network.tails] + 1 - nodes * (1 - x),
    ]
    for constraint in request.constraints:
        if isinstance(constraint, acg.Bound):
            used = network.metric(constraint.metric) @ x
            rows += [used >= constraint.min] if constraint.min else []
            rows += [used <= constraint.max] if constraint.max is not None else []
        elif isinstance(constraint, acg.Include):
            visited = {network.node(node) for node in constraint.nodes} - {target}
            rows += [leaving[[node]] @ x == 1 for node in visited]
    return cp.Problem(cp.Minimize(network.metrics["cost"] @ x), rows), x


def solve_ilp(problem: cp.Problem, limit: float) -> tuple[bool, bool, float, float]:
    """Whether it found a solution and ended, its bound, and HiGHS's time without CVXPY's."""
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")  # CVXPY calls a time limit "inaccurate"
        problem.solve(cp.HIGHS, time_limit=limit, mip_rel_gap=0)
    stats = problem.solver_stats
    ended = problem.status != cp.USER_LIMIT
    if problem.status not in (cp.OPTIMAL, cp.USER_LIMIT):
        return False, ended, math.inf, stats.solve_time or 0
    info: Any = stats.extra_stats
    return info.primal_solution_status == 2, ended, info.mip_dual_bound, stats.solve_time or 0


def compact(request: acg.Request, limit: float) -> acg.Result:
    problem, x = compact_model(request)
    found, ended, bound, seconds = solve_ilp(problem, limit)
    arcs = None
    if found:
        assert x.value is not None
        network, node = request.network, request.network.node(request.source)
        exits = {int(network.tails[arc]): arc for arc in np.flatnonzero(x.value > 0.5)}
        path = []
        while node in exits:
            path.append(exits[node])
            node = int(network.heads[path[-1]])
        arcs = np.array(path, np.int32)
    return _result(request, arcs, ended, bound, seconds)


def _result(
    request: acg.Request, arcs: Ints | None, proven: bool, bound: float, seconds: float
) -> acg.Result:
    stats = Stats(seconds)
    status: Status
    if arcs is None:
        status = "infeasible" if proven else "unknown"
        return acg.Result(request.name, status, None, None if proven else bound, stats=stats)
    cost, status = (
        float(request.network.metrics["cost"][arcs].sum()),
        "optimal" if proven else "feasible",
    )
    return acg.Result(
        request.name, status, cost, cost if proven else bound, arcs=arcs.tolist(), stats=stats
    )
