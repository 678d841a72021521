"""What the names of columns and attributes mean, however they are spelled."""

import re

from acg_host.formats.text.decoding import quoted
from acg_host.model.errors import InputError
from acg_host.model.metric_names import is_qualifier, measure, snake, split_name, squash
from acg_host.model.units import CURRENCY_SIGN, dimension, read_unit

# These hold names as `squash` leaves them.
_CIRCUITS = [a + b for a in ("circuit", "ckt") for b in ("id", "", "name", "ref", "no", "number")]
LINK_NAME = ("linkid", "edgeid", *_CIRCUITS, "id", "linkname", "link", "name", "label", "cid")
_NOT_METRICS = frozenset(
    {*LINK_NAME, "key", "peerid", "srlgnum", "srlgcount", "linklabel", "linknote", "linktype"}
)
USUAL_METRICS = frozenset(
    {"cost", "weight", "igp", "metric", "delay", "latency", "jitter", "loss", "distance", "length"}
    | {"bandwidth", "bw", "capacity", "affinity"}
)
_BRACKETED = re.compile(r"[(\[]([^()\[\]]{1,40})[)\]]")
_OTHER_UNIT = r"[^\W\d]{1,8}(/[^\W\d]{1,8})?"


def is_srlg(heading: str) -> bool:
    """As are SRLGs, SRLG 2, Duct SRLG and Shared Risk Group, but not a count of them."""
    key = squash(heading)
    return bool(
        re.search(r"srlg|^srgs?\d*$|sharedrisk|riskgroup|fatesharing", key)
    ) and not re.search(
        "srlgs?(num|count)$|^(num|number|no|count)(of)?srlg|srlgs?(cost|weight|penalty)", key
    )


def is_label(heading: str) -> bool:
    """Whether numbers under this heading name things, and do not measure them."""
    return squash(heading) in _NOT_METRICS or is_srlg(heading)


def heading_unit(heading: str) -> str:
    """The unit in a heading such as Delay (ms), Cost [EUR/month], Price € or delay_us."""
    name = snake(heading)
    measured = measure(name)
    for inside in reversed(_BRACKETED.findall(heading)):
        if dimension(inside) == "money":
            code = re.sub(CURRENCY_SIGN, lambda sign: read_unit(sign[0]), inside.strip())
            return read_unit(inside) or code.replace(" per ", "/")
        words = (inside, *re.split("[,;]", inside), *inside.split())
        if unit := next(filter(None, (read_unit(word, measured == "rate") for word in words)), ""):
            return unit if measured in ("", dimension(unit)) else ""
        if measured in ("", "money") and re.fullmatch(_OTHER_UNIT, inside):
            return "" if is_qualifier(inside) else str(inside)
    sign = re.search(CURRENCY_SIGN, heading)
    return read_unit(sign[0]) if sign else split_name(name)[1]


def repeated(one: str, other: str, meaning: str, where: str, choose: str = "") -> InputError:
    remedy = f', or choose with --column {choose}="HEADING"' if choose else ""
    return InputError(
        f"{where}: the columns {quoted(one)} and {quoted(other)} both give {meaning}. "
        f"Remove or rename one{remedy}."
    )
