"""A network, read or converted once and then unchanging."""

from __future__ import annotations

import unicodedata
from collections.abc import Collection, Hashable, Mapping, Sequence
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike

from acg_host.model.arrays import Floats, Ints, frozen
from acg_host.model.errors import InputError, suggest
from acg_host.model.numbers import LARGEST
from acg_host.model.problem import Topology


def _letters(name: str) -> str:
    """Readers turn LinkSpeed into link_speed, and either spelling must find it."""
    return "".join(filter(str.isalnum, name.casefold()))


class Network:
    """Nodes, and links between their positions with a value of each metric.

    In a directed network link i is arc i. In an undirected one it is arc 2i and, back, 2i + 1.
    The arguments are by link and the attributes by arc. NaN is a missing value, and an error only
    once its metric is used.

    nodes: distinct names.
    aliases: other names, such as ids; one that stands for several nodes is an error when used.
    srlgs: the links in each shared risk group.
    coordinates: a row of x (longitude) and y (latitude) for each node, NaN where unknown.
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
        derived: Collection[str] = (),
        faults: Mapping[str, str] | None = None,
    ) -> None:
        self.name, self.nodes, self.directed = name, nodes, directed
        self.aliases, self.link_names = aliases or {}, link_names
        self.derived, self.faults = frozenset(derived), faults or {}
        self.coordinates = None if coordinates is None else frozen(coordinates, np.float64)
        self.arcs_per_link = step = 1 if directed else 2
        if any(np.shape(column) != (np.size(tails),) for column in (heads, *metrics.values())):
            raise InputError(f"{name}: give one tail, head and value of each metric per link.")
        ends = np.column_stack([tails, heads])
        if ends.size and not 0 <= ends.min() <= ends.max() < len(nodes):
            raise InputError(f"{name}: tails and heads must be positions in the list of nodes.")
        self.tails: Ints = frozen(ends[:, 0] if directed else ends.ravel(), np.int32)
        self.heads: Ints = frozen(ends[:, 1] if directed else ends[:, ::-1].ravel(), np.int32)
        self.arcs = len(self.tails)
        self.metrics: dict[str, Floats] = {
            key: frozen(np.repeat(values, step), np.float64) for key, values in metrics.items()
        }
        self.metrics["hops"] = frozen(np.ones(self.arcs), np.float64)
        self.srlgs: dict[str, Ints] = {
            group: np.add.outer(np.asarray(links, np.int32) * step, range(step)).ravel()
            for group, links in (srlgs or {}).items()
        }
        self._usable = {"hops"}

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
        """The network's own spelling of a metric, if it has it."""
        if name in self.metrics:
            return name
        return next((key for key in self.metrics if _letters(key) == _letters(name)), None)

    def metric(self, name: str) -> Floats:
        """A metric's value on every arc: present, and from 0 to LARGEST."""
        key = self.metric_name(name)
        if key is None:
            raise InputError(f'{self.name} has no metric "{name}". {suggest(name, self.metrics)}')
        values = self.metrics[key]
        if key not in self._usable:
            bad = np.flatnonzero(~((values >= 0) & (values <= LARGEST)))
            if len(bad):
                raise InputError(self.faults.get(key) or self._fault(key, int(bad[0])))
            self._usable.add(key)
        return values

    def arc_name(self, arc: int) -> str:
        return f"{self.nodes[self.tails[arc]]} -> {self.nodes[self.heads[arc]]}"

    def _fault(self, metric: str, arc: int) -> str:
        value = self.metrics[metric][arc]
        where = f"{self.name}, link {self.arc_name(arc)}: {metric}"
        if np.isnan(value):
            return f"{where} is missing or not a number. Fill it in or remove the link."
        return f"{where} is {value:g}. Give a number from 0 to {LARGEST:g}."
