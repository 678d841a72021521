"""Plugins that crash, hang or lose their connection."""

import subprocess
import sys
import threading
from concurrent.futures import ThreadPoolExecutor

import pytest

import acg_host as acg
from acg_host.runtime.plugin_client import RESTARTS
from tests.runtime.faults.faulty import SECRET
from tests.runtime.faults.rig import ALWAYS, REQUEST, dialled, gateway, host_for, remote
from tests.support import ACG, json_lines, plugins_file, run_acg, wait_until

SPLIT = acg.Options(split=True, threads=1)
SHORT = acg.Options(time_limit=0.3)


def solved(result):
    return (result.status, result.cost) == ("optimal", 6)


def solve_command(folder, entry):
    (folder / "links.csv").write_text("source,target,cost,delay\nA,B,1,1\n")
    plugins = plugins_file(folder, {"name": "faulty", **entry}, installed=False)
    ends = "--from", "A", "--to", "B", "--max", "delay=5"
    return "solve", folder / "links.csv", *ends, "--plugins", plugins, "--json"


@pytest.mark.usefixtures("level_by_level")
def test_a_crash_in_mid_search_restarts_the_plugin_and_reopens_its_atomics(script):
    with host_for(script) as host:
        script.set("kill", at=1)
        assert solved(host.answer(REQUEST, SPLIT))
    assert len(script.events("fault")) == 1
    assert len({call["pid"] for call in script.events("Solve")}) == 2


def test_a_plugin_that_keeps_dying_gives_exit_4_and_its_last_output(script, tmp_path):
    script.set("kill", times=ALWAYS)
    done = run_acg(*solve_command(tmp_path, script.launch))
    assert done.returncode == 4
    assert json_lines(done)[0]["status"] == "error"
    for words in ('Plugin "faulty"', "3 restarts did not help", "signal 9", SECRET):
        assert words in done.stderr
    assert len(script.events("Describe")) == 1 + RESTARTS


def test_a_plugin_that_dies_at_launch_gives_exit_4_and_its_last_output(tmp_path):
    command = [sys.executable, "-c", "print('no licence found'); exit(7)"]
    done = run_acg(*solve_command(tmp_path, {"command": command}))
    assert done.returncode == 4
    assert "It exited with 7" in done.stderr
    assert "no licence found" in done.stderr


def test_a_plugin_that_never_listens_is_named_at_the_time_limit(script):
    with host_for(script, {"command": ["sleep", "60"]}) as host:
        result = host.answer(REQUEST, SHORT)
    assert result.status == "unknown"
    assert 'Plugin "faulty" had not answered' in result.reason


def test_another_plugin_takes_over(script):
    with host_for(script, spare=True) as host:
        script.set("error", at=1, times=ALWAYS)
        result = host.answer(REQUEST, SPLIT)
    assert solved(result)
    assert "faulty" not in {atomic.plugin for atomic in result.atomics}
    assert 'Plugin "faulty" failed' in result.warnings[0]


@pytest.mark.usefixtures("level_by_level")
def test_without_a_successor_the_answer_names_the_plugin_and_keeps_its_verified_path(script):
    def fail_once_there_is_a_path(progress):
        if progress.cost is not None:
            script.set("extra-result", times=ALWAYS)

    # The direct arc is found at once, and cheaper chains keep the search going after that.
    chain = [(node, node + 1) for node in range(6) for _ in range(2)]
    metrics = {"cost": [1] * 12 + [50], "a": [2, 0] * 6 + [5], "b": [0, 2] * 6 + [5]}
    network = acg.Network(range(7), *zip(*chain, (0, 6), strict=True), metrics)
    request = acg.Request(network, 0, 6, "cost", [acg.Bound("a", max=5), acg.Bound("b", max=5)])
    with host_for(script) as host, pytest.raises(acg.PluginError, match='"faulty"') as caught:
        host.answer(request, SPLIT, watch=fail_once_there_is_a_path)
    result = caught.value.result
    assert (result.status, result.arcs, result.lower_bound) == ("error", [12], None)
    assert '"faulty"' in result.reason


@pytest.mark.parametrize("fault", ["freeze", "deadlock"])
def test_a_hung_plugin_is_cut_off_and_named_and_spoils_no_later_request(script, fault):
    with host_for(script, patience=600) as host:
        assert solved(host.answer(REQUEST))
        script.set(fault)
        result = host.answer(REQUEST, SHORT)
        assert result.status == "unknown"
        assert 'Plugin "faulty" had not answered' in result.reason
        assert not script.living()
        assert solved(host.answer(REQUEST, acg.Options(time_limit=30)))


def test_a_remote_plugin_that_hangs_spoils_no_later_request(script):
    with remote(script) as reach, host_for(script, reach, patience=600) as host:
        assert solved(host.answer(REQUEST))
        script.set("deadlock")
        assert host.answer(REQUEST, acg.Options(time_limit=0.6)).status == "unknown"
        assert wait_until(lambda: not script.living())
        assert solved(host.answer(REQUEST, acg.Options(time_limit=30)))


def test_a_plugin_that_hangs_with_time_to_spare_is_restarted_within_the_request(script):
    with host_for(script, patience=4) as host:
        script.set("freeze", at=1)
        assert solved(host.answer(REQUEST, SPLIT))
    assert len(script.events("fault")) == 1


def test_a_plugin_frozen_in_a_cancelled_request_spoils_no_later_one(script):
    cancel = threading.Event()
    with host_for(script, patience=600) as host, ThreadPoolExecutor() as pool:
        script.set("freeze")
        options = acg.Options(strategy="paper", t_atomic=60)
        cancelled = pool.submit(host.answer, REQUEST, options, cancel=cancel)
        assert wait_until(lambda: script.events("fault"), 30)
        cancel.set()
        assert cancelled.result(30).status == "unknown"
        assert solved(host.answer(REQUEST, acg.Options(time_limit=30)))


def test_requests_side_by_side_all_survive_one_crash(script):
    with host_for(script) as host, ThreadPoolExecutor(6) as pool:
        script.set("kill", at=8)
        assert all(pool.map(lambda _: solved(host.answer(REQUEST, SPLIT)), range(12)))
    assert len(script.events("fault")) == 1


def test_a_remote_plugin_is_redialled_a_bounded_number_of_times(script):
    with remote(script) as reach, host_for(script, reach) as host:
        script.set("drop", at=1)
        assert solved(host.answer(REQUEST, SPLIT))
        assert len(script.events("Describe")) == 2
        script.set("drop", times=ALWAYS)
        with pytest.raises(acg.PluginError, match=r'"faulty".*3 redials did not help'):
            host.answer(REQUEST)


def test_a_redial_that_is_dropped_at_the_start_of_a_request_is_repeated(script):
    with remote(script) as reach, host_for(script, reach) as host:
        script.set("no-such-arc")  # after which the host hangs up
        with pytest.raises(acg.PluginError, match="broke the contract"):
            host.answer(REQUEST)
        script.set(None, times=0)
        script.drop_next_connection()
        assert solved(host.answer(REQUEST))


def test_a_remote_plugin_is_redialled_when_its_connection_falls_silent(script, monkeypatch):
    monkeypatch.setattr("acg_host.runtime.dial._PING_AFTER", 1)
    monkeypatch.setattr("acg_host.runtime.dial._PING_TIMEOUT", 1)
    with remote(script) as reach, host_for(script, reach, patience=600) as host:
        script.set("silence", at=1)
        assert solved(host.answer(REQUEST, SPLIT))
        assert len(script.events("Describe")) == 2


def test_a_remote_plugin_that_is_gone_is_named_and_used_again_once_it_is_back(script, tmp_path):
    address = f"unix:{tmp_path}/s"
    with host_for(script, dialled(address)) as host:
        with gateway(script, address):
            assert solved(host.answer(REQUEST))
        with pytest.raises(acg.PluginError, match='"faulty" cannot be reached'):
            host.answer(REQUEST)
        with gateway(script, address):
            assert solved(host.answer(REQUEST))


def test_a_frozen_plugin_does_not_outlive_a_killed_host(script, tmp_path):
    script.set("freeze")
    with subprocess.Popen([*ACG, *solve_command(tmp_path, script.launch)]) as host:
        frozen = wait_until(lambda: script.events("fault") and script.living(), 60)
        host.kill()
    assert frozen
    assert wait_until(lambda: not script.living())
