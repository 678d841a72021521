"""A small certificate authority: one key that signs certificates for servers and clients."""

import contextlib
import ipaddress
import os
import re
from collections.abc import Sequence
from datetime import UTC, datetime, timedelta
from pathlib import Path
from typing import NamedTuple, TypeVar

from cryptography import x509
from cryptography.exceptions import UnsupportedAlgorithm
from cryptography.hazmat.primitives import hashes, serialization
from cryptography.hazmat.primitives.asymmetric import ec, ed25519, rsa
from cryptography.x509.oid import ExtendedKeyUsageOID

from acg_host.model.errors import InputError

_SKEW = timedelta(minutes=5)  # the other side's clock may be behind
_NAME = re.compile(r"[A-Za-z0-9][A-Za-z0-9_.@-]{0,63}")
_DNS_NAME = re.compile(r"(\*\.)?[A-Za-z0-9_-]{1,63}(\.[A-Za-z0-9_-]{1,63})*")

_CURVES = ("secp256r1", "secp384r1", "secp521r1")  # gRPC verifies no others, and no Ed448
_CaKey = ec.EllipticCurvePrivateKey | rsa.RSAPrivateKey | ed25519.Ed25519PrivateKey
_Extension = TypeVar("_Extension", bound=x509.ExtensionType)


class Files(NamedTuple):
    certificate: Path
    key: Path


def files_of(folder: Path, name: str) -> Files:
    return Files(folder / f"{name}.pem", folder / f"{name}.key")


def make_ca(folder: Path, name: str | None = None, days: int = 3650) -> Files:
    """Writes ca.pem and ca.key. The CA is named after its folder by default."""
    name = name or f"{folder.resolve().name[:15]} CA"
    if len(name.encode()) > 64:
        raise InputError(f'The name "{name}" is too long for a certificate. Keep it to 64 bytes.')
    key = ec.generate_private_key(ec.SECP256R1())
    certificate = (
        _draft(name, key, datetime.now(UTC), days, signs=True)
        .issuer_name(_subject(name))
        .sign(key, hashes.SHA256())
    )
    return _write(files_of(folder, "ca"), certificate, key)


def issue(
    folder: Path,
    name: str,
    hosts: Sequence[str] = (),
    days: int = 365,
    out: Path | None = None,
    start: datetime | None = None,
) -> Files:
    """Writes NAME.pem and NAME.key, signed by the CA in `folder`. Only one with hosts can serve."""
    if not _NAME.fullmatch(name) or name.lower() == "ca":
        raise InputError(
            f'"{name}" cannot name a certificate. Use up to 64 letters, digits and _.@-, '
            'and not "ca".'
        )
    ca, ca_key = _read_ca(folder)
    key = ec.generate_private_key(ec.SECP256R1())
    uses = [ExtendedKeyUsageOID.CLIENT_AUTH] + [ExtendedKeyUsageOID.SERVER_AUTH] * bool(hosts)
    draft = (
        _draft(name, key, start or datetime.now(UTC), days, signs=False)
        .issuer_name(ca.subject)
        .add_extension(x509.ExtendedKeyUsage(uses), False)
        .add_extension(_authority(ca, ca_key), False)
    )
    if hosts:
        draft = draft.add_extension(x509.SubjectAlternativeName(map(_host, hosts)), False)
    digest = None if isinstance(ca_key, ed25519.Ed25519PrivateKey) else hashes.SHA256()
    return _write(files_of(out or folder, name), draft.sign(ca_key, digest), key)


def _authority(ca: x509.Certificate, key: _CaKey) -> x509.AuthorityKeyIdentifier:
    """It must repeat the id that the CA gave its key, however derived (RFC 5280, 4.2.1.2)."""
    if identifier := _extension(ca, x509.SubjectKeyIdentifier):
        return x509.AuthorityKeyIdentifier.from_issuer_subject_key_identifier(identifier)
    return x509.AuthorityKeyIdentifier.from_issuer_public_key(key.public_key())


def _extension(certificate: x509.Certificate, kind: type[_Extension]) -> _Extension | None:
    try:
        return certificate.extensions.get_extension_for_class(kind).value
    except x509.ExtensionNotFound:
        return None


def _subject(name: str) -> x509.Name:
    return x509.Name([x509.NameAttribute(x509.NameOID.COMMON_NAME, name)])


def _draft(
    name: str, key: ec.EllipticCurvePrivateKey, start: datetime, days: int, signs: bool
) -> x509.CertificateBuilder:
    usage = x509.KeyUsage(
        digital_signature=not signs,
        key_cert_sign=signs,
        crl_sign=signs,
        content_commitment=False,
        key_encipherment=False,
        data_encipherment=False,
        key_agreement=False,
        encipher_only=False,
        decipher_only=False,
    )
    return (
        x509.CertificateBuilder()
        .subject_name(_subject(name))
        .public_key(key.public_key())
        .serial_number(x509.random_serial_number())
        .not_valid_before(start - _SKEW)
        .not_valid_after(start + timedelta(days))
        .add_extension(x509.BasicConstraints(signs, 0 if signs else None), True)
        .add_extension(usage, True)
        .add_extension(x509.SubjectKeyIdentifier.from_public_key(key.public_key()), False)
    )


def _host(host: str) -> x509.GeneralName:
    try:
        return x509.IPAddress(ipaddress.ip_address(host))
    except ValueError:
        if not _DNS_NAME.fullmatch(host):
            raise InputError(
                f'"{host}" is not a host. Give a DNS name in ASCII or an IP address, with no port.'
            ) from None
        return x509.DNSName(host)


def _read_ca(folder: Path) -> tuple[x509.Certificate, _CaKey]:
    files, advice = files_of(folder, "ca"), f"`acg certs ca {folder}` makes a CA."
    try:
        certificate = x509.load_pem_x509_certificate(files.certificate.read_bytes())
        key = serialization.load_pem_private_key(files.key.read_bytes(), None)
        matching, signs = key.public_key() == certificate.public_key(), _may_sign(certificate)
    except OSError as error:
        raise InputError(f"{error.filename} cannot be read: {error.strerror}. {advice}") from None
    except (ValueError, TypeError, UnsupportedAlgorithm, x509.DuplicateExtension):
        raise InputError(f"{folder}: ca.pem or ca.key is damaged or encrypted. {advice}") from None
    if not matching:
        raise InputError(f"{files.key} is not the key of ca.pem. {advice}")
    odd_curve = isinstance(key, ec.EllipticCurvePrivateKey) and key.curve.name not in _CURVES
    if odd_curve or not isinstance(key, _CaKey):
        raise InputError(
            f"{files.key} is not an RSA, P-256, P-384, P-521 or Ed25519 key, so gRPC would accept "
            f"nothing that it signs. {advice}"
        )
    if not signs:
        raise InputError(f"{files.certificate} is not allowed to sign certificates. {advice}")
    if certificate.not_valid_after_utc < datetime.now(UTC):
        raise InputError(f"{files.certificate} has expired. Make a new CA in another folder.")
    return certificate, key


def _may_sign(certificate: x509.Certificate) -> bool:
    usage = _extension(certificate, x509.KeyUsage)
    constraints = _extension(certificate, x509.BasicConstraints)
    return (not usage or usage.key_cert_sign) and (not constraints or constraints.ca)


def _write(files: Files, certificate: x509.Certificate, key: ec.EllipticCurvePrivateKey) -> Files:
    pem = serialization.Encoding.PEM
    secret = key.private_bytes(pem, serialization.PrivateFormat.PKCS8, serialization.NoEncryption())
    for path in filter(os.path.lexists, files):
        raise InputError(f"{path} exists and is never overwritten. Move it, or use another folder.")
    try:
        files.key.parent.mkdir(parents=True, exist_ok=True)
        with contextlib.ExitStack() as undo:  # half a pair would stand in the way of the next try
            _create(files.key, secret, 0o600, undo)
            _create(files.certificate, certificate.public_bytes(pem), 0o644, undo)
            undo.pop_all()
    except OSError as error:
        raise InputError(
            f"{error.filename or files.key} cannot be written: {error.strerror}. "
            "Use another folder."
        ) from None
    return files


def _create(path: Path, data: bytes, mode: int, undo: contextlib.ExitStack) -> None:
    """The mode is set at creation, so a key is never readable by others even for a moment."""
    with os.fdopen(os.open(path, os.O_WRONLY | os.O_CREAT | os.O_EXCL, mode), "wb") as file:
        undo.callback(path.unlink)
        file.write(data)
