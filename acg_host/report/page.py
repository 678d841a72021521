"""Answers into a page. The templates escape all that they are given."""

import re
from collections import Counter
from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import NamedTuple

import jinja2
from markupsafe import Markup

from acg_host.host.caveats import compared_metrics, used_metrics
from acg_host.model import wording
from acg_host.model.arrays import Index
from acg_host.model.numbers import show
from acg_host.model.request import Request
from acg_host.model.result import Result
from acg_host.report.chart import Chart
from acg_host.report.drawing import Drawing, drawings
from acg_host.report.output_file import OutputFile
from acg_host.report.scene import MOST_FAVOURITES, AnswerScene

# So many requests get a row and a section, and as many again of those that are not optimal.
MOST_ROWS, MOST_SECTIONS = 1000, 10
_MOST_HOPS = 500  # in a table of links
_MOST_ROUTES = 100  # in a table of alternatives
_UNPRINTABLE = re.compile(
    "[\x00-\x08\x0b-\x1f\x7f-\x9f\u202a-\u202e\u2066-\u2069\ud800-\udfff\ufffe\uffff]"
)


def _printable(value: object) -> object:
    """Control characters are spelled out: XML forbids some, and others reorder the text."""
    if isinstance(value, Markup | int | float):
        return value
    return _UNPRINTABLE.sub(lambda match: ascii(match[0])[1:-1], str(value))


def _short(value: float | None, unit: str = "") -> str:
    return show(value if value is None or abs(value) >= 1e5 else float(f"{value:.6g}"), unit)


def _outline(request: Request, nodes: Sequence[object], arcs: Sequence[int]) -> str:
    """A route on one line."""
    names = [str(node) for node in nodes]
    if len(names) > 8:
        names[4:-3] = [f"({len(names) - 7:,} more)"]
    links = wording.link_labels(request, arcs)
    over = f" ({', '.join(links[:7])}{', ...' * (len(links) > 7)})" if links else ""
    return (" → ".join(names) + over)[:500]


TEMPLATES = jinja2.Environment(
    loader=jinja2.FileSystemLoader(Path(__file__).parent / "templates"),
    autoescape=True,
    finalize=_printable,
    undefined=jinja2.StrictUndefined,
    trim_blocks=True,
    lstrip_blocks=True,
    keep_trailing_newline=True,
)
TEMPLATES.filters |= {"show": show, "short": _short, "grouped": "{:,}".format}
TEMPLATES.globals |= {"wording": wording, "outline": _outline}


class _Row(NamedTuple):
    number: int
    name: str
    status: str
    cost: str
    seconds: float
    detail: str


class Report:
    """Takes answers one by one, and keeps only text of a bounded length."""

    def __init__(self, path: str | Path, inputs: Iterable[str | Path] = ()) -> None:
        self._destination = OutputFile(Path(path), inputs)
        self._tally: Counter[str] = Counter()
        self._rows: list[_Row] = []
        self._sections: dict[int, Markup] = {}

    def add(self, request: Request | None, result: Result) -> None:
        """`request` is None if it could not be read."""
        if request:
            self._destination.protect(request.network.name)
        self._tally[result.status] += 1
        number, leeway = self._tally.total(), 1 if result.status == "optimal" else 2
        if len(self._rows) < leeway * MOST_ROWS:
            cost = "-"
            if request and result.cost is not None:
                cost = wording.achieved(request, result.cost)
            figures = result.status, cost, result.stats.seconds
            detail = _detail(request, result)
            self._rows.append(_Row(number, result.request[:200], *figures, detail))
        drawable = result.status != "error" or result.arcs is not None
        if request and drawable and len(self._sections) < leeway * MOST_SECTIONS:
            self._sections[number] = _section(number, request, result)

    def write(self, interrupted: bool = False) -> None:
        page = TEMPLATES.get_template("page.html").render(
            rows=self._rows,
            sections=self._sections,
            tally=self._tally,
            interrupted=interrupted,
            lanes=MOST_FAVOURITES,
        )
        self._destination.write(page)


def picture(request: Request, result: Result) -> str:
    """The map with its legend, as an SVG file."""
    scene = AnswerScene(request, result)
    return TEMPLATES.get_template("picture.svg").render(
        request=request, result=result, scene=scene, drawing=Drawing(scene, scene.part.nodes, 560)
    )


def _detail(request: Request | None, result: Result) -> str:
    if request and request.structure == "spanning_tree" and result.arcs:
        return f"a tree of {len(result.arcs):,} links"
    if not request or result.arcs is None:
        return (result.reason or "")[:500]
    first, others = _outline(request, result.nodes or (), result.arcs), (result.paths or ())[1:]
    if request.disjoint and others:
        return f"{first}; backup {_outline(request, others[0].nodes, others[0].arcs)}"
    return first + f"; and {len(others):,} more" * bool(others)


def _section(number: int, request: Request, result: Result) -> Markup:
    scene, network = AnswerScene(request, result), request.network
    metrics = [name for name in used_metrics(request) if name != "hops"]
    objective = network.metric_name(request.objective) or request.objective

    def cost(arcs: Index) -> float:
        if objective in network.metrics:
            return float(network.metrics[objective][arcs].sum())
        return float(network.node_metrics[objective][network._members(objective, arcs)].sum())

    def same(arcs: Sequence[int] | None) -> bool:
        return result.arcs is not None and set(arcs or ()) == set(result.arcs)

    text = TEMPLATES.get_template("section.html").render(
        number=number,
        request=request,
        result=result,
        network=network,
        scene=scene,
        drawings=drawings(scene),
        chart=Chart(result),
        root_solutions={
            index: (cost(arcs), same(result.atomics[index].favourite))
            for index, arcs in scene.root_solutions.items()
        },
        metrics=metrics,
        compared=compared_metrics(request),
        most_routes=_MOST_ROUTES,
        most_hops=_MOST_HOPS,
        link_labels=wording.link_labels(request, result.arcs or ()),
        hops=scene.route[:_MOST_HOPS].tolist(),
    )
    return Markup(text)
