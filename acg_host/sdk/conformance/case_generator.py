"""Random cases that keep to what a plugin declares."""

import math
from collections.abc import Collection, Sequence
from dataclasses import replace
from random import Random
from typing import Literal, TypeAlias

import numpy as np

from acg_host.contract.terms import nearest_allowed
from acg_host.model.arrays import Floats, frozen
from acg_host.model.network import Network
from acg_host.model.problem import Declaration, Kind, Problem, Rule, Structure
from acg_host.sdk.conformance import networks, oracle
from acg_host.sdk.conformance.case import Case, CaseQuery, Solution
from acg_host.sdk.conformance.samples import drawn, samples_for

Feature: TypeAlias = Literal[
    "zero costs",
    "parallel arcs",
    "fractions",
    "end points",
    "negative costs",
    "prefixes",
    "banned arcs",
    "cutoffs",
]

_ONLY_ON: dict[str, Structure] = {
    "include": "path",
    "sr_labels": "path",
    "degree": "spanning_tree",
    "subtree_capacity": "spanning_tree",
}


def kinds_on(declaration: Declaration, structure: Structure) -> list[Kind]:
    return [k for k in declaration.kinds if _ONLY_ON.get(k.name, structure) == structure]


class CaseGenerator:
    """Constraints are drawn around real solutions, so that they bind and sometimes conflict."""

    def __init__(
        self,
        declaration: Declaration,
        samples: Sequence[Rule],
        network: Network | None,
        names: bool,
        seed: str,
    ) -> None:
        self._declaration, self._samples = declaration, samples
        self._network, self._names = network, names
        self._rng = Random(seed)
        self._features: Collection[Feature] = ()

    def small(self, structure: Structure, features: Collection[Feature] = ()) -> Case:
        rng, self._features = self._rng, features
        if self._network and structure != "subset":
            problem = networks.piece(rng, structure, self._network)
        else:
            problem = networks.small(rng, structure, "parallel arcs" in features)
        if "end points" in features and structure == "path":
            # The source itself, or a new node that no arc reaches.
            nodes = problem.topology.nodes
            if self._network or rng.random() < 0.5:
                problem = replace(problem, target=problem.source)
            else:
                topology = replace(problem.topology, nodes=nodes + 1)
                problem = replace(problem, topology=topology, target=nodes)
        return self.another(self._named(problem))

    def another(self, problem: Problem) -> Case:
        """New constraints, costs and queries on the same small network."""
        rng, features = self._rng, self._features
        models = oracle.solutions(problem) or [()]
        usual = rng.choice(models)
        rules = [
            self._rule(problem, kind, usual if rng.random() < 0.7 else rng.choice(models))
            for kind in self._kinds(problem.structure)
        ]
        case = Case(replace(problem, rules=rules), self._costs(problem.topology.arcs))
        batched = {"prefixes", "banned arcs", "cutoffs"} & set(features)
        return replace(case, asks=[self._ask(case, models) for _ in range(3 if batched else 1)])

    def large(self, structure: Structure) -> tuple[Case, Solution]:
        """A hard case, and a solution that meets those of its constraints that the oracle knows."""
        self._features = ["fractions"]
        problem, model = networks.large(self._rng, structure)
        rules = [self._rule(problem, kind, model, tight=True) for kind in self._kinds(structure)]
        costs = frozen([self._rng.uniform(1, 9) for _ in range(problem.topology.arcs)], np.float64)
        return Case(replace(self._named(problem), rules=rules), costs, [CaseQuery()] * 4), model

    def _named(self, problem: Problem) -> Problem:
        topology = problem.topology
        if not self._names:
            topology = replace(topology, node_names=(), arc_names=())
        elif not topology.node_names:
            topology = replace(topology, node_names=[f"n{n}" for n in range(topology.nodes)])
        return replace(problem, topology=topology)

    def _kinds(self, structure: Structure) -> list[Kind]:
        kinds = kinds_on(self._declaration, structure)
        room = [kind for kind in kinds for _ in range(min(3, kind.max_count or 3))]
        return self._rng.sample(room, min(len(room), self._rng.choice([1, 1, 2, 3])))

    def _numbers(self, count: int) -> list[float]:
        rng = self._rng
        share = rng.choice([0.5, 0.5, 1]) if "zero costs" in self._features else 0
        # Sums of a few tenths often miss a bound by one rounding, which tests the tolerance.
        most, unit = (4, 10) if "fractions" in self._features else (9, 1)
        return [0 if rng.random() < share else rng.randint(1, most) / unit for _ in range(count)]

    def _costs(self, arcs: int) -> Floats:
        rng, costs = self._rng, self._numbers(arcs)
        if "fractions" in self._features:  # as duals are, at any scale
            scale = rng.choice([1e-3, 1, 1, 1e6])
            costs = [cost * scale * rng.uniform(0.5, 2) for cost in costs]
        if "negative costs" in self._features:
            costs = [cost * rng.choice([-1, 1]) for cost in costs]
        if "banned arcs" in self._features and rng.random() < 0.5:
            costs = [math.inf if rng.random() < 0.15 else cost for cost in costs]
        return frozen(costs, np.float64)

    def _rule(self, problem: Problem, kind: Kind, model: Solution, tight: bool = False) -> Rule:
        if samples := samples_for(kind, self._samples):
            return drawn(self._rng.choice(samples), kind, problem.topology, self._rng)
        rule = self._known_rule(problem, kind, model, tight)
        lower, upper = (v if v is None else nearest_allowed(kind, v) for v in (rule.min, rule.max))
        return replace(rule, min=lower, max=upper)

    def _known_rule(self, problem: Problem, kind: Kind, model: Solution, tight: bool) -> Rule:
        rng, topology = self._rng, problem.topology
        if kind.name == "include":
            pool = oracle.nodes_of(problem, model)
            nodes = rng.sample(pool, min(len(pool), 10 if tight else rng.randint(1, 3)))
            if tight or rng.random() < 0.7:
                nodes.sort(key=pool.index)
            elif (stranger := rng.randrange(topology.nodes)) not in nodes:
                nodes.append(stranger)
            return Rule("include", nodes=nodes, ordered=rng.random() < 0.5)
        rule = Rule(kind.name, metric="hops" if kind.own_metrics else "")
        if kind.name == "bound" and not kind.own_metrics:
            rule = replace(rule, values=frozen(self._numbers(topology.arcs), np.float64))
        used = round(oracle.MEASURES[kind.name](problem, rule, model), 9)
        if kind.name != "bound":
            return replace(rule, max=max(1, used - (not tight and rng.random() < 0.3)))
        upper = used if tight else round(used * rng.choice([0.7, 1, 1, 1, 1.3]), 9)
        if kind.upper_only or not upper or (not tight and rng.random() < 0.4):
            return replace(rule, max=upper)
        lower = upper if tight else round(upper * rng.choice([0.7, 1]), 9)
        return replace(rule, min=lower, max=upper if tight or rng.random() < 0.7 else None)

    def _ask(self, case: Case, models: Sequence[Solution]) -> CaseQuery:
        rng, ask = self._rng, CaseQuery()
        if "prefixes" in self._features:
            ask = replace(ask, prefix=self._prefix(case, rng.choice(models)))
        if "banned arcs" in self._features:
            free = [arc for arc in range(len(case.costs)) if arc not in ask.prefix]
            ask = replace(ask, banned=tuple(rng.sample(free, min(len(free), rng.randint(0, 3)))))
        if "cutoffs" in self._features and rng.random() < 0.8:
            costs = sorted(map(case.cost, rng.choices(models, k=3)))
            ask = replace(ask, cutoff=costs[0] * rng.choice([0.5, 1, 1.5]))
        return ask

    def _prefix(self, case: Case, model: Solution) -> Solution:
        rng, problem, topology = self._rng, case.problem, case.problem.topology
        usable = np.isfinite(case.costs)
        if problem.structure != "path":
            arcs = [arc for arc in model if usable[arc]]
            return tuple(rng.sample(arcs, min(len(arcs), rng.randint(0, 3))))
        # A random walk, since the host also asks about prefixes that lead nowhere.
        prefix: Solution = ()
        for _ in range(rng.randint(0, 4)):
            nodes = oracle.nodes_of(problem, prefix)
            onward = usable & (topology.tails == nodes[-1]) & ~np.isin(topology.heads, nodes)
            if nodes[-1] != problem.target and onward.any():
                prefix += (rng.choice(np.flatnonzero(onward).tolist()),)
        return prefix
