"""No plugin process or socket outlives its host, however the host ends."""

import os
import signal
import subprocess
import sys
from dataclasses import replace
from pathlib import Path

import psutil
import pytest

import acg_host as acg
from acg_host import generator
from acg_host.runtime.connection import Connection
from tests.support import ROOT, brute, is_gone, plugins_file, run_acg, wait_until

PAIR = acg.Network("ab", [0, 0], [1, 1], {"cost": [1, 2], "delay": [9, 1]})
QUICK = [acg.Bound("delay", max=5)]

SCRIPT = """
import sys, acg_host as acg
host = acg.Host()
network = acg.Network("ab", [0], [1], {"delay": [1]})
host.solve(network, "a", "b", constraints=[acg.Bound("delay", max=5), acg.Include("a b".split())],
           split=True)
print("warm", flush=True)
if input() == "raise":
    raise RuntimeError
"""


@pytest.mark.parametrize("ending", ["return", "raise", "SIGINT", "SIGKILL"])
def test_nothing_is_left(ending, tmp_path_factory):
    folder = tmp_path_factory.mktemp("t")
    with subprocess.Popen(
        [sys.executable, "-c", SCRIPT],
        stdin=subprocess.PIPE,
        stdout=subprocess.PIPE,
        stderr=subprocess.DEVNULL,
        text=True,
        env=os.environ | {"TMPDIR": str(folder)},
    ) as process:
        assert process.stdout.readline() == "warm\n"
        children = psutil.Process(process.pid).children(recursive=True)
        plugins = [child for child in children if "-m" in child.cmdline()]
        sockets = [p.environ()["ACG_PLUGIN_ADDRESS"].removeprefix("unix:") for p in plugins]
        assert len(sockets) == 2  # only those that the request needs
        plugins[0].suspend()  # so that it cannot notice its input closing
        if ending.startswith("SIG"):
            process.send_signal(getattr(signal, ending))
        else:
            print(ending, file=process.stdin, flush=True)
        process.wait(30)
    assert wait_until(lambda: all(map(is_gone, children)))
    assert wait_until(lambda: not any(Path(socket).parent.exists() for socket in sockets))


def test_an_awkward_tmpdir_and_a_proxy_setting_do_no_harm(tmp_path):
    (folder := tmp_path / "a,caf\udce9").mkdir()
    environment = os.environ | {"TMPDIR": str(folder), "http_proxy": "http://127.0.0.1:1"}
    assert run_acg("solve", ROOT / "examples" / "ring.yaml", env=environment).returncode == 0


def test_the_network_travels_once_and_a_small_request_takes_one_call(monkeypatch):
    sent, call = [], Connection.call
    monkeypatch.setattr(
        Connection, "call", lambda *arguments: (sent.append(arguments[2]), call(*arguments))[1]
    )
    network = generator.grid(8, 0)
    with acg.Host() as host:
        for seed in range(3):
            host.answer(generator.feasible(network, 8, seed), acg.Options(split=True))
        opened = [problem for message in sent for problem in getattr(message, "open", ())]
        assert sum(problem.topology.HasField("tails") for problem in opened) == 2  # plugins
        assert sum(c.values.HasField("data") for p in opened for c in p.constraints) == 6
        assert {len(problem.constraints) for problem in opened} == {1}
        del sent[:]
        assert host.answer(generator.feasible(network, 5, 9)).stats.calls == len(sent) == 1
        assert sent[0].ByteSize() < 1000


def launch_failure(tmp_path, code, **entry):
    file = plugins_file(tmp_path, {"name": "odd", "command": ["python", "-c", code], **entry})
    with acg.Host(file) as host, pytest.raises(acg.PluginError) as failure:
        host.solve(PAIR, "a", "b", constraints=[acg.Bound("delay", max=5, plugin="odd")])
    return str(failure.value)


def test_a_launch_error_shows_what_the_plugin_printed(tmp_path):
    message = launch_failure(tmp_path, "print('no licence'); exit(7)")
    assert "exited with 7" in message
    assert "no licence" in message


def test_a_plugin_that_never_listens_is_given_up(tmp_path):
    assert "did not start listening" in launch_failure(tmp_path, "input()", patience=0.2)


@pytest.mark.skipif(not Path("/proc/self/schedstat").exists(), reason="waits are not counted")
def test_a_plugin_is_not_given_up_while_it_waits_for_a_core(tmp_path):
    """It shares one with seven busy processes, for longer than its patience."""
    code = """
import os, time
os.sched_setaffinity(0, [min(os.sched_getaffinity(0))])
end, is_first = time.monotonic() + 0.8, all([os.fork() for _ in range(3)])
while time.monotonic() < end:
    pass
os._exit(7 * is_first)
"""
    assert "exited with 7" in launch_failure(tmp_path, code, patience=0.5)


def test_a_version_error_names_both_versions(tmp_path):
    code = (
        "from acg_host.contract import wire; wire.VERSIONS = (7,)\n"
        "import runpy; runpy.run_module('acg_plugins.larac', run_name='__main__')"
    )
    assert "versions [7] and this host [1]" in launch_failure(tmp_path, code)


def test_a_plugin_gets_only_the_environment_of_its_entry(tmp_path, monkeypatch):
    monkeypatch.setenv("HOST_SECRET", "x")
    code = "import os; print('saw', os.environ.get('HOST_SECRET'), os.environ['GIVEN'])"
    assert "saw None 010" in launch_failure(tmp_path, code, env={"GIVEN": "010"})


def test_a_changed_file_is_not_launched(tmp_path):
    (tmp_path / "solver.bin").write_text("changed")
    message = launch_failure(tmp_path, "open('ran', 'w')", sha256={"solver.bin": "ab" * 32})
    assert "SHA-256" in message
    assert not (tmp_path / "ran").exists()


def test_a_plugin_without_a_budget_is_cut_off_at_the_time_limit(tmp_path):
    request = generator.feasible(generator.grid(12, 0), 20, 0)  # far too large to enumerate
    with acg.Host(
        plugins_file(tmp_path, brute("slow", ["bound", "include"]), installed=False)
    ) as host:
        result = host.answer(request, acg.Options(time_limit=1))
        assert result.status == "unknown"


def test_another_takes_over_from_a_silent_plugin_without_a_budget(tmp_path):
    request = generator.feasible(generator.grid(12, 0), 20, 0)
    slow = brute("slow", ["bound"]) | {"preference": 1, "patience": 2.5}
    with acg.Host(plugins_file(tmp_path, slow)) as host:
        result = host.answer(replace(request, constraints=request.constraints[:1]))
    assert (result.status, result.atomics[0].plugin) == ("optimal", "multipulse")
    assert '"slow"' in result.warnings[0]


def test_closing_twice_is_harmless_and_a_closed_host_says_so():
    host = acg.Host()
    host.close()
    host.close()
    with pytest.raises(acg.InputError, match="closed"):
        host.solve(PAIR, "a", "b", constraints=QUICK)
