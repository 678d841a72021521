"""An atomic whose queries are dear is asked far less, and the answers stay right."""

import random

import pytest

import acg_host as acg
from acg_host.remote.gateway import AccessPolicy, Gateway
from acg_host.runtime.discovery import discover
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
