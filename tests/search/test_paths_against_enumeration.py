"""Small random requests, through real plugin processes."""

import random
from dataclasses import replace

import pytest

import acg_host as acg
from acg_host import generator
from acg_host.search import auto
from acg_host.search.tree import prefix_tree, quotas, screened_tree
from tests.support import assert_right, brute, meets, plugins_file, random_request, seeds

KINDS = ["bound", "include"]
STRATEGIES = {
    "auto": {},
    "paper": {"strategy": "paper"},
    "paper, master at every node": {"strategy": "paper", "gamma": 1},
    "root": {"strategy": "root"},
}
PLUGIN_SETS = {
    "exact": ["multipulse"],
    "ignored certificates": ["multipulse"],
    "larac": ["larac"],
    "poor heuristic": ["poor"],
    "one method": ["minimal"],
    "bans without prefixes": ["banning"],
    "published": ["published"],
    "mixed": ["multipulse", "poor", "minimal", "banning"],
}


@pytest.fixture(scope="module")
def mixed_host(tmp_path_factory):
    entries = [
        brute("minimal", KINDS),
        brute("banning", KINDS, abilities=["banned"]),
        brute("poor", KINDS, exact=False, check=True, abilities=["prefix", "banned"]),
        {
            "name": "published",
            "command": "python -m acg_plugins.multipulse",
            "settings": {"search": "published"},
        },
    ]
    with acg.Host(plugins_file(tmp_path_factory.mktemp("plugin_set"), *entries)) as host:
        yield host


@pytest.mark.usefixtures("level_by_level")
@pytest.mark.parametrize("strategy", STRATEGIES)
@pytest.mark.parametrize("plugin_set", PLUGIN_SETS)
def test_every_strategy_with_every_set_of_plugins(mixed_host, plugin_set, strategy):
    for seed in seeds(25 if strategy == "auto" else 6):
        rng = random.Random(f"{plugin_set} {strategy} {seed}")
        request = random_request(rng, ranges=plugin_set != "larac", waypoints=plugin_set != "larac")
        pinned = [
            replace(c, plugin=rng.choice(PLUGIN_SETS[plugin_set])) for c in request.constraints
        ]
        request = replace(request, constraints=pinned)
        options = acg.Options(
            split=rng.random() < 0.8,
            heuristic=plugin_set == "ignored certificates",
            threads=rng.choice([None, 1]),
            time_limit=20,
            **STRATEGIES[strategy],
        )
        result = mixed_host.answer(request, options)
        assert_right(request, result, proven=strategy != "root")
        assert result.stats.calls < 5000  # the master ends, even where it can prove nothing


@pytest.mark.parametrize("split", [False, True])
@pytest.mark.usefixtures("level_by_level")
def test_the_bundled_plugins_as_assigned(host, split):
    statuses = set()
    for seed in seeds(150):
        request = random_request(random.Random(seed))
        result = host.answer(request, acg.Options(split=split))
        assert_right(request, result)
        statuses.add(result.status)
    assert statuses == {"optimal", "infeasible"}


@pytest.mark.usefixtures("level_by_level")
@pytest.mark.parametrize("tree", [prefix_tree.PrefixTree, screened_tree.ScreenedTree])
def test_the_masters_turns_and_its_prices_in_the_tree(host, monkeypatch, tree):
    """What `auto` does on long runs, brought forward to small ones."""
    priced, use = [], tree.use
    monkeypatch.setattr(tree, "use", lambda *a: priced.append(1) or use(*a))
    monkeypatch.setattr(auto, "tree_for", tree)
    monkeypatch.setattr(screened_tree, "_PROBES_AFTER", 0)
    monkeypatch.setattr(screened_tree, "_PROBE_SHARE", 10)
    monkeypatch.setattr(screened_tree, "_REVIEWED_SIZE", 0)
    monkeypatch.setattr(quotas, "_UNLIMITED_NODES", 5)
    monkeypatch.setattr(prefix_tree, "_FIRST_WAVE", 2)
    monkeypatch.setattr(auto, "_TREE_ALONE", 0)
    monkeypatch.setattr(auto, "_MASTER_SLOW", 4)
    for seed in seeds(10):
        request = generator.feasible(generator.grid(7, seed), 14, seed)
        result = host.answer(request, acg.Options(split=True))
        assert (result.status, result.cost) == ("optimal", host.answer(request).cost)
    assert priced


@pytest.mark.usefixtures("level_by_level")
def test_struck_arcs_reach_a_plugin_that_knows_no_bans(mixed_host):
    def avoids(network, source, arcs, constraint):
        if isinstance(constraint, acg.Exclude):
            return constraint.nodes[0] not in [source, *network.heads[arcs]]
        return meets(network, source, arcs, constraint)

    for seed in seeds(25):
        rng = random.Random(seed)
        request = random_request(rng)
        constraints = [replace(c, plugin="minimal") for c in request.constraints]
        constraints.append(acg.Exclude([rng.choice(request.network.nodes)]))
        request = replace(request, constraints=constraints)
        assert_right(request, mixed_host.answer(request), avoids)
