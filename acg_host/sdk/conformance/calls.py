"""The trials of how a plugin keeps its atomics and its process."""

import contextlib
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor

import grpc

from acg_host.contract import atomic_pb2 as pb
from acg_host.contract.caching import Packer
from acg_host.sdk.conformance.bench import Bench
from acg_host.sdk.conformance.client import Failed
from acg_host.sdk.conformance.judge import BUDGETS, Judge, showing
from acg_host.sdk.conformance.report import Breach, Skip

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
    raise Breach("wrong status code", f"{what} must end with NOT_FOUND, not {outcome}.")


def description(bench: Bench) -> str:
    declaration, abilities = bench.client.declaration, bench.client.abilities
    if not declaration.name or not all(kind.name for kind in declaration.kinds):
        raise Breach("bad declaration", "the plugin and each of its kinds need a name.")
    if not bench.structures:
        raise Breach("bad declaration", "it takes no kind of constraint on its structures.")
    if "check" not in abilities and "explain" in abilities:
        raise Breach("bad declaration", "it declares notes but not Check, which carries them.")
    kinds = ", ".join(dict.fromkeys(kind.name for kind in declaration.kinds))
    proofs = "exact" if declaration.exact else "heuristic"
    return f"{declaration.name}: {proofs}; {kinds} on {', '.join(bench.structures)}"


def open_and_close(bench: Bench) -> str:
    client, atomic = bench.client, bench.client.new_id()
    cases = list(bench.plain(4))
    with _not_found("Solve on an atomic that was never opened"):
        client.solve(cases[0].task(atomic), BUDGETS[0])
    client.call("Close", pb.CloseRequest(atomics=[atomic]))
    for case in cases:  # each replaces the one before
        client.open(atomic, case.problem)
        Judge(client, atomic, case).solve()
    client.call("Close", pb.CloseRequest(atomics=[atomic]))
    with _not_found("Solve on a closed atomic"):
        client.solve(case.task(atomic), BUDGETS[0])
    if "check" in client.abilities:
        with _not_found("Check on a closed atomic"):
            client.check(atomic, [], BUDGETS[0])
    return ""


def large_messages(bench: Bench) -> str:
    try:
        bench.client.call("Close", pb.CloseRequest.FromString(_PADDING))
    except Failed as failure:
        raise Breach(
            "message limit",
            f"a message of 5 MiB with an unknown field ended with {failure.code.name}. Raise the "
            "server's limit to 1 GiB, and ignore unknown fields.",
        ) from None
    return ""


def cache(bench: Bench) -> str:
    bench.require("cache")
    client, hits = bench.client, 0
    cases = list(bench.mixed(3))
    for case in cases:
        with showing(case), client.opened(case.problem) as first:
            judge, second = Judge(client, first, case), client.new_id()
            ids = Packer(None)
            ids.problem(first, case.problem, pb.Problem())
            judge.vet(client.send(client.solve_request([case.task(first)], BUDGETS[0], ids))[0])
            by_id, opening = Packer(ids.sent), pb.OpenRequest()
            by_id.problem(second, case.problem, opening.problems.add())
            try:
                client.call("Open", opening)
                request = client.solve_request([case.task(second)], BUDGETS[0], by_id)
                judge.vet(client.send(request)[0])
                hits += 1
            except Failed as failure:  # it may forget anything at any time
                if failure.code != _NOT_FOUND:
                    raise
            client.call("Close", pb.CloseRequest(atomics=[second]))
            request = client.solve_request([case.task(first)], BUDGETS[0])
            request.tasks[0].costs.CopyFrom(pb.Vector(id=b"never sent"))
            with _not_found("Solve with costs whose id was never sent"):
                client.send(request)
    return f"it still held the data of {hits} of {len(cases)} problems"


def inline_open(bench: Bench) -> str:
    bench.require("inline_open")
    client = bench.client
    for case in bench.mixed(2):
        old, new = client.new_id(), client.new_id()
        with showing(case):
            client.open(old, case.problem)
            judge = Judge(client, old, case)
            request = client.solve_request([case.task(new)], BUDGETS[0])
            Packer(None).problem(new, case.problem, request.open.add())
            request.close.append(old)
            judge.vet(client.send(request)[0])
            with _not_found("Solve on an atomic that an earlier Solve closed"):
                client.solve(case.task(old), BUDGETS[0])
            client.call("Close", pb.CloseRequest(atomics=[new]))
    return ""


def concurrent_atomics(bench: Bench) -> str:
    """Atomics in pairs on one network: all in one call, then each in a call of its own at once."""
    client = bench.client
    cases = [c for case in bench.mixed(3) for c in (case, bench.dealer.another(case.problem))]
    with contextlib.ExitStack() as stack:
        atomics = [stack.enter_context(client.opened(case.problem)) for case in cases]
        judges = [Judge(client, *pair) for pair in zip(atomics, cases, strict=True)]
        request = client.solve_request([j.case.task(j.atomic) for j in judges], BUDGETS[1])
        for judge, answers in zip(judges, client.send(request), strict=True):
            judge.vet(answers)
        with ThreadPoolExecutor(len(judges)) as pool:
            for _ in range(3):
                list(pool.map(Judge.solve, judges))
    return f"{len(cases)} atomics"


def shutdown(bench: Bench) -> str:
    if (process := bench.client.connection.process) is None:
        raise Skip("it was dialled, not launched")
    if not process.stop(_EXIT_SECONDS):
        raise Breach(
            "did not exit",
            f"it was still running {_EXIT_SECONDS} s after its standard input closed. Read that "
            "to its end, then exit.",
        )
    return ""
