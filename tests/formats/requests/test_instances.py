"""The paper's format and OR-Library's."""

from itertools import pairwise

import pytest
from hypothesis import given
from hypothesis import strategies as st

from acg_host.formats import read, read_network
from acg_host.model.constraints import Bound, Include
from acg_host.model.errors import InputError
from tests.formats.samples import ORLIB, PAPER, contents, links, refusal, seeded


def test_an_instance_of_the_paper_is_a_request(save):
    request = read(path := save(PAPER))
    assert (request.name, request.source, request.target) == (str(path), "0", "2")
    assert request.constraints == [
        Bound("metric_1", 2.5, 10),
        Bound("metric_2", max=17),
        Include(["1"]),
    ]
    assert request.constraints[1].where == f"{path} line 9"
    assert links(read_network(path)) == ["0 -> 1", "1 -> 2", "0 -> 2"]


def test_a_lower_bound_above_the_upper_is_not_malformed(save):
    assert read(save(PAPER.replace("2.5,10", "11,10"))).constraints[0] == Bound("metric_1", 11, 10)


@pytest.mark.parametrize(
    "text",
    [
        PAPER.replace(",", ";").replace(".", ","),
        PAPER.replace(",", "\t").upper(),
        PAPER.replace("link_source,link_destination", "From, To"),
        "".join(line + "," * (4 - line.count(",")) + "\n" for line in PAPER.splitlines()),
        "Instance 7\n\n" + PAPER.replace("source,destination", "\nsrc,dst"),
        PAPER.replace("source,destination\n0,2", "destination,source\n2,0"),
    ],
)
def test_an_instance_survives_a_spreadsheet(save, text):
    assert contents(read(save(text))) == contents(read(save(PAPER)))


@pytest.mark.parametrize(
    ("sample", "old", "new", "cause"),
    [
        (PAPER, "6.5", "abc", 'line 3: metric_1 "abc" is not a number'),
        (PAPER, "6.5", "nan", "line 3: metric_1"),
        (PAPER, "20", "-20", "line 4: cost is -20"),
        (PAPER, "6.5,7", "6.5", "line 3: metric_2 is missing"),
        (PAPER, "0,2\n", "0,9\n", "line 6: "),
        (PAPER, "0,2\n", "0\n", "line 6: give one row"),
        (PAPER, "0,17\n", "", "line 7: there are 1 rows of bounds for 2 metrics"),
        (PAPER, "0,17", "0,-1", "line 9: the upper bound of metric_2 is -1"),
        (PAPER, "2.5", "2,5", "line 8: the bounds of metric_1 are 3 values"),
        (PAPER, "(s)\n1", "(s)\n5", "line 11: "),
        (PAPER, "source,destination\n0,2\n", "", 'line 5: the section "source,destination" is'),
        (PAPER, "metric_1,metric_2", "metric_2,metric_1", "line 1: the metrics are out of order"),
        (ORLIB, "5 6", "5 x", 'line 7: the value "x" is not a number'),
        (ORLIB, "5 6", "-5 6", "line 7: the value is -5"),
        (ORLIB, "2 3 0", "2 4 0", 'line 8: there is no vertex "4"'),
        (ORLIB, " 4 9\n", "", "line 9: an OR-Library file with 3 vertices"),
        (ORLIB, " 3 3 1", "3 999999999999 1", "has 4000000000004 numbers"),
    ],
)
def test_bad_input_is_refused_at_once_with_its_line(save, sample, old, new, cause):
    assert cause in refusal(save(sample.replace(old, new)))


def test_an_instance_cut_off_among_its_arcs_is_not_taken_for_a_link_table(save):
    for lines in range(1, 10):
        assert "cut off" in refusal(save("\n".join(PAPER.split("\n")[:lines])))


def test_orlib_is_never_read_as_undirected(save):
    with pytest.raises(InputError, match="is directed"):
        read(save(ORLIB), directed=False)


@seeded
@given(st.lists(st.integers(0, 99), min_size=2, max_size=6), st.sampled_from([" ", "\n", "\t "]))
def test_a_path_in_orlib_uses_the_amount_of_each_vertex_once(save, amounts, space):
    n = len(amounts)
    arcs = [number for a, b in pairwise(range(1, n + 1)) for number in (a, b, 1, 1000)]
    request = read(save(space.join(map(str, [n, n - 1, 1, 5, 70, *amounts, *arcs]))))
    assert request.network.metric("resource_1").sum() == sum(amounts) + 1000 * (n - 1)
    assert (request.source, request.target) == ("1", str(n))
    assert request.constraints == [Bound("resource_1", 5, 70)]


@seeded
@given(st.lists(st.lists(st.integers(0, 9), min_size=5, max_size=5), min_size=1, max_size=9))
def test_any_arcs_of_an_instance_are_read_back(save, rows):
    header, *lines = PAPER.split("\n")
    arcs = [",".join(map(str, row)) for row in rows]
    network = read_network(save("\n".join([header, *arcs, *lines])))
    assert links(network)[:-3] == [f"{row[0]} -> {row[1]}" for row in rows]
    assert network.metric("metric_2").tolist()[:-3] == [row[4] for row in rows]
