"""The kit's oracle, on cases small enough to work out on paper."""

import pytest

from acg_host.sdk import Problem, Rule
from acg_host.sdk.conformance import oracle
from acg_host.sdk.conformance.networks import topology_of

K4 = topology_of(4, [(0, 1), (0, 2), (0, 3), (1, 2), (1, 3), (2, 3)])


def accepted(problem, rule):
    return [s for s in oracle.solutions(problem) if oracle.meets(problem, rule, s)]


@pytest.mark.parametrize(
    ("rule", "count"),
    [
        (Rule("degree", max=3), 16),  # Cayley's formula
        (Rule("degree", max=2), 12),  # all but the four stars
        (Rule("subtree_capacity", max=1), 1),  # the star at the root
        (Rule("subtree_capacity", max=2), 7),  # and one of three nodes under one of two others
    ],
)
def test_the_trees_of_four_nodes(rule, count):
    assert len(accepted(Problem(K4, [], structure="spanning_tree"), rule)) == count


def test_nodes_to_include_in_order_or_not():
    problem = Problem(K4, [], 0, 3)
    assert accepted(problem, Rule("include", nodes=[2, 1])) == [(0, 3, 5)]
    assert accepted(problem, Rule("include", nodes=[2, 1], ordered=True)) == []


@pytest.mark.parametrize(
    ("arcs", "words"), [((6,), "not exist"), ((0, 5), "in order"), ((0,), "in order")]
)
def test_what_is_not_a_path(arcs, words):
    assert words in oracle.flaw(Problem(K4, [], 0, 3), arcs)
