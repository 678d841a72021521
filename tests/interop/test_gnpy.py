"""GNPy on CORONET CONUS, in the environment that `make -C plugins gnpy` creates."""

import functools
import itertools
import subprocess

import networkx as nx
import pytest

import acg_host as acg
from acg_host.sdk.conformance import check
from tests.support import ROOT

FOLDER = ROOT / "examples" / "gnpy"
REQUEST = acg.read(FOLDER / "request.yaml")
NETWORK, PATIENT = REQUEST.network, {"time_limit": 500}
JUDGE = """
import sys, coronet
engine = coronet.Coronet()
for line in sys.stdin:
    print(engine.gsnr(*line.split()), flush=True)
"""


@pytest.fixture(scope="module")
def host():
    with acg.Host(FOLDER / "plugins.yaml") as host:
        yield host


@pytest.fixture(scope="module")
def gsnr():
    """GNPy's figure for a route, with no host, plugin or search in between."""
    command, pipe = [ROOT / "build/gnpy/bin/python", "-c", JUDGE], subprocess.PIPE
    with subprocess.Popen(command, cwd=FOLDER, stdin=pipe, stdout=pipe, text=True) as judge:

        @functools.cache
        def ask(route):
            print(*route, file=judge.stdin, flush=True)
            return float(judge.stdout.readline())

        yield ask


def routes_within(source, target, most):
    """Every route of at most so many km, with its length."""
    graph, names = nx.Graph(), NETWORK.nodes
    for tail, head, km in zip(
        NETWORK.tails, NETWORK.heads, NETWORK.metrics["distance"], strict=True
    ):
        graph.add_edge(names[tail], names[head], km=km)
    shortest_first = nx.shortest_simple_paths(graph, source, target, "km")
    measured = ((tuple(route), nx.path_weight(graph, route, "km")) for route in shortest_first)
    return dict(itertools.takewhile(lambda pair: pair[1] <= most, measured))


def apart(one, other, disjoint):
    if disjoint == "node":
        return not set(one[1:-1]) & set(other[1:-1])
    return not {*map(frozenset, itertools.pairwise(one))} & {
        *map(frozenset, itertools.pairwise(other))
    }


def test_the_network_is_coronet_conus():
    assert (len(NETWORK.nodes), NETWORK.arcs) == (75, 198)


def test_the_example_pays_two_hops_for_its_gsnr(host, gsnr):
    result = host.answer(REQUEST, acg.Options(explain=True, **PATIENT))
    assert (result.status, result.cost, result.unconstrained_cost) == ("optimal", 14, 12)
    for path in result.paths:
        assert path.notes["GSNR"] == [f"{gsnr(tuple(path.nodes)):.2f} dB"]


@pytest.mark.parametrize(
    ("source", "target", "disjoint", "least", "km", "status"),
    [
        ("Chicago", "Dallas", "node", 14.5, 4500, "optimal"),
        ("Chicago", "Dallas", "node", 15, 4000, "infeasible"),
        ("Denver", "Houston", "link", 15.2, 4000, "optimal"),
        ("New_York", "Atlanta", "node", 15.3, 2300, "optimal"),
        ("Seattle", "Los_Angeles", "link", 12.7, 4700, "optimal"),
    ],
)
def test_the_cheapest_pair_agrees_with_enumeration(
    host, gsnr, source, target, disjoint, least, km, status
):
    rules = [acg.Custom("gnpy.gsnr", {"min": least}), acg.Bound("distance", max=km)]
    result = host.solve(
        NETWORK, source, target, minimize="hops", constraints=rules, disjoint=disjoint, **PATIENT
    )
    routes = [route for route in routes_within(source, target, km) if gsnr(route) >= least]
    pairs = [pair for pair in itertools.permutations(routes, 2) if apart(*pair, disjoint)]
    best = min((len(one) + len(other) - 2 for one, other in pairs), default=None)
    assert (result.status, result.cost) == (status, best)
    assert not pairs or tuple(tuple(path.nodes) for path in result.paths) in pairs


def test_a_longer_route_never_has_a_better_gsnr_than_its_prefix(gsnr):
    """The plugin's promise, on which its proofs rest."""
    for route in routes_within("Denver", "Houston", 4000):
        figures = [gsnr(route[:end]) for end in range(2, len(route) + 1)]
        assert figures == sorted(figures, reverse=True)


def test_a_link_that_gnpy_does_not_know_is_bad_input(host):
    network = acg.Network(["Boston", "Dallas"], [0], [1], {})
    with pytest.raises(acg.InputError, match='no fibre from "Boston" to "Dallas"'):
        host.solve(network, "Boston", "Dallas", constraints=REQUEST.constraints[:1], **PATIENT)


def test_it_conforms():
    sample = {"kind": "gnpy.gsnr", "min": 18}
    plugins = FOLDER / "plugins.yaml"
    outcomes = check("gnpy", plugins=plugins, samples=[sample], network=NETWORK, cases=2)
    assert {"prefixes", "banned arcs"} <= {o.trial for o in outcomes if o.result == "passed"}
