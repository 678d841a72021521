"""The network as it changes, and as its updates fail."""

import json

import pytest

import acg_host as acg
from acg_host.pce.ted_source import CommandSource
from tests.pce import wire
from tests.pce.networks import BY_2, BY_3_4, ENDS, SIX, cut, database, write
from tests.pce.test_state import moves


def test_a_bad_update_keeps_the_last_good_network_and_says_so(pce, router):
    router.report(1, BY_2)
    spoilers = [
        lambda: pce.file.write_text(json.dumps(cut((2, 6)))[:3000]),
        lambda: pce.file.write_text(""),
        lambda: write(pce.file, {"ted": {"vertices": [], "edges": []}}),
        pce.file.unlink,
    ]
    for count, spoil in enumerate(spoilers, 1):
        spoil()
        pce.wait_for("keeping the last good network", count)
        assert (router.ask().hops, moves(pce, router)) == (BY_2, [])
    assert pce.metric("network_stale") == 1
    pce.change(cut((2, 6), (4, 6)))
    assert [hops for _, hops in moves(pce, router)] == [[16006]]
    assert pce.metric("network_stale") == 0


def test_the_loss_of_most_links_counts_only_if_it_lasts(pce, router, monkeypatch):
    router.report(1, BY_3_4, ends=("192.0.2.3", "192.0.2.6"))
    pce.updates(router)
    write(pce.file, database(SIX[:2]))
    pce.wait_for("Most links are gone")
    pce.change(database())
    assert moves(pce, router) == []
    monkeypatch.setattr("acg_host.pce.following.DOUBT_SECONDS", 0.1)
    pce.change(database(SIX[:2]))
    assert moves(pce, router) == [(1, [])]


def test_a_command_is_heeded_when_its_output_changes(tmp_path, monkeypatch):
    script = tmp_path / "export.sh"
    source = CommandSource(f"sh '{script}'", 1, acg.read_network)
    good = f"cat '{write(tmp_path / 'ted.json', database())}'"
    script.write_text(good)
    assert (source.poll().arcs, source.poll()) == (16, None)
    monkeypatch.setattr("acg_host.pce.ted_source._COMMAND_SECONDS", 1)
    for text, complaint in [
        (f"{good}; echo no daemon >&2; exit 3", 'status 3, saying "no daemon"'),
        (f"{good} | head -n 9", "the output of --ted-command line 10"),
        ("true", "empty"),
        (f"{good}; sleep 60", "took over 1 s"),
    ]:
        script.write_text(text)
        with pytest.raises(acg.InputError, match=complaint):
            source.poll()
    script.write_text(good)
    assert source.poll().arcs == 16


def test_a_command_still_runs_after_a_cleaner_has_removed_tmpdir(tmp_path, monkeypatch):
    monkeypatch.setattr("tempfile.tempdir", "/tmp/acg-removed-by-a-cleaner")
    command = f"cat '{write(tmp_path / 'ted.json', database())}'"
    assert CommandSource(command, 1, acg.read_network).poll().arcs == 16


TABLE = """\
source,target,igp,Delay (ms),Bandwidth (Gb/s),Source Router ID,Target Router ID,\
source_ip,target_ip,source_node_sid,target_node_sid,source_adj_sid,target_adj_sid
a,z,10,9,10,192.0.2.1,192.0.2.6,10.0.0.1/30,10.0.0.2/30,1,6,24000,24001
a,z,30,1.5,1,192.0.2.1,192.0.2.6,10.0.1.1/30,10.0.1.2/30,1,6,24002,24003
a,b,10,2,10,192.0.2.1,192.0.2.2,10.0.2.1/30,10.0.2.2/30,1,2,,
b,z,10,2,10,192.0.2.2,192.0.2.6,10.0.3.1/30,10.0.3.2/30,2,6,,
"""


def test_a_link_table_carries_addresses_sids_and_units_and_is_followed(start):
    pce = start(TABLE, name="links.csv", directed=False)
    router, fast = pce.router(), wire.minimise(wire.DELAY, computed=True)
    reply = router.ask(fast)
    assert (router.ask().hops, reply.hops, reply.metrics) == ([16006], [24002], {wire.DELAY: 1500})
    assert router.ask(fast, ends=ENDS[::-1]).hops == [24003]
    assert router.ask(fast, sr=False).hops == ["10.0.1.2"]
    assert router.ask(fast, wire.bandwidth(2e8)).hops == [16002, 16006]

    router.report(1, [24002], fast)
    pce.file.write_text(TABLE.replace("30,1.5", "30,15")[:-30])
    pce.wait_for("keeping the last good network")
    assert moves(pce, router) == []
    pce.change(TABLE.replace("30,1.5", "30,15"))
    assert moves(pce, router) == [(1, [16002, 16006])]
