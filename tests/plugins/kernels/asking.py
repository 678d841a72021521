"""Puts one query to a C++ search, and judges its answer."""

import math

import numpy as np

from acg_host.model.arrays import Ragged
from acg_host.model.problem import Problem
from acg_host.model.queries import Answers, Proof
from acg_plugins.path_rules import rules_of

RUNNING = np.zeros(1, np.uint8)


def ask(search, prefix=(), banned=(), cutoff=math.inf, seconds=20.0, cancelled=RUNNING):
    rows = [a for r in (Ragged.of([prefix]), Ragged.of([banned])) for a in (r.lengths, r.items)]
    return Answers.from_buffers(*search.solve(*rows, np.array([cutoff], float), seconds, cancelled))


def proven(answer, costs):
    cost = costs[answer.paths.items].sum()
    bounds = {Proof.NOTHING: -math.inf, Proof.OPTIMAL: cost, Proof.INFEASIBLE: math.inf}
    return bounds.get(answer.proofs[0], answer.bounds[0])


def assert_sound(answer, costs, best, cutoff, exact):
    assert proven(answer, costs) <= best + 1e-9
    assert not answer.found[0] or costs[answer.paths.items].sum() >= best - 1e-9
    if exact and best < cutoff - 1e-9:
        assert answer.proofs[0] == Proof.OPTIMAL
    if exact:
        assert proven(answer, costs) >= min(best, cutoff) - 1e-9


def rules_for(request):
    network = request.network
    rules = [constraint._rule(network) for constraint in request.constraints]
    ends = network.node(request.source), network.node(request.target)
    return rules_of(Problem(network.topology, rules, *ends))
