"""A vendor's terms: budgets that last, limits that cannot be probed, and clients shut out."""

import contextlib
import json
import math
import subprocess
from dataclasses import replace

import pytest

import acg_host as acg
from acg_host.contract import atomic_pb2 as pb
from acg_host.contract import atomic_pb2_grpc
from acg_host.contract.terms import LimitRefused, enforce_limits
from acg_host.remote import budgets
from acg_host.remote.gateway import AccessPolicy, Gateway
from acg_host.remote.offer import LimitPolicy, Offer
from acg_host.runtime.dial import open_channel
from acg_host.runtime.discovery import discover
from acg_host.sdk import Declaration, Kind
from tests.remote.test_gateway import checking, clients, code_of, opening, solving
from tests.sdk import broken
from tests.sdk.serving import serving
from tests.support import ACG, ROOT, plugins_file, run_acg, wait_until

EXAMPLE = ROOT / "examples" / "confidential"
CARRIER = EXAMPLE / "carrier" / "plugins.yaml"
LINKS = EXAMPLE / "operator" / "links.csv"


@contextlib.contextmanager
def carrier(folder, **policy):
    """A host that dials the example's carrier."""
    entry = discover(CARRIER)[0]
    with Gateway(entry, "127.0.0.1:0", AccessPolicy(**policy), print) as served:
        remote = {"name": "carrier", "address": served.address, "names": True}
        with acg.Host(plugins_file(folder, remote), folder / "audit.jsonl") as host:
            yield host


def within(host, latency):
    bound = acg.Bound("latency", max=latency)
    network = acg.read_network(LINKS)
    return host.solve(network, "Lisbon", "Vienna", constraints=[bound], explain=True)


def limits_sent(folder):
    messages = [json.loads(line)["message"] for line in (folder / "audit.jsonl").open()]
    return {c["max"] for m in messages for p in m.get("open", ()) for c in p["constraints"]}


def test_the_queries_of_an_explanation_are_counted_as_the_gateway_counts_them(tmp_path):
    with carrier(tmp_path, budget=1000) as host:
        result = within(host, 5)
    stats = result.stats
    assert result.conflict.remedies
    assert stats.calls >= stats.queries["carrier"] == 1000 - stats.queries_left["carrier"] > 20


@pytest.mark.parametrize(
    "limits", [LimitPolicy(True), LimitPolicy(lists={"latency": [5]}), LimitPolicy(steps={"": 5})]
)
def test_a_limit_that_may_not_be_probed_is_the_only_one_sent(tmp_path, limits):
    with carrier(tmp_path, limits=limits) as host:
        result = within(host, 5)
    assert (result.conflict.constraints, result.conflict.remedies) == (["latency <= 5"], [])
    assert any("does not allow its limits to be probed" in words for words in result.warnings)
    assert (limits_sent(tmp_path), result.stats.queries) == ({5}, {"carrier": 1})


def test_the_gateway_refuses_other_limits_and_charges_nothing_for_that(tmp_path):
    with carrier(tmp_path, budget=9, limits=LimitPolicy(lists={"bound": [40, 30]})) as host:
        with pytest.raises(acg.InputError, match=r"latency is 36.5, .* Give one of: 30, 40\."):
            within(host, 36.5)
        assert within(host, 40).stats.queries_left == {"carrier": 8}


def test_a_plugins_own_declaration_is_enforced_without_a_gateway(tmp_path):
    class Coarse(broken.Sound):
        declaration = broken.declaring(kinds=[Kind("bound", own_metrics=["hops"], limit_step=2)])

    with serving(Coarse) as address:
        file = plugins_file(tmp_path, {"name": "coarse", "address": address}, installed=False)
        network = acg.Network("AB", [0], [1], {})
        with acg.Host(file) as host:
            assert host.solve(network, "A", "B", constraints=[acg.Bound("hops", max=2)]).cost == 1
            with pytest.raises(acg.InputError, match="a multiple of 2"):
                host.solve(network, "A", "B", constraints=[acg.Bound("hops", max=3)])


STEPPED = [Kind("bound", own_metrics=["latency"], limit_step=0.1)]


def problem(**fields):
    return pb.Problem(constraints=[{"kind": "bound", "metric": "latency", **fields}])


@pytest.mark.parametrize(
    "fields",
    [
        {"max": 0.35},
        {"max": 0.3, "min": 0.25},
        {"max": math.nan},
        {"max": math.inf},
        {"max": 0.35, "kind": "other"},
        {"max": 0.35, "metric": ""},
    ],
)
def test_no_spelling_of_a_constraint_gets_round_the_step(fields):
    with pytest.raises(LimitRefused):
        enforce_limits(STEPPED, [problem(**fields)])


def test_a_limit_that_is_off_by_rounding_is_made_exact():
    enforce_limits(STEPPED, [sent := problem(max=0.1 + 0.2)])
    assert sent.constraints[0].max == 0.3


def test_the_most_specific_rule_on_limits_holds():
    declared = Declaration("d", [Kind("bound", own_metrics=["a", "b"]), Kind("bound"), Kind("x")])
    policy = LimitPolicy(lists={"a": [1], "": [3]}, steps={"bound": 2})
    kinds = Offer(declared, policy).description().kinds
    assert [(list(k.limits), k.limit_step) for k in kinds] == [([1], 0), ([], 2), ([3], 0)]
    with pytest.raises(acg.InputError, match="two sets of allowed limits"):
        Offer(declared, replace(policy, steps={"b": 2}))


@pytest.mark.parametrize("asked", [{"arc_bounds": True}, {"trie": bytes(4)}])
def test_bounds_in_bulk_are_neither_offered_nor_given(asked):
    [entry] = [entry for entry in discover() if entry.name == "multipulse"]
    with (
        Gateway(entry, "127.0.0.1:0", AccessPolicy(), print) as served,
        open_channel(served.address) as channel,
    ):
        stub = atomic_pb2_grpc.AtomicStub(channel)
        offered = {*stub.Describe(pb.DescribeRequest()).abilities}
        assert pb.ABILITY_PREFIX in offered
        assert not {pb.ABILITY_ARC_BOUNDS, pb.ABILITY_PREFIX_BOUNDS} & offered
        stub.Open(opening())
        request = solving()
        assert code_of(stub.Solve, request) == "OK"
        request.tasks[0].MergeFrom(pb.SolveTask(**asked))
        assert code_of(stub.Solve, request) == "PERMISSION_DENIED"


def test_a_budget_is_renewed_each_period_and_not_by_opening_its_file_again(monkeypatch, tmp_path):
    def charge(now, queries):
        monkeypatch.setattr(budgets, "time", type("Clock", (), {"time": lambda: now}))
        with contextlib.closing(budgets.Ledger(tmp_path / "ledger")) as ledger:
            return ledger.charge("one", queries, 3, 60)

    assert [charge(100, 2), charge(110, 2), charge(159, 1)] == [(True, 1), (False, 1), (True, 0)]
    assert charge(160, 1) == (True, 2)


def test_budgets_outlast_a_killed_server_and_the_footer_shows_them(tmp_path_factory):
    folder = tmp_path_factory.mktemp("s")
    address = f"unix:{folder}/s"
    serve = ["plugins", "serve", "carrier", "--plugins", CARRIER, "--listen", address]
    remote = plugins_file(folder, {"name": "carrier", "address": address, "names": True})
    request = [LINKS, "--from", "Lisbon", "--to", "Vienna", "--max", "latency=35"]
    for left in (9, 8):
        command = [*ACG, *serve, "--budget", "10", "--limit-step", "latency=5"]
        with subprocess.Popen(command, stdout=subprocess.PIPE, text=True) as server:
            try:
                assert server.stdout.readline().startswith("Serving")
                assert server.stdout.readline().endswith(".sqlite\n")
                done = run_acg("solve", *request, "--plugins", remote)
            finally:
                server.kill()
        assert f"queries: carrier 1 ({left} left)" in done.stdout


def test_a_client_is_shut_out_and_let_in_again_while_the_server_runs(script):
    (denied := script.folder / "denied.txt").touch()
    log = []
    with clients(script, "one", "other", deny_list=denied, log=log) as (one, other):
        for client in (one, other):
            client.Open(opening())
        script.set("linger", seconds=60)
        call = one.Solve.future(solving(seconds=60), timeout=100)
        assert wait_until(lambda: script.events("lingering"))
        denied.write_bytes("# for good\r\none \r\nothre\r\n".encode("utf-16"))
        assert code_of(one.Check, checking()) == "PERMISSION_DENIED"
        assert call.exception(30), "its call in flight ends too"
        script.set(None, times=0)
        assert code_of(other.Check, checking()) == "OK"
        denied.unlink()
        assert code_of(one.Open, opening()) == "PERMISSION_DENIED"
        denied.touch()
        assert code_of(one.Open, opening()) == "OK"
    assert all(words in "".join(log) for words in ('"othre"', "stays as it was", "served again"))


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        (["--limits", "10,2O"], "Give numbers from 0"),
        (["--limit-step", "0"], "one number above 0"),
        (["--limit-step", "bonud=5"], 'Did you mean "bound"'),
        (["--budget-file", "ledger"], "Give --budget too"),
        (["--budget", "5", "--budget-file", ROOT / "docs"], "Name another file"),
        (["--deny-list", "denied.txt"], "goes by clients' certificates"),
    ],
)
def test_terms_that_cannot_be_used_are_bad_input(arguments, words):
    done = run_acg("plugins", "serve", "multipulse", "--listen", "127.0.0.1:0", *arguments)
    assert (done.returncode, done.stdout) == (2, "")
    assert words in done.stderr
