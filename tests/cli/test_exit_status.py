"""Status 1 means infeasible and nothing else, whatever becomes of the standard streams."""

import json
import os
import subprocess
import sys

import pytest

from acg_host.cli import app, sdk_app
from tests.service.rig import LINKS
from tests.support import ACG, ROOT, messages

RING = ROOT / "examples" / "ring.yaml"


def redirected(redirection, *arguments):
    command = ["/bin/sh", "-c", f'exec "$@" {redirection}', "sh", *ACG, *map(str, arguments)]
    return subprocess.run(command, capture_output=True, text=True, timeout=120)


def unread(*arguments):
    """As `| head` leaves it: a pipe whose reader has gone."""
    reader, writer = os.pipe()
    os.close(reader)
    with os.fdopen(writer) as pipe:
        return subprocess.run(
            [*ACG, *arguments], stdout=pipe, stderr=subprocess.PIPE, text=True, timeout=120
        )


@pytest.mark.parametrize("arguments", [("solve", RING), ("--help",)])
def test_a_reader_that_leaves_ends_the_command_quietly(arguments):
    done = unread(*arguments)
    assert (done.returncode, messages(done)) == (141, [])


def test_the_report_is_whole_although_the_reader_left(tmp_path):
    (links := tmp_path / "links.csv").write_text(LINKS)
    (table := tmp_path / "table.csv").write_text("id,source,target\nfirst,a,c\nlast-row,a,b\n")
    done = unread("solve", links, "--requests", table, "--report", tmp_path / "x.html")
    assert done.returncode == 141
    assert "last-row" in (tmp_path / "x.html").read_text()


@pytest.mark.parametrize(
    ("redirection", "arguments", "words"),
    [(">/dev/full", ("solve", RING, "--json"), "No space"), (">&-", ("--version",), "closed")],
)
def test_output_that_cannot_be_written_is_an_error_of_its_own(redirection, arguments, words):
    done = redirected(redirection, *arguments)
    assert done.returncode == 5
    assert words in done.stderr
    assert len(messages(done)) == 1


def test_closed_input_and_error_streams_change_no_answer():
    done = redirected("<&- 2>&-", "solve", RING, "--json")
    assert (done.returncode, json.loads(done.stdout)["cost"]) == (0, 12)


def test_an_error_that_cannot_be_shown_keeps_its_status():
    assert redirected("2>/dev/full", "solve", "no-such-file").returncode == 2


@pytest.mark.parametrize("error", ["KeyError", "EOFError", "MemoryError"])
def test_a_fault_in_the_command_itself_is_not_taken_for_infeasible(error):
    script = f"""
from acg_host.cli import app, main
@app.app.command()
def fail(): raise {error}
main()
"""
    done = subprocess.run([sys.executable, "-c", script, "fail"], capture_output=True)
    assert done.returncode == 6
    assert done.stderr.splitlines()[-1].startswith(b"error: ")


@pytest.mark.parametrize(
    "arguments",
    [("certs", "ca", "."), ("generate", "--grid", 9, "--output", "x"), ("plugins", "new", "mine")],
)
def test_a_full_disk_leaves_no_half_of_a_file(tmp_path, arguments):
    assert on_a_full_disk(tmp_path, *arguments) == 2
    assert not any(path.is_file() for path in tmp_path.rglob("*"))


def test_a_full_disk_leaves_the_last_report_as_it_was(tmp_path):
    (page := tmp_path / "x.html").write_text("yesterday")
    assert on_a_full_disk(tmp_path, "solve", RING, "--report", page) == 2
    assert [path.read_text() for path in tmp_path.iterdir()] == ["yesterday"]


def on_a_full_disk(folder, *arguments):
    command = ["/bin/sh", "-c", 'ulimit -f 0; exec "$@"', "sh", *ACG, *map(str, arguments)]
    done = subprocess.run(command, capture_output=True, text=True, cwd=folder, timeout=120)
    assert "File too large" in done.stderr
    return done.returncode


@pytest.mark.parametrize("commands", [app.app, sdk_app.app])
def test_typer_finds_no_cause_of_its_own_for_status_1(commands, monkeypatch):
    def fail(*arguments):
        raise EOFError

    monkeypatch.setattr("acg_host.remote.certs.make_ca", fail)
    monkeypatch.setenv("_ACG_COMPLETE", "anything")
    with pytest.raises(RuntimeError, match="went unhandled"):
        commands(["certs", "ca", "unused"], prog_name="acg")


def test_a_placement_is_reported_although_the_reader_left(tmp_path):
    demands = "--requests", RING.with_name("demands.csv")
    done = unread("place", RING.with_name("core.csv"), *demands, "--report", tmp_path / "x.html")
    assert done.returncode == 141
    assert "</html>" in (tmp_path / "x.html").read_text()
