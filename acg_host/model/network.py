"""A network, read or converted once and then unchanging."""

from __future__ import annotations

import copy
import unicodedata
from collections.abc import Callable, Collection, Hashable, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from acg_host.model.arrays import Flags, Floats, Index, Ints, frozen
from acg_host.model.errors import InputError, suggest
from acg_host.model.metric_names import spellings, split_name, squash
from acg_host.model.numbers import LARGEST, is_missing
from acg_host.model.problem import Topology
from acg_host.model.units import read_unit


class Column(NamedTuple):
    """What became of a column or attribute of a file."""

    heading: str
    role: str  # such as source, metric or skipped
    detail: str = ""  # which metric, or why it was skipped


@dataclass(frozen=True)
class Remarks:
    """What a reader has to say of a network, beyond its data."""

    warnings: Sequence[str] = ()  # for every answer
    cautions: Mapping[str, str] = field(default_factory=dict)  # for those that use this metric
    if_infeasible: Sequence[str] = ()  # for those that find no path
    columns: Sequence[Column] = ()
    from_igp: bool = False  # so a link that lacks a metric is left out of requests that use it
    table: str = ""  # the file and sheet that they are in


class Network:
    """Nodes, and links between their positions with a value of each metric.

    In a directed network link i is arc i. In an undirected one it is arc 2i and, back, 2i + 1.
    The arguments are by link and the attributes by arc. All are copied. NaN is a missing value,
    and an error only once its metric is used.

    nodes: distinct names.
    aliases: other names, such as ids; one that stands for several nodes is an error when used.
    srlgs: the links in each shared risk group.
    coordinates: a row of x (longitude) and y (latitude) for each node, NaN where unknown.
    node_metrics: a value for each node. A path has those of all its nodes, both ends included.
    link_texts, node_texts: attributes that are not numbers, with "" where one is missing.
    units: that of each metric, where its name does not end in it as delay_ms does.
    derived: the metrics that were computed rather than read.
    faults: for a metric with unusable values, the error to give; it knows the file and line.
    """

    def __init__(
        self,
        nodes: Sequence[Hashable],
        tails: ArrayLike,
        heads: ArrayLike,
        metrics: Mapping[str, ArrayLike],
        *,
        directed: bool = True,
        name: str = "the network",
        aliases: Mapping[str, Sequence[int]] | None = None,
        link_names: Sequence[str] = (),
        srlgs: Mapping[str, ArrayLike] | None = None,
        coordinates: ArrayLike | None = None,
        node_metrics: Mapping[str, ArrayLike] | None = None,
        link_texts: Mapping[str, Sequence[str]] | None = None,
        node_texts: Mapping[str, Sequence[str]] | None = None,
        units: Mapping[str, str] | None = None,
        derived: Collection[str] = (),
        faults: Mapping[str, str] | None = None,
        remarks: Remarks | None = None,
    ) -> None:
        self.name, self.directed, self.remarks = name, directed, remarks or Remarks()
        self.nodes: Sequence[Hashable] = _snapshot(nodes)
        self.aliases = {alias: list(held) for alias, held in (aliases or {}).items()}
        self.link_names = _texts(link_names)
        self.derived, self.faults = frozenset(derived), dict(faults or {})
        self.coordinates = None if coordinates is None else frozen(_floats(coordinates), np.float64)
        self.arcs_per_link = step = 1 if directed else 2
        columns = dict(metrics)
        if any(np.shape(column) != (np.size(tails),) for column in (heads, *columns.values())):
            raise InputError(f"{name}: give one tail, head and value of each metric per link.")
        if len(self.link_names) not in (0, np.size(tails)):
            raise InputError(f"{name}: give a name for each link, or for none.")
        ends = np.column_stack([tails, heads])
        whole = ends.dtype.kind in "iu" or ((ends := _floats(ends)) % 1 == 0).all()
        if ends.size and not (whole and 0 <= ends.min() <= ends.max() < len(nodes)):
            raise InputError(f"{name}: tails and heads must be positions in the list of nodes.")
        self.tails: Ints = frozen(ends[:, 0] if directed else ends.ravel(), np.int32)
        self.heads: Ints = frozen(ends[:, 1] if directed else ends[:, ::-1].ravel(), np.int32)
        self.arcs = len(self.tails)
        self.metrics: dict[str, Floats] = {
            key: frozen(_floats(values).repeat(step), np.float64) for key, values in columns.items()
        }
        self.metrics["hops"] = frozen(np.ones(self.arcs), np.float64)
        self.node_metrics: dict[str, Floats] = {
            key: frozen(_floats(values), np.float64) for key, values in (node_metrics or {}).items()
        }
        for key, values in self.node_metrics.items():
            if key in self.metrics or values.shape != (len(nodes),):
                raise InputError(f"{name}: give {key} one value per node, and a name of its own.")
        self.link_texts = {key: _texts(texts) for key, texts in (link_texts or {}).items()}
        self.node_texts = {key: _texts(texts) for key, texts in (node_texts or {}).items()}
        for attributes, size in ((self.link_texts, np.size(tails)), (self.node_texts, len(nodes))):
            if odd := [key for key, texts in attributes.items() if len(texts) != size]:
                raise InputError(f"{name}: give {odd[0]} one text for each of its links or nodes.")
        self.units = {
            key: unit
            for key in (*self.metrics, *self.node_metrics)
            if (unit := split_name(key, _symbol((units or {}).get(key, "")))[1])
        }
        self.srlgs = self._arcs_in(srlgs or {})
        members = np.concatenate([np.empty(0, int), *self.srlgs.values()])
        if members.size and not 0 <= members.min() <= members.max() < self.arcs:
            raise InputError(f"{name}: an SRLG must hold positions in the list of links.")
        self._usable = {"hops"}
        self._start: int | None = None

    def __repr__(self) -> str:
        return f"<Network {self.name}: {len(self.nodes)} nodes, {self.arcs} arcs>"

    @cached_property
    def topology(self) -> Topology:
        return Topology(len(self.nodes), self.arcs, self.tails, self.heads)

    @cached_property
    def _positions(self) -> dict[Hashable, int]:
        positions = {node: position for position, node in enumerate(self.nodes)}
        if len(positions) < len(self.nodes):
            raise InputError(f"{self.name}: two nodes have the same name. Give each its own.")
        return positions

    @cached_property
    def _spellings(self) -> dict[str, str]:
        of_nodes = spellings(self.node_metrics, self.units)
        prefixed = {f"node{spelling}": key for spelling, key in of_nodes.items()}
        return prefixed | of_nodes | spellings(self.metrics, self.units)

    @cached_property
    def _parallel(self) -> Flags:
        """For each arc, whether another has the same tail and head."""
        pairs = self.tails.astype(np.int64) << 32 | self.heads
        _, groups, sizes = np.unique(pairs, return_inverse=True, return_counts=True)
        return sizes[groups] > 1

    def has_node(self, name: str) -> bool:
        """Whether this is the name or an alias of any node."""
        return name in self._positions or name in self.aliases

    def node(self, name: Hashable) -> int:
        """The position of a node, by name or alias."""
        if isinstance(name, Hashable):
            for key in (name, str(name), unicodedata.normalize("NFC", str(name))):
                if key in self._positions:
                    return self._positions[key]
        candidates = self.aliases.get(str(name), ())
        if len(candidates) == 1:
            return candidates[0]
        if candidates:
            names = ", ".join(f'"{self.nodes[node]}"' for node in candidates[:20])
            raise InputError(f'{self.name} has several nodes called "{name}". Use one of: {names}.')
        advice = suggest(str(name), map(str, self.nodes))
        raise InputError(f'{self.name} has no node "{name}". {advice}')

    def metric_name(self, name: str) -> str | None:
        """The network's own spelling of a metric of its links or nodes, if it has it."""
        if name in self.metrics or name in self.node_metrics:
            return name
        return self._spellings.get(squash(name))

    def metric(self, name: str) -> Floats:
        """A metric's value on every arc: present, and from 0 to LARGEST."""
        if self._on_nodes(name):
            raise InputError(
                f"{self.name}: {name} belongs to nodes, so it can only be bounded or minimized "
                "along a path. Name a metric of the links here."
            )
        return self._values(name)

    def arc_name(self, arc: int) -> str:
        return f"{self.nodes[self.tails[arc]]} -> {self.nodes[self.heads[arc]]}"

    def _label(self, arc: int) -> str:
        """With the link's own name, where it takes that to tell it from a parallel one."""
        name = self.link_names and self.link_names[arc // self.arcs_per_link]
        return self.arc_name(arc) + (f" ({name})" if name and self._parallel[arc] else "")

    def _arcs_in(self, groups: Mapping[str, ArrayLike]) -> dict[str, Ints]:
        step = self.arcs_per_link
        return {
            str(group): np.add.outer(np.asarray(links, np.int32) * step, range(step)).ravel()
            for group, links in groups.items()
        }

    def _with(self, metric: str, values: ArrayLike, srlgs: Mapping[str, ArrayLike]) -> Network:
        """A copy with one more metric of the links, and perhaps more groups of them."""
        _ = self.topology  # so that the copy shares it
        other = copy.copy(self)
        vars(other).pop("_spellings", None)
        by_arc = frozen(np.repeat(values, self.arcs_per_link), np.float64)
        other.metrics, other._usable = self.metrics | {metric: by_arc}, set(self._usable)
        other.srlgs = self.srlgs | self._arcs_in(srlgs)
        return other

    def _unit(self, name: str) -> str:
        return self.units.get(self.metric_name(name) or "", "")

    def _on_nodes(self, name: str) -> bool:
        return bool(self.node_metrics) and self.metric_name(name) in self.node_metrics

    def _values(self, name: str) -> Floats:
        """Those of a metric on each arc, or on each node."""
        key = self.metric_name(name)
        if key is None:
            advice = suggest(name, [*self.metrics, *self.node_metrics])
            raise InputError(f'{self.name} has no metric "{name}". {advice}')
        values = self.metrics[key] if key in self.metrics else self.node_metrics[key]
        if key not in self._usable:
            bad = np.flatnonzero(~((values >= 0) & (values <= LARGEST)))
            if len(bad):
                raise InputError(self.faults.get(key) or self._fault(key, int(bad[0]), values))
            self._usable.add(key)
        return values

    def _place(self, metric: str, position: int) -> str:
        """The link or node to which one of a metric's values belongs, for an error."""
        if self._on_nodes(metric):
            return f"{self.name}, node {self.nodes[position]}"
        return f"{self.name}, link {self._label(position)}"

    def _fault(self, metric: str, position: int, values: Floats) -> str:
        where = f"{self._place(metric, position)}: {metric}"
        if np.isnan(value := values[position]):
            owner = "node" if self._on_nodes(metric) else "link"
            return f"{where} is missing or not a number. Fill it in or remove the {owner}."
        return f"{where} is {value:g}. Give a number from 0 to {LARGEST:g}."

    def _starting_at(self, source: int) -> Network:
        """A view in which the metrics of nodes add up along the paths from this source."""
        _ = self.topology, self._spellings  # so that the view shares them
        view = copy.copy(self)
        view._start = source
        return view

    def _terms(self, name: str, weigh: Callable[[Floats], Floats] = lambda same: same) -> Floats:
        """What each arc adds to a path. A path enters each node once, and leaves its first once."""
        if self._start is None or not self._on_nodes(name):
            return weigh(self.metric(name))
        values = weigh(self._values(name))
        first = np.where(self.tails == self._start, values[self._start], 0)
        return frozen(values[self.heads] + first, np.float64)

    def _members(self, name: str, arcs: Index) -> Index:
        """The positions of a metric's values that a solution has."""
        if not self._on_nodes(name):
            return arcs
        if self._start is None:
            return np.union1d(self.tails[arcs], self.heads[arcs])
        return np.append(self.heads[arcs], self._start)


def _symbol(unit: str) -> str:
    return read_unit(unit) or unit


def _snapshot(values: Any) -> Sequence[Any]:
    """By position, whatever the index of a pandas Series says, and safe from later changes."""
    if isinstance(values, range | tuple | str):
        return values
    return list(values.tolist() if hasattr(values, "tolist") else values)


def _texts(values: Any) -> list[str]:
    listed = list(_snapshot(values))
    if set(map(type, listed)) <= {str}:
        return listed
    return ["" if is_missing(value) else str(value) for value in listed]


def _floats(values: Any) -> Floats:
    """NaN for whatever is not a number."""
    try:
        return np.asarray(values, np.float64)
    except (TypeError, ValueError, OverflowError):
        floats: Floats = np.vectorize(_float, [np.float64])(np.asarray(values, object))
        return floats


def _float(value: Any) -> float:
    try:
        return float(value)
    except (TypeError, ValueError, OverflowError):
        return np.nan
