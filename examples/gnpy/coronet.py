"""CORONET CONUS, which GNPy ships, and GNPy's verdict on a lightpath through it.

As a program it prints the network's links, with their length in km, for the host to read.
"""

import copy
import csv
import functools
import itertools
import json
import logging
import sys
from pathlib import Path
from typing import Any

import gnpy
from gnpy.core.elements import Fiber, Roadm
from gnpy.tools.json_io import load_equipment, network_from_json
from gnpy.tools.worker_utils import designed_network
from gnpy.topology.request import propagate

DATA = Path(gnpy.__file__).parent / "example-data"


def noise(decibels: float) -> float:
    """As a share of the signal. Unlike decibels, these add up."""
    return float(10 ** (-decibels / 10))


class Coronet:
    def __init__(self) -> None:
        logging.getLogger("gnpy").setLevel(logging.ERROR)
        self._equipment = load_equipment(DATA / "eqpt_config.json")
        topology = json.loads((DATA / "CORONET_CONUS_Topology.json").read_text("utf-8"))
        # The design places the amplifiers and sets their gains, whichever two ends it is given.
        graph, self._channels, _ = designed_network(
            self._equipment,
            network_from_json(topology, self._equipment),
            "trx Boston",
            "trx Denver",
        )
        self._elements = {element.uid: element for element in graph}
        roadms = {e: e.uid.removeprefix("roadm ") for e in graph if isinstance(e, Roadm)}
        self.lines: dict[tuple[str, str], list[Any]] = {}  # fibres and amplifiers, then a ROADM
        for roadm, site in roadms.items():
            for first in graph.successors(roadm):
                line = [first]
                while line[-1] not in roadms:
                    line += graph.successors(line[-1])
                if line[-1] is not roadm:  # and not the site's own transceiver
                    self.lines[site, roadms[line[-1]]] = line
        add_drop = self._equipment["Roadm"]["default"].add_drop_osnr
        self.noise_of_the_ends = noise(self._channels.tx_osnr) + noise(add_drop)
        self.gsnr = functools.lru_cache(100_000)(self._gsnr)

    def _gsnr(self, *sites: str) -> float:
        """That of the worst channel under full load, in dB over 0.1 nm."""
        names = f"trx {sites[0]}", f"roadm {sites[0]}", f"trx {sites[-1]}"
        sender, first, receiver = (self._elements[name] for name in names)
        between = [element for link in itertools.pairwise(sites) for element in self.lines[link]]
        path = copy.deepcopy([sender, first, *between, receiver])  # they keep what passes them
        propagate(path, self._channels, self._equipment)
        return float(min(path[-1].snr_01nm))


if __name__ == "__main__":
    table = csv.writer(sys.stdout, lineterminator="\n")
    table.writerow(["source", "target", "distance"])
    for (one, other), line in sorted(Coronet().lines.items()):
        if one < other:
            metres = sum(element.params.length for element in line if isinstance(element, Fiber))
            table.writerow([one, other, round(metres / 1000)])
