"""Every kind of constraint against enumeration, through the real plugins."""

import random
from collections import Counter

import pytest

import acg_host as acg
from tests import oracle
from tests.support import assert_right


@pytest.mark.parametrize("kind", oracle.KINDS)
def test_each_kind_alone_agrees_with_enumeration(host, kind):
    rng = random.Random(kind)
    for _ in range(40):
        request = oracle.operator_request(rng, [kind])
        assert_right(request, host.answer(request), oracle.meets)


@pytest.mark.parametrize("split", [False, True])
@pytest.mark.parametrize("always", [[], ["labels"], ["labels", "labels", "delay"]], ids=str)
def test_mixed_kinds_agree_with_enumeration(host, always, split):
    rng, seen = random.Random(f"{always} {split}"), Counter()
    for _ in range(50):
        request = oracle.operator_request(rng, always + rng.sample(oracle.KINDS, rng.randint(1, 4)))
        result = host.answer(request, acg.Options(split=split))
        assert_right(request, result, oracle.meets)
        seen[result.status] += 1
    assert seen.keys() == {"optimal", "infeasible"}


def line(**metrics):
    return acg.Network("ABC", [0, 1], [1, 2], metrics)


@pytest.mark.parametrize(("most", "status"), [(0.19, "optimal"), (0.1899, "infeasible")])
def test_loss_multiplies(host, most, status):
    result = host.solve(line(loss=[0.1, 0.1]), "A", "C", constraints=[acg.Loss(max=most)])
    assert result.status == status


@pytest.mark.parametrize(
    ("make", "words"),
    [
        (lambda: acg.Loss(max=5), "not a percentage"),
        (lambda: acg.Loss("igp", max=0.5), "igp is 2.5"),
        (lambda: acg.Loss(None, max=0.5), "Give its name"),
        (lambda: acg.SrLabels(max=1.5), "whole number"),
        (lambda: acg.SrLabels(3, max=1), "Give its name"),
        (lambda: acg.SrLabels("ipg", max=1), 'Did you mean "igp"'),
        (lambda: acg.Affinity(2**32), "from 0 to"),
        (lambda: acg.Affinity(1, metric="igp"), "bit mask"),
        (lambda: acg.Bandwidth(1), 'no metric "bandwidth"'),
        (lambda: acg.Exclude(links=[("A", "C")]), "no link between"),
        (lambda: acg.Exclude(srlgs=[17]), 'no SRLG "17"'),
        (lambda: acg.Include("AB"), "Give a list"),
    ],
)
def test_a_constraint_that_cannot_be_used_says_why(host, make, words):
    with pytest.raises(acg.InputError, match=words):
        host.solve(line(igp=[1, 2.5]), "A", "C", constraints=[make()])
