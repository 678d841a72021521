"""The trials of what a plugin answers. Each returns a note on what it covered."""

from collections.abc import Iterable

from acg_host.model.batch import Verdict
from acg_host.sdk.conformance.bench import Bench
from acg_host.sdk.conformance.case import Case
from acg_host.sdk.conformance.drawing import Feature
from acg_host.sdk.conformance.judge import BUDGETS, Judge, examine, showing
from acg_host.sdk.conformance.report import Breach
from acg_host.sdk.conformance.shrinking import shrink


def _examine_all(bench: Bench, cases: Iterable[Case]) -> list[Judge]:
    try:
        return [examine(bench.client, case) for case in cases]
    except Breach as breach:
        raise shrink(bench.client, breach) from None


def _tally(judges: list[Judge]) -> str:
    queries = sum(len(judge.case.asks) for judge in judges)
    accepted = sum(len(judge.accepted) for judge in judges)
    solutions = sum(len(judge.verdicts) for judge in judges)
    found = sum(judge.found for judge in judges)
    return f"solved {found} of {queries} queries; {accepted} of {solutions} solutions accepted"


def plain(bench: Bench) -> str:
    judges = _examine_all(bench, bench.plain(2 * bench.cases))
    verdicts = {verdict for judge in judges for verdict in judge.verdicts.values()}
    if "check" in bench.client.abilities and not any(judge.decided for judge in judges):
        detail = "its Check neither accepted nor rejected any solution."
        raise Breach("no verdicts", detail, judges[0].case)
    idle = ", so try samples that split them" * (len(verdicts) < 2)
    return _tally(judges) + idle


def featuring(feature: Feature, bench: Bench) -> str:
    return _tally(_examine_all(bench, bench.with_feature(feature)))


def mixed(bench: Bench) -> str:
    return _tally(_examine_all(bench, bench.mixed(bench.cases)))


def notes(bench: Bench) -> str:
    """Notes name only nodes and arcs that exist, and asking for them changes no verdict."""
    bench.require("explain")
    client, count = bench.client, 0
    for case in bench.plain(bench.cases):
        topology = case.problem.topology
        with showing(case), client.opened(case.problem) as atomic:
            for solution in Judge(client, atomic, case).accepted[:1]:
                [verdict], given = client.check(atomic, [solution], BUDGETS[1], explain=True)
                if verdict == Verdict.REJECTED:
                    raise Breach("wrong verdict", f"asked to explain {solution}, it rejected it.")
                for title, terms in given.items():
                    count += 1
                    if any(
                        (term.node is not None and term.node >= topology.nodes)
                        or (term.arc is not None and term.arc >= topology.arcs)
                        for term in terms
                    ):
                        raise Breach(
                            "malformed reply",
                            f'its note "{title}" on {list(solution)} names a node or arc that '
                            "does not exist.",
                        )
    return f"{count} notes"
