"""A table with one link a row."""

import re
import unicodedata
from collections.abc import Iterable, Sequence
from itertools import chain, islice

import numpy as np

from acg_host.formats.networks.attributes import Attributes, Where, is_metric, metric_name
from acg_host.formats.networks.derived import derive_bandwidth
from acg_host.formats.text.decoding import quoted
from acg_host.formats.text.headings import end_columns, repeated
from acg_host.formats.text.numbering import numbered
from acg_host.formats.text.tables import Chunk, Header, chunks, fitted, is_filler, split_lines
from acg_host.formats.text.values import decimal_marks
from acg_host.model.arrays import Ints
from acg_host.model.errors import InputError
from acg_host.model.network import Network


def read_link_table(text: str, header: Header, name: str, directed: bool | None) -> Network:
    body = islice(split_lines(text), header.line, None)
    network = links_from(chunks(body, header, name), header, name, directed)
    if not text.endswith("\n"):
        _check_last_row(text, header, name)
    return network


def links_from(
    body: Iterable[Chunk], header: Header, name: str, directed: bool | None, strict: bool = False
) -> Network:
    """If `strict`, a value that is not a usable number is an error at once."""
    ends = end_columns(header.cells, f"{name} line {header.line}")
    columns = _columns(header, ends, name)
    pieces: list[str] = []
    line_pieces: list[Sequence[int]] = []
    attributes, links = None, 0

    def where(link: int) -> str:
        return f"{name} line {next(islice(chain.from_iterable(line_pieces), link, None))}"

    for chunk in body:
        cells, lines = _transposed(chunk, header, ends, name)
        if not lines:
            continue
        if attributes is None:
            sample = (cells[i] for metric, i in columns.items() if is_metric(metric))
            attributes = Attributes(columns, decimal_marks(set(chain(*sample)), header.separator))
        line_pieces.append(lines)
        names = [""] * (2 * len(lines))
        names[::2], names[1::2] = cells[ends[0]], cells[ends[1]]
        pieces.append("\0".join(names))
        for metric, column in columns.items():
            attributes.extend(metric, cells[column], where, links)
        links += len(lines)
    if attributes is None:
        raise InputError(f"{name} line {header.line}: no link follows the header. Add the links.")
    metrics, faults = attributes.metrics(every=strict)
    if strict and faults:
        raise InputError(next(iter(faults.values())))
    nodes, pairs, aliases = _nodes(*numbered("\0".join(pieces)), where)
    derived = derive_bandwidth(metrics, faults)
    return Network(
        nodes,
        pairs[::2],
        pairs[1::2],
        metrics,
        directed=directed is not False,
        name=name,
        aliases=aliases,
        link_names=attributes.link_names,
        srlgs=attributes.srlgs(),
        derived=derived,
        faults=faults,
    )


def _columns(header: Header, ends: tuple[int, int], name: str) -> dict[str, int]:
    columns: dict[str, int] = {}
    for position, heading in enumerate(header.cells):
        if position not in ends and (metric := metric_name(heading)):
            if metric in columns:
                first = header.cells[columns[metric]]
                raise repeated(first, heading, metric, f"{name} line {header.line}")
            columns[metric] = position
    return columns


def _transposed(
    chunk: Chunk, header: Header, ends: tuple[int, int], name: str
) -> tuple[list[tuple[str, ...]], Sequence[int]]:
    """The columns of a chunk, and the line of each link."""
    width = len(header.cells)
    if len(set(map(len, chunk.rows))) == 1 and len(chunk.rows[0]) >= width:
        cells = list(zip(*chunk.rows, strict=True))
        if not (
            any(map(any, cells[width:]))
            or any("" in cells[end] or header.cells[end] in cells[end] for end in ends)
            or "# " in "".join(cells[0])
        ):
            return cells, chunk.lines
    rows, lines = [], []
    for row, line in zip(*chunk, strict=True):
        if not is_filler(row, header):
            rows.append(fitted(row, header, f"{name} line {line}"))
            lines.append(line)
    return list(zip(*rows, strict=True)), lines


def _nodes(
    written: list[str], pairs: Ints, where: Where
) -> tuple[list[str], Ints, dict[str, list[int]]]:
    """The distinct nodes, the ends of the links among them, and their other spellings.

    A table has no list of nodes, so a second spelling of a name would cut the network in two.
    """
    names = list(map(str.strip, written))
    aliases = {}
    # A data frame writes a column of whole numbers as 1.0, 2.0 once it has had a gap.
    if "." in "".join(names) and all(re.fullmatch(r"\d+(\.0+)?", name) for name in names):
        aliases = {name: name.partition(".")[0] for name in names if "." in name}
        names = [aliases.get(name, name) for name in names]
    if names != written:
        positions = {name: position for position, name in enumerate(dict.fromkeys(names))}
        pairs = np.array([positions[name] for name in names], np.int32)[pairs]
        names = list(positions)

    def first_use(node: int) -> tuple[str, str]:
        link, side = divmod(int((pairs == node).argmax()), 2)
        return where(link), ("source", "target")[side]

    if "" in names:
        place, side = first_use(names.index(""))
        raise InputError(f"{place}: the {side} is missing. Fill it in, or remove the row.")
    if twins := _twins(names):
        (first, _), (second, _) = map(first_use, twins)
        raise InputError(
            f"{second}: the node {quoted(names[twins[1]])} differs from {quoted(names[twins[0]])} "
            f"({first}) only in letter case, width or a final period. Spell them the same, or "
            "rename one."
        )
    return names, pairs, {alias: [positions[name]] for alias, name in aliases.items()}


def _twins(names: list[str]) -> tuple[int, int] | None:
    plain = unicodedata.normalize("NFKC", joined := "\0".join(names) + "\0").replace(".\0", "\0")
    if plain == joined and joined in (joined.casefold(), joined.upper()):
        return None
    keys = plain.casefold()[:-1].split("\0")
    if len(set(keys)) < len(keys):
        seen: dict[str, int] = {}
        for node, key in enumerate(keys):
            # Single letters are left alone, as in the a and A of a textbook's graph.
            if len(key) > 1 and seen.setdefault(key, node) != node:
                return seen[key], node
    return None


def _check_last_row(text: str, header: Header, name: str) -> None:
    """A short last row without a line end was cut off, perhaps in the middle of a number."""
    last = text[text.rfind("\n") + 1 :].split(header.separator)
    lost = header.cells[len(last) :]
    if any(map(is_metric, lost)) and not is_filler(last, header) and '"' not in last[-1]:
        raise InputError(
            f"{name} line {text.count(chr(10)) + 1}: the file ends before the {lost[0]} of this "
            "link. If it was cut off, copy it again; otherwise complete the row."
        )
