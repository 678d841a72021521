from dataclasses import replace

import pytest

import acg_host as acg
from tests.support import brute, plugins_file

KINDS = ["bound", "include"]
PLUGIN_SETS = {
    "exact": ["multipulse"],
    "heuristic": ["poor"],
    "least": ["minimal"],
    "mixed": ["multipulse", "poor", "minimal"],
}


@pytest.fixture(scope="package")
def mixed_host(tmp_path_factory):
    entries = [
        brute("minimal", KINDS),
        brute("poor", KINDS, exact=False, check=True, abilities=["prefix", "banned"]),
    ]
    with acg.Host(plugins_file(tmp_path_factory.mktemp("plugin_set"), *entries)) as host:
        yield host


@pytest.fixture(params=PLUGIN_SETS)
def plugin_set(request):
    return request.param


@pytest.fixture
def pinned(plugin_set):
    """Gives each constraint to one of the set's plugins."""
    return lambda rng, constraints: [
        replace(constraint, plugin=rng.choice(PLUGIN_SETS[plugin_set]))
        for constraint in constraints
    ]
