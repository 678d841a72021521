"""What a release made public keeps working, and its stored files still open."""

from pathlib import Path

import pytest
from google.protobuf import descriptor_pb2
from grpc_tools import protoc

import acg_host as acg
from acg_host.contract import atomic_pb2, host_pb2
from acg_host.formats.demands.detect import read_placement
from acg_host.pce.policy import read_policy
from acg_host.runtime.discovery import discover
from tests.release.surface import pinned, surface
from tests.support import ROOT

STORED = Path(__file__).with_name("stored")  # add files here, and never edit one


def test_nothing_public_has_gone_or_changed():
    assert not pinned() - surface(), "This would break programs written against a release."


def test_nothing_has_become_public_by_accident():
    assert not surface() - pinned(), "If it is meant, run: python -m tests.release.surface"


@pytest.mark.parametrize(("name", "stubs"), [("atomic", atomic_pb2), ("host", host_pb2)])
def test_the_stubs_are_not_stale(tmp_path, name, stubs):
    folder, out = ROOT / "protos" / "acg" / name / "v1", tmp_path / "descriptors"
    arguments = [f"-Iacg_host/contract={folder}", f"-o{out}", str(folder / f"{name}.proto")]
    assert protoc.main(["protoc", *arguments]) == 0
    (fresh,) = descriptor_pb2.FileDescriptorSet.FromString(out.read_bytes()).file
    messages = list(fresh.message_type)
    for message in messages:
        messages.extend(message.nested_type)
        for field in message.field:
            field.ClearField("json_name")  # which protoc leaves out of Python stubs
    built = descriptor_pb2.FileDescriptorProto.FromString(stubs.DESCRIPTOR.serialized_pb)
    assert built == fresh, "Run: make stubs"


def test_stored_requests_open_whole(host):
    request = acg.read(STORED / "path.yaml")
    assert [str(constraint) for constraint in request.constraints] == [
        "1 <= delay <= 9",
        "end-to-end loss <= 0.01",
        "via B then C",
        "avoid E, link A - C, SRLG 17",
        "bandwidth >= 10 on each link",
        "affinity exclude_any 0x4 include_any 0x3 include_all 0x1",
        "at most 3 labels over igp",
    ]
    assert host.answer(request).nodes == ["A", "B", "C", "D"]
    assert host.answer(acg.read(STORED / "tree.json")).cost == 4
    vendor = acg.Custom("acme.region", {"region": "eu"}, plugin="acme")
    assert list(acg.read(STORED / "vendor.yaml").constraints) == [vendor]


def test_a_stored_plugins_file_opens_whole():
    launched, dialled, larac = discover(STORED / "plugins.yaml")
    assert (launched.command, launched.settings) == (["./solver", "--fast"], {"depth": 3})
    assert (launched.env, list(launched.sha256)) == ({"LICENCE": "x"}, [STORED / "solver"])
    assert (launched.certificates, launched.names, launched.patience) == (False, True, 2)
    assert (dialled.address, dialled.insecure) == ("127.0.0.1:7140", False)
    assert (dialled.tls.key, dialled.tls.server_name) == (STORED / "operator.key", "acme")
    assert (larac.name, larac.preference) == ("larac", 1)


def test_a_stored_pair_opens_whole(host):
    request = acg.read(STORED / "pair.yaml")
    assert (request.disjoint, request.working_first) == ("link", True)
    assert dict(request.max_difference) == {"latency": 6}
    assert list(request.working_constraints) == [acg.Bound("hops", max=2)]
    assert list(request.backup_constraints) == [acg.Include(["B"])]
    assert request.network.arcs == 8
    assert [path.nodes for path in host.answer(request).paths] == [[*"ACD"], [*"ABD"]]


def test_a_stored_matrix_opens_whole():
    request = read_placement(str(STORED / "matrix.yaml"), None)
    assert (request.objective, request.capacity) == ("utilisation", "bandwidth")
    assert list(request.constraints) == [acg.Bound("hops", max=3)]
    video, other = request.demands
    assert (video.name, video.source, video.target, video.bandwidth) == ("video", "A", "C", 6)
    assert list(other.constraints) == [acg.Exclude(["C"])]


def test_a_stored_policy_opens_whole():
    (rule,) = read_policy(STORED / "policy.yaml")
    assert (list(rule.headends), list(rule.endpoints)) == (["A", "192.0.2.0/30"], ["192.0.2.5"])
    assert rule.names.fullmatch("GOLD-1")
    assert not rule.names.fullmatch("SILVER-1")
    vendor = acg.Custom("acme.region", {"region": "eu"})
    assert list(rule.constraints) == [acg.Bound("delay", max="8ms"), vendor]
