"""The kit fails each broken plugin at the trial that names its fault, and passes the sound."""

import re

import pytest

from acg_host.contract import atomic_pb2 as pb
from acg_host.sdk.conformance import Nonconformance, check
from acg_host.sdk.service import Service
from tests.sdk import broken
from tests.sdk.serving import serving

STEP = [{"kind": "acme.multiple", "step": 2}]


def failure_of(plugin, **options):
    with pytest.raises(Nonconformance) as caught:
        check(plugin, **options)
    return caught.value


def samples_of(plugin):
    return STEP if issubclass(plugin, broken.Multiples) else []


def rows_of(failure):
    return re.findall(r"^ +\d+  .*", str(failure).partition("The case:")[2], re.MULTILINE)


@pytest.mark.parametrize(
    ("plugin", "trial", "reason"),
    [
        (broken.SecondBest, "plain cases", "false optimum"),
        (broken.Backwards, "plain cases", "malformed solution"),
        (broken.IgnoresConstraints, "plain cases", "rejected solution"),
        (broken.AcceptsAll, "plain cases", "wrong verdict"),
        (broken.InflatedBound, "plain cases", "false lower bound"),
        (broken.NanBound, "plain cases", "malformed reply"),
        (broken.ZeroIsNoArc, "zero costs", "false infeasibility"),
        (broken.FirstOfParallels, "parallel arcs", "false (optimum|infeasibility)"),
        (broken.NoTolerance, "fractions", "wrong verdict"),
        (broken.IgnoresPrefix, "prefixes", "ignored the prefix"),
        (broken.IgnoresBans, "banned arcs", "ignored a ban"),
        (broken.CutoffAsInfeasible, "cutoffs", "false infeasibility"),
        (broken.StricterCheck, "plain cases", "Check disagrees with Solve"),
        (broken.LaxerCheck, "plain cases", "false (optimum|infeasibility)"),
        (broken.TreeLacksLink, "plain cases", "malformed solution"),
        (broken.CountsTheRoot, "plain cases", "wrong verdict"),
        (broken.ClipsNegatives, "negative costs", "false optimum"),
        (broken.SubsetIgnoresPrefix, "prefixes", "ignored the prefix"),
    ],
)
def test_a_wrong_answer_is_shown_on_a_small_case(plugin, trial, reason):
    with serving(plugin) as address:
        failure = failure_of(address, samples=samples_of(plugin), cases=8)
    assert failure.trial == trial, failure
    assert re.fullmatch(reason, failure.reason), failure
    assert 1 <= len(rows_of(failure)) <= 6, failure
    assert str(failure).count("query:") == 1


@pytest.mark.parametrize(
    ("plugin", "trial", "reason"),
    [
        (broken.TakesNothing, "description", "bad declaration"),
        (broken.NeverProves, "plain cases", "not exact"),
        (broken.NeverDecides, "plain cases", "no verdicts"),
        (broken.StrayNote, "notes", "malformed reply"),
        (broken.SharedState, "concurrent atomics", "wrong verdict"),
        (broken.TimeoutAsInfeasible, "deadlines", "false infeasibility"),
    ],
)
def test_a_fault_beyond_single_answers_is_named(plugin, trial, reason):
    with serving(plugin) as address:
        failure = failure_of(address, cases=2)
    assert (failure.trial, failure.reason) == (trial, reason), failure


class NeverCloses(Service):
    def Close(self, request, context):
        return pb.CloseResponse()


class DropsResults(Service):
    def Solve(self, request, context):
        return pb.SolveResponse()


@pytest.mark.parametrize(
    ("server", "trial", "reason"),
    [
        ({"service": NeverCloses}, "open and close", "wrong status code"),
        ({"service": DropsResults}, "plain cases", "malformed reply"),
        ({"limit": 4 << 20}, "large messages", "message limit"),
    ],
)
def test_a_fault_of_the_server_is_named(server, trial, reason):
    with serving(broken.Sound, **server) as address:
        failure = failure_of(address, cases=1)
    assert (failure.trial, failure.reason) == (trial, reason), failure


@pytest.mark.parametrize(
    ("name", "trial", "reason", "words"),
    [
        ("Missing", "launch", "did not start", "KeyError"),
        ("Crashes", "zero costs", "crashed", "division by a zero cost"),
        ("Overruns", "budgets", "overran its budget", "a budget of 0 s"),
        ("Lingers", "shutdown", "did not exit", "standard input"),
    ],
)
def test_a_fault_of_the_process_is_named(monkeypatch, name, trial, reason, words):
    monkeypatch.setattr("acg_host.sdk.conformance.shrinking._SECONDS", 0.5)
    monkeypatch.setattr("acg_host.sdk.conformance.timing_trials._GRACE", 0.5)
    monkeypatch.setattr("acg_host.sdk.conformance.call_trials._EXIT_SECONDS", 0.2)
    failure = failure_of([broken.__file__, name], cases=1)
    assert (failure.trial, failure.reason) == (trial, reason), failure
    assert words in str(failure)


@pytest.mark.parametrize(
    "plugin",
    [broken.Modest, broken.MultiplesWithoutCheck, broken.TreesWithoutCheck, broken.Subsets],
)
def test_a_sound_plugin_passes_and_what_it_does_not_declare_is_skipped(plugin):
    with serving(plugin) as address:
        outcomes = check(address, samples=samples_of(plugin), cases=2)
    results = {outcome.trial: outcome.result for outcome in outcomes}
    assert results["plain cases"] == results["concurrent atomics"] == "passed"
    assert results["budgets"] == results["shutdown"] == "skipped"
    assert (results["negative costs"] == "passed") == (plugin is broken.Subsets)


def test_a_seed_gives_the_same_failure_again():
    with serving(broken.SecondBest) as address:
        first, again, other = (str(failure_of(address, seed=seed)) for seed in (1, 1, 2))
    assert first == again
    assert rows_of(first) != rows_of(other)
