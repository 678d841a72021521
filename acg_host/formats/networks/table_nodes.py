"""The nodes of a link table. It has no list of them, so a second spelling would cut it in two."""

import re
import unicodedata
from typing import NamedTuple

import numpy as np

from acg_host.formats.networks.attributes import Where
from acg_host.formats.text.decoding import quoted
from acg_host.formats.text.slips import first_ditto
from acg_host.model.arrays import Flags, Ints
from acg_host.model.errors import InputError

_INVISIBLE = "[\u200b-\u200f\u2060\xad]"


class Nodes(NamedTuple):
    names: list[str]
    pairs: Ints  # the two ends of each row
    aliases: dict[str, list[int]]
    warnings: list[str]


def table_nodes(written: list[str], uses: Ints, kept: Flags | None, where: Where) -> Nodes:
    """`uses` has the position in `written` of each row's source and then its target."""
    names = _tidied(written)
    aliases = {}
    if names != written or kept is not None:
        merged = {name: position for position, name in enumerate(dict.fromkeys(names))}
        uses = np.array([merged[name] for name in names], np.int32)[uses]
        spellings = zip(map(str.strip, written), names, strict=True)
        aliases = {old: [merged[new]] for old, new in spellings if old not in merged}
        names = list(merged)
    used = uses if kept is None else np.where(kept.repeat(2), uses, -1)

    def place(node: int) -> str:
        return where(int((uses == node).argmax()) // 2)

    if "" in names:
        if (missing := used == names.index("")).any():
            row, side = divmod(int(missing.argmax()), 2)
            raise InputError(
                f"{where(row)}: the {('source', 'target')[side]} is missing. Fill it in, or remove "
                "the row."
            )
        stand_in = names[used.max()]  # for the end of a row that is left out
        return table_nodes([name or stand_in for name in names], uses, kept, where)
    if twins := _twins(names, "\0".join(names) + "\0"):
        first, second = twins
        raise InputError(
            f"{place(second)}: the node {quoted(names[second])} differs from "
            f"{quoted(names[first])} ({place(first)}) only in letter case, width or a final "
            "period. Spell them the same, or rename one."
        )
    warnings = []
    if (ditto := first_ditto(names)) is not None:
        warnings.append(
            f"{place(ditto)}: {names[ditto]} was taken as the name of a node. If it is a ditto "
            "mark, write the name out."
        )
    if twins := _twins(names, _bare("\0".join(names) + "\0")):
        first, second = twins
        warnings.append(
            f"{place(second)}: {quoted(names[second])} and {quoted(names[first])} "
            f"({place(first)}) were taken as two nodes. If they are one, spell them the same."
        )
    return Nodes(names, uses.reshape(-1, 2), aliases, warnings)


def _tidied(written: list[str]) -> list[str]:
    """Without what does not show: outer and doubled spaces, and invisible characters."""
    joined = "\0".join(written)
    if not joined.isascii():
        joined = re.sub(_INVISIBLE, "", joined)
    names = written
    if re.search(r"\s", joined) or not joined.isascii():
        names = [" ".join(name.split()) for name in joined.split("\0")]
    # A data frame writes a column of whole numbers as 1.0, 2.0 once it has had a gap.
    if "." in joined and all(re.fullmatch(r"\d+(\.0+)?", name) for name in names):
        return [name.partition(".")[0] for name in names]
    return names


def _bare(joined: str) -> str:
    """Without accents, and without punctuation unless that keeps two digits apart."""
    if not joined.isascii():
        joined = re.sub("[\u0300-\u036f]", "", unicodedata.normalize("NFD", joined))
    return re.sub(r"[-_. '\u2010-\u2015](?:(?<=[^\d\0].)|(?=[^\d\0]))", "", joined)


def _twins(names: list[str], joined: str) -> tuple[int, int] | None:
    plain = unicodedata.normalize("NFKC", joined).replace(".\0", "\0")
    if plain == "\0".join(names) + "\0" and plain in (plain.casefold(), plain.upper()):
        return None
    keys = plain.casefold()[:-1].split("\0")
    if len(set(keys)) < len(keys):
        seen: dict[str, int] = {}
        for node, key in enumerate(keys):
            # Single letters are left alone, as in the a and A of a textbook's graph.
            if len(key) > 1 and seen.setdefault(key, node) != node:
                return seen[key], node
    return None
