"""A result in words."""

from collections.abc import Sequence
from itertools import islice

from acg_host.cli.terminal import cell, columns, count
from acg_host.host.structures.spanning_tree import descent
from acg_host.model.numbers import show
from acg_host.model.request import Request
from acg_host.model.result import Conflict, Result

_LONGEST_ROUTE = 200  # nodes shown; --json has all


def headline(request: Request, result: Result) -> str:
    words = f"{cell(result.request)}: {result.status}"
    if result.cost is not None:
        words += f", {cell(request.objective)} {show(result.cost)}"
    if result.status in ("feasible", "unknown"):
        words += f", lower bound {show(result.lower_bound)}"
        words += "" if result.gap is None else f", gap {result.gap:.2%}"
    return words


def brief(request: Request, result: Result) -> str:
    """One line, for a table of requests."""
    detail = _route(result) if result.arcs is not None else cell(result.reason)
    conflict = "\n" + _conflict(result.conflict) if result.conflict else ""
    return f"{headline(request, result)}: {detail}{conflict}"


def full(request: Request, result: Result) -> str:
    lines = [headline(request, result)]
    if result.arcs is not None:
        lines += (
            [f"  {_route(result)}"] if request.structure == "path" else _tree(request, result.arcs)
        )
    if result.reason and result.status != "error":
        lines.append(f"  {cell(result.reason)}")
    if (bare := result.unconstrained_cost) is not None and result.cost is not None:
        share = f" (+{result.cost / bare - 1:.1%})" if bare else ""
        if request.constraints:
            price = show(result.cost - bare)
            lines.append(f"  The constraints cost {price}{share}: without them it is {show(bare)}.")
    if result.constraints:
        rows = [
            (c.constraint, show(c.use), show(c.slack), ", ".join(c.plugins) or "host")
            for c in result.constraints
        ]
        lines += ["", columns([("constraint", "use", "slack", "held by"), *rows], "  ")]
    for atomic in result.atomics:
        for title, terms in atomic.notes.items():
            lines.append(f"  {cell(title)} ({cell(atomic.plugin)}): {cell(', '.join(terms))}")
    if result.conflict and result.conflict.constraints:
        lines += ["", _conflict(result.conflict)]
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
    lines += ["", f"  {count(len(network.nodes), 'node')}, {size}"]
    lines.append(f"  {', '.join(work)}, {stats.seconds:.3f} s")
    return "\n".join(lines)


def _tree(request: Request, links: Sequence[int]) -> list[str]:
    """Each node under its parent."""
    network = request.network
    arcs = [link * network.arcs_per_link for link in links]
    nodes = islice(descent(network, network.node(request.source), arcs), _LONGEST_ROUTE)
    lines = [f"  {'   ' * (d - 1)}{'+- ' * (d > 0)}{cell(network.nodes[n])}" for n, d in nodes]
    hidden = len(network.nodes) - len(lines)
    return lines + [f"  ({hidden:,} more)"] * bool(hidden)


def _route(result: Result) -> str:
    names, separator = [cell(node) for node in result.nodes or ()], " -> "
    if len(names) > _LONGEST_ROUTE:
        names[_LONGEST_ROUTE - 1 : -1] = [f"({len(names) - _LONGEST_ROUTE:,} more)"]
    return separator.join(names)


def _conflict(conflict: Conflict) -> str:
    mark = "" if conflict.minimal else " (not proven to be the fewest that do)"
    lines = [f"  These cannot be met together{mark}:"]
    for constraint in conflict.constraints:
        ways = [
            f"{remedy.limit} {show(remedy.value)}{'' if remedy.nearest else ' (or perhaps nearer)'}"
            for remedy in conflict.remedies
            if remedy.constraint == constraint
        ]
        advice = f"   would work with {' or '.join(ways)}" if ways else ""
        if any(r.constraint == constraint and not r.suffices for r in conflict.remedies):
            advice += ", for this conflict alone"
        lines.append(f"    {cell(constraint)}{advice}")
    return "\n".join(lines)
