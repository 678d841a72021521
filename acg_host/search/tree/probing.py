"""Bounds a node of branch and price with each free arc taken and left out, under its prices."""

from typing import NamedTuple

import numpy as np

from acg_host.model.arrays import Flags, Floats, Index, Ragged
from acg_host.model.queries import Queries, Task
from acg_host.search.checking.validator import Validator
from acg_host.search.master.lagrangian import Multipliers


class Probes(NamedTuple):
    bounds: Floats  # by value, 0 or 1, and probed arc
    solutions: Ragged  # that the atomics came up with, which make good columns
    finders: Index


def probe(
    validator: Validator, multipliers: Multipliers, node: Queries, arcs: Index, seconds: float
) -> Probes:
    """An atomic's best solution settles one value of each arc, so it is asked about the other."""
    shares, count = [*enumerate(multipliers.shares)], len(arcs)
    best = validator.solve([Task(k, costs, node) for k, costs in shares], seconds)
    values = [~np.isin(arcs, reply.paths.items) for reply in best]
    tasks = [Task(k, costs, _children(node, arcs, values[k])) for k, costs in shares]
    replies = validator.solve(tasks, seconds)
    proven = np.tile(multipliers.proven[:, None], 2 * count)
    for k, reply in enumerate(replies):
        asked = values[k] * count + np.arange(count)
        proven[k, asked] = np.maximum(proven[k, asked], reply.bounds)
    found = [reply.paths.take(np.flatnonzero(reply.found)) for reply in replies]
    finders = np.arange(len(found)).repeat([len(own) for own in found])
    return Probes(multipliers.total(proven).reshape(2, count), Ragged.stack(found), finders)


def _children(node: Queries, arcs: Index, taken: Flags) -> Queries:
    pairs = [*zip(arcs.tolist(), taken.tolist(), strict=True)]
    required, banned = node.prefixes.items.tolist(), node.banned.items.tolist()
    return Queries(
        Ragged.of([*required, arc] if value else required for arc, value in pairs),
        Ragged.of(banned if value else [*banned, arc] for arc, value in pairs),
        np.full(len(pairs), np.inf),
    )
