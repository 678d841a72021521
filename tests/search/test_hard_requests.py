"""What `auto` does on hard requests, through real plugin processes and against the default mode."""

import random
import warnings
from concurrent.futures import ThreadPoolExecutor

import pytest
from cvxpy.reductions.solution import Solution
from cvxpy.reductions.solvers.solving_chain import SolvingChain

import acg_host as acg
from acg_host import generator
from acg_host.search import auto
from acg_host.search.early import corridors, flow_cover
from acg_host.search.tree import screened_tree
from benchmarks.hard_instances import Families
from benchmarks.instances import is_solution
from tests.support import ROOT, plugins_file, seeds

SPLIT = acg.Options(split=True)


@pytest.fixture
def no_tree_alone(monkeypatch, level_by_level):
    monkeypatch.setattr(auto, "_TREE_ALONE", 0)
    monkeypatch.setattr(auto, "_MASTER_SLOW", 4)


def calls_of(monkeypatch, owner, name):
    calls, method = [], getattr(owner, name)
    monkeypatch.setattr(owner, name, lambda *a: calls.append(1) or method(*a))
    return calls


def assert_as_the_default_mode(host, request, options=SPLIT):
    result, expected = host.answer(request, options), host.answer(request)
    assert (result.status, result.cost) == (expected.status, expected.cost)


@pytest.mark.usefixtures("no_tree_alone")
def test_corridors_prove_nothing_about_the_whole_network(host, monkeypatch):
    turns = calls_of(monkeypatch, corridors.Corridors, "turn")
    for seed in seeds(8):
        network = generator.grid(6, seed)
        source, via, target = random.Random(seed).sample(network.nodes, 3)
        constraints = [acg.SrLabels("metric_1", max=3), acg.Include([via])]
        constraints.append(acg.Bound("metric_2", max=700))
        assert_as_the_default_mode(host, acg.Request(network, source, target, "cost", constraints))
    assert turns


@pytest.mark.usefixtures("no_tree_alone")
def test_covers_of_the_flow_prove_nothing_about_the_whole_network(host, monkeypatch):
    monkeypatch.setattr(auto, "_TRIAL_TURNS", 1)
    monkeypatch.setattr(flow_cover, "_FIRST_PATHS", 2)
    turns = calls_of(monkeypatch, flow_cover.FlowCover, "turn")
    for seed in seeds(6):
        assert_as_the_default_mode(host, generator.feasible(generator.grid(8, seed), 16, seed))
    assert turns


@pytest.mark.usefixtures("level_by_level")
def test_a_screened_tree_with_no_memory_to_spare_stays_exact(host, monkeypatch):
    monkeypatch.setattr(screened_tree, "MOST_BYTES", 200)
    for seed in seeds(6):
        assert_as_the_default_mode(host, generator.feasible(generator.grid(6, seed), 10, seed))


@pytest.mark.parametrize("greedy", [False, True])
def test_a_vendors_kind_with_only_the_required_method_gets_a_route(tmp_path, greedy):
    command = ["python", str(ROOT / "benchmarks" / "colour_changes.py")]
    entry = {"name": "vendor", "command": command, "settings": {"greedy": greedy}}
    with acg.Host(plugins_file(tmp_path, entry)) as host:
        request = acg.read(Families(tmp_path, host, 5).colours(2, "vendor")[1])
        result = host.answer(request)
    assert result.status == "optimal" or (greedy and result.status == "feasible")
    assert is_solution(request, list(result.arcs), result.cost)


def test_an_lp_that_ends_in_an_unknown_status_proves_nothing(host, monkeypatch):
    monkeypatch.setattr(SolvingChain, "invert", lambda *_: Solution("UNKNOWN", None, {}, {}, {}))
    solves = calls_of(monkeypatch, SolvingChain, "invert")
    options = acg.Options(split=True, strategy="paper", lp_solver="HIGHS")
    for seed in seeds(3):
        request = generator.feasible(generator.grid(6, seed), 10, seed)
        assert_as_the_default_mode(host, request, options)
    assert solves


def test_threads_that_solve_lps_leave_the_warning_filters_alone(host):
    options = acg.Options(split=True, strategy="paper", lp_solver="CLARABEL")
    requests = [generator.feasible(generator.grid(6, seed), 10, seed) for seed in range(6)]
    host.answer(requests[0], options)
    before = [*warnings.filters]
    with ThreadPoolExecutor(3) as pool:
        results = [*pool.map(lambda request: host.answer(request, options), requests)]
    assert sum(result.stats.lp_solves for result in results)
    assert warnings.filters == before
