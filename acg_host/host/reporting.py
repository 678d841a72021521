"""The state of a finished search as a Result."""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence

import numpy as np

from acg_host.contract.wire import Notes
from acg_host.host.plan import Plan
from acg_host.model.arrays import Ints
from acg_host.model.batch import Queries, Term
from acg_host.model.constraints import Constraint, Custom, SrLabels
from acg_host.model.network import Network
from acg_host.model.numbers import plain
from acg_host.model.result import AtomicReport, ConstraintReport, Result, Status
from acg_host.runtime.assignment import Post
from acg_host.search.context import ROOT
from acg_host.search.state import State


def report(plan: Plan, state: State, posts: Sequence[Post], notes: Mapping[int, Notes]) -> Result:
    network, structure = plan.network, plan.request.structure
    cost, arcs = state.incumbent
    if arcs is not None and structure != "path":
        arcs = np.sort(arcs)
    status: Status
    if arcs is None:
        status = "infeasible" if state.proven else "unknown"
    else:
        status = "optimal" if state.proven else "feasible"
    return Result(
        plan.request.name,
        status,
        cost=plain(cost),
        lower_bound=plain(cost if state.proven else state.bound),
        nodes=None if arcs is None else _nodes(plan, arcs),
        arcs=None if arcs is None else arcs.tolist(),
        metrics={} if arcs is None else _totals(network, arcs),
        reason=_reason(plan, state, posts) if status != "optimal" else None,
        atomics=[
            AtomicReport(
                post.plugin.name,
                [str(duty.constraint) for duty in post.duties],
                {
                    title: [_word(network, term) for term in terms]
                    for title, terms in notes.get(atomic, {}).items()
                },
                state.favourites[atomic].tolist() if atomic in state.favourites else None,
            )
            for atomic, post in enumerate(posts)
        ],
        constraints=[_usage(plan, c, posts, arcs, notes) for c in plan.request.constraints],
        directed=None if structure == "subset" else structure == "path" and network.directed,
        stats=state.stats,
        history=state.history,
    )


def _nodes(plan: Plan, arcs: Ints) -> list[object] | None:
    """In the order of a path, or of a walk down a tree from its root."""
    network = plan.network
    if plan.request.structure == "subset":
        return None
    if plan.request.structure == "path":
        return [network.nodes[node] for node in (plan.source, *network.heads[arcs].tolist())]
    return [network.nodes[node] for node, _ in descent(network, plan.source, arcs.tolist())]


def descent(network: Network, root: int, arcs: Sequence[int]) -> Iterator[tuple[int, int]]:
    """The nodes of a tree, depth first, each with its depth."""
    neighbours = defaultdict(list)
    for a, b in zip(network.tails[arcs].tolist(), network.heads[arcs].tolist(), strict=True):
        neighbours[a].append(b)
        neighbours[b].append(a)
    stack = [(root, -1, 0)]
    while stack:
        node, parent, depth = stack.pop()
        yield node, depth
        stack += [(n, node, depth + 1) for n in reversed(neighbours[node]) if n != parent]


def _totals(network: Network, arcs: Ints) -> dict[str, float | None]:
    return {
        name: plain(sum(values.take(arcs).tolist())) for name, values in network.metrics.items()
    }


def _usage(
    plan: Plan,
    constraint: Constraint,
    posts: Sequence[Post],
    arcs: Ints | None,
    notes: Mapping[int, Notes],
) -> ConstraintReport:
    holders = [p for p in posts for duty in p.duties if duty.constraint is constraint]
    use = None if arcs is None else constraint._use(plan.network, arcs)
    limits = constraint.parameters if isinstance(constraint, Custom) else vars(constraint)
    if isinstance(constraint, Custom) and arcs is not None:
        use = _tree_use(plan, constraint.kind, arcs)
    if isinstance(constraint, SrLabels):  # only its plugin can count them
        stacks = (
            notes.get(posts.index(p), {}).get("labels") for p in holders if len(p.duties) == 1
        )
        use = next((len(stack) for stack in stacks if stack is not None), None)
    slack = None
    if use is not None:
        lower, upper = limits.get("min"), limits.get("max")
        margins = [use - lower if lower else np.inf, np.inf if upper is None else upper - use]
        slack = plain(max(0.0, round(min(margins), 12)))
    return ConstraintReport(str(constraint), [p.plugin.name for p in holders], plain(use), slack)


def _tree_use(plan: Plan, kind: str, links: Ints) -> int | None:
    network = plan.network
    if plan.request.structure == "spanning_tree" and kind == "degree":
        return int(np.bincount(np.r_[network.tails[links], network.heads[links]]).max(initial=0))
    if plan.request.structure == "spanning_tree" and kind == "subtree_capacity":
        depths = np.array([depth for _, depth in descent(network, plan.source, links.tolist())])
        return int(np.diff(np.flatnonzero(depths == 1), append=len(depths)).max(initial=0))
    return None


def _word(network: Network, term: Term) -> str:
    if term.node is not None and term.node < len(network.nodes):
        return str(network.nodes[term.node])
    if term.arc is not None and term.arc < network.arcs:
        return network.arc_name(term.arc)
    return term.text


def _reason(plan: Plan, state: State, posts: Sequence[Post]) -> str:
    request = plan.request
    if plan.contradiction:
        return plan.contradiction
    if not state.proven:
        if state.deadline.cancel and state.deadline.cancel.is_set():
            return "The search was cancelled."
        if state.deadline.expired:
            return "The time limit was reached."
        return "The search ended without a proof: it did not branch, or a Check stayed unknown."
    if not plan.space.cheapest(Queries.after(ROOT)).found[0]:
        under = f" under: {'; '.join(map(str, plan.strikers))}" if plan.strikers else ""
        if request.structure != "path":
            return f"The network is not connected{under}, so no tree spans it."
        return f'"{request.target}" cannot be reached from "{request.source}"{under}.'
    noun = request.structure.replace("_", " ")
    if state.refuted_by is not None and posts:
        post = posts[state.refuted_by]
        held = [*(duty.constraint for duty in post.duties), *plan.strikers]
        return f"{post.plugin.name} proves that no {noun} meets: {'; '.join(map(str, held))}."
    return f"No {noun} meets all the constraints together."
