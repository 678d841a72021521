"""What the gateway does for a vendor, seen from its clients."""

import contextlib
import subprocess

import grpc
import pytest

import acg_host as acg
from acg_host.contract import atomic_pb2 as pb
from acg_host.contract import atomic_pb2_grpc, wire
from acg_host.contract.caching import Packer
from acg_host.model.arrays import Ragged
from acg_host.model.queries import Queries
from acg_host.remote import open_atomics
from acg_host.runtime.dial import open_channel
from acg_host.sdk import Problem, Rule
from tests.links import stalled
from tests.runtime.faults.faulty import SECRET
from tests.runtime.faults.rig import ALWAYS, REQUEST, ROUTES, dialled, gateway, host_for, make_tls
from tests.support import ACG, plugins_file, refusal_of, run_acg, wait_until

PROBLEM = Problem(ROUTES.topology, [Rule("bound", ROUTES.metrics["delay"], max=5)], 0, 4)
PATH = Ragged.of([[2, 3]])


def opening(held=None):
    request = pb.OpenRequest()
    Packer(held).problem(1, PROBLEM, request.problems.add())
    return request


def solving(queries=1, seconds=0.1):
    request = pb.SolveRequest(seconds=seconds)
    task = request.tasks.add(atomic=1)
    Packer(None).vector(ROUTES.metrics["cost"], task.costs)
    wire.pack_queries(Queries.after(Ragged.empty(queries)), task)
    return request


def checking():
    request = pb.CheckRequest(seconds=0.1)
    wire.pack_rows(PATH, request.tasks.add(atomic=1).solutions)
    return request


def code_of(call, request):
    try:
        call(request, timeout=60)
    except grpc.RpcError as error:
        return error.code().name
    return "OK"


@contextlib.contextmanager
def clients(script, *names, **policy):
    """A stub for each name, on one gateway."""
    keys = script.folder / "keys"
    tls = make_tls(keys, "vendor", ["127.0.0.1"])
    with gateway(script, tls=tls, allow=names, **policy) as served, contextlib.ExitStack() as stack:
        channels = [open_channel(served.address, make_tls(keys, name)) for name in names]
        yield [atomic_pb2_grpc.AtomicStub(stack.enter_context(channel)) for channel in channels]


def test_one_client_cannot_reach_the_atomics_or_networks_of_another(script):
    by_id = opening(held={opening().problems[0].topology.id})
    with clients(script, "one", "other") as (one, other):
        one.Open(opening())
        assert code_of(other.Solve, solving()) == "NOT_FOUND"
        assert code_of(other.Check, checking()) == "NOT_FOUND"
        assert code_of(other.Open, by_id) == "NOT_FOUND"
        other.Close(pb.CloseRequest(atomics=[1]))
        script.set("kill")
        assert code_of(other.Solve, solving()) == "UNAVAILABLE"
        assert code_of(one.Solve, solving()) == code_of(one.Open, by_id) == "OK"


def test_each_client_has_a_budget_that_solve_and_check_draw_on(script):
    with clients(script, "one", "other", budget=4, budgets={"other": 5}) as (one, other):
        one.Open(opening())
        assert code_of(one.Solve, solving(3)) == "OK"
        assert code_of(one.Solve, solving(2)) == "RESOURCE_EXHAUSTED"
        assert code_of(one.Check, checking()) == "OK"
        assert code_of(one.Check, checking()) == "RESOURCE_EXHAUSTED"
        other.Open(opening())
        assert code_of(other.Solve, solving(5)) == "OK"
    assert len(script.events("Solve", "Check")) == 3


def test_an_idle_atomic_expires_but_not_during_a_call(script):
    with clients(script, "one", idle=0.1) as (one,):
        script.set("delay", seconds=0.4)
        request = solving(seconds=60)
        request.open.extend(opening().problems)
        assert code_of(one.Solve, request) == "OK"
        assert wait_until(lambda: script.events("Close"))
        assert wait_until(lambda: code_of(one.Check, checking()) == "NOT_FOUND")


def test_the_least_recently_used_atomics_make_room(monkeypatch):
    monkeypatch.setattr(open_atomics, "MOST_ATOMICS", 2)
    atomics = open_atomics.OpenAtomics(idle=600)
    for used in ([1, 2, 3, 4], [1]):
        atomics.enter(used)
        atomics.leave(used)
    atomics.enter([2])
    assert atomics.take_expired() == [3, 4]


def test_cancellation_and_deadlines_reach_the_plugin(script):
    with clients(script, "one") as (one,):
        one.Open(opening())
        script.set("linger", seconds=60)
        call = one.Solve.future(solving(seconds=60), timeout=100)
        (lingering,) = wait_until(lambda: script.events("lingering"))
        assert 50 < lingering["left"] < 105
        call.cancel()
        assert wait_until(lambda: script.events("ended"))


def test_a_hung_plugin_is_stopped_even_if_it_still_describes_itself(script):
    with clients(script, "one") as (one,):
        one.Open(opening())
        script.set("deadlock")
        call = one.Solve.future(solving(), timeout=2)
        assert wait_until(lambda: script.events("fault"))
        code_of(one.Describe, pb.DescribeRequest(protocol_versions=wire.VERSIONS))  # as in a redial
        assert call.exception().code() == grpc.StatusCode.DEADLINE_EXCEEDED
        assert wait_until(lambda: not script.living())


def test_a_dead_plugin_is_restarted_and_only_the_vendor_sees_its_words(script):
    log = []
    with gateway(script, log=log) as served, host_for(script, dialled(served.address)) as host:
        script.set("kill")
        assert host.answer(REQUEST).cost == 6
        assert SECRET in log.pop()
        script.set("error", times=ALWAYS)
        with pytest.raises(acg.PluginError, match="its owner's log says why") as caught:
            host.answer(REQUEST)
    assert SECRET not in str(caught.value)
    assert SECRET in log.pop()


def test_the_command_serves_within_its_budget_and_stops_cleanly_on_sigterm(script, tmp_path):
    tls = make_tls(tmp_path / "keys", "vendor", ["127.0.0.1"])
    command = [
        *ACG, "plugins", "serve", "faulty", "--listen", "127.0.0.1:0",
        "--plugins", plugins_file(tmp_path, {"name": "faulty", **script.launch}),
        "--ca", tls.ca, "--cert", tls.certificate, "--key", tls.key,
        "--allow", "operator", "--budget", "operator=1",
    ]  # fmt: skip
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "text": True}
    with subprocess.Popen(command, **pipes) as server:
        try:
            address = server.stdout.readline().split()[-1]
            reach = dialled(address, make_tls(tmp_path / "keys", "operator"))
            with host_for(script, reach) as host:
                assert host.answer(REQUEST).cost == 6
                with pytest.raises(acg.PluginError, match='query budget of "operator"'):
                    host.answer(REQUEST)
        finally:
            server.terminate()
        assert (server.wait(30), server.stderr.read()) == (0, "")
    assert not script.living()


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        (["multipulse", "--allow", "operator"], "Give --ca, --cert and --key"),
        (["multipulse", "--ca", "a", "--cert", "b", "--key", "c"], "No client is allowed"),
        (["multipulse", "--budget", "rival=3"], "no --allow does"),
        (["multipuls"], 'Did you mean "multipulse"'),
    ],
)
def test_the_command_says_why_it_cannot_serve(arguments, words):
    assert words in refusal_of("plugins", "serve", *arguments, "--listen", "127.0.0.1:0")


def test_the_command_shows_why_its_plugin_does_not_start():
    plugin = "python -c 'exit(\"no licence\")'"
    done = run_acg("plugins", "serve", plugin, "--listen", "127.0.0.1:0")
    assert (done.returncode, done.stdout) == (4, "")
    assert "no licence" in done.stderr


def test_stalled_calls_keep_no_client_out_and_expire(script, monkeypatch):
    monkeypatch.setattr("acg_host.remote.gateway.MOST_CALLS", 4)
    with gateway(script) as served, open_channel(served.address) as greedy:
        method = "/acg.atomic.v1.Atomic/Open"
        with stalled(greedy, method, 40) as calls, open_channel(served.address) as other:
            assert wait_until(lambda: sum(not call.done() for call in calls) <= 4, 30)
            assert code_of(atomic_pb2_grpc.AtomicStub(other).Open, opening()) == "OK"
        assert wait_until(lambda: not served._stalls.waiting)
        monkeypatch.setattr("acg_host.runtime.stalls.PATIENCE", 0.2)
        with stalled(greedy, method, 1) as (call,):
            assert call.exception(30).code().name == "CANCELLED"


def test_a_second_gateway_refuses_a_live_unix_socket(script, tmp_path_factory):
    address = f"unix:{tmp_path_factory.mktemp('s')}/s"
    with gateway(script, address), pytest.raises(acg.InputError, match="in use"):
        gateway(script, address)
