"""`acg serve` and `acg solve --server`."""

import json
import re
import signal
import subprocess

import psutil
import pytest

import acg_host as acg
from benchmarks.servers import serving
from tests.service.rig import EASY, scrape, served, without_stats
from tests.support import ACG, is_gone, json_lines, refusal_of, run_acg, wait_until

TABLE = "source,target,max_delay\na,c,9\na,c,5\na,c,1\na,z,5\na,c,soon\n"


def test_a_batch_prints_the_same_through_a_server_that_is_often_full(gated_host, gate):
    (table := gate.folder / "table.csv").write_text(TABLE + "a,c,5\n" * 30)
    command = ("solve", gate.folder / "links.csv", "--requests", table, "--json", "--explain")
    local = run_acg(*command)
    with served(gated_host, requests=1) as server:
        remote = run_acg(*command, "--server", server.address, "--jobs", 6)
    assert remote.returncode == local.returncode == 2
    assert without_stats(json_lines(remote)) == without_stats(json_lines(local))
    statuses = [line["status"] for line in json_lines(remote)[:5]]
    assert statuses == ["optimal", "optimal", "infeasible", "error", "error"]


def test_one_request_is_explained_and_reported_as_it_is_locally(server, gate):
    command = ("solve", gate.folder / "links.csv", "--from", "a", "--to", "c", "--max", "delay=1")
    page = gate.folder / "page.html"
    local, remote = (
        run_acg(*command),
        run_acg(*command, "--server", server.address, "--report", page),
    )
    assert remote.returncode == local.returncode == 1
    assert len({re.sub(r"[\d.]+ s\n", "", done.stdout) for done in (local, remote)}) == 1
    assert "would work with max 2" in remote.stdout
    assert "infeasible" in page.read_text()


def test_ctrl_c_prints_the_best_path_that_the_server_has(server, gate):
    command = [*ACG, "solve", gate.file(), "--json", "--server", server.address]
    with subprocess.Popen(command, stdout=subprocess.PIPE) as process:
        gate.holder()
        process.send_signal(signal.SIGINT)
        answer = json.loads(process.communicate(timeout=30)[0])
    assert process.returncode == 130
    assert (answer["status"], answer["cost"], answer["reason"]) == ("feasible", 5, "Interrupted.")


def test_sigterm_answers_what_is_in_flight_and_leaves_nothing(plugins, gate, threads):
    with (
        serving("--plugins", plugins, "--grace", 0.1, "--metrics", 0) as (process, address, url),
        acg.Client(address) as client,
    ):
        assert re.fullmatch(r"http://127\.0\.0\.1:\d+/metrics", url)
        family = psutil.Process(process.pid).children()
        assert client.answer(EASY).cost == 5
        assert sum(v for k, v in scrape(url).items() if k[0] == "acg_plugin_calls_total") >= 1
        held = [
            threads.submit(client.answer, gate.request(0)),
            threads.submit(client.answer, gate.request(1), watch=lambda _: None),
        ]
        assert gate.holder(0) == gate.holder(1) == process.pid
        assert psutil.Process(process.pid).children() == family  # all were warm
        process.terminate()
        for answer in (future.result(30) for future in held):
            assert (answer.status, answer.cost) == ("feasible", 5)
            assert "stopping" in answer.warnings[0]
        assert process.wait(30) == 0
    assert wait_until(lambda: all(map(is_gone, family)))


@pytest.mark.parametrize(
    ("flags", "words"),
    [
        ("--server unix:absent --plugins p.yaml", "give it to `acg serve`"),
        ("--server unix:absent --audit-log log", "give it to `acg serve`"),
        ("--server unix:absent --scheduler inproc://absent", "one of the two"),
        ("--scheduler inproc://absent --plugins p.yaml", "ACG_WORKER_PLUGINS"),
        ("--scheduler inproc://absent --jobs 2", "--nthreads"),
        ("--insecure", "applies to --server"),
    ],
)
def test_a_flag_that_cannot_work_is_an_error(gate, flags, words):
    assert words in refusal_of("solve", gate.file(), *flags.split())


def test_a_server_that_is_not_there_gives_exit_4(gate):
    done = run_acg("solve", gate.file(), "--server", "unix:absent", cwd=gate.folder)
    assert (done.returncode, done.stdout) == (4, "")
    assert "Check that it listens" in done.stderr


def test_serve_refuses_an_address_in_use(server):
    done = run_acg("serve", "--listen", server.address)
    assert done.returncode == 2
    assert "in use" in done.stderr


def test_metrics_stay_on_loopback_unless_asked(server, monkeypatch):
    monkeypatch.setattr("acg_host.service.metrics.start_http_server", None)  # nothing can be bound
    with pytest.raises(acg.InputError, match="beyond loopback"):
        server.export_metrics("0.0.0.0:0")
