"""A vendor's installs, in empty environments and with no compiler."""

import os
import subprocess
import sys

import pytest

import acg_host as acg
from tests.support import ROOT, plugins_file

MOST_BYTES = 150 * 10**6
SAMPLE = "{kind: acme.slow_links, metric: delay, above: 5, max: 1}"


def run(*command, **options):
    environment = os.environ | {"CC": "false", "CXX": "false", "PIP_ONLY_BINARY": ":all:"}
    done = subprocess.run(command, env=environment, capture_output=True, text=True, **options)
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout


def environment_with(project, folder):
    run(sys.executable, "-m", "venv", folder)
    run(folder / "bin/pip", "install", ".", cwd=project)
    return folder / "bin"


@pytest.fixture(scope="module")
def toolkit(tmp_path_factory):
    return environment_with(ROOT / "sdk", tmp_path_factory.mktemp("toolkit"))


@pytest.fixture(scope="module")
def acme(toolkit, tmp_path_factory):
    run(toolkit / "acg-sdk", "plugins", "new", folder := tmp_path_factory.mktemp("new") / "acme")
    return folder


def test_a_new_plugin_installs_alone_in_150_mb_and_answers_the_host(acme, tmp_path):
    python = environment_with(acme, tmp_path / "env") / "python"
    files = [file.lstat() for file in (tmp_path / "env").rglob("*")]
    assert sum(512 * file.st_blocks for file in files) <= MOST_BYTES
    entry = {"name": "acme", "command": [str(python), "-m", "acme"]}
    with acg.Host(plugins_file(tmp_path, entry)) as host:
        result = host.answer(acg.read(acme / "request.yaml"))
    assert (result.status, result.cost) == ("optimal", 4)


def test_the_toolkit_checks_and_serves_a_plugin_without_the_host(toolkit, acme, tmp_path):
    command = [toolkit / "acg-sdk", "plugins"]
    plugin = ["acme", "--plugins", acme / "plugins.yaml"]
    options = ["--sample", SAMPLE, "--network", acme / "links.csv", "--cases", "2"]
    assert "The plugin conforms" in run(*command, "check", *plugin, *options)
    lacking = [*command, "check", *plugin, "--network", "topohub:sndlib/germany50"]
    assert "pip install topohub" in subprocess.run(lacking, capture_output=True, text=True).stderr
    run(toolkit / "acg-sdk", "certs", "ca", tmp_path / "keys")
    serve = [*command, "serve", *plugin, "--listen", "127.0.0.1:0"]
    with subprocess.Popen(serve, stdout=subprocess.PIPE, text=True) as server:
        try:
            entry = {"name": "acme", "address": server.stdout.readline().split()[-1]}
            with acg.Host(plugins_file(tmp_path, entry)) as host:
                assert host.answer(acg.read(acme / "request.yaml")).cost == 4
        finally:
            server.terminate()


def test_installing_and_removing_a_plugin_leaves_another_sdk_alone(toolkit, acme):
    where = [toolkit / "python", "-I", "-c", "import acg_host.sdk as s; print(s.__file__)"]
    before = run(*where)
    run(toolkit / "pip", "install", acme)
    assert run(*where) == before
    run(toolkit / "pip", "uninstall", "--yes", "acme")
    assert run(*where) == before
