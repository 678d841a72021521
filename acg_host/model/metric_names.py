"""What a metric's name says: its unit, what it measures, and the other names that find it."""

import re
from collections import defaultdict
from collections.abc import Collection, Iterable, Mapping
from functools import lru_cache

from acg_host.model.units import dimension, read_unit

_MEASURES = {
    "money": {"cost", "price", "mrc", "nrc", "opex", "capex"},
    "time": {"delay", "latency", "rtt", "owd", "jitter", "time"},
    "rate": {"bandwidth", "bw", "capacity", "cap", "speed", "throughput", "bitrate", "unreserved"}
    | {"reservable", "cir", "capacities", "headroom", "bandbreite", "kapazität", "kapazitaet"}
    | {"capacité", "débit", "capacidad"},
    "distance": {"distance", "dist", "length"},
}
_WEIGHTS = ("metric", "cost", "weight")
# A name on the left finds a metric on the right, if the network has none of that name itself.
_SYNONYMS = {
    "delay": ("delay", "latency", "owd", "te_delay_metric"),
    "distance": ("distance", "length", "km", "dist"),
    "bandwidth": ("bandwidth", "bw"),
    "loss": ("loss",),
    "capacity": ("capacity", "max_bandwidth"),
    "igp": (
        "te_igp_metric",
        *(f"{igp}_{word}" for igp in ("igp", "ospf", "isis", "is_is") for word in _WEIGHTS),
    ),
    "te_metric": ("te_default_metric",),
    "cost": ("cost", "costs", "te_default_metric"),
    "weight": ("admin_weight",),
}
_INTERCHANGEABLE = ({"delay", "latency"}, {"distance", "length"})
_QUALIFIERS = {"link", "one", "way", "oneway", "measured", "avg", "average", "mean", "packet"}
_QUALIFIERS |= {"propagation", "fibre", "fiber", "monthly", "annual", "total", "per", "month", "in"}
_REMARKS = {"min", "max", "rtt", "old", "new", "default", ""}
_SPARE = {"available", "avail", "free", "unreserved", "residual", "remaining", "spare"}
_VAGUE = ("m", "s", "us", "mi")
_RUN_TOGETHER = "bandwidth|capacity$|(avail|free|max|min|link|res|resv)bw|(line|data|bit|link)rate"
_LONGEST_UNIT = 4  # words, as in gbit_per_second


def snake(name: object) -> str:
    """`LinkSpeed`, `link speed` and `LINK-SPEED` are all link_speed."""
    text = re.sub(r"(?<=[a-z])(?=[A-Z])|(?<=[A-Z])(?=[A-Z][a-z]{2})", "_", str(name))
    return "_".join(re.findall(r"[^\W_]+", text.replace("%", " percent").lower()))


def squash(name: object) -> str:
    """Letters and digits alone, in lower case."""
    return re.sub(r"[\W_]+", "", str(name).casefold())


@lru_cache(maxsize=1024)
def measure(name: str) -> str:
    """Whether the name speaks of money, time, a rate or a distance."""
    words = set(snake(name).split("_"))
    if re.search(_RUN_TOGETHER, squash(name)):
        words.add("bandwidth")
    return next((kind for kind, signs in _MEASURES.items() if words & signs), "")


def is_per_link(name: str, unit: str = "") -> bool:
    """Whether this is what a link can carry, of which a path has the least and not the sum."""
    return dimension(unit) == "rate" or measure(name) == "rate" or squash(name) == "mtu"


def is_spare(name: str) -> bool:
    """Whether this is the bandwidth that a link has left."""
    return bool(_SPARE & set(snake(name).split("_"))) and is_per_link(name, split_name(name)[1])


def is_delay(name: str, unit: str) -> bool:
    """Whether this is any measurement of delay, be it one way or there and back."""
    words = set(snake(name).split("_"))
    if words & {"variation", "variance", "var", "jitter"}:
        return False
    is_named = any(re.search("delay|laten[cz]|^(rtt|owd)|^ping$", word) for word in words)
    return is_named or (dimension(unit) == "time" and bool(words & {"lat", "lag", "prop"}))


def adds_up(name: str, unit: str) -> bool:
    """Whether the name or the unit shows that a path has the sum of its links' values."""
    is_weight = bool({"hops", "igp", *_WEIGHTS} & set(snake(name).split("_")))
    return is_weight or bool({measure(name), dimension(unit)} & {"money", "time", "distance"})


def is_qualifier(text: str) -> bool:
    """Whether these words, as in "one-way" or "max", tell of a figure and are no unit."""
    return set(snake(text).split("_")) <= _QUALIFIERS | _REMARKS


def bandwidth_metric(
    found: Mapping[str, str], of_links: Collection[str], units: Mapping[str, str]
) -> str:
    """That of a bandwidth constraint that names none. `found` is the network's `spellings`."""
    for usual in ("bandwidth", "capacity"):
        if found.get(usual, "") in of_links:
            return found[usual]
    rates = [name for name in of_links if is_per_link(name, units.get(name, ""))]
    rates = [name for name in rates if squash(name) != "mtu"]
    return rates[0] if len(rates) == 1 else found.get("bandwidth", "bandwidth")


def is_loss(name: str) -> bool:
    words = snake(name).split("_")
    return "loss" in words and "db" not in words  # decibels do add up


@lru_cache(maxsize=1024)
def split_name(name: str, unit: str = "") -> tuple[str, str]:
    """What is measured and in which unit: delay and ms for delay_ms. `unit` is the known one."""
    words = snake(name).split("_")
    for cut in range(max(1, len(words) - _LONGEST_UNIT), len(words)):
        stem, tail = "_".join(words[:cut]).removesuffix("_in"), "".join(words[cut:])
        found = read_unit(tail, is_per_link(stem, unit))
        is_part = dimension(unit) == "money" and tail in squash(unit)  # a heading's sign is lost
        if unit and (tail == squash(unit) or is_part or dimension(found) == dimension(unit)):
            return stem, unit
        # cost_us may well be the cost in the US, and a last m or s could mean anything.
        fits = dimension(found) == measure(stem) or (not measure(stem) and tail not in _VAGUE)
        if found and fits and not unit:
            return stem, found
    return name, unit or _leading_unit(name)


def _leading_unit(name: str) -> str:
    """As in km, mbps_free and eur_cost."""
    first, *others = snake(name).split("_")
    found = "" if first in _VAGUE or "per" in others else read_unit(first)
    is_rate = dimension(found) == "rate" and first.endswith("ps")
    return found if is_rate or squash(name) == "km" or dimension(found) == measure(name) else ""


def spellings(names: Iterable[str], units: Mapping[str, str]) -> dict[str, str]:
    """Each squashed name that finds a metric. A looser one counts only if it finds just one."""
    found = {squash(name): name for name in reversed(list(names))}
    stems, synonyms = defaultdict(list), defaultdict(list)
    for name in found.values():
        stem, unit = split_name(name, units.get(name, ""))
        stems[squash(stem)].append(name)
        if unit and stem == name:
            stems[squash(snake(f"{name} {unit}"))].append(name)
        words = [word for word in snake(stem).split("_") if word not in _QUALIFIERS]
        core = "_".join(word for word in words if not unit or read_unit(word) != unit)
        alike = {core} | {usual for usual, others in _SYNONYMS.items() if core in others}
        for word in alike.union(*(same for same in _INTERCHANGEABLE if same & alike)) - {""}:
            synonyms[squash(word)].append(name)
    for spelling, holders in (synonyms | stems).items():
        if len(holders) == 1:
            found.setdefault(spelling, holders[0])
    return found
