"""Tells the files that hold demands apart by their content."""

import re
import warnings
from collections.abc import Callable
from dataclasses import replace
from pathlib import Path

from acg_host.formats.demands import repetita, sndlib
from acg_host.formats.demands.table import read_demand_table
from acg_host.formats.detect import Document, read_alone
from acg_host.formats.text.choices import NO_CHOICES, Choices
from acg_host.formats.text.decoding import read_text
from acg_host.formats.text.xml_tree import parse_xml
from acg_host.model.demands import Demand, PlacementRequest
from acg_host.model.errors import InputError
from acg_host.model.network import Network

_SNIFFED = 65_536  # bytes
_XML = re.compile(r"\s*<[?!\w]")


def read_demands(source: str | Path, network: Network) -> list[Demand]:
    """Those in a request table with a bandwidth for each row, or in a REPETITA or SNDlib file.

    Doubts, such as of a column that is ignored, come as Python warnings.
    """
    doubts: list[str] = []
    demands = _demands(str(source), network, doubts.append)
    for doubt in doubts:
        warnings.warn(doubt, stacklevel=2)
    return demands


def read_placement(
    source: str, table: str | Path | None, choices: Choices = NO_CHOICES
) -> PlacementRequest:
    """`source` is a network or a request file. Any `table` replaces the demands that it has."""
    found, demands = read_alone(source, choices), None if table is None else str(table)
    if isinstance(found, Document):
        from acg_host.formats.demands.request_file import placement_from

        request, named = placement_from(found.data, source, choices)
        demands = demands or named
    elif isinstance(found, Network):
        request, start = PlacementRequest(found, ()), _start(source)
        if sndlib.is_sndlib(start) or "<demands" in _whole_if_xml(source, start):
            demands = demands or source
    else:
        raise InputError(f"{source} asks for one route. Give it to acg solve, or name a network.")
    if demands is None:
        if not request.demands:
            raise InputError(f"{source} holds no demands. Give a table of them with --requests.")
        return request
    doubts = list(request.warnings)
    listed = _demands(demands, request.network, doubts.append)
    return replace(request, demands=listed, warnings=doubts)


def _demands(name: str, network: Network, warn: Callable[[str], None]) -> list[Demand]:
    start = _start(name)
    if repetita.is_repetita(start):
        demands = repetita.read_repetita_demands(read_text(name), name, network)
    elif sndlib.is_sndlib(start):
        demands = sndlib.read_native_demands(read_text(name), name, warn)
    elif _XML.match(start):
        demands = sndlib.read_xml_demands(parse_xml(read_text(name), name), name, warn)
    else:
        demands = read_demand_table(name, network, warn)
    if not demands:
        raise InputError(f"{name} holds no demands. Add some, or name others with --requests.")
    return demands


def _whole_if_xml(name: str, start: str) -> str:
    return read_text(name) if _XML.match(start) else ""


def _start(name: str) -> str:
    """The ASCII of a file's start, in any encoding. A pipe has none: it can be read only once."""
    try:
        if not Path(name).is_file():
            return ""
        with Path(name).open("rb") as file:
            start = file.read(_SNIFFED)
    except (OSError, ValueError):  # its reader will say what is wrong
        return ""
    return start.replace(b"\0", b"").replace(b"\r", b"\n").decode("ascii", "ignore")
