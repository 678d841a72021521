"""The trials of what a plugin answers. Each returns a note on what it covered."""

from collections.abc import Iterable

from acg_host.model.queries import Verdict
from acg_host.sdk.conformance.case import Case
from acg_host.sdk.conformance.case_generator import Feature
from acg_host.sdk.conformance.fixture import Fixture
from acg_host.sdk.conformance.outcomes import Skip, Violation
from acg_host.sdk.conformance.shrinking import shrink
from acg_host.sdk.conformance.verifier import BUDGETS, Verifier, examine, showing


def _examine_all(fixture: Fixture, cases: Iterable[Case]) -> list[Verifier]:
    try:
        return [examine(fixture.client, case) for case in cases]
    except Violation as violation:
        raise shrink(fixture.client, violation, examine) from None


def _tally(judges: list[Verifier], solvable: bool = True) -> str:
    queries = sum(len(verifier.case.asks) for verifier in judges)
    accepted = sum(len(verifier.accepted) for verifier in judges)
    solutions = sum(len(verifier.verdicts) for verifier in judges)
    found = sum(verifier.found for verifier in judges)
    if solvable and not found and not any(verifier.proved for verifier in judges):
        raise Skip(f"it found and proved nothing in {queries} queries, so try looser samples")
    return f"solved {found} of {queries} queries; {accepted} of {solutions} solutions accepted"


def plain(fixture: Fixture) -> str:
    judges = _examine_all(fixture, fixture.plain(2 * fixture.cases))
    verdicts = {verdict for verifier in judges for verdict in verifier.verdicts.values()}
    if "check" in fixture.client.abilities and not any(verifier.decided for verifier in judges):
        detail = "its Check neither accepted nor rejected any solution."
        raise Violation("no verdicts", detail, judges[0].case)
    idle = ", so try samples that split them" * (len(verdicts) < 2)
    return _tally(judges) + idle


def featuring(feature: Feature, fixture: Fixture) -> str:
    return _tally(_examine_all(fixture, fixture.with_feature(feature)), feature != "end points")


def mixed(fixture: Fixture) -> str:
    return _tally(_examine_all(fixture, fixture.mixed(fixture.cases)))


def notes(fixture: Fixture) -> str:
    """Notes name only nodes and arcs that exist, and asking for them changes no verdict."""
    fixture.require("explain")
    client, count = fixture.client, 0
    for case in fixture.plain(fixture.cases):
        topology = case.problem.topology
        with showing(case), client.opened(case.problem) as atomic:
            for solution in Verifier(client, atomic, case).accepted[:1]:
                [verdict], given = client.check(atomic, [solution], BUDGETS[1], explain=True)
                if verdict == Verdict.REJECTED:
                    raise Violation(
                        "wrong verdict", f"asked to explain {solution}, it rejected it."
                    )
                for title, terms in given.items():
                    count += 1
                    if any(
                        (term.node is not None and term.node >= topology.nodes)
                        or (term.arc is not None and term.arc >= topology.arcs)
                        for term in terms
                    ):
                        raise Violation(
                            "malformed reply",
                            f'its note "{title}" on {list(solution)} names a node or arc that '
                            "does not exist.",
                        )
    if not count:
        raise Skip("it gave no notes")
    return f"{count} notes"
