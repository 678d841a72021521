"""What a Python plugin imports: subclass `Atomic`, then call `serve`."""

from acg_host.model.batch import Term
from acg_host.model.numbers import widen
from acg_host.model.problem import Declaration, Kind, Problem, Rule, Topology
from acg_host.sdk.atomic import Answer, Atomic, Budget, Query, Refusal
from acg_host.sdk.server import serve

__all__ = [
    "Answer",
    "Atomic",
    "Budget",
    "Declaration",
    "Kind",
    "Problem",
    "Query",
    "Refusal",
    "Rule",
    "Term",
    "Topology",
    "serve",
    "widen",
]
