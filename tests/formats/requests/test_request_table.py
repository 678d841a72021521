import tracemalloc

import pytest
from hypothesis import given
from hypothesis import strategies as st

from acg_host.formats import BadRow, read_network, read_requests
from acg_host.model.constraints import Bandwidth, Bound, Exclude, Include, Loss
from acg_host.model.errors import InputError
from tests.formats.samples import TABLE, seeded

ROWS = "id,source,target,min_delay,max_delay\nr1,Köln,Bonn,1.5,6\n"


@pytest.fixture
def network(save):
    return read_network(save(TABLE + '"Rome, IT",New York,1,1\n', "links.csv"))


@pytest.fixture
def requests(save, network):
    return lambda content: list(read_requests(save(content), network))


@pytest.mark.parametrize(
    "content",
    [
        ROWS,
        ROWS.encode("utf-16"),
        ROWS.encode("utf-8-sig"),
        ROWS.encode("cp1252"),
        ROWS.replace("\n", "\r"),
        ROWS.replace(",", ";").replace(".", ",").replace("\n", "\r\n;;\r\n"),
        "Tunnels\n\n" + ROWS.replace("min_delay,max_delay", "MINDELAY, Delay Max "),
        ROWS.replace("id,source,target,min_delay", "demandID,SourceID,Destination,MinDelay"),
    ],
)
def test_saved_forms_give_the_same_request(requests, content):
    (request,) = requests(content)
    assert (request.name, request.source, request.target) == ("r1", "Köln", "Bonn")
    assert request.constraints == [Bound("delay", 1.5, 6)]


@pytest.mark.parametrize(
    ("heading", "cell", "constraints"),
    [
        ("max_hops", "4", [Bound("hops", max=4)]),
        ("max_carbon", "4", [Bound("carbon", max=4)]),
        ("max_delay", "", []),
        ("Bandwidth", "10", [Bandwidth(10)]),
        ("bw", "0", []),
        ("min_capacity", "10", [Bandwidth(10, "capacity")]),
        ("max_loss", "0.01", [Loss(max=0.01)]),
        ("Bandwidth (Gbps)", "10", [Bandwidth("10G")]),
        ("Required BW", "500 Mbit/s", [Bandwidth("500M")]),
        ("Demand (Mbps)", "2G", [Bandwidth("2G")]),
        ("Min. line rate", "10", [Bandwidth(10, "line_rate")]),
        ("Max Latency (µs)", "900", [Bound("latency", max="900us")]),
        ("Delay budget", "1,5 ms", [Bound("delay", max="1.5ms")]),
        ("Hop limit", "3", [Bound("hops", max=3)]),
        ("Max loss (%)", "0,1", [Loss("loss_percent", max="0.1%")]),
        ("Avoid SRLGs", "Duct 7|3 4", [Exclude(srlgs=["Duct 7", "3", "4"])]),
        ("avoid_link", "Ulm,Bonn", [Exclude(links=[("Ulm", "Bonn")])]),
        ("via", "Ulm Bonn", [Include(["Ulm", "Bonn"])]),
        ("via", "New York|Rome, IT", [Include(["New York", "Rome, IT"])]),
        ("via;ordered", "Ulm,Bonn;yes", [Include(["Ulm", "Bonn"], ordered=True)]),
        ("avoid", "Rome, IT", [Exclude(["Rome, IT"])]),
    ],
)
def test_columns_become_constraints(requests, heading, cell, constraints):
    (request,) = requests(f"from;to;minimize;{heading}\nUlm;Bonn;delay;{cell}\n")
    assert (request.minimize, request.constraints) == ("delay", constraints)
    assert request.name == request.where
    assert request.where.endswith("input line 2")


def test_ignored_columns_are_named_in_one_warning(save, network):
    text = "from,to,Admin,delay,max_bandwidth\nUlm,Bonn,1,2,3\nUlm,Bonn,1,2,3\n"
    first, second = read_requests(save(text), network)
    assert not first.constraints
    (warning,) = {*first.warnings, *second.warnings}
    assert '"Admin", "delay", "max_bandwidth"' in warning


@pytest.mark.parametrize(
    ("row", "cause"),
    [
        (b"r2,Ulm,Bonn,x,1", 'min_delay "x" is not a number'),
        (b"r2,Ulm,Bonn,1,-1", "max_delay is -1"),
        (b"r2,Ulm,,1,1", "the target is missing"),
        (b"r2,Ulm,Bonn,1,5,2", "beyond the header"),
        (b"r2,Ulm,Bonn,1", "ends before"),
        (b"r2,Ulm,Bonn,1,000", "its comma split"),
        (b"r2,Ulm,Bonn,1,5km", "not in a unit that fits"),
        pytest.param(b"r2,Ulm,Bonn" + b"," * 3_000_000, "1,000,000 characters", id="long"),
        pytest.param(b"r2,Ulm,Bonn" + b"," * 30_000, "16,384 cells", id="wide"),
        (b'r2,"Ulm,Bonn,1,1', "cannot be split"),
        ("r2,Москва,Bonn,1,1".encode("cp1251"), "Save the file as UTF-8"),
    ],
)
def test_a_bad_row_does_not_stop_the_others(requests, row, cause):
    first, bad, last = requests(ROWS.encode() + row + b"\nr3,Ulm,Bonn,,\n")
    assert isinstance(bad, BadRow)
    assert "input line 3: " in str(bad.error)
    assert cause in str(bad.error)
    assert (first.name, last.name) == ("r1", "r3")


@pytest.mark.parametrize(
    "text", ["", "a,b\n1,2\n", "from,to\n", "from,to,max_delay,DelayMax\nUlm,Bonn,1,1\n"]
)
def test_a_bad_header_is_an_error_before_any_row_is_asked_for(save, network, text):
    with pytest.raises(InputError, match="input line 1: "):
        read_requests(save(text), network)


def test_a_quoted_cell_may_hold_line_breaks(requests):
    first, second = requests('id,from,to\n"two\nlines",Ulm,Bonn\n,Ulm,Bonn\n')
    assert first.name == "two\nlines"
    assert second.name.endswith("input line 4")


def test_a_long_table_is_not_held_in_memory(save, network):
    path = save(ROWS + "r,Ulm,Bonn,1,2\n" * 1_000_000)
    tracemalloc.start()
    try:
        assert next(read_requests(path, network)).name == "r1"
        assert tracemalloc.get_traced_memory()[1] < 1_000_000
    finally:
        tracemalloc.stop()


@seeded
@given(st.lists(st.binary(max_size=12) | st.text('1a,;"-.').map(str.encode), max_size=5))
def test_any_bytes_in_rows_leave_the_rows_around_them_intact(requests, junk):
    found = requests(ROWS.encode() + b"\n".join(junk) + b"\nlast,Ulm,Bonn,,\n")
    assert (found[0].name, found[-1].name) == ("r1", "last")
