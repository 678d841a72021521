"""The TE database of FRRouting, as `show isis mpls-te database json` and its OSPF twin print it."""

import math
from collections import Counter, defaultdict
from collections.abc import Callable, Iterator
from ipaddress import IPv4Address
from typing import Any, NamedTuple

from acg_host.formats.text.decoding import plain_name, quoted
from acg_host.formats.text.documents import located_json
from acg_host.formats.text.entries import line_of
from acg_host.model.errors import InputError
from acg_host.model.network import Network, Remarks
from acg_host.model.numbers import LARGEST

_PRIORITIES = 8
_UNITS = {"delay": "us", "jitter": "us", "loss": "%"}  # and B/s for every bandwidth
_MEASURED = ("min-delay", "max-delay", "jitter", "loss", "utilized-bandwidth")
_PREFIX_SID_IS_LABEL = 0x08
_AGAIN = "Export the database again."


class _AdjacencyFlags(NamedTuple):
    ipv6: int
    backup: int
    label: int  # rather than an index


_ISIS, _OSPF = _AdjacencyFlags(0x80, 0x40, 0x20), _AdjacencyFlags(0, 0x80, 0x40)


class _Item:
    """A JSON object whose fields may be missing, but not of the wrong kind."""

    def __init__(self, fields: dict[str, Any], where: Callable[[], str]) -> None:
        self.fields, self.where = fields, where

    def _wrong(self, key: str, kind: str) -> InputError:
        value = quoted(self.fields[key])
        return InputError(f"{self.where()}: {key} is {value}, which is not {kind}. {_AGAIN}")

    def number(self, key: str) -> float:
        if (value := self.fields.get(key)) is None:
            return math.nan
        if type(value) not in (int, float) or not 0 <= value <= LARGEST:
            raise self._wrong(key, f"a number from 0 to {LARGEST:g}")
        return float(value)

    def whole(self, key: str) -> int | None:
        if (value := self.fields.get(key)) is not None and (type(value) is not int or value < 0):
            raise self._wrong(key, "a whole number")
        return value

    def text(self, key: str) -> str:
        return "" if (value := self.fields.get(key)) is None else plain_name(str(value))

    def address(self, key: str) -> str:
        try:
            return str(address) if int(address := IPv4Address(self.text(key) or 0)) else ""
        except ValueError:
            raise self._wrong(key, "an IPv4 address") from None

    def flags(self, absent: int = 0) -> int:
        try:
            return int(self.text("flags"), 0) if self.text("flags") else absent
        except ValueError:
            raise self._wrong("flags", "a bit mask") from None

    def part(self, key: str) -> "_Item":
        if not isinstance(value := self.fields.get(key) or {}, dict):
            raise self._wrong(key, "an object")
        return _Item(value, self.where)

    def parts(self, key: str) -> list["_Item"]:
        values = self.fields.get(key) or []
        if not isinstance(values, list) or not all(isinstance(value, dict) for value in values):
            raise self._wrong(key, "a list of objects")
        return [_Item(value, self.where) for value in values]


def read_frr(data: dict[str, Any], text: str, name: str, directed: bool | None) -> Network:
    """`data` is the parsed `text`, which is read again for its lines only to report a fault."""
    if directed is False:
        raise InputError(f"{name} lists each direction of a link itself. Read it as directed.")
    database = _Item(data, lambda: f"{name} line 1").part("ted")

    def listed(key: str) -> Iterator[_Item]:
        for position, item in enumerate(database.parts(key)):

            def where(position: int = position) -> str:
                return f"{name} line {line_of(located_json(text, name)['ted'][key][position])}"

            if item.text("status") != "Delete":
                yield _Item(item.fields, where)

    vertices = list(listed("vertices"))
    positions = _positions(vertices)
    edges, ends, loose = _connected(list(listed("edges")), positions)
    if not edges:
        raise InputError(
            f"{name} line 1: the TE database has no link. Turn on mpls-te in the IGP and "
            "link-params on the interfaces, let the IGP converge, and export it again."
        )
    names = _names(vertices)
    node_texts = _node_texts(vertices, list(listed("subnets")), positions)
    attributes = [edge.part("edge-attributes") for edge in edges]
    link_texts = {
        "local_address": [each.address("local-address") for each in attributes],
        "remote_address": [each.address("remote-address") for each in attributes],
        "adj_sid": [_adjacency_sid(edge, "OSPF" in database.text("name")) for edge in edges],
    }
    tails, heads = zip(*ends, strict=True)
    metrics, srlgs = _metrics(edges, attributes), defaultdict(list)
    for link, each in enumerate(attributes):
        for group in each.parts("srlgs"):
            srlgs[group.text("srlg")].append(link)
    return Network(
        names,
        tails,
        heads,
        metrics,
        name=name,
        aliases=_aliases(
            vertices, node_texts, zip(link_texts["local_address"], tails, strict=True)
        ),
        srlgs=srlgs,
        link_texts=link_texts,
        node_texts=node_texts,
        units={key: _unit(key) for key in metrics if _unit(key)},
        remarks=_remarks(name, metrics, loose),
    )


def _positions(vertices: list[_Item]) -> dict[int | None, int]:
    positions: dict[int | None, int] = {}
    for position, vertex in enumerate(vertices):
        if (key := vertex.whole("vertex-id")) is None or key in positions:
            raise InputError(f"{vertex.where()}: a vertex has no vertex-id of its own. {_AGAIN}")
        positions[key] = position
    return positions


def _connected(
    edges: list[_Item], positions: dict[int | None, int]
) -> tuple[list[_Item], list[tuple[int, int]], int]:
    """The IPv4 edges whose two routers are known, those routers, and how many edges lack one."""
    edges = [edge for edge in edges if not _is_ipv6_only(edge.part("edge-attributes"))]
    tails = [positions.get(edge.whole("local-vertex-id")) for edge in edges]
    addresses = (edge.part("edge-attributes").address("local-address") for edge in edges)
    owners = {address: tail for address, tail in zip(addresses, tails, strict=True) if address}
    kept, ends = [], []
    for edge, tail in zip(edges, tails, strict=True):
        if (head := positions.get(edge.whole("remote-vertex-id"))) is None:
            head = owners.get(edge.part("edge-attributes").address("remote-address"))
        if tail is not None and head is not None:
            kept.append(edge)
            ends.append((tail, head))
    return kept, ends, len(edges) - len(kept)


def _is_ipv6_only(attributes: _Item) -> bool:
    return "local-address-v6" in attributes.fields and "local-address" not in attributes.fields


def _names(vertices: list[_Item]) -> list[str]:
    """The host name, or else the router id, with the vertex id added where that takes it."""
    names = [
        vertex.text("name") or vertex.address("router-id") or vertex.text("vertex-id")
        for vertex in vertices
    ]
    uses = Counter(names)
    return [
        name if uses[name] == 1 else f"{name} ({vertex.text('vertex-id')})"
        for name, vertex in zip(names, vertices, strict=True)
    ]


def _aliases(
    vertices: list[_Item], node_texts: dict[str, list[str]], interfaces: Iterator[tuple[str, int]]
) -> dict[str, list[int]]:
    aliases = defaultdict(set)
    for address, node in interfaces:
        aliases[address].add(node)
    for node, vertex in enumerate(vertices):
        loopbacks = node_texts["addresses"][node].split()
        for alias in (vertex.text("name"), node_texts["router_id"][node], *loopbacks):
            aliases[alias].add(node)
    return {alias: sorted(nodes) for alias, nodes in aliases.items() if alias}


def _node_texts(
    vertices: list[_Item], subnets: list[_Item], positions: dict[int | None, int]
) -> dict[str, list[str]]:
    hosts = [subnet for subnet in subnets if subnet.text("subnet-id").endswith("/32")]
    uses = Counter(subnet.text("subnet-id") for subnet in hosts)
    owned: dict[int | None, dict[str, str]] = defaultdict(dict)  # by node, each address's SID
    for subnet in hosts:
        prefix, sid = subnet.text("subnet-id"), subnet.part("segment-routing")
        if uses[prefix] == 1 and ":" not in prefix:  # an anycast address names no one router
            plain = not sid.whole("algo") and not sid.flags() & _PREFIX_SID_IS_LABEL
            index = _written(sid.whole("pref-sid")) if plain else ""
            owned[positions.get(subnet.whole("vertex-id"))][prefix.partition("/")[0]] = index
    texts: dict[str, list[str]] = defaultdict(list)
    for node, vertex in enumerate(vertices):
        router_id, sids, sr = (
            vertex.address("router-id"),
            owned[node],
            vertex.part("segment-routing"),
        )
        lower, size = sr.whole("srgb-lower"), sr.whole("srgb-size")
        texts["router_id"].append(router_id)
        texts["addresses"].append(" ".join(sids))
        texts["node_sid"].append(sids.get(router_id) or next(filter(None, sids.values()), ""))
        texts["srgb"].append(f"{lower}-{lower + size - 1}" if lower and size else "")
        texts["msd"].append(_written(sr.whole("msd") or None))
    return texts


def _written(number: int | None) -> str:
    return "" if number is None else str(number)


def _adjacency_sid(edge: _Item, is_ospf: bool) -> str:
    """An IPv4 label, and the backup one only if there is no other."""
    bits = _OSPF if is_ospf or "OSPF" in edge.text("origin") else _ISIS
    sids = [(sid.flags(bits.label), sid.whole("adj-sid")) for sid in edge.parts("segment-routing")]
    usable = [
        (flags & bits.backup, label)
        for flags, label in sids
        if label and flags & bits.label and not flags & bits.ipv6
    ]
    return str(min(usable)[1]) if usable else ""


def _metrics(edges: list[_Item], attributes: list[_Item]) -> dict[str, list[float]]:
    """Those that any edge has."""
    *higher, lowest = map(list, zip(*map(_unreserved, attributes), strict=True))
    columns = {
        "igp": [edge.number("metric") for edge in edges],
        "te_metric": [each.number("te-metric") for each in attributes],
        "delay": [each.number("delay") for each in attributes],
        "bandwidth": lowest,
        "capacity": list(map(_capacity, attributes)),
        "affinity": list(map(_affinity, attributes)),
    }
    for key in _MEASURED:
        columns[key.replace("-", "_")] = [each.number(key) for each in attributes]
    for priority, values in enumerate(higher):
        if any(value > least for value, least in zip(values, lowest, strict=True)):
            columns[f"bandwidth_priority_{priority}"] = values
    return {key: values for key, values in columns.items() if not all(map(math.isnan, values))}


def _first(*values: float) -> float:
    return next((value for value in values if not math.isnan(value)), math.nan)


def _capacity(attributes: _Item) -> float:
    return _first(*map(attributes.number, ("max-resv-link-bandwidth", "max-link-bandwidth")))


def _unreserved(attributes: _Item) -> list[float]:
    """By priority. What is available comes second, since it has SR traffic taken off already."""
    entries = attributes.parts("unreserved-bandwidth")
    stated = {key: entry.number(key) for entry in entries for key in entry.fields}
    capacity = _capacity(attributes)
    otherwise = _first(attributes.number("available-bandwidth"), capacity)
    values = (
        _first(stated.get(f"class-type-{p}", math.nan), otherwise) for p in range(_PRIORITIES)
    )
    return [capacity if value > capacity else value for value in values]


def _affinity(attributes: _Item) -> float:
    """An edge that has its TE data and names no group has no colour."""
    has_te_data = attributes.fields.keys() & {"te-metric", "max-link-bandwidth"}
    return _first(attributes.number("admin-group"), 0 if has_te_data else math.nan)


def _unit(metric: str) -> str:
    if "bandwidth" in metric or metric == "capacity":
        return "B/s"
    return _UNITS.get(metric.rpartition("_")[2], "")


def _remarks(name: str, metrics: dict[str, list[float]], loose: int) -> Remarks:
    lacking = {key: sum(map(math.isnan, values)) for key, values in metrics.items()}
    return Remarks(
        warnings=[f"{name}: edges to no known router were left out: {loose}."] if loose else [],
        cautions={
            key: f"{name}: edges that lack {key} were left out: {count}."
            for key, count in lacking.items()
            if count
        },
        from_igp=True,
    )
