"""What a limit means that a flag or a column heading puts on a metric."""

from acg_host.model.constraints import Bandwidth
from acg_host.model.metric_names import is_per_link, split_name, squash
from acg_host.model.network import Network
from acg_host.model.units import Quantity, unit_of

_ANY_BANDWIDTH = ("bandwidth", "bw")


def metric_and_unit(network: Network, name: str) -> tuple[str, str]:
    """The metric that a name stands for, and the unit that it gives to a bare limit.

    So delay_ms limits a network's delay_us, in ms. A name that finds nothing may be a plugin's.
    """
    stem, unit = split_name(name)
    if network.metric_name(name) or not unit:
        return name, ""
    return (stem, unit) if network.metric_name(stem) or stem in _ANY_BANDWIDTH else (name, "")


def with_unit(value: float, unit: str) -> float:
    """Its own unit outranks that of its heading."""
    return Quantity(value, unit) if unit and not unit_of(value) else value


def holds_on_each_link(network: Network, metric: str) -> bool:
    """Whether a minimum on this metric is meant for each link, and not for their sum."""
    known = network.metric_name(metric) or metric
    return is_per_link(metric) or is_per_link(known, network._unit(known))


def floor_on(network: Network, metric: str, least: float, where: str = "") -> Bandwidth:
    word = squash(metric)
    is_default = word == "bandwidth" or (word == "bw" and not network.metric_name(metric))
    return Bandwidth(least, None if is_default else metric, where=where)
