"""The addresses and SIDs among a network's attributes, whatever format it was read from."""

import math
import re
from collections import Counter
from collections.abc import Callable, Iterable, Mapping, Sequence
from contextlib import suppress
from ipaddress import IPv4Address
from typing import NamedTuple, TypeVar

from acg_host.formats.text.decoding import quoted
from acg_host.model.arrays import Floats
from acg_host.model.errors import InputError
from acg_host.model.metric_names import squash
from acg_host.model.network import Network
from acg_host.model.numbers import show

LABELS = range(16, 1 << 20)  # the first 16 are reserved
_USUAL_SRGB = range(16_000, 24_000)
_SOURCE, _TARGET = ("source", "src", "from", "local"), ("target", "dst", "to", "remote")
_ADDRESS, _ADJ_SID = ("address", "ip"), ("adj_sid", "adjacency_sid")
_NODE_SID = ("node_sid", "sid", "prefix_sid")

_T = TypeVar("_T")


class Router(NamedTuple):
    router_id: str
    addresses: Sequence[str]  # its other loopbacks
    srgb: range  # empty without segment routing
    sid_index: int | None
    msd: int | None


class Adjacency(NamedTuple):
    """One arc."""

    local: str
    remote: str
    sid: int | None


def read_addressing(network: Network) -> tuple[list[Router], list[Adjacency]]:
    attributes = _Attributes(network)
    adjacencies = _adjacencies(attributes, network.directed)
    router_ids = attributes.of_nodes(("router_id",), _address)
    others = attributes.of_nodes(("addresses",), lambda text: list(map(_address, text.split())))
    blocks = attributes.of_nodes(("srgb",), _srgb)
    sids, depths = attributes.of_nodes(_NODE_SID, _whole), attributes.of_nodes(("msd",), _whole)
    has_sids = any(sid is not None for sid in sids)
    usual = _USUAL_SRGB if has_sids and not any(blocks) else range(0)
    routers = []
    for node, name in enumerate(network.nodes):
        router_id, srgb, sid = router_ids[node] or "", blocks[node] or usual, sids[node]
        with suppress(ValueError):
            router_id = router_id or _address(str(name))
        if sid is not None and sid >= len(srgb):  # a label, or else of no use
            sid = sid - srgb.start if sid in srgb else None
        routers.append(Router(router_id, others[node] or (), srgb, sid, depths[node] or None))
    uses = Counter(router.sid_index for router in routers)  # a SID of two routers leads to either
    routers = [r if uses[r.sid_index] == 1 else r._replace(sid_index=None) for r in routers]
    return routers, adjacencies


def _adjacencies(attributes: "_Attributes", directed: bool) -> list[Adjacency]:
    local = attributes.of_links(_prefixed(_SOURCE, _ADDRESS), _address)
    remote = attributes.of_links(_prefixed(_TARGET, _ADDRESS), _address)
    forth = attributes.of_links([*_ADJ_SID, *_prefixed(_SOURCE, _ADJ_SID)], _label)
    back = attributes.of_links(_prefixed((*_TARGET, "reverse"), _ADJ_SID), _label)
    adjacencies = []
    for near, far, sid, sid_back in zip(local, remote, forth, back, strict=True):
        adjacencies.append(Adjacency(near or "", far or "", sid))
        if not directed:
            adjacencies.append(Adjacency(far or "", near or "", sid_back))
    return adjacencies


def _prefixed(sides: Iterable[str], names: Sequence[str]) -> list[str]:
    return [f"{side}_{name}" for side in sides for name in names]


class _Attributes:
    """Finds an attribute under any of its names, be it held as text or as numbers."""

    def __init__(self, network: Network) -> None:
        self._network, self._step = network, network.arcs_per_link

    def of_links(self, names: Sequence[str], parse: Callable[[str], _T]) -> list[_T | None]:
        network, step = self._network, self._step
        numbers = {key: values[::step] for key, values in network.metrics.items()}
        found = self._parsed(
            names, network.link_texts, numbers, parse, lambda i: f"link {network._label(i * step)}"
        )
        return found or [None] * (network.arcs // step)

    def of_nodes(self, names: Sequence[str], parse: Callable[[str], _T]) -> list[_T | None]:
        """A link table gives them in columns such as source_router_id and target_router_id."""
        network, nodes = self._network, self._network.nodes
        values = self._parsed(
            names, network.node_texts, network.node_metrics, parse, lambda i: f"node {nodes[i]}"
        ) or [None] * len(nodes)
        for sides, ends in ((_SOURCE, network.tails), (_TARGET, network.heads)):
            stated = self.of_links(_prefixed(sides, names), parse)
            for node, value in zip(ends[:: self._step].tolist(), stated, strict=True):
                if value is not None and values[node] not in (None, value):
                    raise InputError(
                        f"{network.name}: {nodes[node]} has two values of {names[0]}, "
                        f"{values[node]} and {value}. Give it the same in every row."
                    )
                if value is not None:
                    values[node] = value
        return values

    def _parsed(
        self,
        names: Sequence[str],
        texts: Mapping[str, Sequence[str]],
        numbers: Mapping[str, Floats],
        parse: Callable[[str], _T],
        place: Callable[[int], str],
    ) -> list[_T | None]:
        keys = {squash(key): key for key in (*numbers, *texts)}
        if not (key := next((keys[name] for name in map(squash, names) if name in keys), None)):
            return []
        cells = texts.get(key) or ["" if math.isnan(n) else show(n) for n in numbers[key].tolist()]
        values: list[_T | None] = []
        for position, cell in enumerate(cells):
            try:
                values.append(parse(cell) if cell else None)
            except ValueError as wanted:
                raise InputError(
                    f"{self._network.name}, {place(position)}: {key} is {quoted(cell)}. "
                    f"Give {wanted}, or leave it empty."
                ) from None
        return values


def _address(text: str) -> str:
    try:
        return str(IPv4Address(text.partition("/")[0]))
    except ValueError:
        raise ValueError("an IPv4 address") from None


def _whole(text: str) -> int:
    if not re.fullmatch(r"[0-9]{1,10}", text):
        raise ValueError("a whole number")
    return int(text)


def _label(text: str) -> int:
    if (label := _whole(text)) not in LABELS:
        raise ValueError(f"a label from {LABELS[0]} to {LABELS[-1]}")
    return label


def _srgb(text: str) -> range:
    """Its first and last label. The first alone stands for a block of the usual size."""
    first, _, last = map(str.strip, text.partition("-"))
    start = _label(first)
    return range(start, _label(last) + 1 if last else min(start + len(_USUAL_SRGB), LABELS.stop))
