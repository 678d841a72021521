from google.protobuf.internal import containers as _containers
from google.protobuf.internal import enum_type_wrapper as _enum_type_wrapper
from google.protobuf import descriptor as _descriptor
from google.protobuf import message as _message
from typing import ClassVar as _ClassVar, Iterable as _Iterable, Mapping as _Mapping, Optional as _Optional, Union as _Union

DESCRIPTOR: _descriptor.FileDescriptor

class Structure(int, metaclass=_enum_type_wrapper.EnumTypeWrapper):
    __slots__ = ()
    STRUCTURE_PATH: _ClassVar[Structure]
    STRUCTURE_SPANNING_TREE: _ClassVar[Structure]
    STRUCTURE_SEVERAL_PATHS: _ClassVar[Structure]

class Status(int, metaclass=_enum_type_wrapper.EnumTypeWrapper):
    __slots__ = ()
    STATUS_UNKNOWN: _ClassVar[Status]
    STATUS_OPTIMAL: _ClassVar[Status]
    STATUS_FEASIBLE: _ClassVar[Status]
    STATUS_INFEASIBLE: _ClassVar[Status]
    STATUS_ERROR: _ClassVar[Status]
STRUCTURE_PATH: Structure
STRUCTURE_SPANNING_TREE: Structure
STRUCTURE_SEVERAL_PATHS: Structure
STATUS_UNKNOWN: Status
STATUS_OPTIMAL: Status
STATUS_FEASIBLE: Status
STATUS_INFEASIBLE: Status
STATUS_ERROR: Status

class LoadRequest(_message.Message):
    __slots__ = ("network",)
    NETWORK_FIELD_NUMBER: _ClassVar[int]
    network: Network
    def __init__(self, network: _Optional[_Union[Network, _Mapping]] = ...) -> None: ...

class LoadResponse(_message.Message):
    __slots__ = ("network_id",)
    NETWORK_ID_FIELD_NUMBER: _ClassVar[int]
    network_id: str
    def __init__(self, network_id: _Optional[str] = ...) -> None: ...

class Network(_message.Message):
    __slots__ = ("nodes", "tails", "heads", "metrics", "undirected", "name", "srlgs", "aliases", "link_names", "node_metrics", "warnings", "warnings_if_infeasible", "link_texts", "node_texts")
    NODES_FIELD_NUMBER: _ClassVar[int]
    TAILS_FIELD_NUMBER: _ClassVar[int]
    HEADS_FIELD_NUMBER: _ClassVar[int]
    METRICS_FIELD_NUMBER: _ClassVar[int]
    UNDIRECTED_FIELD_NUMBER: _ClassVar[int]
    NAME_FIELD_NUMBER: _ClassVar[int]
    SRLGS_FIELD_NUMBER: _ClassVar[int]
    ALIASES_FIELD_NUMBER: _ClassVar[int]
    LINK_NAMES_FIELD_NUMBER: _ClassVar[int]
    NODE_METRICS_FIELD_NUMBER: _ClassVar[int]
    WARNINGS_FIELD_NUMBER: _ClassVar[int]
    WARNINGS_IF_INFEASIBLE_FIELD_NUMBER: _ClassVar[int]
    LINK_TEXTS_FIELD_NUMBER: _ClassVar[int]
    NODE_TEXTS_FIELD_NUMBER: _ClassVar[int]
    nodes: _containers.RepeatedScalarFieldContainer[str]
    tails: _containers.RepeatedScalarFieldContainer[int]
    heads: _containers.RepeatedScalarFieldContainer[int]
    metrics: _containers.RepeatedCompositeFieldContainer[Metric]
    undirected: bool
    name: str
    srlgs: _containers.RepeatedCompositeFieldContainer[Group]
    aliases: _containers.RepeatedCompositeFieldContainer[Group]
    link_names: _containers.RepeatedScalarFieldContainer[str]
    node_metrics: _containers.RepeatedCompositeFieldContainer[Metric]
    warnings: _containers.RepeatedScalarFieldContainer[str]
    warnings_if_infeasible: _containers.RepeatedScalarFieldContainer[str]
    link_texts: _containers.RepeatedCompositeFieldContainer[Texts]
    node_texts: _containers.RepeatedCompositeFieldContainer[Texts]
    def __init__(self, nodes: _Optional[_Iterable[str]] = ..., tails: _Optional[_Iterable[int]] = ..., heads: _Optional[_Iterable[int]] = ..., metrics: _Optional[_Iterable[_Union[Metric, _Mapping]]] = ..., undirected: bool = ..., name: _Optional[str] = ..., srlgs: _Optional[_Iterable[_Union[Group, _Mapping]]] = ..., aliases: _Optional[_Iterable[_Union[Group, _Mapping]]] = ..., link_names: _Optional[_Iterable[str]] = ..., node_metrics: _Optional[_Iterable[_Union[Metric, _Mapping]]] = ..., warnings: _Optional[_Iterable[str]] = ..., warnings_if_infeasible: _Optional[_Iterable[str]] = ..., link_texts: _Optional[_Iterable[_Union[Texts, _Mapping]]] = ..., node_texts: _Optional[_Iterable[_Union[Texts, _Mapping]]] = ...) -> None: ...

class Texts(_message.Message):
    __slots__ = ("name", "values")
    NAME_FIELD_NUMBER: _ClassVar[int]
    VALUES_FIELD_NUMBER: _ClassVar[int]
    name: str
    values: _containers.RepeatedScalarFieldContainer[str]
    def __init__(self, name: _Optional[str] = ..., values: _Optional[_Iterable[str]] = ...) -> None: ...

class Metric(_message.Message):
    __slots__ = ("name", "values", "fault", "unit", "derived", "warning")
    NAME_FIELD_NUMBER: _ClassVar[int]
    VALUES_FIELD_NUMBER: _ClassVar[int]
    FAULT_FIELD_NUMBER: _ClassVar[int]
    UNIT_FIELD_NUMBER: _ClassVar[int]
    DERIVED_FIELD_NUMBER: _ClassVar[int]
    WARNING_FIELD_NUMBER: _ClassVar[int]
    name: str
    values: _containers.RepeatedScalarFieldContainer[float]
    fault: str
    unit: str
    derived: bool
    warning: str
    def __init__(self, name: _Optional[str] = ..., values: _Optional[_Iterable[float]] = ..., fault: _Optional[str] = ..., unit: _Optional[str] = ..., derived: bool = ..., warning: _Optional[str] = ...) -> None: ...

class Group(_message.Message):
    __slots__ = ("name", "members")
    NAME_FIELD_NUMBER: _ClassVar[int]
    MEMBERS_FIELD_NUMBER: _ClassVar[int]
    name: str
    members: _containers.RepeatedScalarFieldContainer[int]
    def __init__(self, name: _Optional[str] = ..., members: _Optional[_Iterable[int]] = ...) -> None: ...

class SolveRequest(_message.Message):
    __slots__ = ("network_id", "source", "target", "minimize", "constraints", "structure", "options", "name", "where", "ticket", "warnings", "alternatives", "disjoint", "working_first", "max_difference", "working_constraints", "backup_constraints")
    NETWORK_ID_FIELD_NUMBER: _ClassVar[int]
    SOURCE_FIELD_NUMBER: _ClassVar[int]
    TARGET_FIELD_NUMBER: _ClassVar[int]
    MINIMIZE_FIELD_NUMBER: _ClassVar[int]
    CONSTRAINTS_FIELD_NUMBER: _ClassVar[int]
    STRUCTURE_FIELD_NUMBER: _ClassVar[int]
    OPTIONS_FIELD_NUMBER: _ClassVar[int]
    NAME_FIELD_NUMBER: _ClassVar[int]
    WHERE_FIELD_NUMBER: _ClassVar[int]
    TICKET_FIELD_NUMBER: _ClassVar[int]
    WARNINGS_FIELD_NUMBER: _ClassVar[int]
    ALTERNATIVES_FIELD_NUMBER: _ClassVar[int]
    DISJOINT_FIELD_NUMBER: _ClassVar[int]
    WORKING_FIRST_FIELD_NUMBER: _ClassVar[int]
    MAX_DIFFERENCE_FIELD_NUMBER: _ClassVar[int]
    WORKING_CONSTRAINTS_FIELD_NUMBER: _ClassVar[int]
    BACKUP_CONSTRAINTS_FIELD_NUMBER: _ClassVar[int]
    network_id: str
    source: str
    target: str
    minimize: str
    constraints: _containers.RepeatedCompositeFieldContainer[Constraint]
    structure: Structure
    options: Options
    name: str
    where: str
    ticket: str
    warnings: _containers.RepeatedScalarFieldContainer[str]
    alternatives: int
    disjoint: str
    working_first: bool
    max_difference: _containers.RepeatedCompositeFieldContainer[Bound]
    working_constraints: _containers.RepeatedCompositeFieldContainer[Constraint]
    backup_constraints: _containers.RepeatedCompositeFieldContainer[Constraint]
    def __init__(self, network_id: _Optional[str] = ..., source: _Optional[str] = ..., target: _Optional[str] = ..., minimize: _Optional[str] = ..., constraints: _Optional[_Iterable[_Union[Constraint, _Mapping]]] = ..., structure: _Optional[_Union[Structure, str]] = ..., options: _Optional[_Union[Options, _Mapping]] = ..., name: _Optional[str] = ..., where: _Optional[str] = ..., ticket: _Optional[str] = ..., warnings: _Optional[_Iterable[str]] = ..., alternatives: _Optional[int] = ..., disjoint: _Optional[str] = ..., working_first: bool = ..., max_difference: _Optional[_Iterable[_Union[Bound, _Mapping]]] = ..., working_constraints: _Optional[_Iterable[_Union[Constraint, _Mapping]]] = ..., backup_constraints: _Optional[_Iterable[_Union[Constraint, _Mapping]]] = ...) -> None: ...

class Constraint(_message.Message):
    __slots__ = ("plugin", "where", "bound", "loss", "include", "exclude", "bandwidth", "affinity", "sr_labels", "custom")
    PLUGIN_FIELD_NUMBER: _ClassVar[int]
    WHERE_FIELD_NUMBER: _ClassVar[int]
    BOUND_FIELD_NUMBER: _ClassVar[int]
    LOSS_FIELD_NUMBER: _ClassVar[int]
    INCLUDE_FIELD_NUMBER: _ClassVar[int]
    EXCLUDE_FIELD_NUMBER: _ClassVar[int]
    BANDWIDTH_FIELD_NUMBER: _ClassVar[int]
    AFFINITY_FIELD_NUMBER: _ClassVar[int]
    SR_LABELS_FIELD_NUMBER: _ClassVar[int]
    CUSTOM_FIELD_NUMBER: _ClassVar[int]
    plugin: str
    where: str
    bound: Bound
    loss: Loss
    include: Include
    exclude: Exclude
    bandwidth: Bandwidth
    affinity: Affinity
    sr_labels: SrLabels
    custom: Custom
    def __init__(self, plugin: _Optional[str] = ..., where: _Optional[str] = ..., bound: _Optional[_Union[Bound, _Mapping]] = ..., loss: _Optional[_Union[Loss, _Mapping]] = ..., include: _Optional[_Union[Include, _Mapping]] = ..., exclude: _Optional[_Union[Exclude, _Mapping]] = ..., bandwidth: _Optional[_Union[Bandwidth, _Mapping]] = ..., affinity: _Optional[_Union[Affinity, _Mapping]] = ..., sr_labels: _Optional[_Union[SrLabels, _Mapping]] = ..., custom: _Optional[_Union[Custom, _Mapping]] = ...) -> None: ...

class Bound(_message.Message):
    __slots__ = ("metric", "min", "max", "min_with_unit", "max_with_unit")
    METRIC_FIELD_NUMBER: _ClassVar[int]
    MIN_FIELD_NUMBER: _ClassVar[int]
    MAX_FIELD_NUMBER: _ClassVar[int]
    MIN_WITH_UNIT_FIELD_NUMBER: _ClassVar[int]
    MAX_WITH_UNIT_FIELD_NUMBER: _ClassVar[int]
    metric: str
    min: float
    max: float
    min_with_unit: str
    max_with_unit: str
    def __init__(self, metric: _Optional[str] = ..., min: _Optional[float] = ..., max: _Optional[float] = ..., min_with_unit: _Optional[str] = ..., max_with_unit: _Optional[str] = ...) -> None: ...

class Loss(_message.Message):
    __slots__ = ("metric", "max", "max_with_unit")
    METRIC_FIELD_NUMBER: _ClassVar[int]
    MAX_FIELD_NUMBER: _ClassVar[int]
    MAX_WITH_UNIT_FIELD_NUMBER: _ClassVar[int]
    metric: str
    max: float
    max_with_unit: str
    def __init__(self, metric: _Optional[str] = ..., max: _Optional[float] = ..., max_with_unit: _Optional[str] = ...) -> None: ...

class Include(_message.Message):
    __slots__ = ("nodes", "ordered")
    NODES_FIELD_NUMBER: _ClassVar[int]
    ORDERED_FIELD_NUMBER: _ClassVar[int]
    nodes: _containers.RepeatedScalarFieldContainer[str]
    ordered: bool
    def __init__(self, nodes: _Optional[_Iterable[str]] = ..., ordered: bool = ...) -> None: ...

class Exclude(_message.Message):
    __slots__ = ("nodes", "links", "srlgs")
    class Link(_message.Message):
        __slots__ = ("one", "other", "name")
        ONE_FIELD_NUMBER: _ClassVar[int]
        OTHER_FIELD_NUMBER: _ClassVar[int]
        NAME_FIELD_NUMBER: _ClassVar[int]
        one: str
        other: str
        name: str
        def __init__(self, one: _Optional[str] = ..., other: _Optional[str] = ..., name: _Optional[str] = ...) -> None: ...
    NODES_FIELD_NUMBER: _ClassVar[int]
    LINKS_FIELD_NUMBER: _ClassVar[int]
    SRLGS_FIELD_NUMBER: _ClassVar[int]
    nodes: _containers.RepeatedScalarFieldContainer[str]
    links: _containers.RepeatedCompositeFieldContainer[Exclude.Link]
    srlgs: _containers.RepeatedScalarFieldContainer[str]
    def __init__(self, nodes: _Optional[_Iterable[str]] = ..., links: _Optional[_Iterable[_Union[Exclude.Link, _Mapping]]] = ..., srlgs: _Optional[_Iterable[str]] = ...) -> None: ...

class Bandwidth(_message.Message):
    __slots__ = ("metric", "min", "min_with_unit")
    METRIC_FIELD_NUMBER: _ClassVar[int]
    MIN_FIELD_NUMBER: _ClassVar[int]
    MIN_WITH_UNIT_FIELD_NUMBER: _ClassVar[int]
    metric: str
    min: float
    min_with_unit: str
    def __init__(self, metric: _Optional[str] = ..., min: _Optional[float] = ..., min_with_unit: _Optional[str] = ...) -> None: ...

class Affinity(_message.Message):
    __slots__ = ("metric", "exclude_any", "include_any", "include_all")
    METRIC_FIELD_NUMBER: _ClassVar[int]
    EXCLUDE_ANY_FIELD_NUMBER: _ClassVar[int]
    INCLUDE_ANY_FIELD_NUMBER: _ClassVar[int]
    INCLUDE_ALL_FIELD_NUMBER: _ClassVar[int]
    metric: str
    exclude_any: int
    include_any: int
    include_all: int
    def __init__(self, metric: _Optional[str] = ..., exclude_any: _Optional[int] = ..., include_any: _Optional[int] = ..., include_all: _Optional[int] = ...) -> None: ...

class SrLabels(_message.Message):
    __slots__ = ("metric", "max")
    METRIC_FIELD_NUMBER: _ClassVar[int]
    MAX_FIELD_NUMBER: _ClassVar[int]
    metric: str
    max: int
    def __init__(self, metric: _Optional[str] = ..., max: _Optional[int] = ...) -> None: ...

class Custom(_message.Message):
    __slots__ = ("kind", "parameters_json")
    KIND_FIELD_NUMBER: _ClassVar[int]
    PARAMETERS_JSON_FIELD_NUMBER: _ClassVar[int]
    kind: str
    parameters_json: str
    def __init__(self, kind: _Optional[str] = ..., parameters_json: _Optional[str] = ...) -> None: ...

class Options(_message.Message):
    __slots__ = ("time_limit", "explain", "split", "heuristic", "strategy", "threads", "lp_solver", "t_acg", "t_atomic", "gamma")
    TIME_LIMIT_FIELD_NUMBER: _ClassVar[int]
    EXPLAIN_FIELD_NUMBER: _ClassVar[int]
    SPLIT_FIELD_NUMBER: _ClassVar[int]
    HEURISTIC_FIELD_NUMBER: _ClassVar[int]
    STRATEGY_FIELD_NUMBER: _ClassVar[int]
    THREADS_FIELD_NUMBER: _ClassVar[int]
    LP_SOLVER_FIELD_NUMBER: _ClassVar[int]
    T_ACG_FIELD_NUMBER: _ClassVar[int]
    T_ATOMIC_FIELD_NUMBER: _ClassVar[int]
    GAMMA_FIELD_NUMBER: _ClassVar[int]
    time_limit: float
    explain: bool
    split: bool
    heuristic: bool
    strategy: str
    threads: int
    lp_solver: str
    t_acg: float
    t_atomic: float
    gamma: float
    def __init__(self, time_limit: _Optional[float] = ..., explain: bool = ..., split: bool = ..., heuristic: bool = ..., strategy: _Optional[str] = ..., threads: _Optional[int] = ..., lp_solver: _Optional[str] = ..., t_acg: _Optional[float] = ..., t_atomic: _Optional[float] = ..., gamma: _Optional[float] = ...) -> None: ...

class Result(_message.Message):
    __slots__ = ("request", "status", "cost", "nodes", "arcs", "metrics", "lower_bound", "reason", "warnings", "failed_plugin", "constraints", "atomics", "conflict", "unconstrained_cost", "stats", "history", "directed", "objective", "links", "units", "derived", "paths")
    class MetricsEntry(_message.Message):
        __slots__ = ("key", "value")
        KEY_FIELD_NUMBER: _ClassVar[int]
        VALUE_FIELD_NUMBER: _ClassVar[int]
        key: str
        value: float
        def __init__(self, key: _Optional[str] = ..., value: _Optional[float] = ...) -> None: ...
    class UnitsEntry(_message.Message):
        __slots__ = ("key", "value")
        KEY_FIELD_NUMBER: _ClassVar[int]
        VALUE_FIELD_NUMBER: _ClassVar[int]
        key: str
        value: str
        def __init__(self, key: _Optional[str] = ..., value: _Optional[str] = ...) -> None: ...
    REQUEST_FIELD_NUMBER: _ClassVar[int]
    STATUS_FIELD_NUMBER: _ClassVar[int]
    COST_FIELD_NUMBER: _ClassVar[int]
    NODES_FIELD_NUMBER: _ClassVar[int]
    ARCS_FIELD_NUMBER: _ClassVar[int]
    METRICS_FIELD_NUMBER: _ClassVar[int]
    LOWER_BOUND_FIELD_NUMBER: _ClassVar[int]
    REASON_FIELD_NUMBER: _ClassVar[int]
    WARNINGS_FIELD_NUMBER: _ClassVar[int]
    FAILED_PLUGIN_FIELD_NUMBER: _ClassVar[int]
    CONSTRAINTS_FIELD_NUMBER: _ClassVar[int]
    ATOMICS_FIELD_NUMBER: _ClassVar[int]
    CONFLICT_FIELD_NUMBER: _ClassVar[int]
    UNCONSTRAINED_COST_FIELD_NUMBER: _ClassVar[int]
    STATS_FIELD_NUMBER: _ClassVar[int]
    HISTORY_FIELD_NUMBER: _ClassVar[int]
    DIRECTED_FIELD_NUMBER: _ClassVar[int]
    OBJECTIVE_FIELD_NUMBER: _ClassVar[int]
    LINKS_FIELD_NUMBER: _ClassVar[int]
    UNITS_FIELD_NUMBER: _ClassVar[int]
    DERIVED_FIELD_NUMBER: _ClassVar[int]
    PATHS_FIELD_NUMBER: _ClassVar[int]
    request: str
    status: Status
    cost: float
    nodes: _containers.RepeatedScalarFieldContainer[str]
    arcs: _containers.RepeatedScalarFieldContainer[int]
    metrics: _containers.ScalarMap[str, float]
    lower_bound: float
    reason: str
    warnings: _containers.RepeatedScalarFieldContainer[str]
    failed_plugin: str
    constraints: _containers.RepeatedCompositeFieldContainer[ConstraintReport]
    atomics: _containers.RepeatedCompositeFieldContainer[AtomicReport]
    conflict: Conflict
    unconstrained_cost: float
    stats: Stats
    history: _containers.RepeatedCompositeFieldContainer[Progress]
    directed: bool
    objective: str
    links: _containers.RepeatedScalarFieldContainer[str]
    units: _containers.ScalarMap[str, str]
    derived: _containers.RepeatedScalarFieldContainer[str]
    paths: _containers.RepeatedCompositeFieldContainer[PathReport]
    def __init__(self, request: _Optional[str] = ..., status: _Optional[_Union[Status, str]] = ..., cost: _Optional[float] = ..., nodes: _Optional[_Iterable[str]] = ..., arcs: _Optional[_Iterable[int]] = ..., metrics: _Optional[_Mapping[str, float]] = ..., lower_bound: _Optional[float] = ..., reason: _Optional[str] = ..., warnings: _Optional[_Iterable[str]] = ..., failed_plugin: _Optional[str] = ..., constraints: _Optional[_Iterable[_Union[ConstraintReport, _Mapping]]] = ..., atomics: _Optional[_Iterable[_Union[AtomicReport, _Mapping]]] = ..., conflict: _Optional[_Union[Conflict, _Mapping]] = ..., unconstrained_cost: _Optional[float] = ..., stats: _Optional[_Union[Stats, _Mapping]] = ..., history: _Optional[_Iterable[_Union[Progress, _Mapping]]] = ..., directed: bool = ..., objective: _Optional[str] = ..., links: _Optional[_Iterable[str]] = ..., units: _Optional[_Mapping[str, str]] = ..., derived: _Optional[_Iterable[str]] = ..., paths: _Optional[_Iterable[_Union[PathReport, _Mapping]]] = ...) -> None: ...

class PathReport(_message.Message):
    __slots__ = ("cost", "nodes", "arcs", "links", "metrics", "notes", "constraints")
    class MetricsEntry(_message.Message):
        __slots__ = ("key", "value")
        KEY_FIELD_NUMBER: _ClassVar[int]
        VALUE_FIELD_NUMBER: _ClassVar[int]
        key: str
        value: float
        def __init__(self, key: _Optional[str] = ..., value: _Optional[float] = ...) -> None: ...
    COST_FIELD_NUMBER: _ClassVar[int]
    NODES_FIELD_NUMBER: _ClassVar[int]
    ARCS_FIELD_NUMBER: _ClassVar[int]
    LINKS_FIELD_NUMBER: _ClassVar[int]
    METRICS_FIELD_NUMBER: _ClassVar[int]
    NOTES_FIELD_NUMBER: _ClassVar[int]
    CONSTRAINTS_FIELD_NUMBER: _ClassVar[int]
    cost: float
    nodes: _containers.RepeatedScalarFieldContainer[str]
    arcs: _containers.RepeatedScalarFieldContainer[int]
    links: _containers.RepeatedScalarFieldContainer[str]
    metrics: _containers.ScalarMap[str, float]
    notes: _containers.RepeatedCompositeFieldContainer[AtomicReport.Note]
    constraints: _containers.RepeatedCompositeFieldContainer[ConstraintReport]
    def __init__(self, cost: _Optional[float] = ..., nodes: _Optional[_Iterable[str]] = ..., arcs: _Optional[_Iterable[int]] = ..., links: _Optional[_Iterable[str]] = ..., metrics: _Optional[_Mapping[str, float]] = ..., notes: _Optional[_Iterable[_Union[AtomicReport.Note, _Mapping]]] = ..., constraints: _Optional[_Iterable[_Union[ConstraintReport, _Mapping]]] = ...) -> None: ...

class ConstraintReport(_message.Message):
    __slots__ = ("constraint", "plugins", "use", "slack")
    CONSTRAINT_FIELD_NUMBER: _ClassVar[int]
    PLUGINS_FIELD_NUMBER: _ClassVar[int]
    USE_FIELD_NUMBER: _ClassVar[int]
    SLACK_FIELD_NUMBER: _ClassVar[int]
    constraint: str
    plugins: _containers.RepeatedScalarFieldContainer[str]
    use: float
    slack: float
    def __init__(self, constraint: _Optional[str] = ..., plugins: _Optional[_Iterable[str]] = ..., use: _Optional[float] = ..., slack: _Optional[float] = ...) -> None: ...

class AtomicReport(_message.Message):
    __slots__ = ("plugin", "constraints", "notes", "favourite")
    class Note(_message.Message):
        __slots__ = ("title", "terms")
        TITLE_FIELD_NUMBER: _ClassVar[int]
        TERMS_FIELD_NUMBER: _ClassVar[int]
        title: str
        terms: _containers.RepeatedScalarFieldContainer[str]
        def __init__(self, title: _Optional[str] = ..., terms: _Optional[_Iterable[str]] = ...) -> None: ...
    class Solution(_message.Message):
        __slots__ = ("arcs",)
        ARCS_FIELD_NUMBER: _ClassVar[int]
        arcs: _containers.RepeatedScalarFieldContainer[int]
        def __init__(self, arcs: _Optional[_Iterable[int]] = ...) -> None: ...
    PLUGIN_FIELD_NUMBER: _ClassVar[int]
    CONSTRAINTS_FIELD_NUMBER: _ClassVar[int]
    NOTES_FIELD_NUMBER: _ClassVar[int]
    FAVOURITE_FIELD_NUMBER: _ClassVar[int]
    plugin: str
    constraints: _containers.RepeatedScalarFieldContainer[str]
    notes: _containers.RepeatedCompositeFieldContainer[AtomicReport.Note]
    favourite: AtomicReport.Solution
    def __init__(self, plugin: _Optional[str] = ..., constraints: _Optional[_Iterable[str]] = ..., notes: _Optional[_Iterable[_Union[AtomicReport.Note, _Mapping]]] = ..., favourite: _Optional[_Union[AtomicReport.Solution, _Mapping]] = ...) -> None: ...

class Conflict(_message.Message):
    __slots__ = ("constraints", "minimal", "remedies")
    class Remedy(_message.Message):
        __slots__ = ("constraint", "limit", "value", "nearest", "suffices")
        CONSTRAINT_FIELD_NUMBER: _ClassVar[int]
        LIMIT_FIELD_NUMBER: _ClassVar[int]
        VALUE_FIELD_NUMBER: _ClassVar[int]
        NEAREST_FIELD_NUMBER: _ClassVar[int]
        SUFFICES_FIELD_NUMBER: _ClassVar[int]
        constraint: str
        limit: str
        value: float
        nearest: bool
        suffices: bool
        def __init__(self, constraint: _Optional[str] = ..., limit: _Optional[str] = ..., value: _Optional[float] = ..., nearest: bool = ..., suffices: bool = ...) -> None: ...
    CONSTRAINTS_FIELD_NUMBER: _ClassVar[int]
    MINIMAL_FIELD_NUMBER: _ClassVar[int]
    REMEDIES_FIELD_NUMBER: _ClassVar[int]
    constraints: _containers.RepeatedScalarFieldContainer[str]
    minimal: bool
    remedies: _containers.RepeatedCompositeFieldContainer[Conflict.Remedy]
    def __init__(self, constraints: _Optional[_Iterable[str]] = ..., minimal: bool = ..., remedies: _Optional[_Iterable[_Union[Conflict.Remedy, _Mapping]]] = ...) -> None: ...

class Stats(_message.Message):
    __slots__ = ("seconds", "calls", "tree_nodes", "columns", "lp_solves", "queries", "queries_left")
    class QueriesEntry(_message.Message):
        __slots__ = ("key", "value")
        KEY_FIELD_NUMBER: _ClassVar[int]
        VALUE_FIELD_NUMBER: _ClassVar[int]
        key: str
        value: int
        def __init__(self, key: _Optional[str] = ..., value: _Optional[int] = ...) -> None: ...
    class QueriesLeftEntry(_message.Message):
        __slots__ = ("key", "value")
        KEY_FIELD_NUMBER: _ClassVar[int]
        VALUE_FIELD_NUMBER: _ClassVar[int]
        key: str
        value: int
        def __init__(self, key: _Optional[str] = ..., value: _Optional[int] = ...) -> None: ...
    SECONDS_FIELD_NUMBER: _ClassVar[int]
    CALLS_FIELD_NUMBER: _ClassVar[int]
    TREE_NODES_FIELD_NUMBER: _ClassVar[int]
    COLUMNS_FIELD_NUMBER: _ClassVar[int]
    LP_SOLVES_FIELD_NUMBER: _ClassVar[int]
    QUERIES_FIELD_NUMBER: _ClassVar[int]
    QUERIES_LEFT_FIELD_NUMBER: _ClassVar[int]
    seconds: float
    calls: int
    tree_nodes: int
    columns: int
    lp_solves: int
    queries: _containers.ScalarMap[str, int]
    queries_left: _containers.ScalarMap[str, int]
    def __init__(self, seconds: _Optional[float] = ..., calls: _Optional[int] = ..., tree_nodes: _Optional[int] = ..., columns: _Optional[int] = ..., lp_solves: _Optional[int] = ..., queries: _Optional[_Mapping[str, int]] = ..., queries_left: _Optional[_Mapping[str, int]] = ...) -> None: ...

class Progress(_message.Message):
    __slots__ = ("seconds", "lower_bound", "cost", "arcs")
    SECONDS_FIELD_NUMBER: _ClassVar[int]
    LOWER_BOUND_FIELD_NUMBER: _ClassVar[int]
    COST_FIELD_NUMBER: _ClassVar[int]
    ARCS_FIELD_NUMBER: _ClassVar[int]
    seconds: float
    lower_bound: float
    cost: float
    arcs: _containers.RepeatedScalarFieldContainer[int]
    def __init__(self, seconds: _Optional[float] = ..., lower_bound: _Optional[float] = ..., cost: _Optional[float] = ..., arcs: _Optional[_Iterable[int]] = ...) -> None: ...

class Update(_message.Message):
    __slots__ = ("progress", "result")
    PROGRESS_FIELD_NUMBER: _ClassVar[int]
    RESULT_FIELD_NUMBER: _ClassVar[int]
    progress: Progress
    result: Result
    def __init__(self, progress: _Optional[_Union[Progress, _Mapping]] = ..., result: _Optional[_Union[Result, _Mapping]] = ...) -> None: ...

class CancelRequest(_message.Message):
    __slots__ = ("ticket",)
    TICKET_FIELD_NUMBER: _ClassVar[int]
    ticket: str
    def __init__(self, ticket: _Optional[str] = ...) -> None: ...

class CancelResponse(_message.Message):
    __slots__ = ()
    def __init__(self) -> None: ...
