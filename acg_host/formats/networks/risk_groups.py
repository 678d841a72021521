"""Shared risk groups, from any number of columns or attributes."""

import re
from collections import defaultdict
from collections.abc import Iterable, Sequence
from typing import Any

import numpy as np

from acg_host.formats.text.decoding import plain_name
from acg_host.formats.text.numbering import numbered
from acg_host.model.arrays import Index
from acg_host.model.numbers import is_missing

_NEXT = "\x1b"  # ends the groups of one link; no file's text contains it
_WHOLE = "\x1b\x1b"  # starts a name that a list gave, which is never split
_SEPARATORS = ",;|\n\t[]{}"
_TO_NUL = str.maketrans(dict.fromkeys(_SEPARATORS, "\0"))
_NONE = {"", "-", "--", "\u2013", "\u2014", "n/a", "#n/a", "none", "null", "nan", "nil", "()"}


def risk_groups(columns: Iterable[Sequence[Any]]) -> dict[str, Index]:
    """The links in each group. Names that differ only in letter case are one group."""
    written = [_written(cells) for cells in columns]
    alone = {_tidy(piece).casefold() for pieces, _ in written for piece in pieces}
    spelling: dict[str, str] = {}
    found: dict[str, list[Index]] = defaultdict(list)
    for pieces, has_separators in written:
        for piece, links in pieces.items():
            for name in _names(piece, has_separators, alone):
                key = name.casefold() if len(name) > 1 else name
                found[spelling.setdefault(key, name)].append(links)
    return {name: np.unique(np.concatenate(parts)) for name, parts in found.items()}


def _written(cells: Sequence[Any]) -> tuple[dict[str, Index], bool]:
    """The links with each piece of text, and whether the column shows how it separates groups."""
    if set(map(type, cells)) != {str} or _NEXT in "".join(cells):
        cells = [_text(cell) for cell in cells]
    joined = f"\0{_NEXT}\0".join(["", *cells, ""])[1:-1]
    has_separators = any(separator in joined for separator in ",;|")
    if not re.search(rf"[^\d\0{_NEXT} ,;|]", joined):
        joined = joined.replace(" ", "\0")
    pieces, uses = numbered(re.sub(r"""['"] +['"]""", "\0", joined).translate(_TO_NUL))
    links, groups = (np.cumsum(uses == 0) - 1)[uses > 0], uses[uses > 0] - 1
    members = np.split(links[np.argsort(groups)], np.cumsum(np.bincount(groups)))
    return dict(zip(pieces[1:], members[:-1], strict=True)), has_separators


def _text(cell: object) -> str:
    if isinstance(cell, list | tuple | set | frozenset | range | np.ndarray):
        names = (plain_name(str(group)) for group in cell if not is_missing(group))
        return "\0".join(_WHOLE + name.encode().hex() for name in names)
    return "" if is_missing(cell) else plain_name(str(cell))


def _tidy(piece: str) -> str:
    if piece.startswith(_WHOLE):
        piece = bytes.fromhex(piece.removeprefix(_WHOLE)).decode()
    elif piece.count("(") != piece.count(")"):  # as in (17, 21)
        piece = piece.strip(" ()")
    return re.sub(r"^(\d+)\.0$|^\((\d+)\)$", r"\1\2", " ".join(piece.strip(" '\"").split()))


def _names(piece: str, has_separators: bool, alone: set[str]) -> list[str]:
    """A space is part of a name, as in "duct 7", unless each word looks like a group itself."""
    name = _tidy(piece)
    if name.casefold() in _NONE:
        return []
    if piece.isdigit() or piece.startswith(_WHOLE) or piece.strip(" (")[:1] in "'\"":
        return [name]
    words = [_tidy(word) for word in name.split()]
    if all(word.isdigit() for word in words):
        return words
    are_groups = all(re.search(r"\d", word) or word.casefold() in alone for word in words)
    if are_groups and words[1:] and not has_separators:
        # Where "duct" is a group, "duct 7" may be another, and the safe reading is both.
        return words if all(re.search(r"\d", word) for word in words) else [name, *words]
    parts = [_tidy(part) for part in re.split(r"[/+&]| and ", name)]
    return [name, *filter(None, parts)] if alone & {part.casefold() for part in parts} else [name]
