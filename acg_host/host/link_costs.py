"""A function of a link as the thing to minimize, in the manner of NetworkX's `weight`."""

import inspect
from collections.abc import Callable, Hashable, Iterable, Mapping
from typing import Any, TypeAlias

from acg_host.model.constraints import Constraint, Exclude
from acg_host.model.errors import InputError
from acg_host.model.network import Network
from acg_host.model.numbers import checked

LinkCost: TypeAlias = Callable[[Any, Any, Mapping[str, Any]], Any]
"""Takes the two ends of a link and its attributes. None leaves the link out."""

_METRIC, _LEFT_OUT = "function", "left out by the function"


def priced(network: Network, graph: Any, cost: LinkCost) -> tuple[Network, str, list[Constraint]]:
    """The network with the function's values, their metric, and what leaves out the other links."""
    _check_signature(cost)
    values, left_out = [], []
    for link, (tail, head, attributes) in enumerate(_links(graph)):
        value = cost(tail, head, attributes)
        what = f"The value of minimize on {tail} -> {head}"
        values.append(number := 0 if value is None else checked(value, what))
        if value is None:
            left_out.append(link)
        if not network.directed:
            back = cost(head, tail, attributes)
            if (back is None) != (value is None) or (back is not None and float(back) != number):
                raise InputError(
                    f"{what} is {value}, but {back} the other way. Give a directed graph."
                )
    name = _METRIC
    while network.metric_name(name):
        name += "_value"
    extended = network._with(name, values, {_LEFT_OUT: left_out} if left_out else {})
    return extended, name, [Exclude(srlgs=[_LEFT_OUT])] if left_out else []


def _check_signature(cost: LinkCost) -> None:
    try:
        inspect.signature(cost).bind(None, None, {})
    except TypeError:
        raise InputError(
            "The function to minimize must take three arguments: a link's two ends and its "
            "attributes."
        ) from None
    except ValueError:  # a built-in one may not tell what it takes
        pass


def _links(graph: Any) -> Iterable[tuple[Hashable, Hashable, Mapping[str, Any]]]:
    if not isinstance(graph, Network):
        return list(graph.edges(data=True))
    step, nodes = graph.arcs_per_link, graph.nodes
    columns = (values[::step].tolist() for values in (graph.tails, graph.heads))
    rows = zip(*(values[::step].tolist() for values in graph.metrics.values()), strict=True)
    return (
        (nodes[tail], nodes[head], dict(zip(graph.metrics, row, strict=True)))
        for tail, head, row in zip(*columns, rows, strict=True)
    )
