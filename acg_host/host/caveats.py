"""The warnings of an answer: each place where the request may not mean what was meant."""

from acg_host.model.constraints import Bound
from acg_host.model.metric_names import measure
from acg_host.model.network import Network
from acg_host.model.request import Request

_MOST_NAMED = 8  # metrics in one warning


def caveats(request: Request, network: Network, infeasible: bool) -> list[str]:
    """`network` is the request's own, as its formulation sees it."""
    remarks = network.remarks
    found = [*remarks.warnings, *request.warnings]
    if not request.minimize and request.objective == "hops":
        found += _fallback(network)
    elif not request.minimize:
        found += _passed_over(network, request.objective)
    found += filter(None, map(remarks.cautions.get, used_metrics(request)))
    for constraint in request.constraints:
        found += constraint._doubts(network)
    if infeasible and request.structure == "path":
        found += remarks.if_infeasible
    return list(dict.fromkeys(found))


def used_metrics(request: Request) -> list[str]:
    """The network's names for those that the request minimizes or constrains."""
    network = request.network
    names = [network.metric_name(request.objective)]
    names += [constraint._metric(network) for constraint in request.constraints]
    names += map(network.metric_name, request.max_difference)
    return [name for name in dict.fromkeys(names) if name and network.metric_name(name)]


def compared_metrics(request: Request) -> list[str]:
    """Those whose sums tell several routes apart: the objective, and then those with a limit."""
    own = *request.working_constraints, *request.backup_constraints
    bounded = (each.metric for each in (*request.constraints, *own) if isinstance(each, Bound))
    names = map(request.network.metric_name, (request.objective, *request.max_difference, *bounded))
    return list(dict.fromkeys(filter(None, names)))


def _passed_over(network: Network, objective: str) -> list[str]:
    """Where no metric is plainly the cost, though some sound like it."""
    costs = [name for name in network.metrics if name != objective and measure(name) == "money"]
    if not costs or network.metric_name("cost") == objective:
        return []
    return [
        f"{network.name} has no one column for the cost, so {objective} was minimized and not "
        f"{' or '.join(costs[:_MOST_NAMED])}. To choose, give --minimize."
    ]


def _fallback(network: Network) -> list[str]:
    others = [name for name in network.metrics if name not in ("hops", *network.derived)]
    if not others:
        return []
    named = ", ".join(others[:_MOST_NAMED]) + ", ..." * (len(others) > _MOST_NAMED)
    return [
        f"{network.name} has no one cost, weight or igp, so hops were minimized. Say what to "
        f"minimize, as with --minimize: {named} or hops."
    ]
