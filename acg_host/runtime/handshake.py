"""Finds out why a connection failed. gRPC says little more than that it was closed."""

import contextlib
import socket
import ssl
from collections.abc import Iterator
from datetime import UTC, datetime

from cryptography import x509

from acg_host.contract.unix_socket import path_of
from acg_host.runtime.entry import Tls
from acg_host.runtime.transport import host_and_port, is_unix

_TIMEOUT = 2
_HTTP2_PREFACE = b"PRI * HTTP/2.0\r\n\r\nSM\r\n\r\n"
# OpenSSL's X509_V_ERR codes.
_WRONG_PURPOSE = 26
_WRONG_NAME = (62, 64)


def diagnose(address: str, tls: Tls | None) -> str | None:
    """Shakes hands with the server step by step. None if that shows nothing wrong."""
    name = (tls and tls.server_name) or (
        "localhost" if is_unix(address) else host_and_port(address)[0]
    )
    try:
        with _connected(address) as plain:
            theirs = _certificate_shown(plain, name)
        if theirs is None:
            advice = "Serve it with TLS, or dial it without."
            return f"{address} does not speak TLS. {advice}" if tls else None
        if tls is None:
            return (
                f"{address} requires mutual TLS, and this side has no client certificate. Give a "
                "CA, a certificate and a key: `tls` in a plugins file, or --ca, --cert and --key."
            )
        with _connected(address) as plain:
            return _mutual_trouble(plain, name, tls, theirs)
    except ConnectionRefusedError:
        return f"nothing listens at {address}. Start its server, or correct the address."
    except socket.gaierror:
        return f"the host of {address} is not known. Correct the address."
    except (OSError, ValueError):
        return None


@contextlib.contextmanager
def _connected(address: str) -> Iterator[socket.socket]:
    if is_unix(address):
        with socket.socket(socket.AF_UNIX) as plain:
            plain.settimeout(_TIMEOUT)
            plain.connect(path_of(address))
            yield plain
    else:
        with socket.create_connection(host_and_port(address), _TIMEOUT) as plain:
            yield plain


def _context() -> ssl.SSLContext:
    context = ssl.SSLContext(ssl.PROTOCOL_TLS_CLIENT)
    context.set_alpn_protocols(["h2"])
    return context


def _certificate_shown(plain: socket.socket, name: str) -> x509.Certificate | None:
    """Unverified, and used only for the words of a message. None if the server speaks plaintext."""
    context = _context()
    context.check_hostname, context.verify_mode = False, ssl.CERT_NONE
    try:
        with context.wrap_socket(plain, server_hostname=name) as secured:
            return x509.load_der_x509_certificate(secured.getpeercert(binary_form=True) or b"")
    except ssl.SSLError as error:
        if error.reason in ("WRONG_VERSION_NUMBER", "RECORD_LAYER_FAILURE"):
            return None
        raise


def _mutual_trouble(
    plain: socket.socket, name: str, tls: Tls, theirs: x509.Certificate
) -> str | None:
    ours = x509.load_pem_x509_certificate(tls.certificate.read_bytes())
    if lapse := _lapse(theirs):
        return f"the server's certificate {lapse}. Its owner must renew it."
    if lapse := _lapse(ours):
        return f"the client certificate {tls.certificate} {lapse}. Have a new one issued."
    context = _context()
    context.load_verify_locations(tls.ca)
    context.load_cert_chain(tls.certificate, tls.key, password=b"")
    try:
        with context.wrap_socket(plain, server_hostname=name) as secured:
            # In TLS 1.3 a client learns that it was refused only when it reads.
            secured.sendall(_HTTP2_PREFACE)
            if secured.recv(1):
                return None
    except ssl.SSLCertVerificationError as error:
        return _distrust(error.verify_code, name, tls, theirs)
    except (ssl.SSLError, ConnectionError):
        pass
    return (
        f"the server refused the client certificate {tls.certificate}, which is from the wrong CA "
        f'("{_common_name(ours.issuer)}"). Use one issued by the CA that the server trusts.'
    )


def _distrust(code: int, name: str, tls: Tls, theirs: x509.Certificate) -> str:
    hosts = ", ".join(
        str(host.value)
        for extension in theirs.extensions
        if isinstance(extension.value, x509.SubjectAlternativeName)
        for host in extension.value
    )
    if code == _WRONG_PURPOSE or (code in _WRONG_NAME and not hosts):
        return "the server's certificate names no host. Its owner must issue one with --host."
    if code in _WRONG_NAME:
        return (
            f'the server\'s certificate has the wrong name: it is for {hosts[:200]}, not "{name}". '
            "Dial it by that name, or give that as `server_name` or --server-name."
        )
    return (
        f'the server\'s certificate is from the wrong CA: "{_common_name(theirs.issuer)}" issued '
        f"it, and only {tls.ca} is trusted. Get the CA's certificate from the server's owner."
    )


def _lapse(certificate: x509.Certificate) -> str | None:
    now = datetime.now(UTC)
    if now > certificate.not_valid_after_utc:
        return f"expired on {certificate.not_valid_after_utc:%Y-%m-%d %H:%M} UTC"
    if now < certificate.not_valid_before_utc:
        return f"is not valid until {certificate.not_valid_before_utc:%Y-%m-%d %H:%M} UTC"
    return None


def _common_name(name: x509.Name) -> str:
    names = name.get_attributes_for_oid(x509.NameOID.COMMON_NAME)
    return str(names[0].value if names else name.rfc4514_string())[:100]
