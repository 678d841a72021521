"""What programs hand in: their own containers, other kinds of number, and functions."""

import json
from decimal import Decimal
from fractions import Fraction

import networkx as nx
import numpy as np
import pytest

import acg_host as acg


class NA:
    """Behaves as the NA of pandas does."""

    def __ne__(self, other):
        return self

    def __bool__(self):
        raise TypeError("boolean value of NA is ambiguous")


class Series(list):
    """Indexed by label, as a pandas Series is after sorting."""

    def __getitem__(self, label):
        return super().__getitem__(len(self) - 1 - label)


@pytest.fixture
def graph():
    graph = nx.Graph()
    graph.add_edge("A", "B", cost=1, delay=4, loss=0.25, bandwidth=1, affinity=1, igp=1)
    graph.add_edge("B", "C", cost=1, delay=4, loss=0.25, bandwidth=1, affinity=1, igp=1)
    graph.add_edge("A", "C", cost=5, delay=1, loss=0, bandwidth=9, affinity=2, igp=1)
    return graph


@pytest.mark.parametrize("kind", [list, np.array, Series])
def test_a_network_copies_what_it_is_given(host, kind):
    nodes, names, costs, aliases = kind(["A", "B", "C"]), ["x", "y"], np.ones(2), {"a": [0]}
    network = acg.Network(nodes, [0, 1], [1, 2], {"cost": costs}, link_names=names, aliases=aliases)
    nodes[1], names[0], costs[0], aliases["a"][0] = "Z", "z", 9, 1
    result = host.solve(network, "a", "C")
    assert (result.nodes, result.links, result.cost) == (["A", "B", "C"], ["x", "y"], 2)


@pytest.mark.parametrize("link", [-1, 1])
def test_a_group_holds_only_links_that_exist(link):
    with pytest.raises(acg.InputError, match="positions in the list of links"):
        acg.Network(["A", "B"], [0], [1], {}, srlgs={"duct": [link]})


@pytest.mark.parametrize("kind", [np.int64, np.uint8, np.float32, Fraction, Decimal])
def test_any_kind_of_number_is_a_limit(host, graph, kind):
    for constraint in (
        acg.Bound("delay", kind(1), kind(2)),
        acg.Loss(max=kind(0)),
        acg.Bandwidth(kind(2)),
        acg.Affinity(exclude_any=kind(1)),
        acg.SrLabels(max=kind(1)),
    ):
        options = {"explain": True, "time_limit": kind(60), "threads": kind(1)}
        result = host.solve(graph, "A", "C", constraints=[constraint], **options)
        assert json.loads(json.dumps(result.to_json()))["cost"] == 5
    degree = acg.Custom("degree", {"max": kind(2)})
    assert host.solve_tree(graph, "A", constraints=[degree]).cost == 2


@pytest.mark.parametrize("value", [NA(), Decimal("sNaN"), Fraction(10**400), True, "soon", 1j])
def test_what_is_no_limit_is_an_input_error(value):
    with pytest.raises(acg.InputError, match="Give a number"):
        acg.Bound("delay", max=value)


def test_a_function_prices_links_or_leaves_them_out(host, graph):
    by_delay = host.solve(graph, "A", "C", minimize=lambda u, v, link: 2 * link["delay"])
    assert (by_delay.nodes, by_delay.cost) == (["A", "C"], 2)
    network = acg.from_networkx(graph)
    slow = host.solve(network, "A", "C", minimize=lambda u, v, e: 3 if e["delay"] > 1 else None)
    assert (slow.nodes, slow.cost) == (["A", "B", "C"], 6)
    assert host.solve_tree(graph, "A", minimize=lambda u, v, link: link["delay"]).cost == 5


@pytest.mark.parametrize(
    ("minimize", "cause"),
    [
        (lambda u, v, link: -1, "on A -> B is -1"),
        (lambda u, v, link: int(u < v), "the other way"),
        (lambda link: 1, "three arguments"),
        (7, "Give the name of a metric"),
    ],
)
def test_an_unusable_objective_says_why(host, graph, minimize, cause):
    with pytest.raises(acg.InputError, match=cause):
        host.solve(graph, "A", "C", minimize=minimize)
