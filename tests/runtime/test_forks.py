"""A Host or a Client that is carried into a forked child, as under gunicorn or multiprocessing."""

import os
import pickle
import signal
import subprocess
import sys

import psutil

import acg_host as acg
from tests.support import ROOT, is_gone, wait_until

PRELUDE = """
import os, signal, sys, threading
import psutil
import acg_host as acg

PAIR = acg.Network("ab", [0, 0], [1, 1], {"cost": [1, 2], "delay": [9, 1]})

def solve(solver, **options):
    return solver.solve(PAIR, "a", "b", constraints=[acg.Bound("delay", max=5)], **options).cost

def in_child(work):
    "The child exits as a program does, so that its finalisers run."
    if (child := os.fork()) == 0:
        signal.alarm(60)
        work()
        sys.exit()
    assert os.waitpid(child, 0)[1] == 0
"""


def command(script, *arguments):
    return [sys.executable, "-u", "-c", PRELUDE + script, *map(str, arguments)]


def printed(script, *arguments):
    done = subprocess.run(
        command(script, *arguments), capture_output=True, text=True, timeout=120, cwd=ROOT
    )
    assert done.returncode == 0, done.stderr
    return done.stdout.splitlines()


def test_a_child_solves_with_plugins_of_its_own_and_leaves_the_parents_alone(server):
    script = """
host, client = acg.Host(), acg.Client(sys.argv[1])
print(solve(host), solve(client))
family = psutil.Process().children()
addresses = [p.environ()["ACG_PLUGIN_ADDRESS"] for p in family if "-m" in p.cmdline()]
in_child(lambda: None)
in_child(lambda: (print(solve(host), solve(client)), host.close(), client.close()))
print(solve(host), solve(client))
assert psutil.Process().children() == family
assert [os.path.exists(address.removeprefix("unix:")) for address in addresses] == [True]
"""
    assert printed(script, server.address) == ["2 2"] * 3


def test_a_child_that_is_forked_while_the_master_loads_can_use_it():
    script = """
host = acg.Host()
solve(host, strategy="paper", time_limit=0.1)
in_child(lambda: print(solve(host, strategy="paper", lp_solver="HIGHS")))
"""
    assert printed(script) == ["2"]


def test_a_child_that_is_forked_in_mid_call_refuses_at_once(server, gate):
    script = """
from pathlib import Path
from tests.service.rig import Gate

gate, client = Gate(Path(sys.argv[2])), acg.Client(sys.argv[1])
thread = threading.Thread(target=lambda: print(client.answer(gate.request()).status))
thread.start()
gate.holder()

def refused():
    for solver in (client, acg.Host()):
        try:
            solve(solver)
        except acg.InputError as error:
            print(str(error)[:23])

in_child(refused)
gate.open()
"""
    lines = printed(script, server.address, gate.folder)
    assert lines == ["This process was forked"] * 2 + ["optimal"]


def test_the_plugins_of_a_killed_parent_end_while_its_child_lives():
    script = """
host = acg.Host()
solve(host)
if os.fork() == 0:
    print(os.getpid())
sys.stdin.read()
"""
    with subprocess.Popen(command(script), stdin=subprocess.PIPE, stdout=subprocess.PIPE) as parent:
        child = psutil.Process(int(parent.stdout.readline()))
        family = set(psutil.Process(parent.pid).children()) - {child}
        os.kill(parent.pid, signal.SIGKILL)
        assert len(family) == 2  # a plugin and its watchdog
        assert wait_until(lambda: all(map(is_gone, family)))
        assert not is_gone(child)


def test_what_a_solve_raises_can_come_back_from_a_worker_process():
    failure = acg.PluginError("It died.", "pce")
    failure.result = acg.Result("r", "error")
    for error in (failure, acg.Interrupted(failure.result)):
        copy = pickle.loads(pickle.dumps(error))
        assert (type(copy), str(copy), copy.result.request) == (type(error), str(error), "r")
