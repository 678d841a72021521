"""How answers name metrics, figures and links, in the terminal and on the page alike."""

from collections.abc import Sequence

from acg_host.model.constraints import Constraint
from acg_host.model.metric_names import split_name
from acg_host.model.network import Network
from acg_host.model.numbers import show
from acg_host.model.request import Request
from acg_host.model.result import Remedy, Stats


def plain_name(network: Network, metric: str) -> str:
    """Without the unit that the name may end in: delay for delay_ms."""
    key = network.metric_name(metric) or metric
    stem = split_name(key, network._unit(key))[0]
    return stem if network.metric_name(stem) == key else key


def derived_mark(network: Network, metric: str | None) -> str:
    return " (derived)" * (network.metric_name(metric or "") in network.derived)


def objective_name(request: Request) -> str:
    network, metric = request.network, request.objective
    return plain_name(network, metric) + derived_mark(network, metric)


def cost_words(request: Request, value: float | None) -> str:
    """A cost or a bound on it, with the unit of what is minimized."""
    return show(value, request.network._unit(request.objective))


def achieved(request: Request, value: float | None) -> str:
    """What was minimized and how much of it there is, as in "delay 4.8 ms (derived)"."""
    network, metric = request.network, request.objective
    name = plain_name(network, metric)
    return f"{name} {cost_words(request, value)}{derived_mark(network, metric)}{counted(request)}"


def counted(request: Request) -> str:
    """Of which routes of a pair the cost is."""
    if not request.disjoint:
        return ""
    return " of the working route" if request.working_first else " of both routes"


def role(request: Request, rank: int) -> str:
    """That of one of several routes, counted from 0."""
    return ("working", "backup")[rank] if request.disjoint else f"route {rank + 1}"


def risk_words(request: Request) -> str:
    """What the routes of a pair do not share."""
    return {"node": "link or inner node", "srlg": "link or SRLG"}.get(
        request.disjoint or "", "link"
    )


def marked(request: Request, text: str) -> str:
    """A constraint as a result quotes it, and whether its metric is derived."""
    constraint = _quoted(request, text)
    metric = constraint._metric(request.network) if constraint else None
    return text + derived_mark(request.network, metric)


def unit_for(request: Request, text: str) -> str:
    """That of the use, slack and remedies of a constraint that a result quotes."""
    constraint = _quoted(request, text)
    return constraint._unit(request.network) if constraint else ""


def remedy_words(request: Request, remedy: Remedy) -> str:
    return f"{remedy.limit} {show(remedy.value, unit_for(request, remedy.constraint))}"


def queries_words(stats: Stats) -> str:
    """As in "queries: carrier 12 (988 left), multipulse 40". Empty if no plugin took part."""
    left = {plugin: f" ({count:,} left)" for plugin, count in stats.queries_left.items()}
    counts = [f"{name} {count:,}{left.get(name, '')}" for name, count in stats.queries.items()]
    return f"queries: {', '.join(counts)}" if counts else ""


def link_labels(request: Request, arcs: Sequence[int]) -> list[str]:
    """A name or else a number for each link of a solution. Empty if its nodes tell all."""
    network, step = request.network, request.network.arcs_per_link
    links = [arc // step for arc in arcs] if request.structure == "path" else list(arcs)
    names = [network.link_names[link] if network.link_names else "" for link in links]
    if not any(names) and not network._parallel[[link * step for link in links]].any():
        return []
    return [name or f"#{link + 1}" for name, link in zip(names, links, strict=True)]


def _quoted(request: Request, text: str) -> Constraint | None:
    constraints = *request.constraints, *request.working_constraints, *request.backup_constraints
    return next((each for each in constraints if str(each) == text), None)
