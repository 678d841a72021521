"""What a Python plugin imports: subclass `Atomic` or `Predicate`, then call `serve`."""

from acg_host.model.arrays import Ragged
from acg_host.model.numbers import widen
from acg_host.model.problem import Declaration, Kind, Problem, Rule, Topology
from acg_host.model.queries import Answers, Proof, Queries, Term, Verdict
from acg_host.sdk.atomic import Answer, Atomic, Budget, Query, Refusal
from acg_host.sdk.batches import BatchAtomic
from acg_host.sdk.predicate.atomic import Predicate
from acg_host.sdk.predicate.guide import Guide
from acg_host.sdk.server import serve

__all__ = [
    "Answer",
    "Answers",
    "Atomic",
    "BatchAtomic",
    "Budget",
    "Declaration",
    "Guide",
    "Kind",
    "Predicate",
    "Problem",
    "Proof",
    "Queries",
    "Query",
    "Ragged",
    "Refusal",
    "Rule",
    "Term",
    "Topology",
    "Verdict",
    "serve",
    "widen",
]
