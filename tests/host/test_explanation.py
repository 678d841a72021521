"""Conflicts, remedies, slack and price against enumeration."""

import math
import random
from dataclasses import replace

import pytest

import acg_host as acg
from acg_host.host.explanation import Explainer
from acg_host.model.deadline import Deadline
from acg_host.model.numbers import show
from tests import oracle
from tests.support import accepted_paths, total

EXPLAIN = acg.Options(explain=True)
LIMITED = (acg.Bound, acg.Loss, acg.Bandwidth, acg.SrLabels)


def paths_under(request, constraints):
    return accepted_paths(replace(request, constraints=constraints), oracle.meets)


def nearest_limits(request, constraint, others):
    """For each side that can be moved to admit a path, how far it must go."""
    uses = [oracle.use(request.network, p, constraint) for p in paths_under(request, others)]
    lower, upper = (getattr(constraint, side, None) for side in ("min", "max"))
    below = [use for use in uses if lower and use < oracle.exact(lower)]
    above = [use for use in uses if upper is not None and use > oracle.exact(upper)]
    return ({"min": max(below)} if below else {}) | ({"max": min(above)} if above else {})


@pytest.mark.parametrize("kind", ["delay", "hops", "loss", "bandwidth", "labels"])
def test_a_conflict_is_minimal_and_its_remedies_are_the_nearest(host, kind):
    rng, remedies = random.Random(kind), 0
    while remedies < 20:
        rest = rng.sample([other for other in oracle.KINDS if other != kind], rng.randint(1, 4))
        request = oracle.operator_request(rng, [kind, *rest])
        if accepted_paths(request, oracle.meets):
            continue
        conflict = host.answer(request, EXPLAIN).conflict
        members = [c for c in request.constraints if str(c) in conflict.constraints]
        assert conflict.minimal
        assert not paths_under(request, members)
        for member in members:
            fellows = [c for c in members if c is not member]
            assert paths_under(request, fellows)
            offered = [r for r in conflict.remedies if r.constraint == str(member)]
            if not isinstance(member, LIMITED):
                assert not offered
                continue
            others = [c for c in request.constraints if c is not member]
            for_all = nearest_limits(request, member, others)
            wanted = for_all or nearest_limits(request, member, fellows)
            assert {r.limit: r.value for r in offered} == pytest.approx(wanted, rel=2e-9)
            for remedy in offered:
                remedies += 1
                assert (remedy.nearest, remedy.suffices) == (True, bool(for_all))
                moved = replace(member, **{remedy.limit: remedy.value})
                assert paths_under(request, [moved, *(others if for_all else fellows)])


def test_a_solution_shows_use_slack_and_price(host):
    rng, solved = random.Random(1), 0
    while solved < 60:
        request = oracle.operator_request(rng, rng.sample(oracle.KINDS, 3))
        network, result = request.network, host.answer(request, EXPLAIN)
        if not result.arcs:
            continue
        solved += 1
        bare = min(total(network, "cost", path) for path in paths_under(request, []))
        assert (result.unconstrained_cost, result.conflict) == (bare, None)
        for constraint, shown in zip(request.constraints, result.constraints, strict=True):
            if isinstance(constraint, LIMITED):
                use = float(oracle.use(network, result.arcs, constraint))
                lower, upper = (getattr(constraint, side, None) for side in ("min", "max"))
                slack = min(
                    use - lower if lower else math.inf, math.inf if upper is None else upper - use
                )
                assert shown.use == pytest.approx(use)
                assert shown.slack == (None if slack == math.inf else pytest.approx(slack))


@pytest.mark.parametrize("bound", [acg.Bound("delay", max=0.1), acg.Bound("delay", min=1)], ids=str)
@pytest.mark.parametrize("delay", [1 / 3, 2 / 3])
def test_a_remedy_works_when_typed_back_as_printed(host, bound, delay):
    network = acg.Network("AB", [0], [1], {"delay": [delay]})
    (remedy,) = host.solve(network, "A", "B", constraints=[bound], explain=True).conflict.remedies
    moved = replace(bound, **{remedy.limit: float(show(remedy.value))})
    assert host.solve(network, "A", "B", constraints=[moved]).status == "optimal"


def test_a_pinned_bound_is_found_from_verdicts_alone(host):
    network = acg.Network("AB", [0, 0], [1, 1], {"cost": [1, 2], "delay": [900, 37]})
    bound = acg.Bound("delay", max=5, plugin="multipulse")
    (remedy,) = host.solve(network, "A", "B", constraints=[bound], explain=True).conflict.remedies
    assert (remedy.value, remedy.nearest) == (pytest.approx(37), True)


def test_a_conflict_is_marked_when_a_variant_stays_undecided():
    constraints = [acg.Bound("hops", max=0), acg.Include(["B"])]
    request = acg.Request(acg.Network("AB", [0], [1], {}), "A", "B", constraints=constraints)
    explainer = Explainer(request, lambda *_: acg.Result("variant", "unknown"), Deadline(10))
    conflict = explainer.explain(acg.Result("request", "infeasible")).conflict
    assert (len(conflict.constraints), conflict.minimal, conflict.remedies) == (2, False, [])


def chain(**metrics):
    links = len(next(iter(metrics.values())))
    return acg.Network(range(links + 1), range(links), range(1, links + 1), metrics), 0, links


def test_a_remedy_for_loss_works_when_typed_back(host):
    rng = random.Random(0)
    chains = [[0.058, 0.099, 0.069, 0.001], [0.999] * 4, [1e-9, 0.02]]
    chains += [[rng.randint(11, 999) / 1000 for _ in range(rng.randint(1, 5))] for _ in range(25)]
    for losses in chains:
        ends = chain(loss=losses)
        result = host.solve(*ends, constraints=[acg.Loss(max=0.01)], explain=True)
        typed = acg.Loss(max=float(show(result.conflict.remedies[0].value)))
        assert host.solve(*ends, constraints=[typed]).status == "optimal", losses


@pytest.mark.parametrize("plugin", [None, "multipulse"])
@pytest.mark.parametrize(
    ("delays", "shown"),
    [([20, 6.25], ["26.25"]), ([1e15, 5], ["1000000000000000"]), ([1e15, 1e15], [])],
)
def test_a_remedy_is_a_round_figure_within_the_range_of_limits(host, delays, shown, plugin):
    bound = acg.Bound("delay", max=1, plugin=plugin)
    result = host.solve(*chain(delay=delays), constraints=[bound], explain=True)
    assert [show(remedy.value) for remedy in result.conflict.remedies] == shown
