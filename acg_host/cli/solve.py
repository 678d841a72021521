"""The flags of `acg solve`."""

from pathlib import Path
from typing import Annotated, Literal

import typer
from typer import Argument, Option

from acg_host.cli import options as flags
from acg_host.cli.options import Directed, Json, PluginsFile
from acg_host.cli.tls_options import Ca, Cert, Insecure, Key, ServerName, tls_from


def _flag(name: str, metavar: str, text: str) -> object:
    return Option(name, metavar=metavar, help=text)


def solve(
    files: Annotated[
        list[str], Argument(metavar="FILE", help="Instance or request files, or a network.")
    ],
    source: Annotated[str | None, _flag("--from", "NODE", "Where the path starts.")] = None,
    target: Annotated[str | None, _flag("--to", "NODE", "Where it ends.")] = None,
    minimize: Annotated[
        str | None, _flag("--minimize", "METRIC", "Default: cost, weight, igp or else hops.")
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
    alternatives: flags.Alternatives = None,
    disjoint: flags.Disjoint = None,
    working_first: flags.WorkingFirst = False,
    differences: flags.Differences = None,
    table: Annotated[Path | None, _flag("--requests", "TABLE", "One request a row.")] = None,
    directed: Directed = None,
    column: flags.Columns = None,
    where: flags.Filters = None,
    sheet: flags.Sheet = None,
    split: flags.Split = False,
    strategy: Annotated[
        Literal["auto", "paper", "root"], Option(help="How master and tree are combined.")
    ] = "auto",
    heuristic: flags.Heuristic = False,
    threads: flags.Threads = None,
    workers: Annotated[
        int | None,
        Option("--jobs", metavar="N", min=1, max=256, help="Requests at once. Default: the cores."),
    ] = None,
    time_limit: Annotated[float, _flag("--time-limit", "SECONDS", "For each request.")] = 120,
    lp_solver: flags.LpSolver = None,
    t_acg: Annotated[float, _flag("--t-acg", "SECONDS", "paper: for each master run.")] = 0.5,
    t_atomic: Annotated[float, _flag("--t-atomic", "SECONDS", "paper: for each query.")] = 0.06,
    gamma: Annotated[
        float, _flag("--gamma", "SHARE", "paper: run the master below this share of arcs left.")
    ] = 0.2,
    explain: Annotated[
        bool | None,
        Option(
            "--explain/--no-explain",
            help="Find the conflict or the price. Default: on for one request, if people read it.",
            show_default=False,
        ),
    ] = None,
    plugins: PluginsFile = None,
    audit_log: flags.AuditLog = None,
    report: flags.ReportFile = None,
    server: Annotated[str | None, _flag("--server", "ADDRESS", "Solve on `acg serve`.")] = None,
    ca: Ca = None,
    cert: Cert = None,
    key: Key = None,
    server_name: ServerName = None,
    insecure: Insecure = False,
    scheduler: Annotated[str | None, _flag("--scheduler", "ADDRESS", "Solve on Dask.")] = None,
    as_json: Json = False,
) -> None:
    """Find the cheapest path that meets all the constraints."""
    from acg_host.cli.constraint_flags import ConstraintFlags
    from acg_host.cli.destination import run_on_cluster, run_on_server, vet_flags
    from acg_host.cli.jobs import Jobs
    from acg_host.cli.route_flags import RouteFlags
    from acg_host.cli.run import Output, run_locally
    from acg_host.cli.terminal import complain
    from acg_host.formats.text.choices import Choices
    from acg_host.model.request import Options

    vet_flags({
        "--server": server, "--scheduler": scheduler, "--plugins": plugins, "--jobs": workers,
        "--audit-log": audit_log, "--ca": ca, "--cert": cert, "--key": key,
        "--server-name": server_name, "--insecure": insecure,
    })  # fmt: skip
    constraints = ConstraintFlags(
        maxima=maxima, minima=minima, bandwidths=bandwidths, via=via, ordered=ordered,
        avoid=avoid, avoid_links=avoid_links, avoid_srlgs=avoid_srlgs, labels=labels,
    )  # fmt: skip
    choices = Choices.of(directed, column, where, sheet)
    jobs = Jobs(
        files, table, source, target, minimize, constraints, choices,
        lambda text: complain(f"warning: {text}"),
        RouteFlags(alternatives, disjoint, working_first, differences),
    )  # fmt: skip
    options = Options(
        split=split,
        strategy=strategy,
        heuristic=heuristic,
        threads=threads,
        time_limit=time_limit,
        lp_solver=lp_solver,
        explain=jobs.single and (bool(report) or not as_json) if explain is None else explain,
        t_acg=t_acg,
        t_atomic=t_atomic,
        gamma=gamma,
    )
    with Output(jobs, as_json, report) as output:
        if server is not None:
            tls = tls_from(ca, cert, key, server_name)
            run_on_server(server, tls, insecure, jobs, options, workers, output)
        elif scheduler is not None:
            run_on_cluster(scheduler, jobs, options, output)
        else:
            run_locally(jobs, options, plugins, workers, output, audit_log)
    raise typer.Exit(output.exit_status)
