"""Runs `acg place`, and prints its answer."""

import json
from collections.abc import Sequence
from pathlib import Path
from typing import Self

import numpy as np

from acg_host.cli.answers import route_words
from acg_host.cli.progress import Status
from acg_host.cli.terminal import cell, columns, complain, count, say
from acg_host.host.batch import EXIT_STATUS, INTERRUPTED, PLUGIN_FAILED
from acg_host.host.host import Host
from acg_host.model import load_wording
from acg_host.model.demands import Placement, PlacementRequest
from acg_host.model.errors import Interrupted, PluginError
from acg_host.model.load_wording import percent
from acg_host.model.numbers import show
from acg_host.model.request import Options
from acg_host.model.wording import queries_words

_MOST_LINKS, _MOST_DEMANDS, _MOST_WARNINGS = 10, 30, 100  # that are printed


class PlacementOutput:
    """A report that cannot be written is refused before any work."""

    def __init__(self, as_json: bool, report: Path | None, inputs: Sequence[str | Path]) -> None:
        self._json, self._report = as_json, None
        if report:
            from acg_host.report.placement import PlacementReport  # loads SciPy and Jinja

            self._report = PlacementReport(report, inputs)
        self._status = Status(lambda: 1)

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *details: object) -> None:
        self._status.close()

    def run(self, host: Host, request: PlacementRequest, options: Options) -> int:
        """Returns the exit status."""
        if self._report:
            self._report.protect(request)
        placement, exit_status = self._place(host, request, options)
        self._status.close()
        try:
            self._print(request, placement)
        finally:
            if self._report:
                self._report.write(request, placement)
        return exit_status

    def _place(
        self, host: Host, request: PlacementRequest, options: Options
    ) -> tuple[Placement, int]:
        try:
            placement = host._place(request, options, self._status.watch)
        except (Interrupted, PluginError) as error:
            best: object = error.result
            if not isinstance(best, Placement):
                raise
            return best, INTERRUPTED if isinstance(error, Interrupted) else PLUGIN_FAILED
        return placement, EXIT_STATUS[placement.status]

    def _print(self, request: PlacementRequest, placement: Placement) -> None:
        for warning in placement.warnings[:_MOST_WARNINGS]:
            complain(f"warning: {warning}")
        if placement.status == "error":
            complain(f"error: {placement.reason}")
        if self._json:
            print(json.dumps(placement.to_json(), allow_nan=False), flush=True)
        else:
            parts = (part(request, placement) for part in (_summary, _links, _demands, _footer))
            say("\n\n".join(filter(None, parts)))


def _summary(request: PlacementRequest, placement: Placement) -> str:
    network, figure = request.network, load_wording.figure
    headline = f"{cell(network.name)}: {placement.status}, "
    headline += f"{cell(load_wording.goal(network, placement))} {figure(placement, placement.cost)}"
    if placement.gap:
        headline += f", lower bound {figure(placement, placement.lower_bound)}"
        headline += f", gap {placement.gap:.2%}"
    busiest = f"The busiest link is at {percent(placement.max_utilisation)}."
    if (shortest := placement.shortest_path_loads) is not None:
        shares = load_wording.utilisations(network, placement, shortest)
        busiest += f" On shortest paths it would be at {percent(shares.max(initial=0))}."
    reason = None if placement.status == "error" else placement.reason
    lines = filter(None, [load_wording.carried(network, placement), busiest, reason])
    return "\n  ".join([headline, *map(cell, lines)])


def _links(request: PlacementRequest, placement: Placement) -> str:
    network, loads = request.network, placement.loads
    capacities, unit = network.metric(placement.capacity), network._unit(placement.capacity)
    shares = load_wording.utilisations(network, placement, loads)
    rows = [
        (network._label(arc), show(loads[arc], unit), show(capacities[arc], unit), percent(share))
        for arc in np.argsort(-shares, kind="stable")[:_MOST_LINKS].tolist()
        if (share := shares[arc])
    ]
    return columns([("busiest links", "load", "capacity", "used"), *rows], "  ") if rows else ""


def _demands(request: PlacementRequest, placement: Placement) -> str:
    """Those left out come first, from the largest. Of many, only those are listed."""
    listed = [demand for demand in placement.demands if demand.arcs is None]
    listed.sort(key=lambda demand: -demand.bandwidth)
    if len(placement.demands) <= _MOST_DEMANDS:
        listed += [demand for demand in placement.demands if demand.arcs is not None]
    unit = request.network._unit(placement.capacity)
    rows = [
        (
            demand.request,
            show(demand.bandwidth, unit),
            f"left out: {demand.reason}"
            if demand.arcs is None
            else route_words(request.single, demand.nodes or (), demand.arcs),
        )
        for demand in listed[:_MOST_DEMANDS]
    ]
    lines = [columns([("demand", "bandwidth", "route"), *rows], "  ")] if rows else []
    if hidden := len(placement.demands) - len(rows):
        lines.append(
            f"  --json prints {f'the other {hidden:,} demands' if rows else 'the routes'}."
        )
    return "\n".join(lines)


def _footer(request: PlacementRequest, placement: Placement) -> str:
    stats = placement.stats
    work = [
        count(stats.lp_solves, "master solve"),
        count(stats.columns, "column"),
        count(stats.calls, "call"),
    ]
    network = cell(load_wording.network_words(request.network, placement))
    lines = [network, f"{', '.join(work)}, {stats.seconds:.3f} s", cell(queries_words(stats))]
    return "\n".join(f"  {line}" for line in lines if line)
