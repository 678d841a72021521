import json
import shlex
from typing import NamedTuple

import pytest
from typer.testing import CliRunner

from acg_host.cli import run
from acg_host.cli.app import app
from acg_host.model.errors import InputError


class Printed(NamedTuple):
    out: str
    err: str

    @property
    def answers(self):
        return [json.loads(line) for line in self.out.splitlines()]


@pytest.fixture
def acg(host, tmp_path, monkeypatch):
    """Runs a command among some files, in this process and with plugins that are warm."""

    def run_warm(jobs, options, plugins, workers, output, audit_log):
        run.run_on(host, jobs, options, 1, output)

    def command(line, files=None):
        for name, content in (files or {}).items():
            (tmp_path / name).write_bytes(content.encode() if isinstance(content, str) else content)
        try:
            done = CliRunner().invoke(app, shlex.split(line), catch_exceptions=False)
        except InputError as error:
            return Printed("", f"error: {error}")
        return Printed(done.stdout, done.stderr)

    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(run, "run_locally", run_warm)
    return command
