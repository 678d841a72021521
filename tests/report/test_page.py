"""What the page shows."""

import math
import random
import re
from dataclasses import replace

import networkx as nx
import numpy as np
import pytest

import acg_host as acg
from acg_host.model.result import AtomicReport
from acg_host.report import Report, page, scene
from tests import oracle
from tests.report.pages import Page
from tests.support import ROOT


@pytest.fixture
def page_of(tmp_path):
    def write(*answers):
        report = Report(tmp_path / "report.html")
        for request, result in answers:
            report.add(request, result)
        report.write()
        return Page(tmp_path / "report.html")

    return write


def solved(host, request):
    return request, host.answer(request, acg.Options(split=True, explain=True))


def line(coordinates):
    count = len(coordinates)
    network = acg.Network(
        range(count), range(count - 1), range(1, count), {}, coordinates=coordinates
    )
    return acg.Request(network, 0, count - 1)


def test_the_page_has_route_favourites_constraints_labels_and_history(host, page_of):
    request, result = solved(host, acg.read(ROOT / "examples" / "backbone.yaml"))
    shown = page_of((request, result))
    assert (len(shown.lines("links")), len(shown.lines("route"))) == (88, len(result.arcs))
    for index, atomic in enumerate(result.atomics):
        assert len(shown.lines(f"lane-{index}")) == len(atomic.favourite)
        assert shown.all(f"show-{index}")[0]["type"] == "checkbox"
        assert atomic.plugin in shown.text
        assert atomic.constraints[0] in shown.text
    assert "".join(result.atomics[-1].notes["labels"]) in shown.text
    assert shown.all("bound")[0]["d"]
    assert shown.all("best")[0]["d"]
    assert not any(e.keys() & {"src", "href"} or e["tag"] == "script" for e in shown.elements)


def test_any_answer_makes_a_page_with_its_conflict(host, page_of):
    rng, conflicts = random.Random(3), 0
    for _ in range(25):
        request, result = solved(host, oracle.operator_request(rng, rng.sample(oracle.KINDS, 3)))
        shown = page_of((request, result))
        assert len(shown.lines("route")) == len(result.arcs or ())
        assert not any("nan" in element.get("d", "") for element in shown.elements)
        for remedy in result.conflict.remedies if result.conflict else ():
            conflicts += 1
            assert f"{remedy.limit} {remedy.value}" in shown.text
    assert conflicts


def test_an_infeasible_page_leads_with_the_conflict_and_folds_the_search_away(host, page_of):
    request = acg.read(ROOT / "examples" / "backbone.yaml")
    tight = replace(request, constraints=[*request.constraints, acg.Bound("delay", max="4000us")])
    shown = page_of(solved(host, tight))
    assert "conflict" in shown.all("card")[0]["class"]
    assert "delay <= 4000 us (derived)" in shown.text
    assert re.search(r"max [\d.]+ ms", shown.text)
    assert not re.search("atomic|incumbent", shown.text)
    assert "master solve" not in shown.text.partition("How it was solved")[0]
    assert "open" not in shown.all("details")[-1]


def test_every_node_of_the_route_is_named_however_close_they_lie(host, page_of):
    shown = page_of(solved(host, line([(0, 0), *((50 + k / 100, 50) for k in range(12))])))
    assert len({(name["x"], name["y"]) for name in shown.all("name")}) == 13


def test_the_page_names_links_and_shows_the_values_of_nodes(host, page_of):
    network = acg.Network(
        "AB", [0, 0], [1, 1], {"delay_ms": [9, 2]},
        link_names=["CKT-1", "CKT-2"], node_metrics={"load": [3, 4]},
    )  # fmt: skip
    request = acg.Request(network, "A", "B", "load", [acg.Bound("delay", max=3)])
    shown = page_of(solved(host, request))
    assert "ABCKT-22 ms" in shown.text
    assert re.search(r"A3\s+B4", shown.text)


def test_north_is_up_and_a_node_without_coordinates_lies_between_its_neighbours(host, page_of):
    shown = page_of(solved(host, line([(10, 48), (math.nan, math.nan), (14, 53)])))
    (x1, y1, x2, y2), (_, _, x3, y3) = shown.lines("route")
    assert x1 < x2 < x3
    assert y1 > y2 > y3
    assert "without coordinates (1)" in shown.text


def test_a_network_across_the_date_line_stays_in_one_piece(host, page_of):
    lines = page_of(solved(host, line([(140, 35), (179, 20), (-122, 37)]))).lines("route")
    assert all(x < to_x for x, _, to_x, _ in lines)


@pytest.mark.parametrize("spot", [(0, 0), (math.nan, math.nan)])
@pytest.mark.parametrize("count", [1, 2, 3, 9])
def test_useless_coordinates_give_way_to_a_layout(host, page_of, spot, count):
    shown = page_of(solved(host, line([spot] * count)))
    assert "laid out by hops" in shown.text
    assert len({(e["cx"], e["cy"]) for e in shown.all("circle") if "class" not in e}) == count


def test_a_large_network_is_cut_to_the_surroundings_of_the_route(host, page_of):
    network = acg.from_networkx(nx.grid_2d_graph(50, 50))
    shown = page_of(solved(host, acg.Request(network, (0, 0), (49, 49))))
    assert "250 of 2,500 nodes" in shown.text
    assert len(shown.lines("route")) == 98


def test_a_dense_network_says_how_many_links_are_drawn(host, page_of):
    network = acg.from_networkx(nx.complete_graph(100))
    shown = page_of(solved(host, acg.Request(network, 0, 1)))
    assert "4,000 of 4,950 connections" in shown.text


def test_a_short_route_in_a_large_network_gets_a_close_up(host, page_of):
    request = line(np.column_stack([range(1000), np.zeros(1000)]))
    shown = page_of(solved(host, acg.Request(request.network, 500, 503)))
    assert [len(shown.all(name)) for name in ("wide", "view-0", "view-1")] == [1, 1, 1]


@pytest.mark.parametrize("leaves", [3, scene.layout.MOST_REFINED + 1])
def test_a_tree_is_drawn_from_link_positions(page_of, leaves):
    links = [(1, 2), *((0, leaf) for leaf in range(1, leaves + 1))]
    network = acg.Network(range(leaves + 1), *zip(*links, strict=True), {}, directed=False)
    star = list(range(1, leaves + 1))
    atomics = [AtomicReport("degree", ["degree max=3"], favourite=[0, 1, 3])]
    result = acg.Result("tree", "optimal", leaves, leaves, arcs=star, atomics=atomics)
    shown = page_of((acg.Request(network, 0, structure="spanning_tree"), result))
    assert len(shown.lines("route")) == leaves
    assert len({line[:2] for line in shown.lines("route")}) == 1
    assert "Spanning tree from 0" in shown.text


def test_solved_trees_are_listed_and_drawn(host, page_of):
    network = acg.from_networkx(nx.wheel_graph(7))
    limit = acg.Custom("degree", {"max": 2})
    answer = solved(host, acg.Request(network, 0, constraints=[limit], structure="spanning_tree"))
    shown = page_of(answer, answer)
    assert "a tree of 6 links" in shown.text
    assert len({end for line in shown.lines("route") for end in (line[:2], line[2:])}) == 7


def test_a_long_batch_keeps_its_counts_and_its_failures(host, page_of):
    request, result = solved(host, line([(0, 0), (1, 1)]))
    failures = [
        (request, acg.Result("late", "unknown")),
        (None, acg.Result("row", "error", reason="No such node.")),
    ]
    shown = page_of(*[(request, result)] * (page.MOST_ROWS + 500), *failures)
    assert len(shown.all("section")) == 1 + page.MOST_SECTIONS + 1
    assert "Of 1,502, 1,002 are listed and 11 drawn" in shown.text
    assert "No such node." in shown.text
    assert {a["href"][1:] for a in shown.all("a")} == {s["id"] for s in shown.all("section")[1:]}
