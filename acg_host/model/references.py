"""What a vendor's constraint names of the network: attributes, and nodes and links by name."""

from collections.abc import Callable, Mapping
from functools import partial
from typing import Any

import numpy as np

from acg_host.model.arrays import frozen
from acg_host.model.errors import InputError, suggest
from acg_host.model.exclusions import arcs_of
from acg_host.model.metric_names import squash
from acg_host.model.network import Network
from acg_host.model.problem import Attribute

NODE, LINK = "$node", "$link"
ATTRIBUTE_KEYS = ("link_attributes", "node_attributes")


def with_references(value: Any, replacement: Callable[[Mapping[str, Any], str], Any]) -> Any:
    """JSON data with each reference replaced. The function gets it and its one key."""
    if isinstance(value, list | tuple):
        return [with_references(item, replacement) for item in value]
    if not isinstance(value, Mapping):
        return value
    for key in value.keys() & {NODE, LINK}:
        if len(value) > 1:
            raise InputError(f"{key} stands beside other keys. Put it alone, as in {{{key}: A}}.")
        return replacement(value, key)
    return {key: with_references(item, replacement) for key, item in value.items()}


def resolved(network: Network, parameters: Mapping[str, Any]) -> dict[str, Any]:
    """A node becomes its position, and a link the list of its arcs."""
    positions = partial(_positions, network)
    return {key: with_references(value, positions) for key, value in parameters.items()}


def _positions(network: Network, reference: Mapping[str, Any], key: str) -> int | list[int]:
    name = reference[key]
    if key == NODE:
        return network.node(node_name(name))
    if isinstance(name, list) and len(name) != 2:
        raise InputError(f"{LINK} is {name!r}. Give a link's name, or its two ends as in [A, B].")
    link = [node_name(end) for end in name] if isinstance(name, list) else str(name)
    arcs: list[int] = np.flatnonzero(arcs_of(network, link)).tolist()
    return arcs


def node_name(name: Any) -> Any:
    """JSON has made a list of a name that is a tuple, as those of NetworkX's grids are."""
    return tuple(map(node_name, name)) if isinstance(name, list) else name


def attribute_names(names: object, what: str) -> list[str]:
    listed = [names] if isinstance(names, str) else names
    if not isinstance(listed, list | tuple) or not all(isinstance(n, str) and n for n in listed):
        raise InputError(f"{what} are {names!r}. Give a list of names, such as [colour, delay].")
    return list(listed)


def attribute(network: Network, name: str, of_nodes: bool) -> Attribute:
    """One value for each arc or node. Unlike a metric's, a number may be negative."""
    numbers = network.node_metrics if of_nodes else network.metrics
    texts = network.node_texts if of_nodes else network.link_texts
    alike = (key for key in (*numbers, *texts) if squash(key) == squash(name))
    spellings = (name, network.metric_name(name), next(alike, None))
    key = next((key for key in spellings if key in numbers or key in texts), None)
    if key is None:
        raise InputError(
            f"The {'nodes' if of_nodes else 'links'} of {network.name} have no attribute "
            f'"{name}". {suggest(name, [*texts, *numbers])}'
        )
    if key in texts:
        step = 1 if of_nodes else network.arcs_per_link
        return frozen(np.array(texts[key], object).repeat(step), np.object_)
    if len(missing := np.flatnonzero(~np.isfinite(values := numbers[key]))):
        raise InputError(network.faults.get(key) or network._fault(key, int(missing[0]), values))
    return values
