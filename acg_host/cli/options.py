"""The flags that several commands share."""

from pathlib import Path
from typing import Annotated

from typer import Option

Json = Annotated[bool, Option("--json", help="Print one JSON object a line.")]
PluginsFile = Annotated[
    Path | None, Option("--plugins", metavar="FILE", help="Plugins to launch or dial.")
]
Directed = Annotated[
    bool | None,
    Option(
        "--directed/--undirected",
        help="Whether each row of a link table is one arc (the default) or a two-way link.",
        show_default=False,
    ),
]


def _repeatable(name: str, metavar: str, text: str) -> object:
    return Option(name, metavar=metavar, help=text)


# Those of ConstraintFlags.
Texts = list[str] | None
Maxima = Annotated[Texts, _repeatable("--max", "METRIC=N", "The most in all, as in delay=1.6ms.")]
Minima = Annotated[
    Texts, _repeatable("--min", "METRIC=N", "The least in all; of a bandwidth, on each link.")
]
Via = Annotated[Texts, _repeatable("--via", "NODE", "A node to visit.")]
Ordered = Annotated[bool, Option("--ordered", help="Visit them in the order given.")]
Avoid = Annotated[Texts, _repeatable("--avoid", "NODE", "A node to stay off.")]
AvoidLinks = Annotated[
    Texts, _repeatable("--avoid-link", "A,B", "The links between two nodes, or one by its name.")
]
AvoidSrlgs = Annotated[Texts, _repeatable("--avoid-srlg", "GROUP", "A risk group to stay off.")]
Bandwidths = Annotated[Texts, _repeatable("--bandwidth", "N", "The least on each link, as in 40G.")]
Labels = Annotated[Texts, _repeatable("--labels", "N", "The most segment routing labels.")]

# Those of RouteFlags.
Alternatives = Annotated[
    int | None, Option("--alternatives", metavar="K", help="The K cheapest routes.")
]
Disjoint = Annotated[
    str | None,
    Option(
        "--disjoint", metavar="link|node|srlg", help="Two routes of the least cost that share none."
    ),
]
WorkingFirst = Annotated[
    bool, Option("--working-first", help="Instead, the cheapest route that has such a partner.")
]
Differences = Annotated[
    Texts, _repeatable("--max-difference", "METRIC=N", "The most by which the two may differ.")
]

# How `solve` and `place` go about it.
Split = Annotated[bool, Option("--split", help="One atomic for each constraint.")]
Heuristic = Annotated[bool, Option("--heuristic", help="Ignore every certificate.")]
Threads = Annotated[int | None, Option("--threads", metavar="N", help="The most calls in flight.")]
LpSolver = Annotated[
    str | None,
    Option("--lp-solver", metavar="NAME", help="Solve the master with this CVXPY solver."),
]
AuditLog = Annotated[
    Path | None, Option("--audit-log", metavar="FILE", help="Append all that is sent to plugins.")
]
ReportFile = Annotated[Path | None, Option("--report", metavar="FILE.html", help="Write a page.")]

# With Directed, those of Choices.
Columns = Annotated[
    Texts,
    _repeatable("--column", "ROLE=HEADING", "The column that is an end, name, srlg or a metric."),
]
Filters = Annotated[Texts, _repeatable("--where", "HEADING=VALUE", "Keep only such links.")]
Sheet = Annotated[str | None, Option("--sheet", metavar="NAME", help="That of a workbook.")]
