"""Problems and vectors on the wire, where large data travels once and then goes by its hash."""

import hashlib
import json
import threading
from collections import OrderedDict
from collections.abc import Container, Iterable
from typing import Any, cast

import numpy as np

from acg_host.contract import atomic_pb2 as pb
from acg_host.contract.wire import STRUCTURES, Malformed, pack, pack_queries
from acg_host.model.arrays import Floats, cached_by_identity, frozen
from acg_host.model.problem import Attribute, Problem, Rule, Topology
from acg_host.model.queries import Task


@cached_by_identity
def vector_id(values: Floats) -> bytes:
    return hashlib.sha256(values.data).digest()[:16]


@cached_by_identity
def topology_id(topology: Topology) -> bytes:
    labels = [topology.nodes, topology.arcs, list(topology.node_names), list(topology.arc_names)]
    digest = hashlib.sha256(json.dumps(labels).encode())
    digest.update(topology.tails.data)
    digest.update(topology.heads.data)
    return digest.digest()[:16]


@cached_by_identity
def _coded(texts: Attribute) -> tuple[list[str], Floats]:
    """The distinct texts, and the position of each among them."""
    positions: dict[str, int] = {}
    codes = [positions.setdefault(text, len(positions)) for text in texts.tolist()]
    valid = [text.encode(errors="backslashreplace").decode() for text in positions]
    return valid, frozen(codes, np.float64)


class Packer:
    """Fills in one message. `held` has the ids that the plugin holds; None if it keeps none."""

    def __init__(self, held: Container[bytes] | None) -> None:
        self._held = held
        self.sent: set[bytes] = set()

    def _needs(self, key: bytes) -> bool:
        if self._held is not None and (key in self._held or key in self.sent):
            return False
        self.sent.add(key)
        return True

    def vector(self, values: Floats, message: pb.Vector, keep: bool = True) -> None:
        if keep:
            message.id = vector_id(values)
        if not keep or self._needs(message.id):
            message.data = pack(values)

    def task(self, atomic: int, task: Task, message: pb.SolveTask) -> None:
        message.atomic, message.arc_bounds = atomic, task.arc_bounds
        self.vector(task.costs, message.costs, task.keep)
        pack_queries(task.queries, message)
        if task.trie is not None:
            message.trie = pack(task.trie)

    def problem(self, atomic: int, problem: Problem, message: pb.Problem) -> None:
        message.atomic, message.source, message.target = atomic, problem.source, problem.target
        message.structure = STRUCTURES[problem.structure]  # type: ignore[assignment]
        topology, packed = problem.topology, message.topology
        packed.id, packed.nodes, packed.arcs = topology_id(topology), topology.nodes, topology.arcs
        if self._needs(packed.id):
            packed.tails, packed.heads = pack(topology.tails), pack(topology.heads)
            packed.node_names.extend(topology.node_names)
            packed.arc_names.extend(topology.arc_names)
        for rule in problem.rules:
            constraint = message.constraints.add(
                kind=rule.kind, min=rule.min, max=rule.max, nodes=rule.nodes, ordered=rule.ordered
            )
            if rule.values is None:
                constraint.metric = rule.metric
            else:
                self.vector(rule.values, constraint.values)
            if rule.parameters:
                constraint.parameters_json = json.dumps(rule.parameters)
            for name, values in rule.link_attributes.items():
                self._attribute(values, constraint.link_attributes.add(name=name))
            for name, values in rule.node_attributes.items():
                self._attribute(values, constraint.node_attributes.add(name=name))

    def _attribute(self, values: Attribute, message: pb.Attribute) -> None:
        if values.dtype == object:
            texts, values = _coded(values)
            message.texts.extend(texts)
        self.vector(values, message.values)


class Missing(KeyError):
    """An id that is not held, or no longer."""


class Store:
    """The plugin's side: the topologies and vectors last used, up to a total size."""

    def __init__(self, most_bytes: int = 512 << 20, most_entries: int = 512) -> None:
        self._entries: OrderedDict[bytes, tuple[Any, int]] = OrderedDict()
        self._room, self._most_entries = most_bytes, most_entries
        self._lock = threading.Lock()

    def _get(self, key: bytes) -> Any:
        with self._lock:
            if key not in self._entries:
                raise Missing("cached data")
            self._entries.move_to_end(key)
            return self._entries[key][0]

    def _put(self, key: bytes, value: Any, size: int) -> Any:
        """Returns the value first stored, so that what was computed from it stays of use."""
        with self._lock:
            if key not in self._entries:
                while self._entries and (
                    self._room < size or len(self._entries) >= self._most_entries
                ):
                    self._room += self._entries.popitem(last=False)[1][1]
                self._entries[key] = (value, size)
                self._room -= size
            return self._entries[key][0]

    def vector(self, message: pb.Vector, arcs: int) -> Floats:
        values: Floats
        if not message.HasField("data"):
            values = self._get(b"v" + message.id)
        elif len(data := message.data) % 8:
            raise Malformed("a vector that is not whole doubles")
        else:
            values = np.frombuffer(data, "<f8")
            if message.id:
                values = self._put(b"v" + message.id, values, values.nbytes)
        if len(values) != arcs:
            raise Malformed(f"a vector of {len(values)} values for {arcs} arcs")
        return values

    def _topology(self, message: pb.Topology) -> Topology:
        if not message.HasField("tails"):
            return cast(Topology, self._get(b"t" + message.id))
        ends = message.tails, message.heads
        if {len(end) for end in ends} != {4 * message.arcs if message.nodes else 0}:
            raise Malformed("a topology without one tail and head per arc")
        tails, heads = (np.frombuffer(end, "<i4") for end in ends)
        names = tuple(message.node_names), tuple(message.arc_names)
        topology = Topology(message.nodes, message.arcs, tails, heads, *names)
        return cast(Topology, self._put(b"t" + message.id, topology, 2 * tails.nbytes))

    def _attributes(self, messages: Iterable[pb.Attribute], count: int) -> dict[str, Attribute]:
        attributes: dict[str, Attribute] = {}
        for message in messages:
            attributes[message.name] = values = self.vector(message.values, count)
            if message.texts:
                if not ((values >= 0) & (values < len(message.texts))).all():
                    raise Malformed("an attribute that points past its texts")
                texts = np.array(list(message.texts), object)
                attributes[message.name] = frozen(texts[values.astype(np.intp)], np.object_)
        return attributes

    def problem(self, message: pb.Problem) -> Problem:
        topology = self._topology(message.topology)
        rules = [
            Rule(
                c.kind,
                self.vector(c.values, topology.arcs) if c.HasField("values") else None,
                c.metric,
                c.min if c.HasField("min") else None,
                c.max if c.HasField("max") else None,
                tuple(c.nodes),
                c.ordered,
                json.loads(c.parameters_json) if c.parameters_json else {},
                self._attributes(c.link_attributes, topology.arcs),
                self._attributes(c.node_attributes, topology.nodes),
            )
            for c in message.constraints
        ]
        for structure, code in STRUCTURES.items():
            if code == message.structure:
                return Problem(topology, rules, message.source, message.target, structure)
        raise Malformed("an unknown structure")
