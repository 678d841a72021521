"""The page of `acg place --report`: the links by their load, beside shortest-path routing."""

from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import NamedTuple

import numpy as np

from acg_host.model import load_wording
from acg_host.model.arrays import Floats
from acg_host.model.demands import Placement, PlacementRequest
from acg_host.model.numbers import TOLERANCE
from acg_host.report.chart import Chart
from acg_host.report.drawing import Drawing
from acg_host.report.output_file import OutputFile
from acg_host.report.page import MOST_ROWS, TEMPLATES
from acg_host.report.scene import Scene

_WIDTH = 600  # pixels of each map
_ASIDE = 2  # pixels between a link's middle and each of its directions
_MOST_LINKS = 100  # in the table, and with a tooltip
_FOCUS = 10  # the busiest links, around which a large network is drawn
# The highest utilisation of each colour, and its words.
_BANDS = {0.5: "up to 50%", 0.8: "80%", 0.95: "95%", 1 + TOLERANCE: "100%", np.inf: "overloaded"}


class _Map(NamedTuple):
    title: str
    shares: Floats  # the utilisation of each arc
    overloaded: int
    bands: list[str]  # the lines of each colour
    tips: list[tuple[int, str]]  # the busiest arcs and their lines


class PlacementReport:
    def __init__(self, path: str | Path, inputs: Iterable[str | Path] = ()) -> None:
        self._destination = OutputFile(Path(path), inputs)

    def protect(self, request: PlacementRequest) -> None:
        """A request file names further inputs."""
        self._destination.protect(request.network.name)

    def write(self, request: PlacementRequest, placement: Placement) -> None:
        network, demands = request.network, placement.demands
        loads = {"This placement": placement.loads}
        if placement.shortest_path_loads is not None:
            loads["Shortest paths"] = placement.shortest_path_loads
        shares = {t: load_wording.utilisations(network, placement, v) for t, v in loads.items()}
        busiest = [_busiest(each) for each in shares.values()]
        scene = Scene(network)
        scene.lay_out(np.array([arc for arcs in busiest for arc in arcs[:_FOCUS]], np.int64))
        drawing = Drawing(scene, scene.part.nodes, _WIDTH)
        page = TEMPLATES.get_template("placement.html").render(
            request=request,
            placement=placement,
            network=network,
            words=load_wording,
            scene=scene,
            drawing=drawing,
            maps=[_map(title, each, scene, drawing) for title, each in shares.items()],
            bands=_BANDS.values(),
            busiest=busiest[0],
            left_out=[demand for demand in demands if demand.arcs is None],
            placed=[demand for demand in demands if demand.arcs is not None],
            most_rows=MOST_ROWS,
            chart=Chart(placement),
            lanes=0,
        )
        self._destination.write(page)


def _busiest(shares: Floats) -> Sequence[int]:
    order: list[int] = np.argsort(-shares, kind="stable")[:_MOST_LINKS].tolist()
    return [arc for arc in order if shares[arc]]


def _map(title: str, shares: Floats, scene: Scene, drawing: Drawing) -> _Map:
    drawn, bands = scene.drawn_arcs() & (shares > 0), np.searchsorted([*_BANDS], shares)
    return _Map(
        title,
        shares,
        int((shares > 1 + TOLERANCE).sum()),
        [drawing.strokes(np.flatnonzero(drawn & (bands == k)), _ASIDE) for k in range(len(_BANDS))],
        [
            (arc, drawing.strokes(np.array([arc]), _ASIDE))
            for arc in reversed(_busiest(shares))
            if drawn[arc]
        ],
    )
