"""The flags of `acg place`."""

from pathlib import Path
from typing import Annotated

import typer
from typer import Argument, Option

from acg_host.cli import options as flags


def place(
    file: Annotated[
        str, Argument(metavar="NETWORK", help="A network, or a request file with demands.")
    ],
    table: Annotated[
        Path | None,
        Option(
            "--requests",
            metavar="TABLE",
            help="The demands: a table with bandwidths, or a REPETITA or SNDlib file.",
        ),
    ] = None,
    objective: Annotated[
        str | None,
        Option(
            "--objective",
            metavar="cost|utilisation",
            help="The total of bandwidth times cost (the default), or the busiest link.",
        ),
    ] = None,
    minimize: Annotated[
        str | None,
        Option(
            "--minimize",
            metavar="METRIC",
            help="A link's cost. Default: cost, weight, igp or hops.",
        ),
    ] = None,
    capacity: Annotated[
        str | None,
        Option(
            "--capacity",
            metavar="METRIC",
            help="What a link carries each way. Default: capacity or bandwidth.",
        ),
    ] = None,
    maxima: flags.Maxima = None,
    minima: flags.Minima = None,
    bandwidths: flags.Bandwidths = None,
    via: flags.Via = None,
    ordered: flags.Ordered = False,
    avoid: flags.Avoid = None,
    avoid_links: flags.AvoidLinks = None,
    avoid_srlgs: flags.AvoidSrlgs = None,
    labels: flags.Labels = None,
    directed: flags.Directed = None,
    column: flags.Columns = None,
    where: flags.Filters = None,
    sheet: flags.Sheet = None,
    split: flags.Split = False,
    heuristic: flags.Heuristic = False,
    threads: flags.Threads = None,
    time_limit: Annotated[
        float, Option("--time-limit", metavar="SECONDS", help="For all demands.")
    ] = 120,
    lp_solver: flags.LpSolver = None,
    plugins: flags.PluginsFile = None,
    audit_log: flags.AuditLog = None,
    report: flags.ReportFile = None,
    as_json: Annotated[bool, Option("--json", help="Print one JSON object.")] = False,
) -> None:
    """Give each of many demands one route, within the capacity of the links."""
    from dataclasses import replace

    from acg_host.cli.constraint_flags import ConstraintFlags
    from acg_host.cli.placing import PlacementOutput
    from acg_host.formats.demands.detect import read_placement
    from acg_host.formats.text.choices import Choices
    from acg_host.host.host import Host
    from acg_host.model.demands import objective_from
    from acg_host.model.request import Options, Request

    constraints = ConstraintFlags(
        maxima=maxima, minima=minima, bandwidths=bandwidths, via=via, ordered=ordered,
        avoid=avoid, avoid_links=avoid_links, avoid_srlgs=avoid_srlgs, labels=labels,
    )  # fmt: skip
    options = Options(
        split=split, heuristic=heuristic, threads=threads, time_limit=time_limit,
        lp_solver=lp_solver,
    )  # fmt: skip
    goal = None if objective is None else objective_from(objective)
    with PlacementOutput(as_json, report, [file, *filter(None, [table])]) as output:
        request = read_placement(file, table, Choices.of(directed, column, where, sheet))
        flagged = constraints.added_to(Request(request.network, None))
        request = replace(
            request,
            objective=goal or request.objective,
            minimize=minimize or request.minimize,
            capacity=capacity or request.capacity,
            constraints=(*request.constraints, *flagged.constraints),
            warnings=(*request.warnings, *flagged.warnings),
        )
        with Host(plugins, audit_log) as host:
            exit_status = output.run(host, request, options)
    raise typer.Exit(exit_status)
