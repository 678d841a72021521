"""`acg solve`, `inspect` and `plugins list` as processes."""

import csv
import json
import os
import pty
import signal
import subprocess

import pytest

from acg_host import generator
from tests.support import ACG, ROOT, json_lines, plugins_file, run_acg

RING, REQUEST = ROOT / "examples" / "ring.csv", ROOT / "examples" / "ring.yaml"
ROUTE = ["solve", RING, "--undirected", "--from", "Ams", "--to", "Lyo"]


def test_json_has_the_documented_fields():
    done = run_acg("solve", REQUEST, "--split", "--json")
    (answer,) = json_lines(done)
    assert done.returncode == 0
    assert (answer["status"], answer["cost"], answer["lower_bound"]) == ("optimal", 12, 12)
    assert answer["nodes"] == ["Ams", "Col", "Bru", "Par", "Lyo"]
    assert answer["arcs"] == [6, 15, 2, 4]
    assert answer["metrics"] == {"cost": 12, "delay": 18, "hops": 4}
    assert answer["atomics"][1] == {"plugin": "node-inclusion", "constraints": ["via Bru"]}
    assert answer["stats"].keys() > {"seconds", "calls", "tree_nodes", "columns", "lp_solves"}
    assert answer["stats"]["queries"].keys() == {atomic["plugin"] for atomic in answer["atomics"]}


def test_flags_make_a_request_and_people_get_the_path_its_constraints_and_the_work():
    out = run_acg(*ROUTE, "--min", "delay=14", "--max", "delay=18", "--avoid", "Par").stdout
    assert "Ams -> Bru -> Col -> Fra -> Str -> Lyo" in out
    rows = [line.split() for line in out.splitlines()]
    assert ["14", "<=", "delay", "<=", "18", "17", "1", "multipulse"] in rows
    assert ["avoid", "Par", "-", "-", "host"] in rows
    assert "without them it is 9" in out
    assert "9 undirected links" in out


def test_an_infeasible_request_says_what_would_work():
    done = run_acg(*ROUTE, "--max", "delay=14", "--via", "Par", "--max", "hops=9")
    assert done.returncode == 1
    assert "would work with max 16" in done.stdout.split("cannot be met together")[1]
    assert "hops" not in done.stdout.split("cannot be met together")[1]


def test_one_bad_request_does_not_stop_the_others_and_the_highest_status_wins(tmp_path):
    (empty := tmp_path / "empty.csv").touch()
    (unknown := tmp_path / "unknown.yaml").write_text(
        f"network: {RING}\nsource: Ams\ntarget: Lyon\n"
    )
    done = run_acg("solve", tmp_path / "missing.csv", REQUEST, empty, unknown, REQUEST, "--json")
    answers = json_lines(done)
    assert [a["status"] for a in answers] == ["error", "optimal", "error", "error", "optimal"]
    assert "unknown.yaml line" in answers[3]["reason"]
    assert 'Did you mean "Lyo"' in answers[3]["reason"]
    assert done.returncode == 2


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["solve", RING], "Give --from and --to"),
        ([*ROUTE, "--max", "delay"], "is not METRIC=NUMBER"),
        ([*ROUTE, "--max", "delay=-1"], "Give a number from 0"),
        ([*ROUTE, "--ordered"], "--via"),
        ([*ROUTE, "--requests", RING], "--requests takes one network"),
        ([*ROUTE, "--plugins", "absent.yaml"], "absent.yaml"),
    ],
)
def test_bad_usage_exits_with_2(arguments, message):
    done = run_acg(*arguments)
    assert (done.returncode, done.stdout) == (2, "")
    assert message in done.stderr


def test_a_plugin_that_dies_exits_with_4_and_its_last_output(tmp_path):
    entry = {"name": "frail", "command": ["python", "-c", "exit('out of tea')"]}
    done = run_acg("solve", REQUEST, "--plugins", plugins_file(tmp_path, entry, installed=False))
    assert done.returncode == 4
    assert "out of tea" in done.stderr


@pytest.fixture(scope="module")
def endless(tmp_path_factory):
    file = tmp_path_factory.mktemp("hard") / "grid.csv"
    with file.open("w") as text:
        generator.write(generator.feasible(generator.grid(31, 1), 35, 3), text)
    return ["solve", str(file), "--split", "--heuristic", "--json"]


def test_no_path_by_the_time_limit_exits_with_3(endless):
    done = run_acg(*endless, "--time-limit", 0.01)
    assert (done.returncode, json_lines(done)[0]["status"]) == (3, "unknown")


def test_a_terminal_gets_a_live_line_and_ctrl_c_the_answer_so_far(endless):
    screen, terminal = pty.openpty()
    with subprocess.Popen([*ACG, *endless], stdout=subprocess.PIPE, stderr=terminal) as process:
        os.close(terminal)
        line = b""
        while b"bound -" in line or b"gap" not in line:
            line = os.read(screen, 1000)
        process.send_signal(signal.SIGINT)
        try:
            result = json.loads(process.communicate(timeout=30)[0])
        finally:
            process.kill()
    os.close(screen)
    assert process.returncode == 130
    assert result["lower_bound"] > 0
    assert result["reason"] == "Interrupted."


def test_a_tree_is_drawn_under_its_root():
    out = run_acg("solve", ROOT / "examples" / "tree.yaml").stdout
    assert "optimal" in out
    assert "\n  Fra\n  +- " in out
    rows = [line.split() for line in out.splitlines()]
    assert ["degree", "max=2", "2", "0", "degree-limit"] in rows
    assert ["subtree_capacity", "max=3", "3", "0", "subtree-capacity"] in rows


def test_inspect_says_what_was_read():
    (facts,) = json_lines(run_acg("inspect", RING, "--undirected", "--json"))
    assert (facts["nodes"], facts["arcs"], facts["metrics"]) == (7, 18, ["cost", "delay", "hops"])


def test_plugins_list_shows_what_each_declares():
    plugins = {
        plugin["name"]: plugin for plugin in json_lines(run_acg("plugins", "list", "--json"))
    }
    assert plugins["multipulse"]["exact"]
    assert plugins["larac"]["kinds"][0]["upper_only"]


def test_every_delay_range_request_costs_what_its_authors_found(data):
    answered = 0
    for table in sorted(data.glob("delay-range/*/tunnel.csv")):
        done = run_acg("solve", table.with_name("topo.csv"), "--requests", table, "--json")
        with table.open() as rows:
            expected = [float(row["WorkOptCost"]) for row in csv.DictReader(rows)]
        assert [answer["cost"] for answer in json_lines(done)] == expected
        answered += len(expected)
    assert answered == 969
