"""Requests side by side on one machine."""

import gc
import itertools
import json
import signal
import subprocess
import weakref
from dataclasses import replace

import pytest

import acg_host as acg
from acg_host.formats import BadRow
from acg_host.host.batch import side_by_side
from tests.service.rig import EASY
from tests.support import ACG, wait_until

OPTIONS = acg.Options()


def test_requests_overlap_and_answers_keep_their_order(gated_host, gate, threads):
    jobs = [gate.request(0), EASY, BadRow("row", acg.InputError("bad")), gate.request(1)]
    batch = threads.submit(list, side_by_side(gated_host, jobs, OPTIONS, 2))
    gate.holder(0)
    gate.holder(1)
    gate.open()
    assert [(o.result.request, o.exit_status) for o in batch.result()] == [
        ("held-0", 0),
        ("request", 0),
        ("row", 2),
        ("held-1", 0),
    ]


def test_an_endless_batch_streams_in_constant_memory(gated_host):
    alive = []

    def jobs():
        for number in itertools.count():
            alive.append(weakref.ref(request := replace(EASY, constraints=(), name=str(number))))
            yield request

    outcomes = side_by_side(gated_host, jobs(), OPTIONS, 2)
    for number, outcome in enumerate(itertools.islice(outcomes, 1000)):
        assert outcome.result.request == str(number)
    gc.collect()
    assert sum(reference() is not None for reference in alive) < 150
    outcomes.close()


def test_reading_pauses_behind_a_slow_request(gated_host, gate, threads):
    read = []

    def jobs():
        yield gate.request()
        for number in range(1000):
            read.append(number)
            yield replace(EASY, constraints=())

    batch = threads.submit(list, side_by_side(gated_host, jobs(), OPTIONS, 2))
    gate.holder()
    assert not wait_until(lambda: len(read) > 150, 0.3)
    gate.open()
    assert len(batch.result()) == 1001


def test_requests_before_an_unreadable_line_are_answered(gated_host):
    def jobs():
        yield from [EASY] * 5
        raise acg.InputError("line 7 is not text")

    outcomes = side_by_side(gated_host, jobs(), OPTIONS, 2)
    assert [next(outcomes).result.cost for _ in range(5)] == [5] * 5
    with pytest.raises(acg.InputError, match="line 7"):
        next(outcomes)


@pytest.mark.parametrize("remote", [False, True])
def test_ctrl_c_prints_what_the_requests_under_way_have(server, plugins, gate, remote):
    files = [gate.file(tag) for tag in range(5)]
    where = ["--server", server.address] if remote else ["--plugins", plugins]
    command = [*ACG, "solve", *files, "--json", "--jobs", "2", *where]
    with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.PIPE) as process:
        gate.holder(0)
        gate.holder(1)
        process.send_signal(signal.SIGINT)
        output, errors = process.communicate(timeout=30)
    assert process.returncode == 130
    assert b"Traceback" not in errors
    answers = [json.loads(line) for line in output.splitlines()]
    assert [(a["request"], a["cost"]) for a in answers] == [(str(file), 5) for file in files[:2]]
