"""How a placement's figures are worded, in the terminal and on the page alike."""

from collections.abc import Sequence

import numpy as np

from acg_host.model.arrays import Floats
from acg_host.model.demands import Placement
from acg_host.model.network import Network
from acg_host.model.numbers import show
from acg_host.model.wording import derived_mark, plain_name


def percent(share: float | None) -> str:
    return "-" if share is None else f"{share:.2%}" if share < np.inf else "no capacity"


def utilisations(network: Network, placement: Placement, loads: Sequence[float]) -> Floats:
    """Infinite where shortest paths would load a link that has no capacity."""
    loaded = np.array(loads, float)
    with np.errstate(divide="ignore"):
        capacities = network.metric(placement.capacity)
        shares: Floats = np.divide(loaded, capacities, np.zeros(len(loaded)), where=loaded > 0)
    return shares


def goal(network: Network, placement: Placement) -> str:
    if placement.objective == "utilisation":
        return "busiest link"
    metric = placement.minimize
    return f"bandwidth x {plain_name(network, metric)}{derived_mark(network, metric)}"


def figure(placement: Placement, value: float | None) -> str:
    """A value of the objective, or a bound on it."""
    return percent(value) if placement.objective == "utilisation" else show(value)


def carried(network: Network, placement: Placement) -> str:
    unit, demands = network._unit(placement.capacity), placement.demands
    offered, placed = show(placement.offered, unit), sum(d.arcs is not None for d in demands)
    if placed == len(demands):
        return f"Placed: {placed:,} of {placed:,} demands, with a bandwidth of {offered}."
    words = (
        f"Placed: {placed:,} of {len(demands):,} demands, with a bandwidth of "
        f"{show(placement.carried, unit)} of {offered}."
    )
    if placement.carried_bound == placement.offered:
        return words
    if placement.carried_bound == placement.carried:
        return f"{words} No placement carries more."
    return f"{words} No placement carries more than {show(placement.carried_bound, unit)}."


def network_words(network: Network, placement: Placement) -> str:
    links, metric = network.arcs // network.arcs_per_link, placement.capacity
    kind = "directed" if network.directed else "undirected"
    each_way = "" if network.directed else " in each direction"
    return (
        f"{len(network.nodes):,} nodes, {links:,} {kind} links, which carry their "
        f"{plain_name(network, metric)}{derived_mark(network, metric)}{each_way}"
    )
