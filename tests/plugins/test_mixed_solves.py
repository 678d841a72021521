"""Plugins in other languages and wrapped engines take part in solves beside the bundled ones."""

import random

import pytest

import acg_host as acg
from examples.confidential import run_all as parties
from tests.support import ROOT, all_paths, assert_right, plugins_file, random_network, total

EXAMPLES = ROOT / "examples"

# The names are those of the carrier's private table, where bor-par has a latency of 14.9.
LINKS = """link,source,target,cost,delay
lis-mad,S,a,1,1
lis-por,a,b,1,1
por-bor,b,T,1,1
mar-lyo,S,V,1,1
mad-bor,V,T,3,1
mad-bar,V,c,2,9
bar-mar,c,T,2,9
bor-par,V,d,2,1
bor-lyo,d,T,3,1
mar-mil,V,e,3,1
lyo-zur,e,T,3,1
"""


def test_python_go_rust_and_a_remote_confidential_plugin_reach_the_optimum(built, tmp_path):
    """There are five routes. Each of the four cheapest breaks the rule of just one plugin."""
    (tmp_path / "links.csv").write_text(LINKS)
    network = acg.read_network(tmp_path / "links.csv")
    cheaper_without = {
        acg.Include(["V"], plugin="node-inclusion"): "SabT",
        acg.Bound("hops", 3, 4, plugin="hop-range"): "SVT",
        acg.Bound("delay", max=10, plugin="label-setting"): "SVcT",
        acg.Bound("latency", max=20, plugin="carrier"): "SVdT",
    }
    launched = [
        {"name": "hop-range", "command": built("go")},
        {"name": "label-setting", "command": built("rust")},
    ]
    parties.make_certificates(tmp_path / "operator")
    parties.make_certificates(tmp_path / "carrier", "--host", "127.0.0.1")
    with (
        parties.served("carrier", tmp_path) as address,
        acg.Host(plugins_file(tmp_path, *launched, parties.entry("carrier", address))) as host,
    ):
        result = host.solve(network, "S", "T", minimize="cost", constraints=cheaper_without)
        assert (result.status, result.cost, "".join(result.nodes)) == ("optimal", 7, "SVeT")
        assert {atomic.plugin for atomic in result.atomics} == {c.plugin for c in cheaper_without}
        for dropped, nodes in cheaper_without.items():
            rest = [constraint for constraint in cheaper_without if constraint != dropped]
            relaxed = host.solve(network, "S", "T", minimize="cost", constraints=rest)
            assert (relaxed.status, "".join(relaxed.nodes)) == ("optimal", nodes)


def test_go_and_rust_agree_with_enumeration(built, tmp_path):
    entries = [{"name": target, "command": built(target)} for target in ("go", "rust")]
    rng = random.Random(4)
    with acg.Host(plugins_file(tmp_path, *entries)) as host:
        for _ in range(40):
            network = random_network(rng, nodes=8)
            model = rng.choice(all_paths(network, 0, 7) or [[]])
            constraints = [
                acg.Bound("hops", len(model), len(model) + rng.randint(0, 1), plugin="go"),
                acg.Bound("a", max=total(network, "a", model), plugin="rust"),
                acg.Bound(
                    "b", max=total(network, "b", model) * rng.choice([0.5, 1]), plugin="rust"
                ),
            ]
            request = acg.Request(network, 0, 7, "cost", constraints)
            assert_right(request, host.answer(request))


@pytest.mark.parametrize("engine", ["legacy", "cpsat"])
def test_a_wrapped_engine_solves_its_example(built, engine):
    if engine == "cpsat":
        built(engine)
    request = acg.read(EXAMPLES / engine / "request.yaml")
    with acg.Host(EXAMPLES / engine / "plugins.yaml") as host:
        result = host.answer(request)
    expected = {"legacy": (6, "ACDE"), "cpsat": (6, "ABCDE")}[engine]
    assert (result.status, result.cost, "".join(result.nodes)) == ("optimal", *expected)
    assert engine in {atomic.plugin for atomic in result.atomics}
