"""The demands of an SNDlib file, native or XML. Each goes one way, from its source."""

import re
from collections.abc import Callable, Iterator

from acg_host.formats.demands.fields import amount
from acg_host.formats.text.decoding import quoted
from acg_host.formats.text.xml_tree import Element
from acg_host.model.constraints import Bound
from acg_host.model.demands import Demand
from acg_host.model.errors import InputError

_SHAPE = "ID ( SOURCE TARGET ) ROUTING_UNIT DEMAND_VALUE MAX_PATH_LENGTH"
_DEMAND = re.compile(r"(\S+) \( (\S+) (\S+) \) \S+ (\S+) (\S+)")
_UNUSED_PATHS = "the admissible paths are not read, so a demand may take any route."


def is_sndlib(start: str) -> bool:
    return bool(re.search(r"(?im)^[ \t]*(\?SNDlib|(NODES|DEMANDS)[ \t]*\([ \t]*$)", start))


def read_native_demands(text: str, name: str, warn: Callable[[str], None]) -> list[Demand]:
    demands = []
    for line, where in _section(text, name, "DEMANDS"):
        if not (match := _DEMAND.fullmatch(line)):
            raise InputError(
                f"{where}: {quoted(line)} does not belong in DEMANDS. Write {_SHAPE}, or copy the "
                "file again if it was cut off."
            )
        title, source, target, value, most_hops = match.groups()
        demands.append(_demand(title, source, target, value, most_hops, where))
    if first := next(_section(text, name, "ADMISSIBLE_PATHS"), None):
        warn(f"{first[1]}: {_UNUSED_PATHS}")
    return demands


def _section(text: str, name: str, title: str) -> Iterator[tuple[str, str]]:
    """Each line, with its words and brackets a space apart, and its place."""
    inside, number = False, 0
    for number, written in enumerate(text.rstrip().split("\n"), 1):
        line = " ".join(re.findall(r"[()]|[^\s()]+", written.partition("#")[0]))
        if not inside:
            inside = line.upper() == f"{title} ("
        elif line == ")":
            return
        elif line:
            yield line, f"{name} line {number}"
    if inside:
        raise InputError(
            f"{name} line {number}: the file ends inside its {title} section. Close it, or copy "
            "the file again if it was cut off."
        )


def read_xml_demands(root: Element, name: str, warn: Callable[[str], None]) -> list[Demand]:
    demands = []
    for element in root.all("demands", "demand"):
        where = f"{name} line {element.line}"
        given = {child.tag: child.text for child in element.children}
        for tag in ("source", "target", "demandValue"):
            if not given.get(tag):
                raise InputError(f"{where}: the demand has no {tag}. Add it.")
        title, most_hops = element.attributes.get("id", ""), given.get("maxPathLength", "")
        source, target, value = given["source"], given["target"], given["demandValue"]
        demands.append(_demand(title, source, target, value, most_hops, where))
    if first := next(root.below("admissiblePath"), None):
        warn(f"{name} line {first.line}: {_UNUSED_PATHS}")
    return demands


def _demand(title: str, source: str, target: str, value: str, most_hops: str, where: str) -> Demand:
    limits = []
    if most_hops.upper() not in ("", "UNLIMITED"):
        limits.append(Bound("hops", max=amount(most_hops, "max_path_length", where), where=where))
    return Demand(source, target, amount(value, "demand_value", where), limits, title, where=where)
