"""The state of a finished search as a Result."""

from collections.abc import Mapping, Sequence

import numpy as np

from acg_host.contract.wire import Notes
from acg_host.host.caveats import caveats, used_metrics
from acg_host.host.plan import Plan
from acg_host.model.arrays import Ints
from acg_host.model.constraints import Constraint, Custom, SrLabels
from acg_host.model.deadline import Deadline
from acg_host.model.network import Network
from acg_host.model.numbers import plain
from acg_host.model.queries import Queries, Term
from acg_host.model.result import AtomicReport, ConstraintReport, Result, Status
from acg_host.runtime.assignment import Assignment
from acg_host.search.context import ROOT
from acg_host.search.state import State


def result_of(
    plan: Plan, state: State, assignments: Sequence[Assignment], notes: Mapping[int, Notes]
) -> Result:
    network, formulation = plan.network, plan.formulation
    cost, arcs = state.incumbent
    if arcs is not None:
        arcs = formulation.arcs(arcs)
    status: Status
    if arcs is None:
        status = "infeasible" if state.proven else "unknown"
    else:
        status = "optimal" if state.proven else "feasible"
    metrics = {} if arcs is None else _totals(plan, arcs)
    objective = network.metric_name(plan.request.objective)
    return Result(
        plan.request.name,
        status,
        cost=plain(cost + formulation.fixed_cost),
        lower_bound=plain((cost if state.proven else state.bound) + formulation.fixed_cost),
        nodes=None if arcs is None else formulation.nodes(arcs),
        arcs=None if arcs is None else arcs.tolist(),
        metrics=metrics,
        reason=_reason(plan, state, assignments) if status != "optimal" else None,
        atomics=[
            AtomicReport(
                assignment.plugin.name,
                [str(constraint) for constraint in assignment.constraints],
                {
                    title: [_word(network, term) for term in terms]
                    for title, terms in notes.get(atomic, {}).items()
                },
                state.root_solutions[atomic].tolist() if atomic in state.root_solutions else None,
            )
            for atomic, assignment in enumerate(assignments)
        ],
        constraints=[_usage(plan, c, assignments, arcs, notes) for c in plan.request.constraints],
        directed=formulation.directed,
        stats=state.stats,
        history=state.history,
        warnings=caveats(plan.request, network, status == "infeasible") or (),
        objective=objective,
        links=None if arcs is None else link_names(network, arcs),
        units=dict(network.units),
        derived=sorted(network.derived),
    )


def link_names(network: Network, arcs: Ints) -> list[str] | None:
    if not network.link_names:
        return None
    return [network.link_names[link] for link in (arcs // network.arcs_per_link).tolist()]


def _totals(plan: Plan, arcs: Ints) -> dict[str, float | None]:
    """Of each metric of the links, and of those of the nodes that the request uses."""
    network = plan.network
    totals = {name: values.take(arcs) for name, values in network.metrics.items()}
    for name in used_metrics(plan.request) if network.node_metrics else ():
        if name in network.node_metrics:
            totals[name] = network.node_metrics[name][network._members(name, arcs)]
    return {name: plain(sum(values.tolist())) for name, values in totals.items()}


def _usage(
    plan: Plan,
    constraint: Constraint,
    assignments: Sequence[Assignment],
    arcs: Ints | None,
    notes: Mapping[int, Notes],
) -> ConstraintReport:
    holders = [a for a in assignments for held in a.constraints if held is constraint]
    use = None if arcs is None else plan.formulation.use(constraint, arcs)
    bare = constraint._converted(plan.network)
    limits = bare.parameters if isinstance(bare, Custom) else vars(bare)
    if isinstance(constraint, SrLabels):  # only its plugin can count them
        stacks = (
            notes.get(assignments.index(p), {}).get("labels")
            for p in holders
            if sum(isinstance(held, SrLabels) for held in p.constraints) == 1
        )
        use = next((len(stack) for stack in stacks if stack is not None), None)
    slack = None
    if use is not None:
        lower, upper = limits.get("min"), limits.get("max")
        margins = [use - lower if lower else np.inf, np.inf if upper is None else upper - use]
        slack = plain(max(0.0, round(min(margins), 12)))
    return ConstraintReport(str(constraint), [p.plugin.name for p in holders], plain(use), slack)


def _word(network: Network, term: Term) -> str:
    if term.node is not None and term.node < len(network.nodes):
        return str(network.nodes[term.node])
    if term.arc is not None and term.arc < network.arcs:
        return network._label(term.arc)
    return term.text


def why_unproven(deadline: Deadline) -> str:
    if deadline.cancel and deadline.cancel.is_set():
        return "The search was cancelled."
    if deadline.expired:
        return "The time limit was reached."
    return "The search ended without a proof: it did not branch, or a Check stayed unknown."


def _reason(plan: Plan, state: State, assignments: Sequence[Assignment]) -> str:
    request = plan.request
    if plan.contradiction:
        return plan.contradiction
    if not state.proven:
        return why_unproven(state.deadline)
    if not plan.space.cheapest(Queries.after(ROOT)).found[0]:
        under = f" under: {'; '.join(map(str, plan.filters))}" if plan.filters else ""
        return plan.formulation.why_empty(under)
    noun = request.structure.replace("_", " ")
    if state.refuted_by is not None and assignments:
        assignment = assignments[state.refuted_by]
        held = [*assignment.constraints, *plan.filters]
        return f"{assignment.plugin.name} proves that no {noun} meets: {'; '.join(map(str, held))}."
    return f"No {noun} meets all the constraints together."
