"""Requests with known answers, for the benchmarks of the service and the cluster."""

from typing import NamedTuple

from acg_host import Host, Options, Request, Result
from benchmarks.instances import is_solution


class Case(NamedTuple):
    request: Request
    options: Options
    cost: float | None  # None if infeasible


def solved(host: Host, request: Request, options: Options) -> Case:
    """The answer to expect is that of one exact plugin that holds every constraint."""
    result = host.answer(request)
    check(case := Case(request, options, result.cost), result)
    return case


def check(case: Case, result: Result) -> None:
    """Raises unless the status and cost are as expected, and the path is what it claims to be."""
    expected = ("infeasible" if case.cost is None else "optimal", case.cost, case.request.name)
    if (result.status, result.cost, result.request) != expected or not _valid(case.request, result):
        raise AssertionError(f"expected {expected}, got {result}")


def _valid(request: Request, result: Result) -> bool:
    if result.arcs is None:
        return result.cost is None
    network, arcs = request.network, list(result.arcs)
    nodes = [request.source, *(network.nodes[node] for node in network.heads[arcs])]
    return result.nodes == nodes and is_solution(request, arcs, result.cost)
