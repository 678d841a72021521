"""The codec against messages written apart from it, and against damaged ones."""

import contextlib
import random

import pytest

from acg_host.pce.pcep import incoming, outgoing
from acg_host.pce.pcep.attributes import Lspa, Metric, read_bandwidth, read_lspa, read_metric
from acg_host.pce.pcep.codes import Diversity, Error, Malformed, Refusal, SetupType
from acg_host.pce.pcep.framing import read_header, read_objects
from acg_host.pce.pcep.opening import Open, Timers, read_open, write_open
from acg_host.pce.pcep.route_objects import (
    Exclusion,
    Ipv4Hop,
    Segment,
    ero,
    read_exclusions,
    read_hops,
)
from tests.pce import wire
from tests.support import seeds

ENDS = ("192.0.2.1", "192.0.2.6")
ATTRIBUTES = (
    wire.lspa(8, 7),
    wire.bandwidth(1e8),
    wire.bound(wire.DELAY, 8000),
    wire.minimise(wire.TE, computed=True),
    wire.function(1),
    wire.iro(wire.ipv4("192.0.2.4", True)),
    wire.xro(wire.ipv4("192.0.2.2", attribute=1), wire.srlg(17, True)),
)
SAMPLES = [
    wire.message(wire.OPEN, wire.open_object()),
    wire.message(wire.PCREQ, wire.request(1, *ENDS, *ATTRIBUTES)),
    wire.message(wire.PCREQ, wire.svec(1, 1, 2), wire.request(1, *ENDS), wire.request(2, *ENDS)),
    wire.message(wire.PCREQ, wire.request(3, *ENDS, wire.route([16006], wire.RRO), flags=8)),
    wire.message(wire.PCRPT, wire.report(1, ENDS, [16004, 16006], *ATTRIBUTES, name="GOLD")),
    wire.message(wire.PCRPT, wire.report(2, ENDS, ["192.0.2.2", "192.0.2.5"], sr=False)),
    wire.message(wire.PCNTF, wire.obj(12, bytes([0, 0, 1, 1])), wire.rp(1)),
    wire.message(wire.PCERR, wire.srp(1), wire.obj(wire.ERROR, bytes([0, 0, 19, 1]))),
]


def only(data):
    (item,) = read_objects(data)
    return item


def damaged(rng):
    """A sample with bytes changed, cut or repeated, under a header of the right length."""
    sample = rng.choice(SAMPLES)
    body = bytearray(sample[4:])
    for _ in range(rng.randint(1, 4)):
        at = rng.randrange(len(body) or 1)
        if rng.random() < 0.85:
            body[at : at + 1] = [rng.choice([0, 1, 4, 0x7F, 0x80, 0xFF, rng.randrange(256)])]
        else:
            body[at : at + rng.choice([0, 4, 8])] = body[: rng.choice([0, 4, 12])]
    return wire.message(sample[1], bytes(body))


def test_a_request_is_read_whole():
    request = incoming.read_request(read_objects(SAMPLES[1][4:]))
    assert request[:4] == (1, 0, SetupType.SEGMENT_ROUTING, ENDS)
    lspa, bandwidth, delay, objective, _, iro, xro = request.attributes
    assert read_lspa(lspa) == Lspa(8, 7, 0, 7, False)
    assert read_bandwidth(bandwidth) == 1e8
    assert read_metric(delay) == Metric(wire.DELAY, 8000, bound=True)
    assert read_metric(objective) == Metric(wire.TE, 0, computed=True)
    assert read_hops(iro) == (Ipv4Hop("192.0.2.4", loose=True),)
    assert read_exclusions(xro) == (
        Exclusion(False, "192.0.2.2/32", "node"),
        Exclusion(True, srlg=17),
    )


def test_a_message_splits_into_its_requests_or_reports():
    svec, *requests = incoming.split_requests(read_objects(SAMPLES[2][4:]))
    assert incoming.read_svec(svec)[:2] == ((1, 2), Diversity.LINK)
    assert [incoming.read_request(group).request_id for group in requests] == [1, 2]
    bare = wire.lsp(9, ENDS) + wire.route([])
    groups = incoming.split_reports(read_objects(bare + SAMPLES[4][4:] + bare))
    assert [incoming.read_report(group).lsp.plsp_id for group in groups] == [9, 1, 9]


def test_what_a_route_measures_is_not_taken_for_what_is_asked_of_it():
    actual = wire.bandwidth(5), wire.minimise(wire.DELAY), wire.route([16005], wire.RRO)
    intended = wire.bandwidth(7), wire.minimise(wire.TE)
    report = incoming.read_report(read_objects(wire.report(1, ENDS, [], *actual, *intended)))
    assert report.attributes == tuple(map(only, intended))


def test_rounding_to_32_bits_never_tightens_a_limit():
    assert read_metric(only(wire.bound(wire.LOSS, 0.7))).value == 0.7
    assert read_bandwidth(only(wire.bandwidth(12.5e9))) == 12_499_999_744


def test_an_error_can_also_lead_its_message_as_pathd_needs():
    about = read_objects(wire.rp(5))
    for leading, classes in (
        (False, [wire.RP, wire.ERROR]),
        (True, [wire.ERROR, wire.RP, wire.ERROR]),
    ):
        sent = wire.Received(outgoing.error(Error.UNSUPPORTED_PARAMETER, about, leading=leading))
        assert ([each[0] for each in sent.objects], sent.error, sent.number) == (classes, (4, 4), 5)


def test_hops_come_back_as_they_were_written():
    segments = (Segment(16003, "192.0.2.3"), Segment(15000, "", ENDS), Segment(1048575))
    for hops in (segments, (Ipv4Hop("198.51.100.2"),), ()):
        assert read_hops(ero(hops)) == hops
    sent = wire.Received(outgoing.update(4, 2, SetupType.SEGMENT_ROUTING, segments, []))
    assert (sent.number, sent.plsp_id, sent.hops) == (4, 2, [16003, 15000, 1048575])


@pytest.mark.parametrize(
    ("written", "read"),
    [
        (wire.open_object(msd=6), Open(Timers(30, 120), True, True, 6)),
        (wire.open_object(0, 9, None, None), Open(Timers(0, 0))),
        (wire.open_object(1, 4, 0, None, wire.tlv(26, b"\0\0\0\5")), Open((1, 4), True, False, 5)),
        (write_open(Timers(30, 120), 300)[4:], Open(Timers(30, 120), True, True, None)),
    ],
)
def test_an_open_gives_timers_and_capabilities(written, read):
    assert read_open(read_objects(written)) == read


@pytest.mark.parametrize(
    ("tlvs", "error"),
    [
        (wire.tlv(34, b"\0\0\0\1\1\0\0\0"), Error.SR_CAPABILITY_MISSING),
        (wire.tlv(34, b"\0\0\0\1\3\0\0\0"), Error.MISMATCHED_SETUP_TYPE),
        (wire.tlv(34, b"\0\0\0\0"), Error.MALFORMED_OBJECT),
        (wire.tlv(26, bytes(4)), Error.MSD_IS_ZERO),
    ],
)
def test_a_faulty_capability_has_its_own_error(tlvs, error):
    with pytest.raises(Refusal) as refusal:
        read_open(read_objects(wire.open_object(msd=None, tlvs=tlvs)))
    assert refusal.value.error == error


def read_everything(data):
    kind, length = read_header(data[:4])
    assert length == len(data) - 4
    objects = read_objects(data[4:])
    if kind == wire.OPEN:
        return [read_open(objects)]
    if kind == wire.PCRPT:
        return list(map(incoming.read_report, incoming.split_reports(objects)))
    if kind == wire.PCREQ:
        return [
            incoming.read_svec(group)
            if group and group[0].object_class == wire.SVEC
            else incoming.read_request(group)
            for group in incoming.split_requests(objects)
        ]
    return [incoming.read_errors(objects), incoming.cancelled_requests(objects)]


def test_a_damaged_message_is_read_or_refused_and_nothing_else():
    read = 0
    for seed in seeds(4000):
        with contextlib.suppress(Malformed, Refusal):
            read += bool(read_everything(damaged(random.Random(seed))))
    assert 0.2 < read / len(seeds(4000)) < 0.8


def test_all_that_pathd_and_opendaylight_were_seen_to_send_is_read(data):
    lines = [
        line.split() for log in data.glob("pcep/*.txt") for line in log.read_text().split("\n")
    ]
    sent = [bytes.fromhex(words[3]) for words in lines if words[1:2] == ["pcc>"]]
    found = [each for message in sent for each in read_everything(message)]
    names = {each.lsp.name for each in found if isinstance(each, incoming.Report)}
    assert {"GOLD-CP", "pcc_127.0.0.3_tunnel_1"} <= names
