"""A result in words."""

from collections.abc import Sequence
from itertools import islice

from acg_host.cli.terminal import cell, columns, count
from acg_host.host.caveats import compared_metrics, used_metrics
from acg_host.host.structures.spanning_tree import descent
from acg_host.model import wording
from acg_host.model.numbers import show
from acg_host.model.request import Request
from acg_host.model.result import Conflict, ConstraintReport, Result

_LONGEST_ROUTE = 200  # nodes shown; --json has all


def headline(request: Request, result: Result) -> str:
    words = f"{cell(result.request)}: {result.status}"
    if result.cost is not None:
        words += f", {cell(wording.achieved(request, result.cost))}"
    if result.status in ("feasible", "unknown"):
        words += f", lower bound {cell(wording.cost_words(request, result.lower_bound))}"
        words += "" if result.gap is None else f", gap {result.gap:.2%}"
    return words


def brief(request: Request, result: Result) -> str:
    """One line, for a table of requests."""
    detail = f" {cell(result.reason)}"
    if result.paths:
        detail = "".join(f"\n{line}" for line in _several(request, result, notes=False))
    elif result.arcs is not None:
        detail = f" {route_words(request, result.nodes or (), result.arcs)}"
    conflict = "\n" + _conflict(request, result.conflict) if result.conflict else ""
    first, *others = f"{headline(request, result)}:{detail}{conflict}".split("\n")
    return "\n".join([first + _derived_limits(request), *others])


def _derived_limits(request: Request) -> str:
    """A line for a row does not list its constraints, which is where they are otherwise marked."""
    network = request.network
    metrics = set(used_metrics(request)) - {network.metric_name(request.objective)}
    derived = sorted(metrics & network.derived)
    return f" (on derived {', '.join(derived)})" if derived else ""


def full(request: Request, result: Result) -> str:
    lines = [headline(request, result)]
    if result.paths:
        lines += _several(request, result, notes=True)
    elif result.arcs is not None:
        lines += (
            [f"  {_route(result)}"] if request.structure == "path" else _tree(request, result.arcs)
        )
        if links := _links(request, result.arcs):
            lines.append(f"  {links}")
    if result.reason and result.status != "error":
        lines.append(f"  {cell(result.reason)}")
    if (bare := result.unconstrained_cost) is not None and result.cost is not None:
        share = f" (+{result.cost / bare - 1:.1%})" if bare else ""
        if request.constraints:
            price, least = (wording.cost_words(request, v) for v in (result.cost - bare, bare))
            lines.append(f"  The constraints cost {price}{share}: without them it is {least}.")
    if rows := _usages(request, result):
        lines += ["", columns([("constraint", "use", "slack", "held by"), *rows], "  ")]
    for atomic in () if result.paths else result.atomics:
        for title, terms in atomic.notes.items():
            lines.append(f"  {cell(title)} ({cell(atomic.plugin)}): {cell(', '.join(terms))}")
    if result.conflict and result.conflict.constraints:
        lines += ["", _conflict(request, result.conflict)]
    stats, network = result.stats, request.network
    work = [
        count(len(result.atomics), "atomic"),
        count(stats.lp_solves, "master solve"),
        count(stats.columns, "column"),
        count(stats.tree_nodes, "tree node"),
        count(stats.calls, "call"),
    ]
    links = "directed" if network.directed else "undirected"
    size = count(network.arcs // network.arcs_per_link, f"{links} link")
    objective = cell(wording.objective_name(request))
    lines += ["", f"  {count(len(network.nodes), 'node')}, {size}, minimizing {objective}"]
    lines.append(f"  {', '.join(work)}, {stats.seconds:.3f} s")
    if stats.queries:
        lines.append(f"  {cell(wording.queries_words(stats))}")
    return "\n".join(lines)


def route_words(request: Request, nodes: Sequence[object], arcs: Sequence[int]) -> str:
    links = _links(request, arcs)
    return " -> ".join(_shortened(nodes)) + f" ({links})" * bool(links)


def _several(request: Request, result: Result, notes: bool) -> list[str]:
    paths = result.paths or ()
    network, lines, metrics = request.network, [], compared_metrics(request)
    for rank, path in enumerate(paths):
        sums = (
            f"{wording.plain_name(network, metric)} {show(total, network._unit(metric))}"
            + wording.derived_mark(network, metric)
            for metric in metrics
            if (total := path.metrics.get(metric)) is not None
        )
        title = cell(", ".join([wording.role(request, rank), *sums]))
        lines.append(f"  {title}: {route_words(request, path.nodes, path.arcs)}")
        for heading, terms in path.notes.items() if notes else ():
            lines.append(f"    {cell(heading)}: {cell(', '.join(terms))}")
    if result.status == "optimal" and len(paths) < (request.alternatives or 0):
        lines.append("  There is no other route.")
    return lines


def _usages(request: Request, result: Result) -> list[tuple[str, ...]]:
    """Those of both routes of a pair, and of the first of the alternatives."""
    if not result.paths:
        return [_usage(request, report) for report in result.constraints]
    return [
        (f"{wording.role(request, rank)}: {text}", *figures)
        for rank, path in enumerate(result.paths if request.disjoint else result.paths[:1])
        for text, *figures in (_usage(request, report) for report in path.constraints)
    ]


def _usage(request: Request, report: ConstraintReport) -> tuple[str, str, str, str]:
    text, unit = report.constraint, wording.unit_for(request, report.constraint)
    holders = ", ".join(report.plugins) or "host"
    return wording.marked(request, text), show(report.use, unit), show(report.slack, unit), holders


def _links(request: Request, arcs: Sequence[int]) -> str:
    names = _shortened(wording.link_labels(request, arcs))
    return f"link{'s' * (len(names) > 1)} {', '.join(names)}" if names else ""


def _tree(request: Request, links: Sequence[int]) -> list[str]:
    """Each node under its parent."""
    network = request.network
    arcs = [link * network.arcs_per_link for link in links]
    nodes = islice(descent(network, network.node(request.source), arcs), _LONGEST_ROUTE)
    lines = [f"  {'   ' * (d - 1)}{'+- ' * (d > 0)}{cell(network.nodes[n])}" for n, d in nodes]
    hidden = len(network.nodes) - len(lines)
    return lines + [f"  ({hidden:,} more)"] * bool(hidden)


def _route(result: Result) -> str:
    return " -> ".join(_shortened(result.nodes or ()))


def _shortened(items: Sequence[object]) -> list[str]:
    names = [cell(item) for item in items]
    if len(names) > _LONGEST_ROUTE:
        names[_LONGEST_ROUTE - 1 : -1] = [f"({len(names) - _LONGEST_ROUTE:,} more)"]
    return names


def _conflict(request: Request, conflict: Conflict) -> str:
    mark = "" if conflict.minimal else " (not proven to be the fewest that do)"
    lines = [f"  These cannot be met together{mark}:"]
    for constraint in conflict.constraints:
        ways = [
            wording.remedy_words(request, remedy) + " (or perhaps nearer)" * (not remedy.nearest)
            for remedy in conflict.remedies
            if remedy.constraint == constraint
        ]
        advice = f"   would work with {' or '.join(ways)}" if ways else ""
        if any(r.constraint == constraint and not r.suffices for r in conflict.remedies):
            advice += ", for this conflict alone"
        lines.append(f"    {cell(wording.marked(request, constraint) + advice)}")
    return "\n".join(lines)
