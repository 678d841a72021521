"""Channels to an address."""

import time
from typing import NamedTuple

import grpc
from google.protobuf.message import Message
from grpc_health.v1 import health_pb2, health_pb2_grpc

from acg_host.model.errors import InputError
from acg_host.runtime.entry import Tls
from acg_host.runtime.forks import no_fork
from acg_host.runtime.transport import (
    PINGS_WELCOME,
    SLOW_LINK_PING_TIMEOUT,
    check_address,
    is_unix,
    ping_options,
    read_tls,
)

MAX_REPLY = 64 << 20
_PING_AFTER, _PING_TIMEOUT = 5, 10  # seconds; their sum is how long a silent server goes unnoticed
_LARGE_UPLOAD = 64 << 10  # bytes; no usable link holds a ping up for long behind fewer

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


def open_channel(
    address: str,
    tls: Tls | None = None,
    insecure: bool = False,
    pings: bool = False,
    slow_link: bool = False,
) -> grpc.Channel:
    """Raises InputError for a bad address, bad TLS files, or plaintext beyond loopback.

    With `pings` it dials again when a connection falls silent. Keep such a channel only if the
    server welcomes them: by default gRPC hangs up on a client that pings during a long call.
    With `slow_link` it waits longer for their answers.
    """
    check_address(address, tls, insecure)
    if is_unix(address) and "," in address:  # gRPC would dial each part as a socket of its own
        raise InputError(f"{address} cannot be dialled. Give the socket a path without a comma.")
    options: list[tuple[str, int | str]] = [*_OPTIONS]
    if pings:
        options += ping_options(_PING_AFTER, SLOW_LINK_PING_TIMEOUT if slow_link else _PING_TIMEOUT)
    if tls and tls.server_name:
        options.append(("grpc.ssl_target_name_override", tls.server_name))
    elif is_unix(address):
        options.append(_UNIX_AUTHORITY)
    with no_fork:
        if tls is None:
            return grpc.insecure_channel(address, options)
        return grpc.secure_channel(address, grpc.ssl_channel_credentials(*read_tls(tls)), options)


def suggests_slow_link(error: grpc.RpcError, sent: Message, began: float) -> bool:
    """Whether a call may have failed only because its own upload held up a ping."""
    lost, lasted = error.code() == grpc.StatusCode.UNAVAILABLE, time.monotonic() - began
    return lost and lasted >= _PING_TIMEOUT and sent.ByteSize() > _LARGE_UPLOAD


def close_channel(channel: grpc.Channel) -> None:
    with no_fork:
        channel.close()


class Health(NamedTuple):
    serving: bool
    welcomes_pings: bool


def check_health(channel: grpc.Channel, timeout: float) -> Health:
    """Raises grpc.RpcError, or ValueError if the channel is closed."""
    with no_fork:
        check = health_pb2_grpc.HealthStub(channel).Check
        reply, call = check.with_call(health_pb2.HealthCheckRequest(), timeout=timeout)
    return Health(reply.status == reply.SERVING, PINGS_WELCOME in call.trailing_metadata())


def explain_failure(address: str, tls: Tls | None, error: grpc.RpcError) -> str:
    """Why a dial failed, and what to do. May take a second or two, to try a handshake."""
    code, details = error.code(), (error.details() or "")[:500].rstrip(".")
    if code in (grpc.StatusCode.PERMISSION_DENIED, grpc.StatusCode.UNAUTHENTICATED):
        return f"{details}."
    if code == grpc.StatusCode.UNIMPLEMENTED:
        return (
            "it does not serve grpc.health.v1.Health. Add the health service of its gRPC library, "
            "or build one from grpc/health/v1/health.proto in github.com/grpc/grpc-proto."
        )
    if code == grpc.StatusCode.DEADLINE_EXCEEDED:
        return f"nothing answered in time at {address}. Check that its server is running."
    if code == grpc.StatusCode.UNAVAILABLE and (tls or not is_unix(address)):
        from acg_host.runtime.handshake import diagnose

        if diagnosis := diagnose(address, tls):
            return diagnosis
    return f"{details}. Check that it listens at {address}."
