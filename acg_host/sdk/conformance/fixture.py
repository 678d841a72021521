"""What every trial works with."""

from collections.abc import Collection, Iterator
from dataclasses import dataclass
from typing import get_args

from acg_host.model.problem import Ability, Structure
from acg_host.sdk.conformance.case import Case
from acg_host.sdk.conformance.case_generator import CaseGenerator, Feature, kinds_on
from acg_host.sdk.conformance.client import Client
from acg_host.sdk.conformance.outcomes import Skip

FEATURES: tuple[Feature, ...] = get_args(Feature)

_NEEDS: dict[Feature, Ability] = {
    "negative costs": "negative_costs",
    "prefixes": "prefix",
    "banned arcs": "banned",
}
_NEVER_ON: dict[Structure, Collection[Feature]] = {
    "path": ["negative costs"],
    "spanning_tree": ["end points"],
    "subset": ["end points", "parallel arcs"],
}


@dataclass(frozen=True)
class Fixture:
    client: Client
    generator: CaseGenerator
    cases: int  # for each trial and structure
    given_network: bool

    @property
    def structures(self) -> list[Structure]:
        declaration = self.client.declaration
        return [s for s in declaration.structures if kinds_on(declaration, s)]

    def require(self, ability: Ability) -> None:
        if ability not in self.client.abilities:
            raise Skip(f"it does not declare {ability}")

    def applies(self, feature: Feature, structure: Structure) -> bool:
        declared = feature not in _NEEDS or _NEEDS[feature] in self.client.abilities
        return declared and feature not in _NEVER_ON[structure]

    def with_feature(self, feature: Feature) -> Iterator[Case]:
        if feature in _NEEDS:
            self.require(_NEEDS[feature])
        if feature == "parallel arcs" and self.given_network:
            raise Skip("the given network is used as it is")
        if not (structures := [s for s in self.structures if self.applies(feature, s)]):
            raise Skip("its structures have none")
        count = min(4, self.cases) if feature == "end points" else self.cases
        return (self.generator.small(s, [feature]) for s in structures for _ in range(count))

    def plain(self, count: int) -> Iterator[Case]:
        return (self.generator.small(s) for s in self.structures for _ in range(count))

    def mixed(self, count: int) -> Iterator[Case]:
        """With every feature that the plugin takes, but for end points that leave no choice."""
        for structure in self.structures:
            features = [f for f in FEATURES if self.applies(f, structure) and f != "end points"]
            for index in range(count):
                # Zeros would hide most wrong answers, so only some cases have them.
                some = [f for f in features if f != "zero costs" or index % 3 == 2]
                yield self.generator.small(structure, some)
