"""Sample constraints, for the kinds whose meaning only their plugin knows."""

import json
from collections.abc import Iterable, Mapping
from dataclasses import replace
from random import Random
from typing import Any

import numpy as np

from acg_host.model.arrays import frozen
from acg_host.model.constraints import Custom
from acg_host.model.errors import InputError, suggest
from acg_host.model.network import Network
from acg_host.model.problem import Attribute, Declaration, Kind, Rule, Topology
from acg_host.model.references import (
    ATTRIBUTE_KEYS,
    NODE,
    attribute,
    attribute_names,
    with_references,
)
from acg_host.sdk.conformance import oracle
from acg_host.sdk.conformance.networks import FEWEST_NODES

_DIGITS = np.arange(1.0, 10.0)
_BUILT_IN = [Rule("sr_labels", metric="igp", max=labels) for labels in (1, 2, 3)]


def read_samples(samples: Iterable[Mapping[str, Any]], network: Network | None) -> list[Rule]:
    """Each is written as in a request file. An attribute holds the values to draw from."""
    rules = []
    for sample in samples:
        if not isinstance(sample, Mapping) or not isinstance(sample.get("kind"), str):
            raise InputError(
                f"The sample {sample!r} has no kind. Write it as a constraint of a request, such "
                'as {"kind": "acme.x", "max": 3}.'
            )
        fields = {key: value for key, value in sample.items() if key not in ("kind", "plugin")}
        pools = {key: _pools(key, fields.pop(key, []), network) for key in ATTRIBUTE_KEYS}
        Custom(sample["kind"], fields)  # refuses what a request could not hold
        nodes = fields.pop("nodes", [])
        if not isinstance(nodes, list | tuple) or any(n not in range(FEWEST_NODES) for n in nodes):
            raise InputError(
                f"The nodes of the sample of {sample['kind']} are {nodes!r}. Give a list of "
                f"positions from 0 to {FEWEST_NODES - 1}, which every test network has."
            )
        limits = {side: fields.pop(side, None) for side in ("min", "max")}
        metric = str(fields.pop("metric", ""))
        rule = Rule(sample["kind"], None, metric, nodes=[*map(int, nodes)], **limits)
        rule = replace(rule, ordered=fields.get("ordered") is True, parameters=fields)
        links, nodes = pools.values()
        rules.append(replace(rule, link_attributes=links, node_attributes=nodes))
    return rules


def _pools(key: str, given: object, network: Network | None) -> dict[str, Attribute]:
    """By attribute: the values that the sample lists, or else the network's, or else 1 to 9."""
    if not isinstance(given, Mapping):
        return {
            name: attribute(network, name, key == "node_attributes") if network else _DIGITS
            for name in attribute_names(given, f"The {key} of a sample")
        }
    pools = {}
    for name, values in given.items():
        listed = values if isinstance(values, list | tuple) else ()
        texts = all(isinstance(value, str) for value in listed)
        numbers = all(isinstance(value, int | float) and abs(value) < 1e300 for value in listed)
        if not listed or not (texts or numbers):
            raise InputError(
                f"The sample gives {values!r} for {name}. Give a list of texts or of numbers to "
                "draw from, such as [red, blue]."
            )
        pools[str(name)] = np.array(listed, object if texts else float)
    return pools


def drawn(sample: Rule, kind: Kind, topology: Topology, rng: Random) -> Rule:
    """The sample on one network. Each name that it refers to stands for a random node or arc."""
    chosen: dict[str, Any] = {}

    def position(reference: Mapping[str, Any], key: str) -> Any:
        place = (
            rng.randrange(topology.nodes or 1) if key == NODE else [rng.randrange(topology.arcs)]
        )
        return chosen.setdefault(json.dumps(reference), place)

    def draw(pool: Attribute, count: int) -> Attribute:
        return frozen(pool[rng.choices(range(len(pool)), k=count)], pool.dtype.type)

    if sample.metric and not kind.own_metrics:  # on one scale, since its limits are fixed
        values = [rng.randint(1, 9) for _ in range(topology.arcs)]
        sample = replace(sample, metric="", values=frozen(values, np.float64))
    return replace(
        sample,
        parameters=with_references(sample.parameters, position),
        link_attributes={n: draw(p, topology.arcs) for n, p in sample.link_attributes.items()},
        node_attributes={n: draw(p, topology.nodes) for n, p in sample.node_attributes.items()},
    )


def samples_for(kind: Kind, given: Iterable[Rule]) -> list[Rule]:
    def of_kind(rules: Iterable[Rule]) -> list[Rule]:
        own = kind.own_metrics
        return [r for r in rules if r.kind == kind.name and (not own or r.metric in own)]

    return of_kind(given) or of_kind(_BUILT_IN)


def require_samples(declaration: Declaration, given: list[Rule]) -> None:
    """Every sample has a kind to take it, and every kind can be tried."""
    kinds = declaration.kinds
    for rule in given:
        if not any(rule in samples_for(kind, [rule]) for kind in kinds):
            named = [kind for kind in kinds if kind.name == rule.kind]
            advice = (
                f"Give it one of the metrics {', '.join(named[0].own_metrics)}."
                if named
                else suggest(rule.kind, [kind.name for kind in kinds])
            )
            raise InputError(f'The plugin does not take the sample of "{rule.kind}". {advice}')
    for kind in kinds:
        secret = [metric for metric in kind.own_metrics if metric != "hops"]
        known = oracle.knows(Rule(kind.name, metric="hops")) and not secret
        if not known and not samples_for(kind, given):
            example = {"kind": kind.name, **({"metric": secret[0]} if secret else {}), "max": 3}
            raise InputError(
                f'Only the plugin knows what "{kind.name}" means, so it needs sample parameters. '
                f"Give some as in a request, such as --sample '{json.dumps(example)}'."
            )
