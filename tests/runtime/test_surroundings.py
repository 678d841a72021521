"""Plugins start wherever the host is installed, and whatever becomes of temporary folders."""

import os
import shutil
import subprocess
import sysconfig
import tempfile
import venv
from pathlib import Path

import pytest

import acg_host as acg
import acg_plugins
from acg_host.runtime import environment
from acg_host.runtime.entry import Entry
from acg_host.runtime.process import Process, ProcessCleanup
from tests.service.rig import EASY
from tests.support import ROOT, messages, wait_until


def test_bundled_plugins_start_from_a_folder_on_pythonpath(tmp_path):
    """The layout that `pip install --target` makes, and an interpreter that has nothing else."""
    (target := tmp_path / "target").mkdir()
    for package in (acg, acg_plugins):  # an editable install keeps each in two places
        for folder in package.__path__:
            shutil.copytree(folder, target / package.__name__, dirs_exist_ok=True)
    for installed in Path(sysconfig.get_path("platlib")).iterdir():
        if not (target / installed.name).exists():
            (target / installed.name).symlink_to(installed)
    venv.create(tmp_path / "bare", symlinks=True)
    (tmp_path / "grpc.py").write_text("raise SystemExit('the working folder was on the path')")
    python = [tmp_path / "bare" / "bin" / "python", "-P", "-m", "acg_host"]
    done = subprocess.run(
        [*python, "solve", ROOT / "examples" / "ring.yaml"],
        cwd=tmp_path,
        env=os.environ | {"PYTHONPATH": "target"},
        capture_output=True,
        text=True,
    )
    assert (done.returncode, messages(done)) == (0, [])


def test_another_interpreter_does_not_get_the_hosts_packages(monkeypatch, tmp_path):
    monkeypatch.setenv("PYTHONPATH", str(tmp_path))
    monkeypatch.syspath_prepend(tmp_path)
    assert "PYTHONPATH" not in environment.variables(Entry("x", ["/opt/python"]), tmp_path)


@pytest.mark.parametrize("name", ["a,b", "caf\udce9", "50%25", "a?b", "a#b", "a\nb", "x" * 99])
def test_no_socket_goes_where_grpc_would_misread_its_path(name, monkeypatch):
    with tempfile.TemporaryDirectory(dir="/tmp") as short:
        (awkward := Path(short, name)).mkdir()
        monkeypatch.setattr(tempfile, "tempdir", str(awkward))
        (folder := environment.make_private_folder()).rmdir()
    assert folder.parent == Path("/tmp")


def test_plugins_start_again_after_a_cleaner_has_removed_the_temporary_folder(monkeypatch):
    monkeypatch.setattr(tempfile, "tempdir", folder := tempfile.mkdtemp(dir="/tmp"))
    with acg.Host() as host:
        plugin = host._catalog.plugins[host.answer(EASY).atomics[0].plugin]
        assert any(Path(folder).glob("*/socket"))
        shutil.rmtree(folder)
        assert host.answer(EASY).cost == 5
        plugin.discard()
        assert (host.answer(EASY).cost, plugin.restarts) == (5, 1)


@pytest.mark.parametrize("watchdog_lives", [True, False])
def test_a_group_is_signalled_only_while_its_id_cannot_be_reused(monkeypatch, watchdog_lives):
    """The system keeps an id for as long as its group has a member."""
    process = Process(Entry("brief", ["/bin/sh", "-c", "read line"]), ProcessCleanup())
    process._popen.kill()
    assert wait_until(lambda: not process.alive)  # which reaps it
    if not watchdog_lives:
        process._watchdog.kill()
        os.waitid(os.P_PID, process._watchdog.pid, os.WEXITED | os.WNOWAIT)
    signalled, killpg = [], os.killpg

    def checked(group, number):
        signalled.append(os.getpgid(process._watchdog.pid) == group)
        killpg(group, number)

    monkeypatch.setattr(os, "killpg", checked)
    process.stop()
    process.stop()
    assert signalled == [True] * watchdog_lives
    assert not process.socket.parent.exists()
