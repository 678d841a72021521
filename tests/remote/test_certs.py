from datetime import UTC, datetime, timedelta

import pytest
from cryptography import x509

from acg_host import InputError
from acg_host.remote import certs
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
