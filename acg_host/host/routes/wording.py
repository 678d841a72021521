"""Why there is no disjoint pair, and where one may protect less than it seems to."""

from collections.abc import Sequence

from acg_host.model.arrays import Ints
from acg_host.model.network import Network
from acg_host.model.numbers import show
from acg_host.model.request import Request
from acg_host.model.routes import Disjoint

_MOST_NAMED = 8  # risks in one reason


def why_no_pair(request: Request, shared: Sequence[tuple[Disjoint, int]]) -> str:
    """`shared` has the kind and position of each risk that both routes are proven to take."""
    kind = "SRLG" if request.disjoint == "srlg" else request.disjoint
    constrained = request.constraints or request.working_constraints or request.backup_constraints
    if shared:
        # What was asked for comes first: a cut node says more than the links beside it.
        ordered = sorted(shared, key=lambda risk: risk[0] != request.disjoint)
        names = [_risk_name(request.network, *risk) for risk in ordered[:_MOST_NAMED]]
        names += [f"and {len(shared) - len(names):,} more"] * (len(shared) > len(names))
        which = "that meets the constraints " if constrained else ""
        return f"There is no {kind}-disjoint pair: no route {which}can avoid {', '.join(names)}."
    terms = ["meet the constraints"] * bool(constrained)
    terms += [
        f"differ by at most {show(most)} in {metric}"
        for metric, most in request.max_difference.items()
    ]
    if terms:
        return f"No two {kind}-disjoint routes {' and '.join(terms)}."
    return f"There is no {kind}-disjoint pair: any two routes share a link or a risk."


def _risk_name(network: Network, kind: Disjoint, position: int) -> str:
    if kind == "node":
        return f'node "{network.nodes[position]}"'
    if kind == "srlg":
        return f'SRLG "{list(network.srlgs)[position]}"'
    arc = position * network.arcs_per_link
    one, other = network.nodes[network.tails[arc]], network.nodes[network.heads[arc]]
    name = network.link_names and network.link_names[position]
    return f"link {one} {'->' if network.directed else '-'} {other}{f' ({name})' if name else ''}"


def doubts(request: Request, routes: Sequence[Ints]) -> list[str]:
    network, found = request.network, []
    if request.disjoint == "srlg" and not network.srlgs:
        found.append(f"{network.name} has no SRLGs, so the two routes only share no link.")
    if routes and network.directed:
        working, backup = routes
        back = set(zip(network.heads[backup], network.tails[backup], strict=True))
        found += [
            f"The working route takes {network.arc_name(arc)}, and the backup the link back. In a "
            "directed network those are two links. If they fail together, read it as undirected."
            for arc in working.tolist()
            if (network.tails[arc], network.heads[arc]) in back
        ][:1]
    return found
