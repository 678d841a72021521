import json

import pytest
from google.protobuf.json_format import ParseDict

import acg_host as acg
from acg_host.contract import atomic_pb2 as pb
from tests.runtime.faults.rig import REQUEST, ROUTES, dialled, gateway
from tests.support import plugins_file


def test_the_log_holds_each_message_that_the_plugin_received(script, tmp_path):
    log = tmp_path / "audit.jsonl"
    with gateway(script) as served:
        plugins = plugins_file(tmp_path, {"name": "v", **dialled(served.address)}, installed=False)
        with acg.Host(plugins, audit_log=log) as host:
            host.answer(REQUEST, acg.Options(split=True, threads=1))
    records = [json.loads(line) for line in log.read_text().splitlines()]
    received = script.events("Describe", "Open", "Solve", "Check", "Close")[1:]
    assert [record["method"] for record in records] == [call["event"] for call in received]
    assert {(record["plugin"], record["address"]) for record in records} == {("v", served.address)}
    first = ParseDict(records[1]["message"], pb.SolveRequest())
    assert first.tasks[0].costs.data == ROUTES.metrics["cost"].tobytes()
    assert log.stat().st_mode & 0o777 == 0o600


def test_a_message_that_cannot_be_recorded_is_not_sent(script, tmp_path):
    log = tmp_path / "audit.jsonl"
    plugins = plugins_file(tmp_path, {"name": "v", **script.launch}, installed=False)
    with acg.Host(plugins, audit_log=log) as host:
        host.answer(REQUEST)
        log.unlink()
        log.mkdir()
        with pytest.raises(acg.InputError, match=r"audit log .* cannot be written"):
            host.answer(REQUEST)
    assert len(script.events("Solve")) == 1
