"""Channels to an address."""

import grpc

from acg_host.runtime.entry import Tls
from acg_host.runtime.transport import check_address, is_unix, read_tls

MAX_REPLY = 64 << 20

_OPTIONS = (
    ("grpc.enable_http_proxy", 0),  # http_proxy would capture even localhost
    ("grpc.enable_retries", 0),
    ("grpc.use_local_subchannel_pool", 1),  # a new channel is a new connection
    ("grpc.max_receive_message_length", MAX_REPLY),
    ("grpc.initial_reconnect_backoff_ms", 100),
    ("grpc.max_reconnect_backoff_ms", 1000),
)
# tonic rejects the authority that grpcio derives from a socket's path.
_UNIX_AUTHORITY = ("grpc.default_authority", "localhost")


def open_channel(address: str, tls: Tls | None = None, insecure: bool = False) -> grpc.Channel:
    """Raises InputError for a bad address, bad TLS files, or plaintext beyond loopback."""
    check_address(address, tls, insecure)
    options: list[tuple[str, int | str]] = [*_OPTIONS]
    if tls and tls.server_name:
        options.append(("grpc.ssl_target_name_override", tls.server_name))
    elif is_unix(address):
        options.append(_UNIX_AUTHORITY)
    if tls is None:
        return grpc.insecure_channel(address, options)
    return grpc.secure_channel(address, grpc.ssl_channel_credentials(*read_tls(tls)), options)


def explain_failure(address: str, tls: Tls | None, error: grpc.RpcError) -> str:
    """Why a dial failed, and what to do. May take a second or two, to try a handshake."""
    code, details = error.code(), (error.details() or "")[:500].rstrip(".")
    if code in (grpc.StatusCode.PERMISSION_DENIED, grpc.StatusCode.UNAUTHENTICATED):
        return f"{details}."
    if code == grpc.StatusCode.DEADLINE_EXCEEDED:
        return f"nothing answered in time at {address}. Check that its server is running."
    if code == grpc.StatusCode.UNAVAILABLE and (tls or not is_unix(address)):
        from acg_host.runtime.handshake import diagnose

        if diagnosis := diagnose(address, tls):
            return diagnosis
    return f"{details}. Check that it listens at {address}."
