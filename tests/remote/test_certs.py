from datetime import UTC, datetime, timedelta

import pytest
from cryptography import x509
from cryptography.hazmat.primitives import hashes
from cryptography.hazmat.primitives.asymmetric import ec, rsa
from cryptography.hazmat.primitives.serialization import Encoding, NoEncryption, PrivateFormat

import acg_host as acg
from acg_host import InputError
from acg_host.remote import certs
from tests.runtime.faults.rig import make_tls
from tests.service.rig import EASY, served
from tests.support import run_acg


def test_keys_are_for_their_owner_only_whatever_the_umask(tmp_path):
    folder, out = tmp_path / "keys", tmp_path / "out"
    assert run_acg("certs", "ca", folder, umask=0).returncode == 0
    options = "--host", "pce.example", "--host", "::1", "--days", 2, "--out", out
    assert run_acg("certs", "issue", folder, "pce", *options, umask=0).returncode == 0
    assert {key.stat().st_mode & 0o777 for key in (folder / "ca.key", out / "pce.key")} == {0o600}

    ca, pce = (
        x509.load_pem_x509_certificate(path.read_bytes())
        for path in (folder / "ca.pem", out / "pce.pem")
    )
    pce.verify_directly_issued_by(ca)
    hosts = pce.extensions.get_extension_for_class(x509.SubjectAlternativeName).value
    assert [str(host.value) for host in hosts] == ["pce.example", "::1"]
    assert pce.not_valid_after_utc <= datetime.now(UTC) + timedelta(2)


def test_nothing_is_overwritten(tmp_path):
    certs.make_ca(tmp_path)
    certs.issue(tmp_path, "pce").key.unlink()
    before = {path: path.read_bytes() for path in tmp_path.iterdir()}
    with pytest.raises(InputError, match="never overwritten"):
        certs.make_ca(tmp_path)
    with pytest.raises(InputError, match="never overwritten"):
        certs.issue(tmp_path, "pce")
    assert {path: path.read_bytes() for path in tmp_path.iterdir()} == before


@pytest.mark.parametrize(
    ("name", "hosts", "words"),
    [
        ("../pce", [], "cannot name a certificate"),
        ("ca", [], "cannot name a certificate"),
        ("pce", ["pce.example:7070"], "with no port"),
    ],
)
def test_a_bad_name_or_host_is_refused(tmp_path, name, hosts, words):
    certs.make_ca(tmp_path)
    with pytest.raises(InputError, match=words):
        certs.issue(tmp_path, name, hosts)
    assert sorted(path.name for path in tmp_path.iterdir()) == ["ca.key", "ca.pem"]


def test_issuing_without_a_ca_says_how_to_make_one(tmp_path):
    with pytest.raises(InputError, match="acg certs ca"):
        certs.issue(tmp_path, "pce")


def outside_ca(folder, key, key_id, signs=True):
    name, now = x509.Name.from_rfc4514_string("CN=Outside"), datetime.now(UTC)
    draft = x509.CertificateBuilder(
        name, name, key.public_key(), 1, now - timedelta(1), now + timedelta(1)
    ).add_extension(x509.BasicConstraints(signs, None), True)
    if key_id:
        draft = draft.add_extension(x509.SubjectKeyIdentifier(key_id), False)
    (folder / "ca.pem").write_bytes(draft.sign(key, hashes.SHA256()).public_bytes(Encoding.PEM))
    secret = key.private_bytes(Encoding.PEM, PrivateFormat.PKCS8, NoEncryption())
    (folder / "ca.key").write_bytes(secret)


@pytest.mark.parametrize(("kind", "key_id"), [("ec", b"not sha-1"), ("ec", None), ("rsa", b"\1")])
def test_certificates_from_an_outside_ca_are_accepted(gated_host, tmp_path, kind, key_id):
    if kind == "rsa":
        outside_ca(tmp_path, rsa.generate_private_key(65537, 2048), key_id)
    else:
        outside_ca(tmp_path, ec.generate_private_key(ec.SECP384R1()), key_id)
    ours, theirs = make_tls(tmp_path, "server", ["127.0.0.1"]), make_tls(tmp_path, "client")
    with (
        served(gated_host, tls=ours, allow=["client"]) as server,
        acg.Client(server.address, **vars(theirs)) as client,
    ):
        assert client.answer(EASY).cost == 5


def test_a_certificate_that_may_not_sign_is_not_used_as_a_ca(tmp_path):
    outside_ca(tmp_path, ec.generate_private_key(ec.SECP256R1()), None, signs=False)
    with pytest.raises(InputError, match="not allowed to sign"):
        certs.issue(tmp_path, "pce")


def test_a_ca_whose_signatures_grpc_cannot_verify_is_refused(tmp_path):
    outside_ca(tmp_path, ec.generate_private_key(ec.SECP256K1()), None)
    with pytest.raises(InputError, match="P-256"):
        certs.issue(tmp_path, "pce")
