import csv
import io
import re

import pytest
from hypothesis import given
from hypothesis import strategies as st

from acg_host.formats import read_network
from acg_host.formats.text import numbering
from acg_host.model.errors import InputError
from tests.formats.samples import TABLE, contents, links, refusal, seeded


@pytest.mark.parametrize(
    "text",
    [
        TABLE.replace(",", "\t"),
        TABLE.replace(",", ";").replace(".", ","),
        TABLE.replace(",", " , "),
        TABLE.replace("\n", ",\n") + ",,,,\n",
        TABLE.replace("source,target,cost,delay", "Source ID, DST ,COST,Delay"),
        TABLE.replace("source,target", "# from,to"),
        TABLE.replace("1.5", '"1,5"'),
        "Network: core\nSource: NMS\nNodes 3\n" + TABLE,
        "sep=,\nLinks, from the NMS\n\n" + TABLE,
        TABLE.replace("\nUlm", "\n# a comment, with a comma\nsource,target,cost,delay\nUlm"),
        "Note,delay,cost,to,from\nleased,1.5,3,Ulm,Köln\nowned,2.25,4,Bonn,Ulm\n",
    ],
)
def test_layouts_read_like_the_plain_table(save, text):
    assert contents(read_network(save(text))) == contents(read_network(save(TABLE)))


def test_a_table_is_directed_unless_told_otherwise(save):
    assert read_network(save(TABLE)).arcs == 2
    assert read_network(save(TABLE), directed=False).arcs == 4


@pytest.mark.parametrize(
    ("cell", "problem"),
    [
        ("n/a", '"n/a" is not a number'),
        ("", "is missing"),
        ("-1", "is -1"),
        ("NaN", '"NaN" is not'),
    ],
)
def test_a_bad_value_is_an_error_only_when_its_metric_is_used(save, cell, problem):
    network = read_network(save("A title\n" + TABLE.replace("2.25", cell)))
    assert network.metric("cost").tolist() == [3, 4]
    with pytest.raises(InputError, match=f"input line 4: delay {problem}"):
        network.metric("delay")


def test_lines_are_counted_through_chunks_and_quoted_line_breaks(save):
    text = 'from,to,cost,note\na,b,1,"two\nlines"\n\n' + "a,b,1,\n" * 700 + "a,b,x,\n"
    assert "line 705:" in read_network(save(text)).faults["cost"]


def test_a_cost_column_without_a_number_does_not_give_way_to_hops(save):
    network = read_network(save("from,to,Monthly cost\na,b,ask\n"))
    assert '"ask" is not a number' in network.faults["monthly_cost"]


@pytest.mark.parametrize(
    ("separator", "cells", "values"),
    [
        (";", ["1,234", "2"], [1.234, 2]),
        (";", ["1.234", "2.5"], [1.234, 2.5]),
        (";", ["1.234,5", "1 234", "1.234.567"], [1234.5, 1234, 1234567]),
        (",", ["1.234", '"1,234.5"', "1e3", "0x10"], [1.234, 1234.5, 1000, 16]),
        (";", ["1.234", "2"], None),
        (";", ["1.234", "2,5"], [1234, 2.5]),
        (",", ['"1,234"', "2.5"], [1234, 2.5]),
        (";", ["1,200", "100"], None),
        (",", ["1.000", "100"], None),
        (",", ["1.234", '"2,5"'], None),
        (";", ["1,234", "2.5"], None),
        (",", ['"1,234"', "2"], None),
    ],
)
def test_a_number_that_can_be_read_in_two_ways_is_not_guessed(save, separator, cells, values):
    rows = [("from", "to", "cost"), *(("a", "b", cell) for cell in cells)]
    network = read_network(save("\n".join(map(separator.join, rows))))
    if values:
        assert network.metric("cost").tolist() == values
    else:
        assert re.search("line 2: .* is ambiguous", network.faults["cost"])


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (TABLE + "Bonn,,7,3.75\n", "line 4: the target is missing"),
        (TABLE + "North\nUlm,Bonn,1,1\n", "line 4: the target is missing"),
        ("from,to,cost\n2024-01-01,2025-01-01,1\n", "hold dates, not nodes"),
        (TABLE + "Ulm,Bonn,1,2,5\n", 'line 4: "5" stands beyond'),
        (TABLE + "Ulm,Bonn,1", "line 4: the file ends before the delay"),
        (TABLE + '"Ulm,Bonn,1,1\nUlm,Bonn,1,1\n', "line 4: the row cannot be split"),
        (TABLE + "ULM,Bonn,1,1\n", 'line 4: the node "ULM" differs from "Ulm"'),
        (TABLE.replace("delay", "Cost"), 'line 1: the columns "cost" and "Cost"'),
        ("src,from,to\na,b,c\n", "both give the source"),
        ("source,target\n", "no link follows"),
    ],
)
def test_a_broken_table_names_the_line_and_the_cause(save, text, cause):
    assert cause in refusal(save(text))


def test_ids_and_groups_are_not_metrics(save):
    text = (
        "LinkID,SourceID,DestinationID,Peer ID,Hops,SRLGNum,SRLGs\n7,0,1,0,5,2,3|4\n8,1,0,0,5,1,4\n"
    )
    network = read_network(save(text), directed=False)
    assert list(network.metrics) == ["file_hops", "hops"]
    assert network.link_names == ["7", "8"]
    assert {k: v.tolist() for k, v in network.srlgs.items()} == {"3": [0, 1], "4": [0, 1, 2, 3]}


def test_a_metric_is_found_under_its_heading(save):
    network = read_network(save("from,to,TeMetric,Loss (%)\na,b,1,2\n"))
    assert list(network.metrics) == ["te_metric", "loss_percent", "hops"]
    assert network.metric_name("TeMetric") == "te_metric"


def test_whole_numbers_with_a_point_are_the_same_nodes(save):
    assert read_network(save("from,to\n1,2.0\n2,3.0\n")).nodes == ["1", "2", "3"]
    assert read_network(save("from,to\n1.1,1.10\n010,10\n")).nodes == ["1.1", "1.10", "010", "10"]


NAMES = st.text('ab7é北 ,;"|', min_size=1, max_size=5).filter(
    lambda name: name == " ".join(name.split())
)


@seeded
@given(
    rows=st.lists(st.tuples(NAMES, NAMES, st.floats(0, 1e15)), min_size=1, max_size=8),
    separator=st.sampled_from(",;\t|"),
    quoting=st.sampled_from([csv.QUOTE_MINIMAL, csv.QUOTE_ALL]),
)
def test_what_the_csv_module_writes_is_read_back(save, rows, separator, quoting):
    file = io.StringIO()
    written = [(a, b, f"{cost:.17e}") for a, b, cost in rows]
    csv.writer(file, delimiter=separator, quoting=quoting).writerows(
        [("src", "dst", "w"), *written]
    )
    network = read_network(save(file.getvalue()))
    assert links(network) == [f"{a} -> {b}" for a, b, _ in rows]
    assert network.metric("w").tolist() == [cost for *_, cost in rows]


@seeded
@given(st.lists(st.text("abé", max_size=40), min_size=1, max_size=20))
def test_sorting_numbers_names_in_order_of_first_use(names):
    uses = names * 2 + names[::-1]
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(numbering, "SORT_FROM", 0)
        distinct, positions = numbering.numbered("\0".join(uses))
    assert distinct == list(dict.fromkeys(names))
    assert [distinct[position] for position in positions] == uses


def test_names_that_share_a_sort_key_stay_distinct(monkeypatch):
    monkeypatch.setattr(numbering, "SORT_FROM", 0)
    monkeypatch.setattr(numbering, "_MIXER", 0)
    assert numbering.numbered("aaaaaaaa1\0bbbbbbbb1")[1].tolist() == [0, 1]
