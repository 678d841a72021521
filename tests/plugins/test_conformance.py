"""Every plugin in the project passes the kit."""

import subprocess
import sys

import pytest

import acg_host as acg
from acg_host.sdk.conformance import check
from acg_plugins.manifest import BUNDLED
from tests.support import ROOT

EXAMPLES = ROOT / "examples"


def passed(outcomes):
    return {outcome.trial for outcome in outcomes if outcome.result == "passed"}


@pytest.mark.parametrize("name", [declaration.name for declaration in BUNDLED.values()])
def test_a_bundled_plugin_conforms(name):
    assert {"plain cases", "atomic ids", "shutdown"} <= passed(check(name, cases=5))


@pytest.mark.parametrize(("target", "cases"), [("go", 20), ("rust", 20), ("cpsat", 4)])
def test_a_plugin_with_its_own_toolchain_conforms(built, target, cases):
    assert {"prefixes", "banned arcs", "budgets"} <= passed(check(built(target), cases=cases))


def test_the_wrapped_program_conforms_with_no_abilities():
    trials = passed(check("legacy", plugins=EXAMPLES / "legacy/plugins.yaml", cases=1))
    assert "deadlines" in trials
    assert not {"prefixes", "banned arcs", "budgets"} & trials


@pytest.mark.parametrize(
    ("name", "sample"),
    [
        ("carrier", {"kind": "bound", "metric": "latency", "max": 20}),
        ("compliance", {"kind": "compliance.cleared", "level": 2}),
    ],
)
def test_a_vendor_with_private_data_conforms_on_the_operators_network(name, sample):
    folder = EXAMPLES / "confidential"
    outcomes = check(
        name,
        plugins=folder / name / "plugins.yaml",
        samples=[sample],
        network=acg.read_network(folder / "operator/links.csv"),
        cases=5,
    )
    [note] = [outcome.note for outcome in outcomes if outcome.trial == "plain cases"]
    assert note.endswith("solutions accepted"), "the sample must split the solutions"


@pytest.mark.parametrize(
    ("name", "sample"),
    [
        ("capacity", {"kind": "bound", "metric": "weight", "max": 20}),
        ("conflicts", {"kind": "example.conflicts", "pairs": [[0, 4], [2, 7], [1, 2]]}),
    ],
)
def test_a_subset_plugin_conforms(name, sample):
    outcomes = check(name, plugins=EXAMPLES / "knapsack/plugins.yaml", samples=[sample], cases=4)
    assert {"negative costs", "prefixes"} <= passed(outcomes)


def test_a_plugin_does_not_load_the_kit():
    code = "import sys, acg_host.sdk; print([m for m in sys.modules if 'conformance' in m])"
    assert subprocess.check_output([sys.executable, "-c", code], text=True) == "[]\n"
