"""The trials of how a plugin keeps its atomics and its process."""

import contextlib
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace

import grpc

from acg_host.contract import atomic_pb2 as pb
from acg_host.contract.caching import Packer
from acg_host.sdk.conformance.client import Failed
from acg_host.sdk.conformance.fixture import Fixture
from acg_host.sdk.conformance.outcomes import Skip, Violation
from acg_host.sdk.conformance.verifier import BUDGETS, Verifier, showing

_NOT_FOUND = grpc.StatusCode.NOT_FOUND
_EXIT_SECONDS = 3
_PADDING = b"\xfa\x7f\x80\x80\xc0\x02" + bytes(5 << 20)  # 5 MiB in field 2047, which is unused


@contextlib.contextmanager
def _not_found(what: str) -> Iterator[None]:
    try:
        yield
    except Failed as failure:
        if failure.code == _NOT_FOUND:
            return
        outcome = failure.code.name
    else:
        outcome = "OK"
    raise Violation("wrong status code", f"{what} must end with NOT_FOUND, not {outcome}.")


def description(fixture: Fixture) -> str:
    declaration, abilities = fixture.client.declaration, fixture.client.abilities
    if not declaration.name or not all(kind.name for kind in declaration.kinds):
        raise Violation("bad declaration", "the plugin and each of its kinds need a name.")
    if not fixture.structures:
        raise Violation("bad declaration", "it takes no kind of constraint on its structures.")
    if "check" not in abilities and "explain" in abilities:
        raise Violation("bad declaration", "it declares notes but not Check, which carries them.")
    kinds = ", ".join(dict.fromkeys(kind.name for kind in declaration.kinds))
    proofs = "exact" if declaration.exact else "heuristic"
    return f"{declaration.name}: {proofs}; {kinds} on {', '.join(fixture.structures)}"


def atomic_ids(fixture: Fixture) -> str:
    """Ids that differ in any one of their 64 bits name different atomics."""
    client, case = fixture.client, next(fixture.plain(1))

    def holds(opened: int, asked: int) -> bool:
        client.open(opened, case.problem)
        try:
            client.call("Solve", client.solve_request([case.task(asked)], BUDGETS[0]))
        except Failed as failure:
            if failure.code != _NOT_FOUND:
                raise
            return False
        finally:
            client.close(opened)
        return True

    large = client.new_id()
    small = large % 2**30
    try:
        sound = holds(small, small) and not holds(small, small ^ 1)
    except Failed:
        client.restart()
        sound = False
    if not sound:
        raise Skip("it fails with small ids too, and a later trial says how")
    advice = "Keep an id as an unsigned 64-bit integer or as text, never as a double."
    try:
        if not holds(large, large):
            raise Violation("lossy ids", f"it lost the atomic {large}, but not {small}. {advice}")
        for other in (large ^ 1 << bit for bit in (0, 31, 32, 63)):
            if holds(large, other):
                raise Violation("lossy ids", f"it took the id {other} for {large}. {advice}")
    except Failed as failure:
        detail = f"it takes the id {small}, but not {large}. {advice}\n{failure}"
        raise Violation("lossy ids", detail) from None
    return ""


def allowed_limits(fixture: Fixture) -> str:
    """A kind that lists its limits, or gives their step, refuses any other."""
    client, refused = fixture.client, 0
    kinds = {kind.name: kind for kind in client.declaration.kinds if kind.limits or kind.limit_step}
    for case in fixture.plain(fixture.cases) if kinds else ():
        for rule in (rule for rule in case.problem.rules if rule.kind in kinds):
            kind = kinds[rule.kind]
            limit = 2 * kind.limits[-1] + 1 if kind.limits else 100.5 * kind.limit_step
            try:
                client.open(
                    client.new_id(), replace(case.problem, rules=[replace(rule, max=limit)])
                )
            except Failed as failure:
                if failure.code != grpc.StatusCode.INVALID_ARGUMENT:
                    raise
                refused += 1
            else:
                detail = f"Open took a max of {limit:g} for {kind.name}, which it does not allow."
                raise Violation("wrong status code", f"{detail} End with INVALID_ARGUMENT.")
    if not refused:
        raise Skip("no case had a kind that allows only some limits")
    return ""


def open_and_close(fixture: Fixture) -> str:
    client, atomic = fixture.client, fixture.client.new_id()
    cases = list(fixture.plain(4))
    with _not_found("Solve on an atomic that was never opened"):
        client.solve(cases[0].task(atomic), BUDGETS[0])
    client.close(atomic)
    for case in cases:  # each replaces the one before
        client.open(atomic, case.problem)
        Verifier(client, atomic, case).solve()
    client.close(atomic)
    with _not_found("Solve on a closed atomic"):
        client.solve(case.task(atomic), BUDGETS[0])
    if "check" in client.abilities:
        with _not_found("Check on a closed atomic"):
            client.check(atomic, [], BUDGETS[0])
    return ""


def large_messages(fixture: Fixture) -> str:
    try:
        fixture.client.call("Close", pb.CloseRequest.FromString(_PADDING))
    except Failed as failure:
        raise Violation(
            "message limit",
            f"a message of 5 MiB with an unknown field ended with {failure.code.name}. Raise the "
            "server's limit to 1 GiB, and ignore unknown fields.",
        ) from None
    return ""


def cache(fixture: Fixture) -> str:
    fixture.require("cache")
    client, hits = fixture.client, 0
    cases = list(fixture.mixed(3))
    for case in cases:
        with showing(case), client.opened(case.problem) as first:
            verifier, second = Verifier(client, first, case), client.new_id()
            ids = Packer(None)
            ids.problem(first, case.problem, pb.Problem())
            verifier.vet(client.send(client.solve_request([case.task(first)], BUDGETS[0], ids))[0])
            by_id, opening = Packer(ids.sent), pb.OpenRequest()
            by_id.problem(second, case.problem, opening.problems.add())
            try:
                client.call("Open", opening)
                request = client.solve_request([case.task(second)], BUDGETS[0], by_id)
                verifier.vet(client.send(request)[0])
                hits += 1
            except Failed as failure:  # it may forget anything at any time
                if failure.code != _NOT_FOUND:
                    raise
            client.close(second)
            request = client.solve_request([case.task(first)], BUDGETS[0])
            request.tasks[0].costs.CopyFrom(pb.Vector(id=b"never sent"))
            with _not_found("Solve with costs whose id was never sent"):
                client.send(request)
    return f"it still held the data of {hits} of {len(cases)} problems"


def inline_open(fixture: Fixture) -> str:
    fixture.require("inline_open")
    client = fixture.client
    for case in fixture.mixed(2):
        old, new = client.new_id(), client.new_id()
        with showing(case):
            client.open(old, case.problem)
            verifier = Verifier(client, old, case)
            request = client.solve_request([case.task(new)], BUDGETS[0])
            Packer(None).problem(new, case.problem, request.open.add())
            request.close.append(old)
            verifier.vet(client.send(request)[0])
            with _not_found("Solve on an atomic that an earlier Solve closed"):
                client.solve(case.task(old), BUDGETS[0])
            client.close(new)
    return ""


def concurrent_atomics(fixture: Fixture) -> str:
    """Atomics in pairs on one network: all in one call, then each in a call of its own at once."""
    client = fixture.client
    cases = [
        c for case in fixture.mixed(3) for c in (case, fixture.generator.another(case.problem))
    ]
    with contextlib.ExitStack() as stack:
        atomics = [stack.enter_context(client.opened(case.problem)) for case in cases]
        judges = [Verifier(client, *pair) for pair in zip(atomics, cases, strict=True)]
        request = client.solve_request([j.case.task(j.atomic) for j in judges], BUDGETS[1])
        for verifier, answers in zip(judges, client.send(request), strict=True):
            verifier.vet(answers)
        with ThreadPoolExecutor(len(judges)) as pool:
            for _ in range(3):
                list(pool.map(Verifier.solve, judges))
    return f"{len(cases)} atomics"


def shutdown(fixture: Fixture) -> str:
    if (process := fixture.client.connection.process) is None:
        raise Skip("it was dialled, not launched")
    if not process.stop(_EXIT_SECONDS):
        raise Violation(
            "did not exit",
            f"it was still running {_EXIT_SECONDS} s after its standard input closed. Read that "
            "to its end, then exit.",
        )
    return ""
