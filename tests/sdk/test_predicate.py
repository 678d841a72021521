"""A plugin that is `check` alone finds the cheapest accepted path, and asks little."""

import itertools
import math
import random
from dataclasses import replace

import numpy as np
import pytest

import acg_host as acg
from acg_host.sdk import Budget, Declaration, Guide, Kind, Predicate, Problem, Query, Rule
from acg_host.sdk.conformance import check
from tests import support
from tests.sdk import predicates
from tests.sdk.predicates import strain
from tests.sdk.serving import serving

_fresh = itertools.count()


def opened(plugin, network, source, target, limit, settings=None):
    """Settings of its own keep an atomic from the verdicts of other tests."""
    rule = Rule("test.strain", network.metrics["a"], max=limit)
    problem = Problem(network.topology, [rule], source, target)
    return plugin(problem, settings or {"fresh": next(_fresh)})


def solve(atomic, costs, prefix=(), banned=(), cutoff=math.inf, seconds=60):
    return atomic.solve(Query(costs, prefix, banned, cutoff, Budget(seconds)))


def grid(side, seed):
    rng = random.Random(seed)
    links = [(n, n + 1) for n in range(side * side) if (n + 1) % side]
    links += [(n, n + side) for n in range(side * (side - 1))]
    values = {name: [rng.randint(1, 9) for _ in links] for name in ("cost", "a")}
    return acg.Network(range(side * side), *zip(*links, strict=True), values, directed=False)


@pytest.mark.parametrize("plugin", predicates.ALL)
def test_every_query_agrees_with_enumeration_and_no_path_is_asked_twice(plugin, monkeypatch):
    monkeypatch.setattr("acg_host.sdk.predicate.search._STEPS_IN_ROUND", 8)
    monkeypatch.setattr("acg_host.sdk.predicate.search._DIVING_STEPS", 4)
    for seed in support.seeds(60):
        rng = random.Random(seed)
        network = support.random_network(rng)
        values, (source, target) = network.metrics["a"], rng.choices(network.nodes, k=2)
        paths = support.all_paths(network, source, target)
        limit = strain(values, rng.choice(paths or [[]])) * rng.choice([0.5, 0.8, 1])
        atomic = opened(plugin, network, source, target, limit)
        for metric in ("cost", "cost", "b"):
            costs = network.metrics[metric] * rng.choice([1, 1e-9, 1e9])
            costs[rng.randrange(network.arcs)] = math.inf
            prefix = rng.choice(paths or [[]])[: rng.randint(0, 2)]
            banned, cutoff = [rng.randrange(network.arcs)], rng.choice([math.inf, math.inf, 8])
            fitting = [p for p in paths if p[: len(prefix)] == prefix and banned[0] not in p]
            good = [p for p in fitting if strain(values, p) <= limit + 1e-12]
            best = min((costs[p].sum() for p in good), default=math.inf)
            for seconds in (0, 0, 0, 60):  # it is cut short, and goes on
                answer = solve(atomic, costs, prefix, banned, cutoff, seconds)
                assert answer.arcs is None or list(answer.arcs) in good
                bound = costs[list(answer.arcs)].sum() if answer.optimal else answer.lower_bound
                assert bound <= best * (1 + 1e-11)
            assert bound >= min(best, cutoff) * (1 - 1e-11)
            assert answer.optimal or best >= cutoff
        assert len(set(atomic.asked)) == len(atomic.asked)


def test_a_plain_judge_is_asked_only_about_paths_no_dearer_than_the_optimum():
    network = grid(4, 1)
    costs, paths = network.metrics["cost"], support.all_paths(network, 0, 15)
    limit = sorted(strain(network.metrics["a"], path) for path in paths)[1]
    atomic = opened(predicates.Plain, network, 0, 15, limit)
    optimum = costs[list(solve(atomic, costs).arcs)].sum()
    assert len(atomic.asked) > 1
    assert all(list(path) in paths and costs[list(path)].sum() <= optimum for path in atomic.asked)


def test_each_promise_saves_questions():
    asked = dict.fromkeys(predicates.ALL, 0)
    for seed, plugin in itertools.product(range(4), asked):
        network = grid(6, seed)
        atomic = opened(plugin, network, 0, 35, 42)
        solve(atomic, network.metrics["cost"], cutoff=60)
        asked[plugin] += len(atomic.asked)
    assert asked[predicates.Guided] < asked[predicates.Closed] < asked[predicates.Plain] * 0.6
    assert asked[predicates.Bounded] < asked[predicates.Plain] / 5


def test_a_guide_gives_a_route_long_before_the_proof():
    network = grid(20, 0)
    atomic = opened(predicates.Guided, network, 0, 399, 160)
    while (answer := solve(atomic, network.metrics["cost"], seconds=0)).arcs is None:
        assert len(atomic.asked) < 10
    assert not answer.optimal


def test_atomics_share_verdicts_only_while_problem_and_data_are_the_same():
    network, settings = grid(4, 1), {"shared": True}

    def questions(limit, data_version=None):
        atomic = opened(predicates.Plain, network, 0, 15, limit, settings)
        atomic.data_version = data_version
        solve(atomic, network.metrics["cost"])
        return len(atomic.asked)

    first = questions(30)
    assert (questions(30), questions(30, "tomorrow")) == (0, first)
    assert questions(31) > 0


def test_an_undecided_path_is_asked_once_and_bars_the_proof():
    class Unsure(predicates.Closed):
        def check(self, arcs):
            super().check(arcs)
            return None if arcs == [0] else True

    network = acg.Network("AB", [0, 0], [1, 1], {"a": [1, 1]})
    atomic = opened(Unsure, network, 0, 1, 5)
    for cutoff in (5, math.inf):
        answer = solve(atomic, np.array([1.0, 2.0]), cutoff=cutoff)
        assert (answer.arcs, answer.optimal, answer.lower_bound) == ((1,), False, 1)
    assert atomic.asked == [(0,), (1,)]


@pytest.mark.parametrize("weights", [[1], [1, -1], [1, math.nan]])
def test_a_malformed_guide_is_an_error(weights):
    class Bad(predicates.Plain):
        def guide(self):
            return Guide(weights, 1)

    network = acg.Network("AB", [0, 0], [1, 1], {"a": [1, 1]})
    with pytest.raises(ValueError, match="2 weights that are 0 or more"):
        solve(opened(Bad, network, 0, 1, 5), np.ones(2))


def test_a_predicate_is_only_for_paths():
    with pytest.raises(TypeError, match="only for paths"):

        class Trees(Predicate):
            declaration = Declaration("t", [Kind("degree")], structures=["spanning_tree"])


def test_it_conforms():
    samples = [{"kind": "test.strain", "metric": "a", "max": most} for most in (8, 15)]
    with serving(predicates.ClosedAndBounded) as address:
        outcomes = check(address, samples=samples, cases=4)
    assert {"prefixes", "banned arcs"} <= {o.trial for o in outcomes if o.result == "passed"}


@pytest.mark.parametrize("name", ["Plain", "Guided"])
def test_beside_bundled_plugins_it_agrees_with_enumeration(name, tmp_path, level_by_level):
    def meets(network, source, arcs, constraint):
        if isinstance(constraint, acg.Custom):
            return strain(network.metrics["c"], arcs) <= constraint.parameters["max"] + 1e-12
        return support.meets(network, source, arcs, constraint)

    entry = {"name": "strain", "command": ["python", predicates.__file__, name]}
    with acg.Host(support.plugins_file(tmp_path, entry)) as host:
        for seed in support.seeds(25):
            request = support.random_request(rng := random.Random(seed))
            model = rng.choice(support.accepted_paths(request) or [[]])
            limit = strain(request.network.metrics["c"], model)
            judged = acg.Custom("test.strain", {"metric": "c", "max": limit})
            request = replace(request, constraints=[*request.constraints, judged])
            support.assert_right(request, host.answer(request), meets)
