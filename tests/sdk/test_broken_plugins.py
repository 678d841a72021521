"""The kit fails each broken plugin at the trial that names its fault, and passes the sound."""

import json
import re

import numpy as np
import pytest

import acg_host as acg
from acg_host.contract import atomic_pb2 as pb
from acg_host.sdk.conformance import Nonconformance, check, kit
from acg_host.sdk.service import Service
from tests.sdk import broken, turns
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
        (broken.InflatedArcBounds, "arc bounds", "false lower bound"),
        (broken.InflatedPrefixBounds, "prefix bounds", "false lower bound"),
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
        (broken.ShortArcBounds, "arc bounds", "malformed reply"),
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


def keeping_ids_as(convert):
    class Lossy(Service):
        def _open_all(self, problems):
            for problem in problems:
                problem.atomic = convert(problem.atomic)
            super()._open_all(problems)

        def _held(self, atomic):
            return super()._held(convert(atomic))

    return Lossy


@pytest.mark.parametrize(
    ("server", "trial", "reason"),
    [
        ({"service": keeping_ids_as(lambda n: int(float(n)))}, "atomic ids", "lossy ids"),
        ({"service": keeping_ids_as(lambda n: n % 2**32)}, "atomic ids", "lossy ids"),
        ({"service": keeping_ids_as(lambda n: int(np.int64(n)))}, "atomic ids", "lossy ids"),
        ({"service": NeverCloses}, "open and close", "wrong status code"),
        ({"service": DropsResults}, "plain cases", "malformed reply"),
        ({"limit": 4 << 20}, "large messages", "message limit"),
    ],
)
def test_a_fault_of_the_server_is_named(server, trial, reason):
    with serving(broken.Sound, **server) as address:
        failure = failure_of(address, cases=1)
    assert (failure.trial, failure.reason) == (trial, reason), failure


def only(monkeypatch, *trials):
    monkeypatch.setattr(kit, "_TRIALS", {trial: kit._TRIALS[trial] for trial in trials})


def results_of(plugin, **options):
    return {outcome.trial: outcome.result for outcome in check(plugin, **options)}


def test_a_plugin_without_health_is_told_where_to_get_it():
    with serving(broken.Sound, healthy=False) as address:
        assert "grpc/health/v1/health.proto" in str(failure_of(address))


@pytest.mark.parametrize("name", ["Deaf", "Sound"], ids=["slow", "quick"])
def test_a_blocked_serving_thread_is_named(monkeypatch, name):
    only(monkeypatch, "cancellation")
    monkeypatch.setattr("acg_host.sdk.conformance.timing_trials._GRACE", 1)
    failure = failure_of([broken.__file__, name, "one thread"])
    assert failure.reason == "blocked while busy", failure
    assert "Health gave no answer" in str(failure)


@pytest.mark.parametrize(
    ("name", "reason"),
    [
        ("OneAtATime", "blocked while busy"),
        ("Deaf", "ignored cancellation"),
        ("Spins", "ignored cancellation"),
    ],
)
def test_a_plugin_that_cannot_be_interrupted_is_named(monkeypatch, name, reason):
    only(monkeypatch, "cancellation")
    monkeypatch.setattr("acg_host.sdk.conformance.timing_trials._GRACE", 1)
    assert failure_of([broken.__file__, name]).reason == reason


def test_a_trial_that_could_not_be_run_is_skipped_and_not_passed(monkeypatch):
    only(monkeypatch, "arc bounds", "prefix bounds", "notes", "cancellation")
    monkeypatch.setattr("acg_host.sdk.conformance.timing_trials.MOST_QUERIES", 1)
    with serving(broken.Reticent) as address:
        assert set(results_of(address, cases=2).values()) == {"skipped"}


def test_true_bounds_in_bulk_pass(monkeypatch):
    only(monkeypatch, "arc bounds", "prefix bounds")
    with serving(broken.Bounding) as address:
        assert set(results_of(address, cases=3).values()) == {"passed"}


def test_cases_keep_to_the_allowed_limits_and_any_other_must_be_refused(monkeypatch):
    only(monkeypatch, "plain cases", "allowed limits")
    with serving(broken.EvenLimits) as address:
        assert set(results_of(address, cases=3).values()) == {"passed"}
        monkeypatch.setattr("acg_host.sdk.service.enforce_limits", lambda *_: None)
        assert failure_of(address, cases=3).trial == "allowed limits"


def test_a_sample_may_name_attributes_nodes_and_links(monkeypatch):
    only(monkeypatch, "plain cases")
    sent = []

    class Recording(turns.Turns):
        def __init__(self, problem, settings):
            super().__init__(problem, settings)
            sent.append(json.loads(self.explain([])["sent"][0].text))

    sample = {
        "kind": "test.turns",
        "max": 1,
        "ordered": True,
        "node_attributes": ["height"],
        "forbidden": [[{"$link": "a"}, {"$link": "b"}], [{"$link": "b"}, {"$link": ["X", "Y"]}]],
    }
    network = acg.Network(
        "ABC", [0, 1], [1, 2], {}, link_texts={"colour": "kk"}, node_metrics={"height": [-1] * 3}
    )
    with serving(Recording) as address:
        check(address, samples=[sample | {"link_attributes": {"colour": ["r", "g"]}}], cases=3)
        check(address, samples=[sample | {"link_attributes": ["colour"]}], network=network, cases=1)
    assert {colour for rule in sent[:-2] for colour in rule["links"]["colour"]} == {"r", "g"}
    assert (set(sent[-1]["links"]["colour"]), set(sent[-1]["nodes"]["height"])) == ({"k"}, {-1})
    for rule in sent:
        [[_, [second]], [[again], _]] = rule["parameters"]["forbidden"]
        assert rule["ordered"]
        assert second == again < len(rule["links"]["colour"])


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
def test_a_sound_plugin_passes_and_what_it_does_not_declare_is_skipped(plugin, monkeypatch):
    only(monkeypatch, *(trial for trial in kit._TRIALS if trial != "cancellation"))  # for time
    with serving(plugin) as address:
        results = results_of(address, samples=samples_of(plugin), cases=2)
    assert results["plain cases"] == results["concurrent atomics"] == "passed"
    assert results["budgets"] == results["shutdown"] == "skipped"
    assert (results["negative costs"] == "passed") == (plugin is broken.Subsets)


def test_a_seed_gives_the_same_failure_again():
    with serving(broken.SecondBest) as address:
        first, again, other = (str(failure_of(address, seed=seed)) for seed in (1, 1, 2))
    assert first == again
    assert rows_of(first) != rows_of(other)
