"""Which links of a file are used, and which way they run."""

import re
from collections.abc import Callable, Collection, Sequence
from typing import Any, NamedTuple

import numpy as np

from acg_host.formats.text.choices import Condition, folded, position
from acg_host.formats.text.decoding import quoted
from acg_host.formats.text.slips import refuse_ditto
from acg_host.formats.text.values import number
from acg_host.model.arrays import Flags, Index, Ints
from acg_host.model.errors import InputError, suggest
from acg_host.model.metric_names import squash

_TWO_WAY = r"undirected|bi(dir(ectional)?|di)?|(two|2|both)ways?|both|duplex|mutual|<[-=]*>|↔"
_ONE_WAY = r"directed|uni(dir(ectional)?)?|(one|1)way|simplex|forward|a(to|->|>)?[zb]|[-=]*>|→"
_BACKWARD = r"reversed?|backwards?|[zb](to|->|>)?a|<[-=]*|←"
_YES, _NO = "true|yes|y|1|x", "false|no|n|0"
_OUT_OF_SERVICE = (
    r"(admin\w*)?down|planned|inactive|disabled|decom\w*|failed|offline|outofservice|oos|ceased"
    r"|retired|cancell?ed|ordered|pending|proposed|maintenance|shutdown|faulty|terminated"
)
_SAMPLE = 64  # links that are searched for their way back


class Field(NamedTuple):
    """A column or an attribute. Its cells are made only when needed, as a table's are large."""

    heading: str
    cells: Callable[[], Sequence[Any]]


class Links(NamedTuple):
    tails: Ints
    heads: Ints
    rows: Index | None  # of the file, for each link; None if each row is one
    directed: bool


class Ways(NamedTuple):
    """For each row."""

    two_way: Flags
    backward: Flags  # from its target to its source


def kept_rows(fields: Sequence[Field], conditions: Sequence[Condition], where: str) -> Flags | None:
    """Conditions on several columns must all hold. Of those on one column, any value will do."""
    headings = [field.heading for field in fields]
    columns = [position(condition.heading, headings, where) for condition in conditions]
    kept = None
    for column in dict.fromkeys(columns):
        own = [condition for i, condition in zip(columns, conditions, strict=True) if i == column]
        texts = ["" if cell is None else str(cell) for cell in fields[column].cells()]
        verdicts = {text: _meets(text, own) for text in dict.fromkeys(texts)}
        refuse_ditto(list(verdicts), lambda _: where, f"{headings[column]} of a link")
        if not any(verdicts.values()):
            advice = suggest(own[0].value, (quoted(text.strip())[1:-1] for text in verdicts))
            raise InputError(f"{where}: no link has {' or '.join(map(str, own))}. {advice}")
        flags = np.fromiter(map(verdicts.__getitem__, texts), bool, len(texts))
        kept = flags if kept is None else kept & flags
    if kept is not None and not kept.any():
        every = " and ".join(map(str, conditions))
        raise InputError(f"{where}: no link has {every}. Leave one out.")
    return kept


def _meets(text: str, conditions: Sequence[Condition]) -> bool:
    met = [
        c for c in conditions if folded(text) == folded(c.value) or number(text) == number(c.value)
    ]
    if any(not condition.wanted for condition in met):
        return False
    return bool(met) or not any(condition.wanted for condition in conditions)


def _out_of_service(heading: str, cells: Sequence[str]) -> list[int]:
    """The rows that a column such as Status says are not in service."""
    key = squash(heading)
    if re.fullmatch("inservice|active|enabled|up|live", key):
        pattern = _NO
    elif re.search("stat(us|e)$|^(oper|admin|lifecycle)$", key):
        pattern = _OUT_OF_SERVICE
    else:
        return []
    down = {cell for cell in set(cells) if re.fullmatch(pattern, squash(cell))}
    return [row for row, cell in enumerate(cells) if cell in down] if down else []


def may_state_direction(heading: str) -> bool:
    return bool(re.search("direct|type$|way$|^(bi)?dir$|^bidi$", squash(heading)))


def stated_ways(field: Field, where: Callable[[int], str], is_chosen: bool) -> Ways | None:
    """None if the column says nothing of direction, as a Type may not. An empty cell is one-way."""
    key, cells = squash(field.heading), field.cells()
    two_way, one_way = _TWO_WAY, _ONE_WAY
    if re.fullmatch(f"(is)?({_TWO_WAY})", key):
        two_way, one_way = f"{two_way}|{_YES}", f"{one_way}|{_NO}"
    elif re.fullmatch(f"(is)?({_ONE_WAY})", key):
        two_way, one_way = f"{two_way}|{_NO}", f"{one_way}|{_YES}"
    words = {cell: _direction_word(cell) for cell in dict.fromkeys(cells)}
    both, back, forth = (
        {cell for cell, word in words.items() if re.fullmatch(pattern, word)}
        for pattern in (two_way, _BACKWARD, f"|{one_way}")
    )
    odd = [cell for cell in words if cell not in both and cell not in back and cell not in forth]
    is_plain = not key.endswith("type") or any("directed" in word for word in words.values())
    if odd and (is_chosen or ((both or back) and is_plain)):
        raise InputError(
            f"{where(cells.index(odd[0]))}: {field.heading} {quoted(odd[0])} is no direction. "
            "Write one-way, reverse or two-way, or give --directed or --undirected."
        )
    if odd or not any(words.values()):
        return None
    return Ways(
        *(np.fromiter(map(way.__contains__, cells), bool, len(cells)) for way in (both, back))
    )


def _direction_word(cell: str) -> str:
    """An arrow between two letters outranks their order."""
    if arrow := re.fullmatch(r"(?i)a *(<[-=]*>?|[←↔]) *[zb]", cell.strip()):
        return arrow[1]
    return squash(cell) or cell.strip()


def links_among(pairs: Ints, kept: Flags | None, two_way: Flags | None, directed: bool) -> Links:
    """`two_way` overrides `directed`. If only some are, their ways back follow all the links."""
    rows = None if kept is None else np.flatnonzero(kept)
    tails, heads = (pairs if rows is None else pairs[rows]).T
    if two_way is None or not len(tails):
        return Links(tails, heads, rows, directed)
    back = two_way if rows is None else two_way[rows]
    if back.all() or not back.any():
        return Links(tails, heads, rows, not back.any())
    rows = np.arange(len(pairs)) if rows is None else rows
    return Links(
        np.r_[tails, heads[back]], np.r_[heads, tails[back]], np.r_[rows, rows[back]], True
    )


def looks_two_way(links: Links) -> bool:
    """Whether most links lack a way back, as where each is written once."""
    tails, heads = links.tails.astype(np.int64), links.heads.astype(np.int64)
    backs = np.unique((heads << 32 | tails)[:: max(1, len(tails) // _SAMPLE)])
    near: Flags = np.isin(tails, backs >> 32, kind="table")
    return bool(np.isin(backs, tails[near] << 32 | heads[near]).mean() <= 0.5)


def idle_warning(
    texts: Collection[tuple[str, Sequence[str]]], where: Callable[[int], str]
) -> list[str]:
    for heading, cells in texts:
        if rows := _out_of_service(heading, cells):
            others = f", as it is on {len(rows) - 1:,} more" if rows[1:] else ""
            return [
                f"{where(rows[0])}: this link may be used though its {heading} is "
                f"{quoted(cells[rows[0]])}{others}. To leave such links out, add "
                f"--where '{heading}!={cells[rows[0]]}'."
            ]
    return []
