from types import SimpleNamespace

import pytest

import acg_host as acg
from acg_host.model.problem import Declaration, Kind
from acg_host.runtime.assignment import Unassignable, assign
from acg_host.runtime.discovery import discover
from acg_host.runtime.entry import Entry
from tests.support import plugins_file

NETWORK = acg.Network("ab", [0], [1], {"delay": [1], "jitter": [1]})
DELAY, JITTER, VIA = acg.Bound("delay", max=5), acg.Bound("jitter", max=5), acg.Include(["a"])
RANGE = acg.Bound("delay", 1, 5)


def vendor(*kinds, exact=True, **entry):
    return Entry("vendor", **entry), Declaration("vendor", kinds, exact)


def assigned(constraints, *vendors, split=False):
    pairs = [*vendors, *((entry, entry.declaration) for entry in discover())]
    plugins = [SimpleNamespace(name=e.name, entry=e, declaration=d) for e, d in pairs]
    rules = [(constraint, constraint._rule(NETWORK)) for constraint in constraints]
    assignments = assign(rules, plugins, "path", split)
    return [(assignment.plugin.name, assignment.constraints) for assignment in assignments]


def test_by_default_one_atomic_takes_all_that_it_can():
    assert assigned([DELAY, JITTER, VIA]) == [("multipulse", [DELAY, JITTER, VIA])]


def test_split_gives_each_constraint_to_its_specialist():
    expected = [("multipulse", [DELAY]), ("multipulse", [RANGE]), ("node-inclusion", [VIA])]
    assert assigned([DELAY, RANGE, VIA], split=True) == expected


def test_a_plugin_that_takes_one_metric_is_opened_several_times():
    one = vendor(Kind("bound", max_count=1), preference=1)
    assert assigned([DELAY, JITTER], one) == [("vendor", [DELAY]), ("vendor", [JITTER])]


def test_exact_beats_heuristic_and_preference_beats_both():
    assert assigned([DELAY], vendor(Kind("bound"), exact=False))[0][0] == "multipulse"
    assert assigned([DELAY], vendor(Kind("bound"), certificates=False))[0][0] == "multipulse"
    assert assigned([DELAY], vendor(Kind("bound"), exact=False, preference=1))[0][0] == "vendor"


def test_a_bundled_atomic_also_takes_the_unpinned_constraints_of_others():
    upper = vendor(Kind("bound", upper_only=True), preference=1)
    assert assigned([RANGE, JITTER], upper) == [
        ("vendor", [JITTER]),
        ("multipulse", [RANGE, JITTER]),
    ]
    pinned = acg.Bound("jitter", max=5, plugin="vendor")
    assert assigned([RANGE, pinned], upper) == [("vendor", [pinned]), ("multipulse", [RANGE])]


def test_a_plugins_own_metric_replaces_the_networks_only_by_a_pin():
    owner = vendor(Kind("bound", own_metrics=["delay", "secret"]), preference=1)
    assert assigned([DELAY], owner)[0][0] == "multipulse"
    assert assigned([acg.Bound("delay", max=5, plugin="vendor")], owner)[0][0] == "vendor"
    assert assigned([acg.Bound("secret", max=5)], owner)[0][0] == "vendor"
    with pytest.raises(Unassignable):
        assigned([acg.Bound("other", max=5)], owner)


@pytest.mark.parametrize(
    ("constraint", "message"),
    [
        (acg.Custom("acme.policy", {"region": "eu"}), 'No plugin takes.*"acme.policy region=eu"'),
        (acg.Bound("delay", 1, 5, plugin="larac"), '"larac" does not take.*1 <= delay <= 5'),
        (acg.Bound("delay", max=5, plugin="larak"), 'Did you mean "larac"'),
        (acg.Bound("dealy", max=5), 'no metric "dealy". Did you mean "delay"'),
        (acg.Exclude(["a"], plugin="larac"), "The host applies"),
    ],
)
def test_a_constraint_that_no_plugin_takes_is_named(host, constraint, message):
    with pytest.raises(acg.InputError, match=message):
        host.solve(NETWORK, "a", "b", constraints=[constraint])


def test_the_plugins_file_can_prefer_or_turn_off_a_bundled_plugin(tmp_path):
    preferred, off = (
        {"name": "larac", "preference": 2},
        {"name": "node-inclusion", "enabled": False},
    )
    with acg.Host(plugins_file(tmp_path, preferred, off)) as host:
        result = host.solve(NETWORK, "a", "b", constraints=[DELAY, VIA], split=True)
    assert [atomic.plugin for atomic in result.atomics] == ["larac", "multipulse"]


def test_an_installed_package_offers_a_plugin_by_an_entry_point(tmp_path, monkeypatch):
    (info := tmp_path / "acme-1.0.dist-info").mkdir()
    (info / "METADATA").write_text("Name: acme\nVersion: 1.0\n")
    (info / "entry_points.txt").write_text("[acg_host.plugins]\nacme = acg_plugins.larac\n")
    monkeypatch.syspath_prepend(tmp_path)
    with acg.Host() as host:
        pinned = acg.Bound("delay", max=5, plugin="acme")
        assert host.solve(NETWORK, "a", "b", constraints=[pinned]).atomics[0].plugin == "acme"


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("3", "expected a mapping"),
        ("plugin: []", 'line 1: unknown key "plugin". Did you mean "plugins"'),
        ("plugins:\n- name: x\n  comand: y", 'line 3: unknown key "comand"'),
        ("plugins:\n- command: y", "line 2: this entry has no name"),
        ("plugins:\n- name: multipuls", 'Did you mean "multipulse"'),
        ("plugins:\n- {name: x, command: y, address: z}", "command applies only"),
        ("plugins:\n- {name: x, command: ''}", "command is empty"),
        ("plugins:\n- {name: x, command: y, preference: high}", "give preference as a number"),
        ("plugins:\n- {name: x, command: y, sha256: {y: abc}}", "64 hexadecimal"),
        ("plugins:\n- {name: x, address: y, tls: {ca: z}}", "lacks certificate and key"),
        ("plugins:\n- {name: larac}\n- {name: larac}", 'line 3: "larac" is listed twice'),
    ],
)
def test_a_bad_plugins_file_is_refused_with_its_line(tmp_path, text, message):
    (file := tmp_path / "plugins.yaml").write_text(text)
    with pytest.raises(acg.InputError, match=message):
        acg.Host(file)
