"""A network to and from its message, and the names by which its nodes travel."""

import hashlib
from collections.abc import Hashable, Iterable

import numpy as np

from acg_host.contract import host_pb2 as pb
from acg_host.model.arrays import Floats, cached_by_identity
from acg_host.model.errors import InputError
from acg_host.model.network import Network, Remarks


def text(value: object) -> str:
    """Protobuf takes only valid Unicode, which the name of a file or node need not be."""
    return str(value).encode(errors="backslashreplace").decode()


@cached_by_identity
def positions(network: Network) -> dict[str, int]:
    """The name of each node on the wire, in order. Nodes such as 1 and "1" get distinct ones."""
    names: dict[str, int] = {}
    for position, node in enumerate(network.nodes):
        name = text(node)
        while name in names:
            name += f"#{position}"
        names[name] = position
    return names


@cached_by_identity
def _names(network: Network) -> list[str]:
    return list(positions(network))


def name_of(network: Network, node: Hashable) -> str:
    """An alias stays as it was given, since results quote it."""
    position, given = network.node(node), text(node)
    if given in network.aliases and given not in positions(network):
        return given
    return _names(network)[position]


def pack_network(network: Network) -> pb.Network:
    step = network.arcs_per_link
    message = pb.Network(
        nodes=_names(network),
        tails=network.tails[::step].tolist(),
        heads=network.heads[::step].tolist(),
        undirected=not network.directed,
        name=text(network.name),
        link_names=map(text, network.link_names),
        warnings=map(text, network.remarks.warnings),
        warnings_if_infeasible=map(text, network.remarks.if_infeasible),
    )
    for name, values in network.metrics.items():
        if name != "hops":
            message.metrics.append(_metric(network, name, values[::step]))
    for name, values in network.node_metrics.items():
        message.node_metrics.append(_metric(network, name, values))
    for name, texts in network.link_texts.items():
        message.link_texts.add(name=text(name), values=map(text, texts))
    for name, texts in network.node_texts.items():
        message.node_texts.add(name=text(name), values=map(text, texts))
    for name, arcs in network.srlgs.items():
        message.srlgs.add(name=text(name), members=(arcs[::step] // step).tolist())
    for name, nodes in network.aliases.items():
        message.aliases.add(name=text(name), members=nodes)
    return message


def _metric(network: Network, name: str, values: Floats) -> pb.Metric:
    return pb.Metric(
        name=text(name),
        values=values.tolist(),
        fault=text(network.faults.get(name, "")),
        unit=text(network.units.get(name, "")),
        derived=name in network.derived,
        warning=text(network.remarks.cautions.get(name, "")),
    )


def unpack_network(message: pb.Network) -> Network:
    name, links = message.name or "the network", len(message.tails)
    if not message.nodes:
        raise InputError(f"{name} has no nodes. Give their names.")
    _distinct(message.nodes, name, "nodes")
    metrics = [*message.metrics, *message.node_metrics]
    _distinct([metric.name for metric in metrics], name, "metrics")
    if len(message.link_names) not in (0, links):
        raise InputError(f"{name}: give a name for each link, or for none.")
    return Network(
        list(message.nodes),
        np.array(message.tails, np.int64),
        np.array(message.heads, np.int64),
        {metric.name: np.array(metric.values, np.float64) for metric in message.metrics},
        directed=not message.undirected,
        name=name,
        aliases=_groups(message.aliases, len(message.nodes), name, "aliases"),
        link_names=list(message.link_names),
        srlgs=_groups(message.srlgs, links, name, "SRLGs"),
        node_metrics={m.name: np.array(m.values, np.float64) for m in message.node_metrics},
        link_texts={texts.name: texts.values for texts in message.link_texts},
        node_texts={texts.name: texts.values for texts in message.node_texts},
        units={metric.name: metric.unit for metric in metrics},
        derived=[metric.name for metric in metrics if metric.derived],
        faults={metric.name: metric.fault for metric in metrics if metric.fault},
        remarks=Remarks(
            list(message.warnings),
            {metric.name: metric.warning for metric in metrics if metric.warning},
            list(message.warnings_if_infeasible),
        ),
    )


def network_id(serialized: bytes) -> str:
    return hashlib.sha256(serialized).hexdigest()[:32]


def _distinct(names: Iterable[str], network: str, what: str) -> None:
    if len(set(listed := list(names))) < len(listed):
        raise InputError(f"{network}: two {what} have the same name. Give each its own.")


def _groups(
    groups: Iterable[pb.Group], count: int, network: str, what: str
) -> dict[str, list[int]]:
    _distinct([group.name for group in groups], network, what)
    members = {group.name: list(group.members) for group in groups}
    if any(max(group, default=-1) >= count for group in members.values()):
        raise InputError(f"{network}: give the members of {what} as positions below {count}.")
    return members
