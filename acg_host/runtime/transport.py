"""What dialling and listening share: addresses, the rule on plaintext, pings and TLS files."""

import ipaddress
import re
from pathlib import Path

from acg_host.model.errors import InputError
from acg_host.runtime.entry import Tls

# Narrower than gRPC's own syntax, whose other schemes could hide a second host in an address.
_HOST_AND_PORT = re.compile(r"(?:\[([0-9a-fA-F:.]+)\]|([A-Za-z0-9_.-]+)):([0-9]{1,5})")
_SCHEMES = ("dns", "ipv4", "ipv6", "unix-abstract", "vsock", "xds")
_NOT_IN_PATH = re.compile("[\0\ud800-\udfff]")  # the second are bytes that are not UTF-8

PINGS_WELCOME = ("acg-keepalive", "permitted")
"""In the trailers of a health check, from a server that takes a ping each second."""

SLOW_LINK_PING_TIMEOUT = 60
"""Seconds. A ping queues behind all that was sent before it, which can be megabytes."""


def ping_options(after: float, timeout: float) -> list[tuple[str, int]]:
    """For a side that pings `after` seconds of silence, and hangs up `timeout` seconds later."""
    return [
        ("grpc.keepalive_time_ms", int(1000 * after)),
        ("grpc.keepalive_timeout_ms", int(1000 * timeout)),
        ("grpc.http2.ping_timeout_ms", int(1000 * timeout)),  # which newer releases go by
        ("grpc.keepalive_permit_without_calls", 1),
        ("grpc.http2.max_pings_without_data", 0),
    ]


def is_unix(address: str) -> bool:
    return address.startswith("unix:")


def host_and_port(address: str) -> tuple[str, int]:
    match = _HOST_AND_PORT.fullmatch(address)
    if not match or int(match[3]) > 65535 or match[2] in _SCHEMES:
        raise InputError(
            f'"{address}" is not an address. Give HOST:PORT, as in 127.0.0.1:7000, or unix:PATH.'
        )
    return match[1] or match[2], int(match[3])


def is_local(address: str) -> bool:
    """Judged without DNS, which could answer differently the next time."""
    if is_unix(address):
        return True
    host = host_and_port(address)[0]
    try:
        return ipaddress.ip_address(host).is_loopback
    except ValueError:
        return host.lower() == "localhost"


def check_address(address: str, tls: Tls | None, insecure: bool) -> None:
    """Plaintext may leave this machine only if that was asked for by name."""
    if is_unix(address) and _NOT_IN_PATH.search(address):
        raise InputError(f"{address!a} is not UTF-8 text. Give the socket another path.")
    if not is_local(address) and tls is None and not insecure:
        raise InputError(
            f"Plaintext is refused at {address}, which is beyond loopback. Use mutual TLS "
            "(`acg certs` makes the files), or ask for plaintext with --insecure, which is "
            "`insecure: true` in a plugins file."
        )


def read_tls(tls: Tls) -> tuple[bytes, bytes, bytes]:
    """The CA, the key and the certificate. gRPC would reject a bad one without saying which."""
    import ssl

    ca, key, certificate = _read(tls.ca), _read(tls.key), _read(tls.certificate)
    context = ssl.SSLContext(ssl.PROTOCOL_TLS_CLIENT)
    for path in (tls.ca, tls.certificate):
        try:
            context.load_verify_locations(path)
        except ssl.SSLError:
            raise InputError(f"{path} is not a PEM certificate. `acg certs` makes one.") from None
    try:
        context.load_cert_chain(tls.certificate, tls.key, password=b"")
    except ssl.SSLError:
        raise InputError(
            f"{tls.key} is not the key of {tls.certificate}. Give the unencrypted PEM key that was "
            "made with it."
        ) from None
    return ca, key, certificate


def _read(path: Path) -> bytes:
    try:
        return path.read_bytes()
    except OSError as error:
        raise InputError(
            f"{path} cannot be read: {error.strerror}. `acg certs` makes the TLS files."
        ) from None
