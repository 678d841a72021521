"""What the gateway offers of a plugin: less than it can do, and on its owner's terms."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any

from acg_host.contract import atomic_pb2 as pb
from acg_host.contract import wire
from acg_host.contract.terms import enforce_limits
from acg_host.model.errors import InputError, suggest
from acg_host.model.problem import Declaration, Kind

# One such answer tells as much of the plugin's data as thousands of queries, and is not counted so.
_WITHHELD = ("arc_bounds", "prefix_bounds")
_PLAIN_TASK = {"atomic", "costs", "cutoffs", "prefixes", "banned"}
EVERY_KIND = ""


class Withheld(ValueError):
    """A task that asks for more than answers to its queries."""


@dataclass(frozen=True)
class LimitPolicy:
    """In place of what the plugin declares. Keys are kinds, own metrics or EVERY_KIND."""

    no_probing: bool = False
    lists: Mapping[str, Sequence[float]] = field(default_factory=dict)
    steps: Mapping[str, float] = field(default_factory=dict)


class Offer:
    def __init__(self, declared: Declaration, policy: LimitPolicy) -> None:
        names = [name for kind in declared.kinds for name in (kind.name, *kind.own_metrics)]
        for name in (*policy.lists, *policy.steps):
            if name != EVERY_KIND and name not in names:
                raise InputError(
                    f'Limits are given for "{name}", but the plugin has no such kind or metric. '
                    f"{suggest(name, names)}"
                )
        self._declaration = replace(
            declared,
            kinds=[_restricted(kind, policy) for kind in declared.kinds],
            abilities=[ability for ability in declared.abilities if ability not in _WITHHELD],
        )

    def description(self) -> pb.DescribeResponse:
        return wire.pack_declaration(self._declaration)

    def vet(self, request: Any) -> None:
        """Raises LimitRefused or Withheld."""
        if isinstance(request, pb.OpenRequest):
            enforce_limits(self._declaration.kinds, request.problems)
        elif isinstance(request, pb.SolveRequest):
            enforce_limits(self._declaration.kinds, request.open)
            for task in request.tasks:
                task.DiscardUnknownFields()  # a newer plugin might answer them
                if asked := {field.name for field, _ in task.ListFields()} - _PLAIN_TASK:
                    raise Withheld(f"the server does not answer a task's {min(asked)}")


def _restricted(kind: Kind, policy: LimitPolicy) -> Kind:
    """A rule for one of its metrics comes before one for its name, and that before one for all."""
    for names in (kind.own_metrics, [kind.name], [EVERY_KIND]):
        rules = [
            replace(kind, limits=policy.lists[n], limit_step=0) for n in names if n in policy.lists
        ]
        rules += [
            replace(kind, limits=(), limit_step=policy.steps[n]) for n in names if n in policy.steps
        ]
        if len(set(rules)) > 1:
            raise InputError(
                f'The kind "{kind.name}" is given two sets of allowed limits, and all its metrics '
                "share one. Keep one --limits or --limit-step for it."
            )
        if rules:
            return rules[0]
    return replace(kind, no_probing=kind.no_probing or policy.no_probing)
