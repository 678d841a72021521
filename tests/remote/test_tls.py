"""Who may connect, and what each who may not is told."""

import contextlib
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from datetime import UTC, datetime, timedelta

import grpc
import pytest
from grpc_health.v1 import health, health_pb2, health_pb2_grpc

import acg_host as acg
from acg_host.runtime import dial, listen
from acg_host.runtime.transport import check_address, read_tls
from tests.runtime.faults.rig import REQUEST, dialled, make_tls
from tests.support import plugins_file

LONG_AGO = datetime.now(UTC) - timedelta(1000)


@pytest.fixture
def keys(tmp_path):
    return tmp_path / "keys"


@pytest.fixture
def vendor(keys):
    return make_tls(keys, "vendor", ["127.0.0.1"])


@pytest.fixture
def operator(keys):
    return make_tls(keys, "operator")


@contextlib.contextmanager
def listening(tls, address="127.0.0.1:0"):
    allowed = [listen.AllowList(["operator"])] if tls else []
    server = grpc.server(ThreadPoolExecutor(2), [], allowed, [("grpc.so_reuseport", 0)])
    health_pb2_grpc.add_HealthServicer_to_server(health.HealthServicer(), server)
    address = listen.listen(server, address, tls, insecure=False)
    server.start()
    try:
        yield address
    finally:
        server.stop(0).wait()


@pytest.fixture
def refusal(tmp_path):
    """What a host is told when it dials such a server with such a certificate."""

    def refusal(server, client):
        with listening(server) as address:
            entry = {"name": "vendor", **dialled(address, client)}
            with (
                acg.Host(plugins_file(tmp_path, entry, installed=False)) as host,
                pytest.raises(acg.PluginError, match='"vendor" cannot be reached') as caught,
            ):
                host.answer(REQUEST)
        return str(caught.value)

    return refusal


def is_served(address, tls):
    with dial.open_channel(address, tls) as channel:
        reply = health_pb2_grpc.HealthStub(channel).Check(health_pb2.HealthCheckRequest(), 30)
    return reply.status == reply.SERVING


def test_an_allowed_client_is_served_under_the_name_it_expects(keys, operator):
    with listening(make_tls(keys, "vendor", ["pce.example"])) as address:
        assert is_served(address, replace(operator, server_name="pce.example"))


def test_no_client_certificate(refusal, vendor):
    assert "no client certificate" in refusal(vendor, None)


def test_tls_without_a_client_certificate_is_not_served(vendor):
    credentials = grpc.ssl_channel_credentials(vendor.ca.read_bytes())
    with (
        listening(vendor) as address,
        grpc.secure_channel(address, credentials, [("grpc.enable_http_proxy", 0)]) as channel,
        pytest.raises(grpc.RpcError, match="UNAVAILABLE"),
    ):
        health_pb2_grpc.HealthStub(channel).Check(health_pb2.HealthCheckRequest(), 30)


def test_a_client_from_the_wrong_ca(refusal, vendor, tmp_path):
    stranger = replace(make_tls(tmp_path / "other", "operator"), ca=vendor.ca)
    words = refusal(vendor, stranger)
    assert "refused the client certificate" in words
    assert 'wrong CA ("other CA")' in words


def test_a_server_from_the_wrong_ca(refusal, operator, tmp_path):
    stranger = replace(make_tls(tmp_path / "other", "vendor", ["127.0.0.1"]), ca=operator.ca)
    assert "server's certificate is from the wrong CA" in refusal(stranger, operator)


def test_an_expired_client_certificate(refusal, vendor, keys):
    expired = make_tls(keys, "operator", start=LONG_AGO)
    assert f"client certificate {expired.certificate} expired on" in refusal(vendor, expired)


def test_an_expired_server_certificate(refusal, operator, keys):
    expired = make_tls(keys, "vendor", ["127.0.0.1"], start=LONG_AGO)
    assert "server's certificate expired on" in refusal(expired, operator)


def test_a_server_with_the_wrong_name(refusal, operator, keys):
    words = refusal(make_tls(keys, "vendor", ["pce.example"]), operator)
    assert 'wrong name: it is for pce.example, not "127.0.0.1"' in words


def test_a_client_certificate_cannot_serve(refusal, operator, keys):
    posing = replace(operator, server_name="vendor")
    assert "names no host" in refusal(make_tls(keys, "vendor"), posing)


def test_a_client_that_is_not_on_the_list(refusal, vendor, keys):
    assert '"rival" is not on the server\'s allow-list' in refusal(vendor, make_tls(keys, "rival"))


def test_a_server_without_tls(refusal, operator):
    assert "does not speak TLS" in refusal(None, operator)


def test_a_port_in_use_is_bad_input():
    with listening(None) as address, pytest.raises(acg.InputError, match="in use"):
        listening(None, address).__enter__()


def test_each_unusable_file_is_named(vendor, operator, tmp_path):
    for tls, words in [
        (replace(vendor, key=operator.key), "operator.key is not the key of"),
        (replace(vendor, ca=vendor.key), "vendor.key is not a PEM certificate"),
        (replace(vendor, certificate=tmp_path / "lost.pem"), "lost.pem cannot be read"),
    ]:
        with pytest.raises(acg.InputError, match=words):
            read_tls(tls)


@pytest.mark.parametrize(
    "address", ["0.0.0.0:1", "[::]:1", "192.0.2.1:1", "pce.example:1", "127.0.0.1.example:1"]
)
def test_plaintext_beyond_loopback_must_be_asked_for(address, operator):
    with pytest.raises(acg.InputError, match=r"Plaintext is refused.*--insecure"):
        check_address(address, None, insecure=False)
    check_address(address, None, insecure=True)
    check_address(address, operator, insecure=False)


def test_both_sides_ask_before_they_open_a_socket(monkeypatch):
    monkeypatch.setattr("acg_host.runtime.transport.is_local", lambda address: False)
    with pytest.raises(acg.InputError, match="Plaintext is refused"):
        dial.open_channel("127.0.0.1:0")
    with pytest.raises(acg.InputError, match="Plaintext is refused"):
        listen.listen(None, "127.0.0.1:0", None, insecure=False)


@pytest.mark.parametrize(
    "address", ["7070", "localhost", "localhost:70000", "ipv4:127.0.0.1:1,192.0.2.1:1", "dns:1"]
)
def test_an_address_is_one_host_and_a_port(address):
    with pytest.raises(acg.InputError, match="is not an address"):
        check_address(address, None, insecure=True)
