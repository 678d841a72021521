"""What the names of columns and attributes mean, however they are spelled."""

import re
from collections.abc import Sequence

from acg_host.formats.text.decoding import quoted
from acg_host.model.errors import InputError


def _ends(*words: str) -> frozenset[str]:
    return frozenset(
        before + word + after
        for word in words
        for before in ("", "link", "node")
        for after in ("", "id", "node", "nodeid", "name", "router", "site")
    )


# These sets hold names as `squash` leaves them.
SOURCE = _ends("source", "src", "from", "origin", "ingress")
TARGET = _ends("target", "destination", "dest", "dst", "to", "tgt", "sink", "egress")
# These name the ends only as a pair, and only where the plainer words do not.
_PAIRS = [
    ("tail", "head"),
    ("headend", "tailend"),
    ("start", "end"),
    ("startnode", "endnode"),
    ("node1", "node2"),
    ("nodea", "nodeb"),
    ("nodea", "nodez"),
    ("aend", "zend"),
    ("aend", "bend"),
    ("u", "v"),
]
LINK_NAME = ("linkid", "edgeid", "id", "linkname", "link", "name", "label")
SRLGS = frozenset({"srlg", "srlgs", "srlgid", "srlgids"})
NOT_METRICS = frozenset(
    {*LINK_NAME, *SRLGS, "", "key", "peerid", "srlgnum", "linklabel", "linknote", "linktype"}
)
USUAL_METRICS = frozenset(
    {"cost", "weight", "igp", "metric", "delay", "latency", "jitter", "loss", "distance", "length"}
    | {"bandwidth", "bw", "capacity", "affinity"}
)


def snake(name: object) -> str:
    """`LinkSpeed`, `link speed` and `LINK-SPEED` are all link_speed."""
    text = re.sub(r"(?<=[a-z])(?=[A-Z])|(?<=[A-Z])(?=[A-Z][a-z]{2})", "_", str(name))
    return "_".join(re.findall(r"[^\W_]+", text.replace("%", " percent").lower()))


def squash(name: object) -> str:
    """Letters and digits alone, in lower case."""
    return re.sub(r"[\W_]+", "", str(name).lower())


def has_ends(header: Sequence[str]) -> bool:
    return all(_end_columns(header))


def end_columns(header: Sequence[str], where: str) -> tuple[int, int]:
    """The positions of the source and the target in a header that `has_ends`."""
    sources, targets = _end_columns(header)
    for role, columns in (("source", sources), ("target", targets)):
        if len(columns) > 1:
            raise repeated(header[columns[0]], header[columns[1]], f"the {role}", where)
    return sources[0], targets[0]


def repeated(one: str, other: str, meaning: str, where: str) -> InputError:
    return InputError(
        f"{where}: the columns {quoted(one)} and {quoted(other)} both give {meaning}. "
        "Remove or rename one."
    )


def _end_columns(header: Sequence[str]) -> tuple[list[int], list[int]]:
    keys = [squash(cell) for cell in header]
    for names in [({"source"}, {"target"}), (SOURCE, TARGET), *(({a}, {b}) for a, b in _PAIRS)]:
        sources, targets = ([i for i, key in enumerate(keys) if key in side] for side in names)
        if sources and targets:
            return sources, targets
    return [], []
