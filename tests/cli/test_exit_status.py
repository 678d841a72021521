"""Status 1 means infeasible and nothing else, whatever becomes of the standard streams."""

import json
import os
import subprocess
import sys

import pytest

from tests.service.rig import LINKS
from tests.support import ACG, ROOT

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
    assert (done.returncode, done.stderr) == (141, "")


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
    assert len(done.stderr.splitlines()) == 1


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


def test_a_full_disk_leaves_no_half_of_a_key_pair(tmp_path):
    command = ["/bin/sh", "-c", 'ulimit -f 0; exec "$@"', "sh", *ACG, "certs", "ca", tmp_path]
    assert subprocess.run(command, capture_output=True).returncode == 2
    assert not any(tmp_path.iterdir())
