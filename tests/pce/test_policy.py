"""The policy file, and rules that a vendor's plugin holds."""

import pytest

import acg_host as acg
from acg_host.pce.policy import read_policy
from tests.pce import wire
from tests.pce.networks import BY_2, BY_3_4, BY_5, ENDS, changed, cut, router_id
from tests.pce.rig import PATIENCE
from tests.pce.test_state import moves
from tests.support import ROOT, plugins_file, wait_until

NOT_2 = {"kind": "acme.avoid", "router": "r2"}
TO_6 = {"rules": [{"match": {"endpoint": ENDS[1]}, "constraints": [NOT_2]}]}
TO_4 = ENDS[0], router_id(4)


@pytest.fixture(scope="module")
def switches(tmp_path_factory):
    return tmp_path_factory.mktemp("vendor")


@pytest.fixture(scope="module")
def vendor(switches):
    command = ["python", str(ROOT / "tests" / "pce" / "vendor.py")]
    entry = {"name": "acme", "command": command, "names": True, "patience": PATIENCE}
    with acg.Host(plugins_file(switches, entry | {"settings": {"folder": str(switches)}})) as host:
        yield host


@pytest.fixture
def switch(switches):
    """Makes a file that the vendor's plugin heeds, for this test."""
    (switches / "asked").unlink(missing_ok=True)
    yield lambda name: (switches / name).touch() or switches / name
    for name in ("stall", "fail"):
        (switches / name).unlink(missing_ok=True)


def test_every_rule_that_matches_adds_its_constraints(start):
    policy = """
rules:
  - match: {headend: [r1, 192.0.2.3], endpoint: 192.0.2.6/31}
    constraints: [{kind: exclude, nodes: [r2, r9]}]
  - match: {name: "GOLD-*"}
    constraints: [{kind: bound, metric: hops, max: 2}]
  - constraints: [{kind: bound, metric: delay, max: 8ms}]
"""
    pce = start(policy=policy)
    router = pce.router()
    assert router.ask().hops == router.ask(wire.lsp(0, name="SILVER")).hops == BY_3_4
    assert router.ask(wire.lsp(0, name="GOLD-1")).hops == BY_5
    assert router.ask(ends=ENDS[::-1]).hops == [16001]
    assert pce.log.having('line 4: "avoid r9" avoids nothing at present')
    assert router.ask(igp := wire.bound(wire.IGP, 25)).unmet == {igp}
    pce.wait_for("no route meets igp <= 25; avoid r2, r9")


def test_a_link_that_a_rule_avoids_may_fail(start):
    rule = {"constraints": [{"kind": "exclude", "links": [["r2", "r6"]]}]}
    assert start(cut((2, 6)), policy={"rules": [rule]}).router().ask().hops == [16006]


def test_a_name_that_comes_after_the_answer_brings_an_update(start, vendor):
    policy = {"rules": [{"match": {"name": "GOLD-*"}, "constraints": [NOT_2]}]}
    pce = start(host=vendor, policy=policy)
    router = pce.router()
    assert router.ask().hops == BY_2
    router.report(1, BY_2, name="GOLD-1")
    router.report(2, BY_2, name="PLAIN")
    assert router.update().hops == BY_3_4
    assert moves(pce, router) == []
    pce.change(cut((3, 4)))
    assert moves(pce, router) == [(1, BY_5)]


def test_a_hard_request_holds_up_no_other_and_can_be_cancelled(start, vendor, switch, switches):
    pce = start(host=vendor, policy=TO_6)
    router, other = pce.router(), pce.router()
    assert router.ask().hops == BY_3_4
    stall = switch("stall")
    (switches / "asked").unlink()
    router.send(wire.PCREQ, wire.request(8, *ENDS), wire.request(9, *ENDS))
    assert wait_until((switches / "asked").exists)
    assert other.ask(ends=TO_4).hops == router.ask(ends=TO_4).hops == [16004]
    router.send(wire.PCNTF, wire.obj(12, bytes([0, 0, 1, 1])), wire.rp(8))
    assert router.unheard() == []
    stall.unlink()
    assert router.receive().number == 9
    assert wait_until(lambda: not pce.metric("requests_waiting"))
    assert router.unheard() == []


def test_running_out_of_time_proves_nothing(start, vendor, switch):
    router = start(host=vendor, policy=TO_6, time_limit=0.2).router()
    switch("stall")
    reply = router.ask(wire.bound(wire.HOPS, 9))
    assert (reply.no_path_vector, reply.unmet) == (1, set())


def test_the_best_route_so_far_is_the_answer_when_time_runs_out(start, host):
    class Hurried:
        def answer(self, *arguments, **options):
            arcs = host.answer(*arguments, **options).arcs
            return acg.Result("", "feasible", arcs=arcs, reason="The time limit was reached.")

    pce = start(host=Hurried())
    assert pce.router().ask(wire.bound(wire.HOPS, 9)).hops == BY_2
    pce.wait_for("not proven optimal (The time limit was reached.)")


def test_while_the_plugin_is_down_there_is_no_new_route_and_old_ones_stay(start, vendor, switch):
    pce = start(host=vendor, policy=TO_6)
    router = pce.router()
    router.report(1, BY_3_4)
    assert moves(pce, router) == []
    fail = switch("fail")
    assert router.ask().no_path_vector == 1
    assert router.ask(ends=TO_4).hops == [16004]
    pce.change(changed(3, 4, igp=90))
    pce.wait_for("stays as it is for now")
    assert router.unheard() == []
    fail.unlink()
    assert router.update().hops == BY_5


@pytest.mark.parametrize(
    ("constraint", "complaint"),
    [
        ({"kind": "acme.unheard_of"}, "No plugin takes"),
        ({"kind": "bound", "metric": "dealy", "max": 1}, 'Did you mean "delay"'),
    ],
)
def test_a_rule_that_can_never_work_is_an_error_at_the_start(start, constraint, complaint):
    pce = start(policy={"rules": [{"constraints": [constraint]}]})
    with pytest.raises(acg.InputError, match=f"policy.yaml line .*{complaint}"):
        pce.pce.warm_up()
    assert pce.router().ask().no_path_vector == 1


@pytest.mark.parametrize(
    ("text", "complaint"),
    [
        ("- a", "line 1: a policy needs"),
        ("rule: []", 'Did you mean "rules"'),
        ("rules:\n- match: {tail: a}\n  constraints: []", 'line 2: a match has no key "tail"'),
        ("rules:\n- match: {name: a}", "line 2: the rule has no list of constraints"),
        ("rules:\n- match:\n  constraints: [{kind: x.y}]", "line 2: a match needs"),
        ("rules:\n- match: {name: []}\n  constraints: [{kind: x.y}]", "name is an empty list"),
        ("rules:\n- match: {endpoint: 1.2.3.456}\n  constraints: [{kind: x.y}]", "no IPv4 address"),
        ("rules:\n- constraints:\n  - {kind: bound, metric: a}", "line 3: The bound on a is empty"),
    ],
)
def test_a_faulty_policy_says_what_and_where(tmp_path, text, complaint):
    (file := tmp_path / "policy.yaml").write_text(text)
    with pytest.raises(acg.InputError, match=complaint):
        read_policy(file)
