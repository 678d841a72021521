"""Declarations, batches and notes to and from the messages of atomic.proto."""

from collections.abc import Mapping, Sequence, Sized
from typing import TypeAlias, get_args

import numpy as np

from acg_host.contract import atomic_pb2 as pb
from acg_host.model.arrays import Codes, Floats, Ints, Ragged
from acg_host.model.problem import Ability, Declaration, Kind, Structure
from acg_host.model.queries import Answers, Proof, Queries, Term, Verdict

VERSIONS = (1,)
ADDRESS_VARIABLE = "ACG_PLUGIN_ADDRESS"
SETTINGS_VARIABLE = "ACG_PLUGIN_SETTINGS"
MAX_MESSAGE = 1 << 30

STRUCTURES: dict[Structure, int] = {
    name: pb.Structure.Value(f"STRUCTURE_{name.upper()}") for name in get_args(Structure)
}
ABILITIES: dict[Ability, int] = {
    name: pb.Ability.Value(f"ABILITY_{name.upper()}") for name in get_args(Ability)
}

Notes: TypeAlias = Mapping[str, Sequence[Term]]


_NONE = Answers.nothing(0)


class Malformed(ValueError):
    """A message whose parts do not fit together."""


def pack(array: Ints | Floats | Codes) -> bytes:
    return array.astype(array.dtype.newbyteorder("<"), copy=False).tobytes()


def _column(data: bytes, width: int, count: int, what: str) -> bytes:
    if data and len(data) != width * count:
        raise Malformed(f"{len(data)} bytes of {what} for {count} entries")
    return data or bytes(width * count)


def pack_rows(rows: Ragged, message: pb.Rows) -> None:
    message.lengths, message.items = pack(rows.lengths), pack(rows.items)


def unpack_rows(message: pb.Rows, count: int) -> Ragged:
    lengths = np.frombuffer(_column(message.lengths, 4, count, "lengths"), "<i4")
    items = message.items
    # Read as unsigned, a negative length is too long for any message.
    if len(items) != 4 * int(lengths.view("<u4").sum()):
        raise Malformed("lists whose lengths do not add up to their items")
    return Ragged(lengths, np.frombuffer(items, "<i4"))


def pack_queries(queries: Queries, task: pb.SolveTask) -> None:
    task.cutoffs = pack(queries.cutoffs)
    if len(queries.prefixes.items):
        pack_rows(queries.prefixes, task.prefixes)
    if len(queries.banned.items):
        pack_rows(queries.banned, task.banned)


def unpack_queries(task: pb.SolveTask) -> Queries:
    count = len(task.cutoffs) // 8
    return Queries(
        unpack_rows(task.prefixes, count),
        unpack_rows(task.banned, count),
        np.frombuffer(_column(task.cutoffs, 8, count, "cutoffs"), "<f8"),
    )


def unpack_trie(task: pb.SolveTask) -> Ints:
    if len(trie := task.trie) % 4:
        raise Malformed("a trie that is not whole arcs")
    return np.frombuffer(trie, "<i4")


def pack_answers(answers: Answers, result: pb.SolveResult) -> None:
    if len(answers):
        result.found, result.proofs = answers.found.tobytes(), pack(answers.proofs)
        result.lower_bounds = pack(answers.bounds)
        pack_rows(answers.paths, result.solutions)
    if answers.prefix_bounds is not None:
        result.prefix_bounds = pack(answers.prefix_bounds)
    if answers.arc_bounds is not None:
        result.arc_bounds = pack(answers.arc_bounds)


def expect_results(results: Sized, tasks: Sized) -> None:
    if len(results) != len(tasks):
        raise Malformed(f"{len(results)} results for {len(tasks)} tasks")


def unpack_answers(result: pb.SolveResult, count: int) -> Answers:
    extras = _doubles(result.arc_bounds, "arc"), _doubles(result.prefix_bounds, "prefix")
    if not count:
        return Answers(_NONE.paths, _NONE.found, _NONE.proofs, _NONE.bounds, *extras)
    proofs = _column(result.proofs, 1, count, "proofs")
    if proofs.translate(None, bytes(Proof)):
        raise Malformed("a proof that the contract does not have")
    return Answers(
        unpack_rows(result.solutions, count),
        np.frombuffer(_column(result.found, 1, count, "found"), np.uint8) != 0,
        np.frombuffer(proofs, np.uint8),
        np.frombuffer(_column(result.lower_bounds, 8, count, "lower bounds"), "<f8"),
        *extras,
    )


def _doubles(data: bytes, of_what: str) -> Floats | None:
    if len(data) % 8:
        raise Malformed(f"{of_what} bounds that are not whole doubles")
    return np.frombuffer(data, "<f8") if data else None


def unpack_verdicts(result: pb.CheckResult, count: int) -> Codes:
    verdicts = _column(result.verdicts, 1, count, "verdicts")
    if verdicts.translate(None, bytes(Verdict)):
        raise Malformed("a verdict that the contract does not have")
    return np.frombuffer(verdicts, np.uint8)


def pack_notes(notes: Notes, result: pb.CheckResult) -> None:
    for title, terms in notes.items():
        note = result.notes.add(title=title)
        for term in terms:
            note.terms.add(node=term.node, arc=term.arc, text=term.text or None)


def unpack_notes(result: pb.CheckResult) -> Notes:
    return {
        note.title: [
            Term(
                t.node if t.HasField("node") else None, t.arc if t.HasField("arc") else None, t.text
            )
            for t in note.terms
        ]
        for note in result.notes
    }


def pack_declaration(declaration: Declaration) -> pb.DescribeResponse:
    return pb.DescribeResponse(
        name=declaration.name,
        version=declaration.version,
        protocol_versions=VERSIONS,
        structures=[f"STRUCTURE_{name.upper()}" for name in declaration.structures],
        kinds=[
            pb.Kind(
                name=kind.name,
                max_count=kind.max_count,
                upper_only=kind.upper_only,
                own_metrics=kind.own_metrics,
                no_probing=kind.no_probing,
                limits=kind.limits,
                limit_step=kind.limit_step,
            )
            for kind in declaration.kinds
        ],
        exact=declaration.exact,
        abilities=[f"ABILITY_{name.upper()}" for name in sorted(declaration.abilities)],
    )


def _unpack_kind(kind: pb.Kind) -> Kind:
    terms = kind.no_probing, kind.limits, kind.limit_step
    try:
        return Kind(kind.name, kind.max_count, kind.upper_only, kind.own_metrics, *terms)
    except ValueError:
        raise Malformed("allowed limits that are negative or not finite") from None


def unpack_declaration(message: pb.DescribeResponse) -> Declaration:
    structures = message.structures or [pb.STRUCTURE_PATH]
    return Declaration(
        message.name,
        [_unpack_kind(kind) for kind in message.kinds],
        message.exact,
        tuple(name for name, code in ABILITIES.items() if code in message.abilities),
        tuple(name for name, code in STRUCTURES.items() if code in structures),
        message.version,
    )
