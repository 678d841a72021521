"""The JSON of RFC 8345's network topologies, with the TE attributes of RFC 8795.

Links are one-way. A leaf becomes a metric of its own name, such as te_default_metric.
"""

import re
from collections.abc import Mapping
from contextlib import suppress
from typing import Any

from acg_host.formats.networks.graphs import Extras, Items, network_from
from acg_host.formats.text.choices import Choices, Condition, folded
from acg_host.formats.text.decoding import quoted
from acg_host.model.errors import InputError, suggest
from acg_host.model.metric_names import squash
from acg_host.model.network import Network

_UNRESERVED, _RESERVABLE = "unreserved-bandwidth", "max-resv-link-bandwidth"
_BANDWIDTHS = (_UNRESERVED, _RESERVABLE, "max-link-bandwidth")  # the most telling first
_UNITS = dict.fromkeys((*_BANDWIDTHS, "bandwidth"), "B/s") | {"te-delay-metric": "us"}
_STATUSES = ("admin-status", "oper-status")


def _members(value: object) -> dict[str, Any]:
    """Those of an object, without the names of their modules."""
    if not isinstance(value, Mapping):
        return {}
    members: dict[str, Any] = {}
    for key, member in value.items():
        name = key.rpartition(":")[2]
        both = isinstance(member, Mapping) and isinstance(members.get(name), Mapping)
        members[name] = {**members[name], **member} if both else member
    return members


def _at(value: object, *path: str) -> Any:
    for name in path:
        value = _members(value).get(name)
    return value


def _entries(value: object, *path: str) -> list[dict[str, Any]]:
    found = _at(value, *path)
    listed = found if isinstance(found, list) else [found]
    return [_members(entry) for entry in listed if isinstance(entry, Mapping)]


def networks_in(data: object) -> list[dict[str, Any]]:
    """Wherever RESTCONF may have put them."""
    data = _at(data, "data") or data
    found = _entries(data, "networks", "network") or _entries(data, "network")
    return [network for network in found if "network-id" in network]


def read_rfc8345(data: object, name: str, choices: Choices) -> Network:
    wanted = [c for c in choices.conditions if squash(c.heading) == "networkid"]
    conditions = tuple(c for c in choices.conditions if c not in wanted)
    network = _chosen(networks_in(data), wanted, name)
    shared = _entries(_at(data, "data") or data, "networks", "te", "templates", "link-template")
    templates = {str(each.get("name")): _at(each, "te-link-attributes") for each in shared}
    every = [_link(link, templates) for link in _entries(network, "link")]
    links = [link for link in every if None not in (link["source"], link["target"])]
    warnings = []
    if len(links) < len(every):
        warnings.append(f"{name}: left out are {len(every) - len(links):,} links that lack an end.")
    for status in _STATUSES:
        down = [link for link in links if folded(str(link.get(status))) == "down"]
        if down and all(squash(c.heading) != squash(status) for c in conditions):
            conditions += (Condition(status, "down", False),)
            warnings.append(
                f"{name}: left out are the links whose {status} is down: "
                f"{quoted(down[0]['link-id'])}{f' and {len(down) - 1:,} more' * bool(down[1:])}."
            )
    nodes = _entries(network, "node")
    if any(_limits_transit(node) for node in nodes):
        warnings.append(f"{name}: connectivity matrices are not read, so any transit is allowed.")
    listed = [_node(node) for node in nodes]
    ends = {str(link[end]): 0 for link in links for end in ("source", "target")}
    known = {str(node["id"]) for node in listed}
    listed += [{"id": end} for end in ends if end not in known]  # the model allows that
    return network_from(
        Items(listed, lambda i: f"{name}, node {i + 1} {quoted(listed[i]['id'])}"),
        Items(links, lambda i: f"{name}, link {quoted(links[i]['link-id'])}"),
        name,
        True,
        choices._replace(conditions=conditions),
        Extras(units=_UNITS, derived=_add_defaults(links), warnings=warnings, alias="node-name"),
    )


def _chosen(networks: list[dict[str, Any]], wanted: list[Condition], name: str) -> dict[str, Any]:
    ids = [str(network["network-id"]) for network in networks]
    for condition in wanted:
        value = folded(condition.value)
        networks = [
            n for n in networks if (folded(str(n["network-id"])) == value) == condition.wanted
        ]
        if not networks:
            raise InputError(f"{name} has no {condition}. {suggest(condition.value, ids)}")
    networks = [network for network in networks if network.get("link")] or networks
    if len(networks) > 1:
        listed = ", ".join(quoted(network["network-id"]) for network in networks[:12])
        raise InputError(f"{name} has several networks: {listed}. Add --where network-id=NAME.")
    return networks[0]


def _leaves(container: object) -> dict[str, Any]:
    members = _members(container).items()
    return {key: value for key, value in members if not isinstance(value, Mapping | list)}


def _node(node: dict[str, Any]) -> dict[str, Any]:
    found = _leaves(node) | _leaves(node.get("te")) | _leaves(_at(node, "te", "geolocation"))
    found |= _leaves(node.get("l3-node-attributes")) | _leaves(
        _at(node, "te", "te-node-attributes")
    )
    if isinstance(routers := _at(node, "l3-node-attributes", "router-id"), list) and routers:
        found["router-id"] = routers[0]
    for key in ("name", "label"):  # a node goes by its id, which is distinct
        if key in found:
            found["node-name"] = found.pop(key)
    return found | {"id": found.pop("node-id", None)}


def _limits_transit(node: dict[str, Any]) -> bool:
    matrices = _at(node, "te", "te-node-attributes", "connectivity-matrices")
    entries = [_members(matrices), *_entries(matrices, "connectivity-matrix")]
    return any(entry.get("is-allowed") is False for entry in entries)


def _link(link: dict[str, Any], templates: Mapping[str, object]) -> dict[str, Any]:
    te: dict[str, Any] = {}
    used = _at(link, "te", "te-link-template")
    for template in used if isinstance(used, list) else ():
        te |= _members(templates.get(str(template)))
    te |= _members(_at(link, "te", "te-link-attributes"))
    found = {"link-id": None} | _leaves(link) | _leaves(link.get("l3-link-attributes"))
    if "metric1" in found:
        found["igp"] = found.pop("metric1")
    found |= _leaves(link.get("te")) | te
    for key in te.keys() & _BANDWIDTHS:
        levels = [_bytes_per_second(level) for level in _entries(te, key)] or [te[key]]
        odd = [level for level in levels if not isinstance(level, int | float)]
        found[key] = odd[0] if odd else min(levels)  # what is left at the lowest priority
    if "te-srlgs" in te:
        found["te-srlgs"] = _at(te, "te-srlgs", "value")
    if "administrative-group" in te:
        found["affinity"] = _mask(found.pop("administrative-group"))
    source, target = _at(link, "source", "source-node"), _at(link, "destination", "dest-node")
    return found | {"source": source, "target": target}


def _bytes_per_second(holder: object) -> Any:
    """RFC 8776 writes a packet link's bandwidth in decimal, or as a hexadecimal float."""
    value = _at(holder, "te-bandwidth", "generic")
    if isinstance(value, str):
        with suppress(ValueError, OverflowError):
            return float.fromhex(value) if value.lower().startswith("0x") else float(value)
    return value


def _mask(group: object) -> object:
    """Octets such as 00:00:00:05. The first four of an extended group are the plain one."""
    if isinstance(group, str) and re.fullmatch(r"(?i)[\da-f]{2}(:[\da-f]{2})*", group):
        return int("".join(group.split(":")[:4]), 16)
    return group


def _add_defaults(links: list[dict[str, Any]]) -> list[str]:
    """A link without a group has no colour, and its bandwidth is the most telling one stated."""
    if any("affinity" in link for link in links):
        for link in links:
            link.setdefault("affinity", 0)
    if not any(key in link for link in links for key in _BANDWIDTHS):
        return []
    for link in links:
        link["bandwidth"] = next((link[key] for key in _BANDWIDTHS if key in link), None)
    return ["bandwidth"]
