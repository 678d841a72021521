"""Sample constraints, for the kinds whose meaning only their plugin knows."""

import json
from collections.abc import Iterable, Mapping
from dataclasses import replace
from typing import Any

from acg_host.model.constraints import Custom
from acg_host.model.errors import InputError, suggest
from acg_host.model.problem import Declaration, Kind, Rule
from acg_host.sdk.conformance import oracle
from acg_host.sdk.conformance.networks import FEWEST_NODES

_BUILT_IN = [Rule("sr_labels", metric="igp", max=labels) for labels in (1, 2, 3)]


def read_samples(samples: Iterable[Mapping[str, Any]]) -> list[Rule]:
    """Each is written as in a request file. The values of its metric are drawn later."""
    rules = []
    for sample in samples:
        if not isinstance(sample, Mapping) or not isinstance(sample.get("kind"), str):
            raise InputError(
                f"The sample {sample!r} has no kind. Write it as a constraint of a request, such "
                'as {"kind": "acme.x", "max": 3}.'
            )
        fields = {key: value for key, value in sample.items() if key not in ("kind", "plugin")}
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
        rules.append(replace(rule, parameters=fields))
    return rules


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
