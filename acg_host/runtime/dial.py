"""Channels to an address."""

import grpc

from acg_host.runtime.entry import Tls

MAX_REPLY = 64 << 20

_OPTIONS = (
    ("grpc.enable_http_proxy", 0),  # http_proxy would capture even localhost
    ("grpc.enable_retries", 0),
    ("grpc.use_local_subchannel_pool", 1),  # a new channel is a new connection
    ("grpc.max_receive_message_length", MAX_REPLY),
    ("grpc.initial_reconnect_backoff_ms", 100),
    ("grpc.max_reconnect_backoff_ms", 1000),
)


def open_channel(address: str, tls: Tls | None = None, insecure: bool = False) -> grpc.Channel:
    # tonic rejects the authority that grpcio derives from a socket's path.
    return grpc.insecure_channel(address, (*_OPTIONS, ("grpc.default_authority", "localhost")))


def explain_failure(address: str, tls: Tls | None, error: grpc.RpcError) -> str:
    """Why a dial failed, and what to do."""
    return f"{error.details()}. Check that it listens at {address}."
