"""Which two columns of a table hold the ends of a link or of a request."""

import re
from collections.abc import Sequence
from functools import lru_cache
from typing import NamedTuple

from acg_host.formats.text.choices import Choices, matching, position
from acg_host.formats.text.decoding import quoted
from acg_host.formats.text.headings import USUAL_METRICS, repeated
from acg_host.model.errors import InputError
from acg_host.model.metric_names import snake, squash

_FROM = ("source", "src", "from", "origin", "ingress")
_TO = ("target", "destination", "dest", "dst", "to", "tgt", "sink", "egress")


def _spelled(words: Sequence[str]) -> frozenset[str]:
    return frozenset(
        before + word + after
        for word in words
        for before in ("", "link", "node")
        for after in ("", "id", "node", "nodeid", "name", "router", "site")
    )


SOURCE, TARGET = _spelled(_FROM), _spelled(_TO)  # as `squash` leaves them

# Other headings are a word for a side amid words for a node, as in Site A and Z-End Device.
_DEVICES = "node|device|router|switch|hostname|host|ne|system|equipment|vertex|pe"
_PLACES = "site|pop|location|loc|city|office|station|clli|dc|standort"
_NOUNS = re.compile(f"(?:{_DEVICES}|{_PLACES}|end|side|termination|point|name|id|code|link)*")
_LONGEST = 32  # letters in such a heading
_WIDEST = 100  # columns that are searched for a metric
_ONE_WAY = [(_FROM, _TO), (("von", "origen", "origine"), ("nach", "destino", *_TO))]
_TWO_WAY = [
    (("1",), ("2",)),
    (("a",), ("b",)),
    (("a",), ("z",)),
    (("local", "near", ""), ("remote", "far", "peer", "neighbor", "neighbour")),
    (("west",), ("east",)),
]
_WHOLE = [("tail", "head"), ("headend", "tailend"), ("start", "end"), ("u", "v")]
_DATE = (
    r"\s*(\d{4}-\d\d-\d\d|\d\d?/\d\d?/\d\d(\d\d)?|\d\d?[-.]\w{1,3}[-.]\d{4}|\d\d?:\d\d)([ T:].*)?"
)


class Ends(NamedTuple):
    source: int
    target: int
    symmetric: bool = False  # the headings name two sides, and no direction


class _Candidate(NamedTuple):
    sources: list[int]
    targets: list[int]
    symmetric: bool = False


def has_ends(header: Sequence[str], choices: Choices) -> bool:
    chosen = [text for end in ("source", "target") if (text := choices.heading(end))]
    if chosen:
        return all(matching(text, header) for text in chosen)
    return bool(_candidates(header))


def end_columns(
    header: Sequence[str], where: str, choices: Choices, first_row: Sequence[str] = ()
) -> Ends:
    """Those of a header that `has_ends`. A pair of dates, such as From and To, is passed over."""
    source, target = (
        position(text, header, where) if (text := choices.heading(end)) else None
        for end in ("source", "target")
    )
    candidates = _candidates(header)
    if source is not None or target is not None:
        return _completed(source, target, candidates, header, where)
    for sources, targets, symmetric in candidates:
        cells = [first_row[i] for i in (*sources, *targets) if i < len(first_row)]
        if any(re.fullmatch(_DATE, cell) for cell in cells):
            continue
        for role, columns in (("source", sources), ("target", targets)):
            if len(columns) > 1:
                raise repeated(header[columns[0]], header[columns[1]], f"the {role}", where, role)
        return Ends(sources[0], targets[0], symmetric)
    one, other = (quoted(header[side[0]]) for side in candidates[0][:2])
    raise InputError(
        f"{where}: {one} and {other} hold dates, not nodes. Name the columns of the two ends, as "
        'in --column source="Site A" --column target="Site B".'
    )


def _completed(
    source: int | None,
    target: int | None,
    candidates: list[_Candidate],
    header: Sequence[str],
    where: str,
) -> Ends:
    """An end that was not chosen is the partner of the other, or else plainly headed."""
    for sources, targets, symmetric in candidates:
        pair = sources[0] if source is None else source, targets[0] if target is None else target
        if pair[0] in sources and pair[1] in targets:
            return Ends(*pair, symmetric)
    ends = []
    for role, column, usual in (("source", source, SOURCE), ("target", target, TARGET)):
        plain = [i for i, text in enumerate(header) if squash(text) in usual]
        if column is None and len(plain) != 1:
            raise InputError(f'{where}: which column is the {role}? Add --column {role}="HEADING".')
        ends.append(plain[0] if column is None else column)
    if ends[0] == ends[1]:
        raise InputError(f"{where}: {quoted(header[ends[0]])} cannot be both ends. Name two.")
    return Ends(ends[0], ends[1])


def _candidates(header: Sequence[str]) -> list[_Candidate]:
    """The likeliest first."""
    keys = [squash(cell) if len(cell) < 2 * _LONGEST else "" for cell in header]

    def headed(one: frozenset[str] | set[str], other: frozenset[str] | set[str]) -> _Candidate:
        sources, targets = ([i for i, k in enumerate(keys) if k in side] for side in (one, other))
        return _Candidate(sources, targets)

    whole = [headed({one}, {other}) for one, other in _WHOLE]
    found = [headed({"source"}, {"target"}), headed(SOURCE, TARGET), *whole[:2]]
    sides = [(i, side, noun) for i, key in enumerate(keys) for side, noun in _sides(key)]
    for words in [*_ONE_WAY, *_TWO_WAY, (("start",), ("end",))] if len(sides) > 1 else ():
        ones, others = ([(i, noun) for i, side, noun in sides if side in half] for half in words)
        nouns = sorted({noun for _, noun in ones} & {noun for _, noun in others}, key=_rank)
        groups = [[[i for i, n in half if n == noun] for half in (ones, others)] for noun in nouns]
        if not groups and len(ones) == len(others) == 1:  # as are Device and Neighbor
            groups = [[[ones[0][0]], [others[0][0]]]]
        found += (_Candidate(one, other, words in _TWO_WAY) for one, other in groups)
    found += whole[2:]
    # Alone, A and B may be the first link of a table that has no header.
    if any(snake(cell).partition("_")[0] in USUAL_METRICS for cell in header[:_WIDEST]):
        found += (headed({"a"}, {other})._replace(symmetric=True) for other in "bz")
    return [each for each in found if each.sources and each.targets]


def _rank(noun: str) -> tuple[bool, bool, str]:
    """A link joins devices rather than the places that they are in, and names say more than ids."""
    return bool(re.search(_PLACES, noun)), noun.endswith("id"), noun


@lru_cache(maxsize=4096)
def _sides(key: str) -> list[tuple[str, str]]:
    """Each way to read a heading as a word for a side, and the other words."""
    if len(key) > _LONGEST:
        return []
    found = [("", key)] if re.fullmatch(f"{_DEVICES}|site", key) else []
    words = {word for pair in [*_ONE_WAY, *_TWO_WAY] for half in pair for word in half}
    for word in sorted(words - {""} | {"start", "end"}):
        for start in (i for i in range(len(key)) if key.startswith(word, i)):
            before, after = key[:start], key[start + len(word) :]
            is_bare = not before + after and (len(word) == 1 or word in ("start", "end"))
            if not is_bare and _NOUNS.fullmatch(before) and _NOUNS.fullmatch(after):
                found.append((word, before + after))
    return found
