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
    STRUCTURE_SUBSET: _ClassVar[Structure]

class Ability(int, metaclass=_enum_type_wrapper.EnumTypeWrapper):
    __slots__ = ()
    ABILITY_UNSPECIFIED: _ClassVar[Ability]
    ABILITY_CHECK: _ClassVar[Ability]
    ABILITY_PREFIX: _ClassVar[Ability]
    ABILITY_BANNED: _ClassVar[Ability]
    ABILITY_BUDGET: _ClassVar[Ability]
    ABILITY_RESUME: _ClassVar[Ability]
    ABILITY_NEGATIVE_COSTS: _ClassVar[Ability]
    ABILITY_EXPLAIN: _ClassVar[Ability]
    ABILITY_CACHE: _ClassVar[Ability]
    ABILITY_INLINE_OPEN: _ClassVar[Ability]
    ABILITY_ARC_BOUNDS: _ClassVar[Ability]
    ABILITY_PREFIX_BOUNDS: _ClassVar[Ability]
    ABILITY_COSTLY: _ClassVar[Ability]

class Proof(int, metaclass=_enum_type_wrapper.EnumTypeWrapper):
    __slots__ = ()
    PROOF_NOTHING: _ClassVar[Proof]
    PROOF_LOWER_BOUND: _ClassVar[Proof]
    PROOF_OPTIMAL: _ClassVar[Proof]
    PROOF_INFEASIBLE: _ClassVar[Proof]

class Verdict(int, metaclass=_enum_type_wrapper.EnumTypeWrapper):
    __slots__ = ()
    VERDICT_UNKNOWN: _ClassVar[Verdict]
    VERDICT_ACCEPTED: _ClassVar[Verdict]
    VERDICT_REJECTED: _ClassVar[Verdict]
STRUCTURE_PATH: Structure
STRUCTURE_SPANNING_TREE: Structure
STRUCTURE_SUBSET: Structure
ABILITY_UNSPECIFIED: Ability
ABILITY_CHECK: Ability
ABILITY_PREFIX: Ability
ABILITY_BANNED: Ability
ABILITY_BUDGET: Ability
ABILITY_RESUME: Ability
ABILITY_NEGATIVE_COSTS: Ability
ABILITY_EXPLAIN: Ability
ABILITY_CACHE: Ability
ABILITY_INLINE_OPEN: Ability
ABILITY_ARC_BOUNDS: Ability
ABILITY_PREFIX_BOUNDS: Ability
ABILITY_COSTLY: Ability
PROOF_NOTHING: Proof
PROOF_LOWER_BOUND: Proof
PROOF_OPTIMAL: Proof
PROOF_INFEASIBLE: Proof
VERDICT_UNKNOWN: Verdict
VERDICT_ACCEPTED: Verdict
VERDICT_REJECTED: Verdict

class DescribeRequest(_message.Message):
    __slots__ = ("protocol_versions",)
    PROTOCOL_VERSIONS_FIELD_NUMBER: _ClassVar[int]
    protocol_versions: _containers.RepeatedScalarFieldContainer[int]
    def __init__(self, protocol_versions: _Optional[_Iterable[int]] = ...) -> None: ...

class DescribeResponse(_message.Message):
    __slots__ = ("name", "version", "protocol_versions", "structures", "kinds", "exact", "abilities", "queries_left")
    NAME_FIELD_NUMBER: _ClassVar[int]
    VERSION_FIELD_NUMBER: _ClassVar[int]
    PROTOCOL_VERSIONS_FIELD_NUMBER: _ClassVar[int]
    STRUCTURES_FIELD_NUMBER: _ClassVar[int]
    KINDS_FIELD_NUMBER: _ClassVar[int]
    EXACT_FIELD_NUMBER: _ClassVar[int]
    ABILITIES_FIELD_NUMBER: _ClassVar[int]
    QUERIES_LEFT_FIELD_NUMBER: _ClassVar[int]
    name: str
    version: str
    protocol_versions: _containers.RepeatedScalarFieldContainer[int]
    structures: _containers.RepeatedScalarFieldContainer[Structure]
    kinds: _containers.RepeatedCompositeFieldContainer[Kind]
    exact: bool
    abilities: _containers.RepeatedScalarFieldContainer[Ability]
    queries_left: int
    def __init__(self, name: _Optional[str] = ..., version: _Optional[str] = ..., protocol_versions: _Optional[_Iterable[int]] = ..., structures: _Optional[_Iterable[_Union[Structure, str]]] = ..., kinds: _Optional[_Iterable[_Union[Kind, _Mapping]]] = ..., exact: bool = ..., abilities: _Optional[_Iterable[_Union[Ability, str]]] = ..., queries_left: _Optional[int] = ...) -> None: ...

class Kind(_message.Message):
    __slots__ = ("name", "max_count", "upper_only", "own_metrics", "no_probing", "limits", "limit_step")
    NAME_FIELD_NUMBER: _ClassVar[int]
    MAX_COUNT_FIELD_NUMBER: _ClassVar[int]
    UPPER_ONLY_FIELD_NUMBER: _ClassVar[int]
    OWN_METRICS_FIELD_NUMBER: _ClassVar[int]
    NO_PROBING_FIELD_NUMBER: _ClassVar[int]
    LIMITS_FIELD_NUMBER: _ClassVar[int]
    LIMIT_STEP_FIELD_NUMBER: _ClassVar[int]
    name: str
    max_count: int
    upper_only: bool
    own_metrics: _containers.RepeatedScalarFieldContainer[str]
    no_probing: bool
    limits: _containers.RepeatedScalarFieldContainer[float]
    limit_step: float
    def __init__(self, name: _Optional[str] = ..., max_count: _Optional[int] = ..., upper_only: bool = ..., own_metrics: _Optional[_Iterable[str]] = ..., no_probing: bool = ..., limits: _Optional[_Iterable[float]] = ..., limit_step: _Optional[float] = ...) -> None: ...

class Vector(_message.Message):
    __slots__ = ("id", "data")
    ID_FIELD_NUMBER: _ClassVar[int]
    DATA_FIELD_NUMBER: _ClassVar[int]
    id: bytes
    data: bytes
    def __init__(self, id: _Optional[bytes] = ..., data: _Optional[bytes] = ...) -> None: ...

class Topology(_message.Message):
    __slots__ = ("id", "nodes", "arcs", "tails", "heads", "node_names", "arc_names")
    ID_FIELD_NUMBER: _ClassVar[int]
    NODES_FIELD_NUMBER: _ClassVar[int]
    ARCS_FIELD_NUMBER: _ClassVar[int]
    TAILS_FIELD_NUMBER: _ClassVar[int]
    HEADS_FIELD_NUMBER: _ClassVar[int]
    NODE_NAMES_FIELD_NUMBER: _ClassVar[int]
    ARC_NAMES_FIELD_NUMBER: _ClassVar[int]
    id: bytes
    nodes: int
    arcs: int
    tails: bytes
    heads: bytes
    node_names: _containers.RepeatedScalarFieldContainer[str]
    arc_names: _containers.RepeatedScalarFieldContainer[str]
    def __init__(self, id: _Optional[bytes] = ..., nodes: _Optional[int] = ..., arcs: _Optional[int] = ..., tails: _Optional[bytes] = ..., heads: _Optional[bytes] = ..., node_names: _Optional[_Iterable[str]] = ..., arc_names: _Optional[_Iterable[str]] = ...) -> None: ...

class Constraint(_message.Message):
    __slots__ = ("kind", "values", "metric", "min", "max", "nodes", "ordered", "parameters_json", "link_attributes", "node_attributes")
    KIND_FIELD_NUMBER: _ClassVar[int]
    VALUES_FIELD_NUMBER: _ClassVar[int]
    METRIC_FIELD_NUMBER: _ClassVar[int]
    MIN_FIELD_NUMBER: _ClassVar[int]
    MAX_FIELD_NUMBER: _ClassVar[int]
    NODES_FIELD_NUMBER: _ClassVar[int]
    ORDERED_FIELD_NUMBER: _ClassVar[int]
    PARAMETERS_JSON_FIELD_NUMBER: _ClassVar[int]
    LINK_ATTRIBUTES_FIELD_NUMBER: _ClassVar[int]
    NODE_ATTRIBUTES_FIELD_NUMBER: _ClassVar[int]
    kind: str
    values: Vector
    metric: str
    min: float
    max: float
    nodes: _containers.RepeatedScalarFieldContainer[int]
    ordered: bool
    parameters_json: str
    link_attributes: _containers.RepeatedCompositeFieldContainer[Attribute]
    node_attributes: _containers.RepeatedCompositeFieldContainer[Attribute]
    def __init__(self, kind: _Optional[str] = ..., values: _Optional[_Union[Vector, _Mapping]] = ..., metric: _Optional[str] = ..., min: _Optional[float] = ..., max: _Optional[float] = ..., nodes: _Optional[_Iterable[int]] = ..., ordered: bool = ..., parameters_json: _Optional[str] = ..., link_attributes: _Optional[_Iterable[_Union[Attribute, _Mapping]]] = ..., node_attributes: _Optional[_Iterable[_Union[Attribute, _Mapping]]] = ...) -> None: ...

class Attribute(_message.Message):
    __slots__ = ("name", "values", "texts")
    NAME_FIELD_NUMBER: _ClassVar[int]
    VALUES_FIELD_NUMBER: _ClassVar[int]
    TEXTS_FIELD_NUMBER: _ClassVar[int]
    name: str
    values: Vector
    texts: _containers.RepeatedScalarFieldContainer[str]
    def __init__(self, name: _Optional[str] = ..., values: _Optional[_Union[Vector, _Mapping]] = ..., texts: _Optional[_Iterable[str]] = ...) -> None: ...

class Problem(_message.Message):
    __slots__ = ("atomic", "structure", "topology", "source", "target", "constraints")
    ATOMIC_FIELD_NUMBER: _ClassVar[int]
    STRUCTURE_FIELD_NUMBER: _ClassVar[int]
    TOPOLOGY_FIELD_NUMBER: _ClassVar[int]
    SOURCE_FIELD_NUMBER: _ClassVar[int]
    TARGET_FIELD_NUMBER: _ClassVar[int]
    CONSTRAINTS_FIELD_NUMBER: _ClassVar[int]
    atomic: int
    structure: Structure
    topology: Topology
    source: int
    target: int
    constraints: _containers.RepeatedCompositeFieldContainer[Constraint]
    def __init__(self, atomic: _Optional[int] = ..., structure: _Optional[_Union[Structure, str]] = ..., topology: _Optional[_Union[Topology, _Mapping]] = ..., source: _Optional[int] = ..., target: _Optional[int] = ..., constraints: _Optional[_Iterable[_Union[Constraint, _Mapping]]] = ...) -> None: ...

class OpenRequest(_message.Message):
    __slots__ = ("problems",)
    PROBLEMS_FIELD_NUMBER: _ClassVar[int]
    problems: _containers.RepeatedCompositeFieldContainer[Problem]
    def __init__(self, problems: _Optional[_Iterable[_Union[Problem, _Mapping]]] = ...) -> None: ...

class OpenResponse(_message.Message):
    __slots__ = ()
    def __init__(self) -> None: ...

class CloseRequest(_message.Message):
    __slots__ = ("atomics",)
    ATOMICS_FIELD_NUMBER: _ClassVar[int]
    atomics: _containers.RepeatedScalarFieldContainer[int]
    def __init__(self, atomics: _Optional[_Iterable[int]] = ...) -> None: ...

class CloseResponse(_message.Message):
    __slots__ = ()
    def __init__(self) -> None: ...

class Rows(_message.Message):
    __slots__ = ("lengths", "items")
    LENGTHS_FIELD_NUMBER: _ClassVar[int]
    ITEMS_FIELD_NUMBER: _ClassVar[int]
    lengths: bytes
    items: bytes
    def __init__(self, lengths: _Optional[bytes] = ..., items: _Optional[bytes] = ...) -> None: ...

class SolveRequest(_message.Message):
    __slots__ = ("tasks", "seconds", "open", "close")
    TASKS_FIELD_NUMBER: _ClassVar[int]
    SECONDS_FIELD_NUMBER: _ClassVar[int]
    OPEN_FIELD_NUMBER: _ClassVar[int]
    CLOSE_FIELD_NUMBER: _ClassVar[int]
    tasks: _containers.RepeatedCompositeFieldContainer[SolveTask]
    seconds: float
    open: _containers.RepeatedCompositeFieldContainer[Problem]
    close: _containers.RepeatedScalarFieldContainer[int]
    def __init__(self, tasks: _Optional[_Iterable[_Union[SolveTask, _Mapping]]] = ..., seconds: _Optional[float] = ..., open: _Optional[_Iterable[_Union[Problem, _Mapping]]] = ..., close: _Optional[_Iterable[int]] = ...) -> None: ...

class SolveTask(_message.Message):
    __slots__ = ("atomic", "costs", "cutoffs", "prefixes", "banned", "arc_bounds", "trie")
    ATOMIC_FIELD_NUMBER: _ClassVar[int]
    COSTS_FIELD_NUMBER: _ClassVar[int]
    CUTOFFS_FIELD_NUMBER: _ClassVar[int]
    PREFIXES_FIELD_NUMBER: _ClassVar[int]
    BANNED_FIELD_NUMBER: _ClassVar[int]
    ARC_BOUNDS_FIELD_NUMBER: _ClassVar[int]
    TRIE_FIELD_NUMBER: _ClassVar[int]
    atomic: int
    costs: Vector
    cutoffs: bytes
    prefixes: Rows
    banned: Rows
    arc_bounds: bool
    trie: bytes
    def __init__(self, atomic: _Optional[int] = ..., costs: _Optional[_Union[Vector, _Mapping]] = ..., cutoffs: _Optional[bytes] = ..., prefixes: _Optional[_Union[Rows, _Mapping]] = ..., banned: _Optional[_Union[Rows, _Mapping]] = ..., arc_bounds: bool = ..., trie: _Optional[bytes] = ...) -> None: ...

class SolveResponse(_message.Message):
    __slots__ = ("results", "queries_left")
    RESULTS_FIELD_NUMBER: _ClassVar[int]
    QUERIES_LEFT_FIELD_NUMBER: _ClassVar[int]
    results: _containers.RepeatedCompositeFieldContainer[SolveResult]
    queries_left: int
    def __init__(self, results: _Optional[_Iterable[_Union[SolveResult, _Mapping]]] = ..., queries_left: _Optional[int] = ...) -> None: ...

class SolveResult(_message.Message):
    __slots__ = ("found", "solutions", "proofs", "lower_bounds", "arc_bounds", "prefix_bounds")
    FOUND_FIELD_NUMBER: _ClassVar[int]
    SOLUTIONS_FIELD_NUMBER: _ClassVar[int]
    PROOFS_FIELD_NUMBER: _ClassVar[int]
    LOWER_BOUNDS_FIELD_NUMBER: _ClassVar[int]
    ARC_BOUNDS_FIELD_NUMBER: _ClassVar[int]
    PREFIX_BOUNDS_FIELD_NUMBER: _ClassVar[int]
    found: bytes
    solutions: Rows
    proofs: bytes
    lower_bounds: bytes
    arc_bounds: bytes
    prefix_bounds: bytes
    def __init__(self, found: _Optional[bytes] = ..., solutions: _Optional[_Union[Rows, _Mapping]] = ..., proofs: _Optional[bytes] = ..., lower_bounds: _Optional[bytes] = ..., arc_bounds: _Optional[bytes] = ..., prefix_bounds: _Optional[bytes] = ...) -> None: ...

class CheckRequest(_message.Message):
    __slots__ = ("tasks", "seconds", "explain")
    TASKS_FIELD_NUMBER: _ClassVar[int]
    SECONDS_FIELD_NUMBER: _ClassVar[int]
    EXPLAIN_FIELD_NUMBER: _ClassVar[int]
    tasks: _containers.RepeatedCompositeFieldContainer[CheckTask]
    seconds: float
    explain: bool
    def __init__(self, tasks: _Optional[_Iterable[_Union[CheckTask, _Mapping]]] = ..., seconds: _Optional[float] = ..., explain: bool = ...) -> None: ...

class CheckTask(_message.Message):
    __slots__ = ("atomic", "solutions")
    ATOMIC_FIELD_NUMBER: _ClassVar[int]
    SOLUTIONS_FIELD_NUMBER: _ClassVar[int]
    atomic: int
    solutions: Rows
    def __init__(self, atomic: _Optional[int] = ..., solutions: _Optional[_Union[Rows, _Mapping]] = ...) -> None: ...

class CheckResponse(_message.Message):
    __slots__ = ("results", "queries_left")
    RESULTS_FIELD_NUMBER: _ClassVar[int]
    QUERIES_LEFT_FIELD_NUMBER: _ClassVar[int]
    results: _containers.RepeatedCompositeFieldContainer[CheckResult]
    queries_left: int
    def __init__(self, results: _Optional[_Iterable[_Union[CheckResult, _Mapping]]] = ..., queries_left: _Optional[int] = ...) -> None: ...

class CheckResult(_message.Message):
    __slots__ = ("verdicts", "notes")
    VERDICTS_FIELD_NUMBER: _ClassVar[int]
    NOTES_FIELD_NUMBER: _ClassVar[int]
    verdicts: bytes
    notes: _containers.RepeatedCompositeFieldContainer[Note]
    def __init__(self, verdicts: _Optional[bytes] = ..., notes: _Optional[_Iterable[_Union[Note, _Mapping]]] = ...) -> None: ...

class Note(_message.Message):
    __slots__ = ("title", "terms")
    TITLE_FIELD_NUMBER: _ClassVar[int]
    TERMS_FIELD_NUMBER: _ClassVar[int]
    title: str
    terms: _containers.RepeatedCompositeFieldContainer[Term]
    def __init__(self, title: _Optional[str] = ..., terms: _Optional[_Iterable[_Union[Term, _Mapping]]] = ...) -> None: ...

class Term(_message.Message):
    __slots__ = ("node", "arc", "text")
    NODE_FIELD_NUMBER: _ClassVar[int]
    ARC_FIELD_NUMBER: _ClassVar[int]
    TEXT_FIELD_NUMBER: _ClassVar[int]
    node: int
    arc: int
    text: str
    def __init__(self, node: _Optional[int] = ..., arc: _Optional[int] = ..., text: _Optional[str] = ...) -> None: ...
