"""Batches on a Dask cluster whose workers share no file with the client."""

import contextlib
import random
import signal
import socket
import subprocess
import sys
from dataclasses import replace

import distributed
import pytest

import acg_host as acg
from acg_host import cluster as module
from benchmarks.servers import Dask
from tests.search.routes.test_pairs import random_pair_request
from tests.service.rig import EASY, without_stats
from tests.support import (
    ACG,
    assert_right,
    json_lines,
    messages,
    random_request,
    run_acg,
    wait_until,
)

OPTIONS = acg.Options()


@pytest.fixture(scope="module")
def dask(plugins):
    with Dask() as dask:
        dask.start()
        dask.env = {"ACG_WORKER_PLUGINS": str(plugins)}
        dask.workers = [dask.add_worker(env=dask.env) for _ in range(2)]
        dask.observer = dask.enter_context(distributed.Client(dask.address, set_as_default=False))
        dask.observer.wait_for_workers(2, timeout=90)
        yield dask


@pytest.fixture
def cluster(dask):
    with contextlib.closing(module.Cluster(dask.address, print)) as cluster:
        yield cluster


def idle(dask):
    """No task runs, and the scheduler holds no task or network."""
    held = dask.observer.run_on_scheduler(
        lambda dask_scheduler: [*dask_scheduler.tasks, *dask_scheduler.task_metadata]
    )
    running = dask.observer.run(lambda dask_worker: len(dask_worker.active_threads))
    return not held and not any(running.values())


def test_the_command_prints_what_it_does_locally(dask, gate):
    rows = "source,target,max_delay\n" + "a,c,9\na,c,5\na,c,1\na,z,5\na,c,soon\n" * 20
    (table := gate.folder / "table.csv").write_text(rows)
    command = ("solve", gate.folder / "links.csv", "--requests", table, "--json", "--explain")
    local, remote = run_acg(*command), run_acg(*command, "--scheduler", dask.address)
    assert remote.returncode == local.returncode == 2
    assert len(json_lines(remote)) == 100
    assert without_stats(json_lines(remote)) == without_stats(json_lines(local))


def test_requests_with_networks_of_their_own_get_the_optimum(cluster):
    rng = random.Random(3)
    requests = [random_request(rng) for _ in range(15)]
    for request, outcome in zip(requests, cluster.answers(requests, OPTIONS), strict=True):
        assert_right(request, outcome.result)


def test_pairs_and_alternatives_are_those_of_a_host(cluster, host):
    rng = random.Random(0)
    requests = [random_pair_request(rng, lambda rng, given: given) for _ in range(3)]
    requests.append(replace(EASY, alternatives=3))
    for request, outcome in zip(requests, cluster.answers(requests, OPTIONS), strict=True):
        assert outcome.result.paths == host.answer(request).paths


def test_a_network_travels_once_to_each_worker_and_reading_stays_bounded(dask, cluster):
    def count_fetches(dask_scheduler):
        fetch, dask_scheduler.fetches = dask_scheduler.handlers["get_metadata"], []

        def counted(keys, **rest):
            dask_scheduler.fetches.append(keys)
            return fetch(keys, **rest)

        dask_scheduler.handlers["get_metadata"] = counted

    dask.observer.run_on_scheduler(count_fetches)
    request, read = acg.Request(acg.Network("xy", [0], [1], {}), "x", "y"), []
    jobs = (read.append(n) or replace(request, name=str(n)) for n in range(1500))
    for number, outcome in enumerate(cluster.answers(jobs, OPTIONS)):
        assert (outcome.result.request, outcome.result.cost) == (str(number), 1)
        assert len(read) - number < 1200
    assert number == 1499
    assert (
        1 <= dask.observer.run_on_scheduler(lambda dask_scheduler: len(dask_scheduler.fetches)) <= 2
    )


def test_ctrl_c_stops_the_workers_and_leaves_nothing_on_the_scheduler(dask, gate):
    command = [*ACG, "solve", gate.file(), "--scheduler", dask.address]
    with subprocess.Popen(command, stderr=subprocess.PIPE, text=True) as process:
        gate.holder()
        process.send_signal(signal.SIGINT)
        assert "Traceback" not in process.communicate(timeout=30)[1]
    assert process.returncode == 130
    assert wait_until(lambda: idle(dask), 30)


def test_a_batch_survives_the_loss_of_every_worker_that_had_its_network(
    dask, cluster, gate, threads
):
    jobs = [EASY, gate.request(0), *(replace(EASY, name=str(number)) for number in range(40))]
    batch = threads.submit(list, cluster.answers(jobs, OPTIONS))
    assert gate.holder() in [worker.pid for worker in dask.workers]
    for worker in dask.workers:
        worker.kill()
    gate.open()
    dask.workers = [dask.add_worker(env=dask.env)]
    answers = [(o.result.request, o.result.status, o.result.cost) for o in batch.result(120)]
    assert answers == [(job.name, "optimal", 5) for job in jobs]


def test_a_request_that_dask_gives_up_after_a_killed_worker_is_tried_once_more(
    dask, cluster, gate, threads
):
    def tolerate(failures, dask_scheduler):
        dask_scheduler.allowed_failures = failures

    dask.observer.run_on_scheduler(tolerate, 0)  # so that one loss raises KilledWorker
    batch = threads.submit(list, cluster.answers([gate.request()], OPTIONS))
    assert gate.holder() == dask.workers[-1].pid
    dask.workers[-1].kill()
    gate.open()
    dask.workers = [dask.add_worker(env=dask.env)]
    assert [(o.result.status, o.result.cost) for o in batch.result(120)] == [("optimal", 5)]
    dask.observer.run_on_scheduler(tolerate, 3)


def test_a_request_that_kills_every_worker_fails_alone(cluster, monkeypatch):
    def killed(future):
        raise distributed.KilledWorker("task", None, 3)

    monkeypatch.setattr(cluster, "_await", killed)
    outcomes = cluster.answers([EASY, EASY], OPTIONS)
    failed = next(outcomes)
    monkeypatch.undo()
    assert (failed.exit_status, next(outcomes).result.cost) == (4, 5)
    assert "Every worker that ran the request died" in failed.result.reason


@pytest.mark.parametrize("frozen", ["before the network is sent", "in mid-request"])
def test_a_frozen_scheduler_counts_as_lost(dask, cluster, gate, threads, monkeypatch, frozen):
    def jobs():
        if frozen == "before the network is sent":
            freeze()
        yield gate.request()

    def freeze():
        monkeypatch.setattr(module, "_SILENCE", 0.5)
        monkeypatch.setattr(module, "_FETCH", 0.5)
        dask.scheduler.suspend()

    try:
        batch = threads.submit(list, cluster.answers(jobs(), OPTIONS))
        if frozen == "in mid-request":
            gate.holder()
            freeze()
        with pytest.raises(acg.PluginError, match="was lost"):
            batch.result(60)
    finally:
        dask.scheduler.resume()


def test_a_scheduler_that_is_frozen_from_the_start_is_given_up(monkeypatch):
    """The system accepts connections for it."""
    monkeypatch.setattr(module, "_DIAL", 0.2)
    with (
        socket.create_server(("127.0.0.1", 0)) as frozen,
        pytest.raises(acg.PluginError, match="No Dask scheduler answers"),
    ):
        module.Cluster(f"tcp://127.0.0.1:{frozen.getsockname()[1]}", print)


def test_versions_that_differ_are_named_when_the_scheduler_hangs_up(dask, monkeypatch):
    """A scheduler hangs up on a task that it cannot understand."""
    versions, said = distributed.versions.get_versions(), []
    versions["packages"]["dask"] = "1999.1"
    monkeypatch.setattr(distributed.versions, "get_versions", lambda: versions)
    with contextlib.closing(module.Cluster(dask.address, said.append)) as cluster:
        send = cluster._dask._send_to_scheduler
        monkeypatch.setattr(cluster._dask, "_send_to_scheduler", lambda m: send(m | {"op": "old"}))
        with pytest.raises(acg.PluginError, match=r"dask is 1999\.1 here.*Install the same"):
            list(cluster.answers([EASY], OPTIONS))
    assert "dask is 1999.1 here" in said[0]


def test_a_cluster_without_workers_is_waited_for_boundedly(dask, cluster, monkeypatch):
    monkeypatch.setattr(module, "_NO_WORKERS", 0)
    monkeypatch.setattr(cluster, "_thread_count", lambda: 0)
    with pytest.raises(acg.PluginError, match="dask worker"):
        cluster._await(dask.observer.submit(int, workers=["absent"]))


def test_losing_the_scheduler_is_a_clear_error(dask, gate):
    """The last to use the cluster."""
    command = [*ACG, "solve", gate.file(), "--scheduler", dask.address]
    with subprocess.Popen(command, stderr=subprocess.PIPE, text=True) as process:
        gate.holder()
        dask.observer.close()
        dask.scheduler.kill()
        errors = process.communicate(timeout=60)[1]
    assert process.returncode == 4
    assert "was lost" in errors
    assert "Traceback" not in errors


def test_an_unreachable_scheduler_is_a_clear_error(monkeypatch):
    monkeypatch.setattr(module, "_DIAL", 0.3)
    with socket.socket() as reserved:
        reserved.bind(("127.0.0.1", 0))
        with pytest.raises(acg.PluginError, match="Start one with `dask scheduler`"):
            module.Cluster(f"tcp://127.0.0.1:{reserved.getsockname()[1]}", print)
    with pytest.raises(acg.InputError, match="such as tcp://"):
        module.Cluster("nonsense://127.0.0.1", print)


def test_without_the_extra_the_error_says_how_to_get_it(gate):
    script = "import sys; sys.modules['distributed'] = None; from acg_host.cli import main; main()"
    command = [sys.executable, "-c", script, "solve", gate.file(), "--scheduler", "inproc://absent"]
    done = subprocess.run(command, capture_output=True, text=True)
    assert (done.returncode, len(messages(done))) == (2, 1)
    assert "acg-host[cluster]" in done.stderr
