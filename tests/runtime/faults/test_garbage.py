"""Plugins that answer, but wrongly."""

import random

import pytest

import acg_host as acg
from tests.runtime.faults.rig import ALWAYS, REQUEST, Script, host_for, remote
from tests.support import assert_right, random_request


@pytest.fixture(scope="module")
def lone(tmp_path_factory):
    script = Script(tmp_path_factory.mktemp("faulty"))
    with host_for(script) as host:
        yield host, script


@pytest.mark.parametrize(
    ("fault", "words"),
    [
        ("no-such-arc", "it returned"),
        ("not-a-path", "it returned"),
        ("ragged", "lengths do not add up"),
        ("nan", "NaN"),
        ("contradiction", "contradicted its own certificate"),
        ("oversized", "oversized message"),
    ],
)
def test_garbage_is_caught_and_attributed(lone, fault, words):
    host, script = lone
    script.set(fault)
    with pytest.raises(acg.PluginError, match=f'Plugin "faulty" .*{words}') as caught:
        host.answer(REQUEST)
    assert (caught.value.plugin, caught.value.result.arcs) == ("faulty", None)


def test_a_plugin_given_up_for_garbage_starts_afresh_for_the_next_request(lone):
    host, script = lone
    script.set("spoil")  # that process never gives a sound answer again
    with pytest.raises(acg.PluginError, match="broke the contract"):
        host.answer(REQUEST)
    assert host.answer(REQUEST).cost == 6


def test_a_flood_of_output_blocks_nothing_and_is_attributed(lone):
    host, script = lone
    script.set("flood")
    result = host.answer(REQUEST)
    assert (result.status, result.cost) == ("optimal", 6)
    assert 'Plugin "faulty" floods its output' in result.warnings[0]


def test_an_oversized_reply_behind_a_gateway_is_attributed(script):
    with remote(script) as reach, host_for(script, reach) as host:
        script.set("oversized")
        with pytest.raises(acg.PluginError, match=r'Plugin "faulty" .*oversized message'):
            host.answer(REQUEST)


def test_false_certificates_do_no_harm_where_the_entry_ignores_them(script):
    script.set("overclaim", times=ALWAYS)  # it calls every query infeasible
    rng = random.Random(7)
    with host_for(script, certificates=False) as host:
        for request in [REQUEST, *(random_request(rng) for _ in range(10))]:
            assert_right(request, host.answer(request))
    assert script.events("fault")
