"""SNDlib networks, native and XML. Links are undirected, and demands are not read."""

import re
from typing import Any

from acg_host.formats.networks.graphs import Extras, Items, network_from
from acg_host.formats.text.choices import Choices
from acg_host.formats.text.decoding import quoted
from acg_host.formats.text.xml_tree import Element
from acg_host.model.errors import InputError
from acg_host.model.network import Network

_SHAPES = {
    "NODES": (
        "ID ( LONGITUDE LATITUDE )",
        r"(?P<id>[^ ()]+)(?: \((?: (?P<x>\S+) (?P<y>\S+))? \))?",
    ),
    "LINKS": (
        "ID ( SOURCE TARGET ) CAPACITY CAPACITY_COST ROUTING_COST SETUP_COST ( MODULES )",
        r"(?P<id>\S+) \( (?P<source>\S+) (?P<target>\S+) \) (?P<capacity>\S+) "
        r"(?P<capacity_cost>\S+) (?P<routing_cost>\S+) (?P<setup_cost>\S+) "
        r"\((?: (?P<module_capacity>[^ ()]+) (?P<module_cost>[^ ()]+)[^()]*)? \)",
    ),
}
# The native form writes these as 0 where the XML leaves them out.
_ZERO_IF_ABSENT = ("capacity", "capacity_cost", "routing_cost", "setup_cost")
_NODE_PATHS = {"x": "coordinates/x", "y": "coordinates/y"}
_LINK_PATHS = {
    "source": "source",
    "target": "target",
    "capacity": "preInstalledModule/capacity",
    "capacity_cost": "preInstalledModule/cost",
    "routing_cost": "routingCost",
    "setup_cost": "setupCost",
    "module_capacity": "additionalModules/addModule/capacity",
    "module_cost": "additionalModules/addModule/cost",
}


def read_sndlib_native(text: str, name: str, choices: Choices) -> Network:
    items: dict[str, list[tuple[dict[str, Any], int]]] = {}
    section, number = None, 0
    for number, written in enumerate(text.rstrip().split("\n"), 1):
        line = " ".join(re.findall(r"[()]|[^\s()]+", written.partition("#")[0]))
        if line.upper() in ("NODES (", "LINKS (") and section is None:
            section = line[:5].upper()
            items.setdefault(section, [])
        elif line == ")":
            section = None
        elif line and section:
            shape, pattern = _SHAPES[section]
            if not (match := re.fullmatch(pattern, line)):
                raise InputError(
                    f"{name} line {number}: {quoted(written.strip())} does not belong in "
                    f"{section}. Write {shape}, or copy the file again if it was cut off."
                )
            items[section].append(({k: v for k, v in match.groupdict().items() if v}, number))
    for needed in _SHAPES:
        if needed == section or needed not in items:
            raise InputError(
                f"{name} line {number}: the file ends without a whole {needed} section. "
                "Add it, or copy the file again if it was cut off."
            )
    nodes, links = (Items.on_lines(name, items[section]) for section in _SHAPES)
    return network_from(nodes, links, name, False, choices)


def read_sndlib_xml(root: Element, name: str, choices: Choices) -> Network:
    def items(group: str, tag: str, paths: dict[str, str]) -> Items:
        elements = root.all("networkStructure", group, tag)
        return Items.on_lines(name, [(_attributes(each, paths), each.line) for each in elements])

    kinds = [
        each.attributes.get("coordinatesType") for each in root.all("networkStructure", "nodes")
    ]
    extras = Extras("drawing" if "pixel" in kinds else "degrees")
    nodes, links = items("nodes", "node", _NODE_PATHS), items("links", "link", _LINK_PATHS)
    return network_from(nodes, links, name, False, choices, extras)


def _attributes(element: Element, paths: dict[str, str]) -> dict[str, Any]:
    found = {key: element.all(*path.split("/")) for key, path in paths.items()}
    unstated = {key: "0" for key in _ZERO_IF_ABSENT if key in paths}
    stated = {key: elements[0].text for key, elements in found.items() if elements}
    return {"id": element.attributes.get("id")} | unstated | stated
