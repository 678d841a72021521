"""tshark decodes every kind of message that the PCE sends, with the values that were meant."""

import pytest

from tests.interop.tshark import decode
from tests.pce import wire
from tests.pce.networks import ENDS, cut, database, interface
from tests.pce.rig import Running


@pytest.fixture
def pce(host, tmp_path):
    yield (running := Running(host, tmp_path, max_lsps=2))
    running.stop()


def test_every_kind_of_message(pce, tmp_path, monkeypatch):
    monkeypatch.setattr("acg_host.pce.requests.SYNC_SECONDS", 0.1)
    router, expected = pce.router(), []

    def expect(message, kind, fields):
        expected.append((message.raw, {"msg": kind} | fields))

    opening = {"obj.open.keepalive": 30, "obj.open.deadtime": 120, "pst_capability.pst": "0 1"}
    opening |= {"stateful-pce-capability.lsp-update": 1, "of_code": "1 6 9"}
    opening |= {"stateful-pce-capability.lsp-instantiation": 0}
    expect(router.heard[0], wire.OPEN, opening)
    expect(router.heard[1], wire.KEEPALIVE, {"msg_length": 4})

    fast, unknown = wire.bound(wire.DELAY, 7000, computed=True), wire.bound(99, 1, required=False)
    labels = {"subobj.sr.sid.label": "16004 16006", "subobj.sr.nai.ipv4node": "192.0.2.4 192.0.2.6"}
    reply = {"obj.rp.requested_id_number": "0x00000001", "pst": 1, "obj.of.code": 1}
    reply |= {"obj.metric.metric_value": "1 1500", "obj.hdr.flags.i": "0 0 0 1 0"}
    expect(router.ask(fast, unknown, flags=0x80), wire.PCREP, reply | labels)
    hops = {"subobj.ipv4.ipv4": f"{interface(2, 1)} {interface(6, 2)}", "subobj.ipv4.l": "0 0"}
    expect(router.ask(sr=False), wire.PCREP, hops)
    blamed = {"no.path.flags.c": 1, "bandwidth": "2e+09"}
    expect(router.ask(wire.bandwidth(2e9)), wire.PCREP, blamed)
    lost = {"no_path_tlvs.unk_dest": 1, "no_path_tlvs.unk_src": 0, "no_path_tlvs.pce": 0}
    expect(router.ask(ends=(ENDS[0], "203.0.113.9")), wire.PCREP, lost)

    expect(router.ask(wire.obj(200, bytes(4))), wire.PCERR, {"error.type": 3, "error.value": 1})
    router.send(wire.PCREQ, wire.svec(wire.LINK, 20, 21), wire.request(20, *ENDS))
    expect(router.receive(), wire.PCERR, {"error.type": 7, "request_id": 21})

    router.report(7, [], wire.bound(wire.DELAY, 2000), wire.bandwidth(1e6), wire.lspa(8))
    update = {"obj.lsp.plsp-id": 7, "obj.lsp.flags.delegate": 1, "pst": 1, "bandwidth": "1e+06"}
    update |= {"obj.lspa.exclude_any": "0x00000008"}
    expect(router.receive(), wire.PCUPD, update | labels | {"obj.srp.id-number": 1})
    pce.change(cut((3, 4)))
    withdrawal = {"obj.srp.id-number": 2, "subobj.sr.sid.label": ""}
    expect(router.receive(), wire.PCUPD, update | withdrawal)

    ted = database()
    ted["ted"]["subnets"].clear()  # and so the node SIDs
    pce.change(ted)
    adjacencies = {"subobj.sr.sid.label": "15002 15003 15004"}
    adjacencies |= {"subobj.sr.nai.remoteipv4addr": "10.0.2.2 10.0.3.2 10.0.4.2"}
    expect(router.receive(), wire.PCUPD, update | adjacencies)

    for number in (8, 9):
        router.report(number, [], delegate=False)
    notice = {"notification.value1": 4, "obj.notification.value": "0x01"}
    expect(router.receive(), wire.PCNTF, notice)
    expect(router.receive(), wire.CLOSE, {"obj.close.reason": 1})

    messages, meant = zip(*expected, strict=True)
    for decoded, fields in zip(decode(messages, tmp_path), meant, strict=True):
        read = {name: " ".join(decoded.get(name, ())) for name in fields}
        assert read == {name: str(value) for name, value in fields.items()}
