"""Ctrl-C at the worst moment: the answer comes, and the host still closes."""

import signal
import subprocess
import sys
import threading
import time

import pytest

from acg_host.model import interrupts

# Presses Ctrl-C while gRPC, starting a call, holds the lock of its channel.
SCRIPT = """
import signal, sys
import acg_host as acg
from acg_host import generator

def press(frame, event, argument):
    names = frame.f_code.co_name, frame.f_back.f_code.co_name
    if event == "call" and names == ("__exit__", "_blocking"):
        sys.setprofile(None)
        signal.raise_signal(signal.SIGINT)

def watch(progress):
    if progress.cost:
        sys.setprofile(press)

request = generator.feasible(generator.grid(31, 1), 35, 3)
with acg.Host() as host:
    try:
        host.answer(request, acg.Options(split=True, heuristic=True), watch=watch)
    except acg.Interrupted as interrupt:
        print(interrupt.result.status)
    print(host.answer(generator.feasible(request.network, 5, 0), acg.Options(split=True)).status)
"""


def test_ctrl_c_inside_grpc_leaves_the_host_usable():
    done = subprocess.run(
        [sys.executable, "-c", SCRIPT], capture_output=True, text=True, timeout=60, check=True
    )
    assert done.stdout.split() == ["feasible", "optimal"]


@pytest.mark.parametrize(
    "then", [interrupts.checkpoint, lambda: time.sleep(60), None], ids=["checkpoint", "wait", "end"]
)
def test_a_held_ctrl_c_is_raised_once(then):
    steps = []

    def work():
        with interrupts.held():
            signal.raise_signal(signal.SIGINT)
            steps.append("held")
            if then:
                then()
                steps.append("missed")

    with pytest.raises(KeyboardInterrupt):
        work()
    assert steps == ["held"]
    assert signal.getsignal(signal.SIGINT) is signal.default_int_handler
    assert all(t.finished.is_set() for t in threading.enumerate() if isinstance(t, threading.Timer))


def test_a_handler_of_the_program_is_left_alone():
    seen = []
    before = signal.signal(signal.SIGINT, lambda number, frame: seen.append(number))
    try:
        with interrupts.held():
            signal.raise_signal(signal.SIGINT)
    finally:
        signal.signal(signal.SIGINT, before)
    assert seen == [signal.SIGINT]
