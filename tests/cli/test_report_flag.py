"""`acg solve --report`, as a person runs it."""

import csv
import os
import signal
import subprocess

import pytest

import acg_host as acg
from acg_host.report import Report
from tests.report.pages import Page
from tests.support import ACG, run_acg

NAMES = ["<script>alert(1)</script>", "[red]x[/red]", '"><img src=x>', "{{ 7*7 }} &amp;", "Köln"]


@pytest.fixture
def links(tmp_path):
    (tmp_path / "links.csv").write_text("source,target,cost\nA,B,1\n")
    return tmp_path / "links.csv"


def test_names_stay_text_in_the_page_and_the_terminal(tmp_path):
    names = [*NAMES, "a\u202eb"]
    with (tmp_path / "<b>.csv").open("w", encoding="utf-8", newline="") as file:
        rows = zip(names, names[1:], [1] * 5, strict=False)
        csv.writer(file).writerows([("source", "target", "cost"), *rows])
    ends = "--from", names[0], "--to", names[-1], "--via", names[1]
    done = run_acg("solve", "<b>.csv", *ends, "--report", "out.html", cwd=tmp_path)
    shown = Page(tmp_path / "out.html")
    for text in (*NAMES, r"a\u202eb", "<b>.csv"):
        assert text in done.stdout
        assert text in shown.text
    assert not shown.all("script") + shown.all("img")
    assert "\u202e" not in done.stdout + shown.text


@pytest.mark.parametrize(
    ("report", "words"),
    [
        ("nowhere/out.html", "cannot be written"),
        (".", "cannot be written"),
        ("./request.yaml", "one of the input files"),
        ("links.csv", "would overwrite"),
        ("alias.html", "one of the input files"),
    ],
)
def test_a_path_that_will_not_do_is_refused_and_nothing_changes(links, report, words):
    request = links.with_name("request.yaml")
    request.write_text("network: links.csv\nsource: A\ntarget: B\n")
    links.with_name("alias.html").symlink_to(request)
    before = {path: path.read_bytes() for path in links.parent.iterdir()}
    with pytest.raises(acg.InputError, match=words):
        Report(links.parent / report, [request])
    assert before == {path: path.read_bytes() for path in links.parent.iterdir()}


def test_the_refusal_comes_before_solving(links):
    done = run_acg("solve", links, "--from", "A", "--to", "B", "--report", links)
    assert (done.returncode, done.stdout) == (2, "")
    assert "one of the input files" in done.stderr


def test_a_network_that_only_a_request_names_is_not_overwritten(links):
    network = links.rename(links.with_name("links.html"))
    links.with_name("request.yaml").write_text("network: links.html\nsource: A\ntarget: B\n")
    done = run_acg("solve", "request.yaml", "--report", network, cwd=links.parent)
    assert (done.returncode, network.read_text()[:6]) == (2, "source")


def test_ctrl_c_writes_what_was_answered(links):
    table, report = links.with_name("requests.csv"), links.with_name("out.html")
    table.write_text("source,target\n" + "A,B\n" * 50_000)
    command = [*ACG, "solve", links, "--requests", table, "--report", report]
    with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.PIPE) as process:
        for _ in range(2):
            process.stdout.readline()
        process.send_signal(signal.SIGINT)
        process.communicate(timeout=60)
    assert process.returncode == 130
    assert "stopped early" in Page(report).text
    assert Page(report).lines("route")


def test_a_solve_without_the_flag_loads_none_of_it(links):
    environment = os.environ | {"PYTHONPROFILEIMPORTTIME": "1"}
    imported = run_acg("solve", links, "--from", "A", "--to", "B", env=environment).stderr
    assert "acg_host.cli.run" in imported
    assert "acg_host.report" not in imported
    assert "jinja2" not in imported
