"""An atomic whose queries are dear is asked far less, and the answers stay right."""

import random

import pytest

import acg_host as acg
from acg_host.remote.gateway import AccessPolicy, Gateway
from acg_host.runtime.discovery import discover
from acg_host.search import auto
from benchmarks.queries import requests
from tests.support import assert_right, brute, plugins_file, random_request, seeds

ABLE = ["prefix", "banned", "costly"]


@pytest.mark.parametrize(
    "settings",
    [
        {"abilities": ABLE, "check": True},
        {"abilities": ABLE, "check": True, "exact": False},
        {"abilities": ["costly"]},
    ],
    ids=["exact", "heuristic", "least"],
)
def test_costly_atomics_agree_with_enumeration(tmp_path, settings):
    entry = brute("dear", ["bound"], **settings) | {"preference": 1}
    with acg.Host(plugins_file(tmp_path, entry)) as host:
        for seed in seeds(40):
            request = random_request(random.Random(seed))
            strategy = "paper" if seed == 1 else "auto"
            assert_right(request, host.answer(request, acg.Options(strategy=strategy)))


def test_a_budget_makes_the_host_ask_less_for_the_same_answers(tmp_path):
    [entry] = [entry for entry in discover() if entry.name == "multipulse"]

    def results(**policy):
        with Gateway(entry, "127.0.0.1:0", AccessPolicy(**policy), print) as served:
            file = plugins_file(tmp_path, {"name": "vendor", "address": served.address})
            with acg.Host(file) as host:
                return [host.answer(request) for request in requests(host, 8, 10)]

    free, metered = results(), results(budget=10**6)
    assert [(r.status, r.cost) for r in free] == [(r.status, r.cost) for r in metered]
    spent = [sum(result.stats.queries["vendor"] for result in each) for each in (free, metered)]
    assert spent[1] < spent[0] / 2


@pytest.mark.usefixtures("level_by_level")
def test_a_costly_atomic_is_spared_bounds_in_bulk_and_random_searches(tmp_path, monkeypatch):
    """The plugin declares bounds that it does not have, so it fails if it is asked for them."""
    turns, turn = [], auto.PathRoot.turn
    monkeypatch.setattr(auto.PathRoot, "turn", lambda *a, **k: turns.append(turn(*a, **k)))
    monkeypatch.setattr(auto.PathRoot, "sample", lambda *_: pytest.fail("sampled"))
    monkeypatch.setattr(auto, "Corridors", lambda *_: pytest.fail("sought corridors"))
    monkeypatch.setattr(auto, "_TREE_ALONE", 0)
    monkeypatch.setattr(auto, "_TRIAL_TURNS", 1)
    monkeypatch.setattr(auto, "_MASTER_SLOW", 4)
    abilities = [*ABLE, "arc_bounds", "prefix_bounds"]
    entry = brute("dear", ["bound"], abilities=abilities, check=True) | {"preference": 1}
    with acg.Host(plugins_file(tmp_path, entry)) as host:
        for seed in seeds(40):
            request = random_request(random.Random(seed))
            assert_right(request, result := host.answer(request, acg.Options(split=True)))
            assert not result.warnings
    assert turns
