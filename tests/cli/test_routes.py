"""Alternatives and pairs from flags, request files and tables, and on the page."""

import csv

import pytest

import acg_host as acg
from acg_host.cli import answers
from acg_host.cli.route_flags import RouteFlags
from acg_host.formats import BadRow, read_requests
from acg_host.report import Report
from tests.report.pages import Page
from tests.support import ROOT, json_lines, run_acg

CORE = ROOT / "examples" / "core.csv"
NETWORK = acg.read_network(CORE, directed=False)
ENDS = [CORE, "--undirected", "--from", "Amsterdam", "--to", "Zurich"]
REQUEST = f"network: {CORE}\ndirected: false\nsource: Amsterdam\ntarget: Zurich\n"


def test_the_json_has_each_path_and_the_sum_of_a_pair():
    done = run_acg("solve", *ENDS, "--disjoint", "link", "--labels", "cost=3", "--json")
    (line,) = json_lines(done)
    working, backup = line["paths"]
    assert (done.returncode, line["cost"], line["lower_bound"]) == (0, 9, 9)
    assert (line["nodes"], line["arcs"]) == (working["nodes"], working["arcs"])
    assert (working["cost"], backup["cost"], backup["metrics"]["delay_ms"]) == (4, 5, 7)
    assert backup["notes"]["labels"] == ["Amsterdam -> Frankfurt", "Zurich"]


def test_flags_add_to_the_rows_of_a_table(tmp_path):
    table = tmp_path / "rows.csv"
    table.write_text(
        "id,source,target,Disjoint,Working First,max_difference_delay_us\n"
        "near,Amsterdam,Zurich,link,,3000\nnearer,Amsterdam,Zurich,link,,2999\n"
        "first,Amsterdam,Zurich,SRLG,yes,\n"
    )
    done = run_acg("solve", CORE, "--undirected", "--requests", table, "--json")
    assert [line["cost"] for line in json_lines(done)] == [9, None, 5]
    flags = "--disjoint", "node", "--max-difference", "delay=4ms"
    done = run_acg("solve", CORE, "--undirected", "--requests", table, *flags, "--json")
    assert [line["cost"] for line in json_lines(done)] == [9, 9, 4]


@pytest.mark.parametrize(
    ("flags", "words"),
    [
        ({"alternatives": 0}, "from 1 to 1000"),
        ({"alternatives": 2, "disjoint": "link"}, "cannot be combined"),
        ({"working_first": True}, "applies to a disjoint pair"),
        ({"disjoint": "link", "differences": ["delay"]}, "is not METRIC=NUMBER"),
        ({"disjoint": "link", "differences": ["dealy=1"]}, 'no metric "dealy"'),
    ],
)
def test_bad_flags_are_refused(host, flags, words):
    with pytest.raises(acg.InputError, match=words):
        host.answer(RouteFlags(**flags).added_to(acg.Request(NETWORK, "Lyon", "Paris")))


def test_a_tree_has_no_alternatives():
    done = run_acg("solve", ROOT / "examples" / "tree.yaml", "--alternatives", 2)
    assert done.returncode == 2
    assert "applies only to paths" in done.stderr


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("alternatives: 1001", "line 5: alternatives is 1001. Give a whole number from 1 to 1000"),
        ("alternatives: 0", "line 5: alternatives is 0"),
        ("alternatives: 2.5", "line 5: alternatives is 2.5"),
        ("disjoint: nodes", 'line 5: disjoint is "nodes". Did you mean "node"?'),
        ("disjoint: link\nmax_difference: 3", "line 6: max_difference is not a limit for each"),
        ("disjoint: link\nmax_difference: {delay: -1}", "line 6: max_difference of delay is -1"),
        ("backup_constraints: [{kind: bound, metric: hops, max: 3}]", "line 5: backup_constraints"),
    ],
)
def test_a_bad_request_file_names_its_line(tmp_path, text, words):
    (file := tmp_path / "request.yaml").write_text(REQUEST + text)
    with pytest.raises(acg.InputError) as caught:
        acg.read(file)
    assert words in str(caught.value)


def test_a_bad_row_does_not_stop_the_others(tmp_path):
    (table := tmp_path / "rows.csv").write_text(
        "source,target,alternatives,disjoint\nLyon,Paris,0,\nLyon,Paris,2,link\nLyon,Paris,2.0,no\n"
    )
    zero, both, good = read_requests(table, NETWORK)
    assert [type(zero), type(both)] == [BadRow, BadRow]
    assert (good.alternatives, good.disjoint) == (2, None)


def test_a_bound_on_a_metric_called_difference_stays_a_bound(tmp_path):
    network = acg.Network("ab", [0], [1], {"delay_diff": [1]})
    (table := tmp_path / "rows.csv").write_text("source,target,max_delay_diff\na,b,2\n")
    (request,) = read_requests(table, network)
    assert request.constraints == [acg.Bound("delay_diff", max=2)]


def test_a_remedy_for_a_pair_suits_both_routes(host):
    tight = [acg.Bound("delay", max=8)]
    result = host.solve(
        NETWORK, "Amsterdam", "Zurich", constraints=tight, disjoint="link", explain=True
    )
    assert [(remedy.value, remedy.nearest) for remedy in result.conflict.remedies] == [(10, True)]


def test_a_pair_is_worded_and_drawn_with_both_routes(host, tmp_path):
    via = [acg.Include(["Lyon"])]
    request = acg.Request(NETWORK, "Amsterdam", "Zurich", disjoint="node", backup_constraints=via)
    result = host.answer(request)
    assert "backup: via Lyon" in answers.full(request, result)
    assert answers.brief(request, result).count("Amsterdam ->") == 2
    report = Report(tmp_path / "pair.html")
    report.add(request, result)
    report.write()
    page = Page(tmp_path / "pair.html")
    assert (len(page.lines("route")), len(page.lines("backup"))) == (2, 4)
    assert "The backup, link by link" in page.text
    assert "via Lyon" in page.text


def test_the_page_lists_all_alternatives_and_draws_five(host, tmp_path):
    request = acg.Request(NETWORK, "Amsterdam", "Zurich", alternatives=50)
    report = Report(tmp_path / "routes.html")
    report.add(request, result := host.answer(request))
    report.write()
    page = Page(tmp_path / "routes.html")
    assert (result.status, len(result.paths)) == ("optimal", 6)
    assert "route 6" in page.text
    assert len([each for each in page.all("other") if each["tag"] == "path"]) == 4


def test_columns_that_describe_the_best_routes_are_no_limits(tmp_path):
    (table := tmp_path / "rows.csv").write_text(
        "source,target,MaxDelay,MinCostDelay,MinDelayDelay\nLyon,Paris,9,4,4\n"
    )
    (request,) = read_requests(table, NETWORK)
    assert [str(constraint) for constraint in request.constraints] == ["delay <= 9"]
    assert '"MinCostDelay", "MinDelayDelay"' in request.warnings[0]


@pytest.mark.parametrize("kind", ["random", "star"])
def test_the_published_traps_get_their_published_optima(data, kind):
    folder = data / "disjoint" / f"{kind}-1000"
    table = folder / "tunnel_trap.csv"
    flags = "--disjoint", "srlg", "--working-first", "--max-difference", "delay=1", "--json"
    done = run_acg("solve", folder / "topo.csv", "--requests", table, *flags)
    published = [int(row["WorkOpt"]) for row in csv.DictReader(table.read_text().splitlines())]
    assert [(line["status"], line["cost"]) for line in json_lines(done)] == [
        ("optimal", cost) for cost in published
    ]


def test_fewer_alternatives_than_were_asked_for_are_said_to_be_all(host):
    for wanted in (6, 7):
        request = acg.Request(NETWORK, "Amsterdam", "Zurich", alternatives=wanted)
        printed = answers.full(request, host.answer(request))
        assert ("There is no other route." in printed) == (wanted == 7)
