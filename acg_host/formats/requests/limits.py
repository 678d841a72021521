"""What a limit means that a flag or a column heading puts on a metric."""

import re
from collections.abc import Hashable, Iterable, Sequence

from acg_host.formats.text.headings import heading_unit
from acg_host.model.constraints import Bandwidth, Bound, Constraint
from acg_host.model.errors import InputError
from acg_host.model.metric_names import adds_up, is_per_link, split_name, squash
from acg_host.model.network import Network
from acg_host.model.numbers import show
from acg_host.model.units import Quantity, unit_of

_ANY_BANDWIDTH = ("bandwidth", "bw")
_IGP_WEIGHTS = ("igp", "weight", "metric", "cost")


def metric_and_unit(network: Network, name: str, unit: str = "") -> tuple[str, str]:
    """The metric that a name stands for, and the unit that it gives to a bare limit.

    So delay_ms limits a network's delay_us, in ms. A name that finds nothing may be a plugin's.
    """
    stem, unit = split_name(name, unit or heading_unit(name))
    if network.metric_name(name) or not unit:
        return name, "" if network._unit(name) in ("", unit) else unit
    return (stem, unit) if network.metric_name(stem) or stem in _ANY_BANDWIDTH else (name, "")


def with_unit(value: float, unit: str) -> float:
    """Its own unit outranks that of its heading."""
    return Quantity(value, unit) if unit and not unit_of(value) else value


def holds_on_each_link(network: Network, metric: str) -> bool:
    """Whether a minimum on this metric is meant for each link, and not for their sum."""
    known = network.metric_name(metric) or metric
    return is_per_link(metric) or is_per_link(known, network._unit(known))


def floor_doubts(network: Network, constraints: Iterable[Constraint]) -> list[str]:
    """For a lone minimum on a metric that nothing shows to add up, such as a count of slots."""
    return [
        f'"{each}" is a minimum on the sum along the route. For the least that each link must '
        f"have, write --bandwidth '{each.metric}={show(each.min)}'."
        for each in constraints
        if isinstance(each, Bound) and each.min and each.max is None
        if (known := network.metric_name(each.metric)) and not adds_up(known, network._unit(known))
    ]


def floor_on(network: Network, metric: str, least: float, where: str = "") -> Bandwidth:
    word = squash(metric)
    is_default = word == "bandwidth" or (word == "bw" and not network.metric_name(metric))
    return Bandwidth(least, None if is_default else metric, where=where)


def igp_of(network: Network) -> str:
    """The weights that a limit on labels follows, if it names none."""
    for name in _IGP_WEIGHTS:
        if network.metric_name(name) in network.metrics:
            return name
    raise InputError(
        f"{network.name} has no igp, weight or cost for the labels to follow. Name the IGP's "
        "weights, as in --labels hops=3."
    )


def igp_doubts(network: Network) -> list[str]:
    text = (
        f"{network.name} has no igp, so the labels follow cost. To choose the IGP's weights, write "
        "--labels METRIC=N."
    )
    return [text] if igp_of(network) == "cost" else []


def link_called(network: Network, text: str) -> Sequence[Hashable]:
    """A link's name, or else its two ends with a comma between. Their names may hold commas too."""
    if "," not in text or text in network.link_names:
        return text
    pairs = [(text[: c.start()].strip(), text[c.end() :].strip()) for c in re.finditer(",", text)]
    known = [pair for pair in pairs if all(map(network.has_node, pair))]
    if len(known) > 1:
        raise InputError(
            f'The link "{text}" can be cut into two nodes in several ways. Give the pair in a '
            "request file."
        )
    return (known or pairs)[0]
