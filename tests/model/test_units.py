"""Units and node metrics, from a constraint to its answer."""

import random

import pytest

import acg_host as acg
from acg_host.model.metric_names import split_name
from acg_host.model.units import Quantity, convert
from tests.support import all_paths, random_network


@pytest.mark.parametrize(
    ("text", "unit", "value"),
    [
        ("1.1ms", "us", 1100),
        ("250 µs", "ms", 0.25),
        ("40G", "Mbit/s", 40_000),
        ("1 MB/s", "Mbit/s", 8),
        ("1 Mb/s", "kbit/s", 1000),
        ("0.1%", "ppm", 1000),
        ("10 miles", "km", 16.09344),
        ("5m", "km", 0.005),
    ],
)
def test_conversion_is_exact(text, unit, value):
    quantity = Quantity.of(text)
    assert convert(quantity, quantity.unit, unit) == value


@pytest.mark.parametrize(
    ("name", "parts"),
    [
        ("delay_ms", ("delay", "ms")),
        ("capacity_gbit_s", ("capacity", "Gbit/s")),
        ("cost_eur", ("cost", "EUR")),
        ("cost_us", ("cost_us", "")),
        ("loss_percent", ("loss", "%")),
    ],
)
def test_a_name_may_end_in_its_unit(name, parts):
    assert split_name(name) == parts


@pytest.fixture
def network():
    metrics = {"cost": [1, 2], "delay_us": [1700, 1600], "bandwidth_mbps": [1e4, 4e4]}
    metrics["loss_percent"] = [0.2, 0.1]
    return acg.Network("AB", [0, 0], [1, 1], metrics, link_names=["old", "new"])


@pytest.mark.parametrize(
    "constraint",
    [
        acg.Bound("delay", max="1.6ms"),
        acg.Bound("delay_us", max=1600),
        acg.Bandwidth("40G"),
        acg.Loss(max="0.1%"),
        acg.Exclude(links=["old"]),
    ],
    ids=str,
)
def test_a_limit_is_converted_to_the_unit_of_its_metric(host, network, constraint):
    answer = host.solve(network, "A", "B", constraints=[constraint]).to_json()
    assert (answer["links"], answer["objective"], answer["warnings"]) == (["new"], "cost", ())
    assert answer["units"]["delay_us"] == "us"


@pytest.mark.parametrize(
    ("metric", "cause"), [("cost", "states none for cost"), ("delay", "cannot be converted")]
)
def test_a_unit_that_cannot_be_converted_is_an_error(host, network, metric, cause):
    with pytest.raises(acg.InputError, match=cause):
        host.solve(network, "A", "B", constraints=[acg.Bound(metric, max="5 km")])


def test_a_bound_on_bandwidth_stays_a_sum_and_says_so(host, network):
    result = host.solve(network, "A", "B", constraints=[acg.Bound("bandwidth", min=5)])
    assert "limits the sum" in result.warnings[0]


def test_node_metrics_count_both_ends_as_enumeration_does(host):
    rng = random.Random(0)
    for _ in range(40):
        plain = random_network(rng, directed=True)
        load = [rng.randint(0, 5) for _ in plain.nodes]
        arrays = plain.nodes, plain.tails, plain.heads, {"cost": plain.metrics["cost"]}
        network = acg.Network(*arrays, node_metrics={"load": load})
        source, target, most = rng.randrange(4), rng.randrange(4), rng.randint(0, 14)
        figures = [
            (load[source] + sum(load[n] for n in plain.heads[p]), plain.metrics["cost"][p].sum())
            for p in all_paths(plain, source, target)
        ]
        bounded = host.solve(network, source, target, constraints=[acg.Bound("load", max=most)])
        best = min((cost for used, cost in figures if used <= most), default=None)
        assert bounded.cost == pytest.approx(best)
        lightest = host.solve(network, source, target, minimize="load")
        assert lightest.cost == min((used for used, _ in figures), default=None)
