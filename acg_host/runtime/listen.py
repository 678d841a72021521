"""A server's port, and who may call it."""

import functools
from collections.abc import Callable, Iterable
from concurrent.futures import ThreadPoolExecutor
from typing import Any

import grpc
from grpc_health.v1 import health, health_pb2_grpc

from acg_host.contract import unix_socket
from acg_host.model.errors import InputError
from acg_host.runtime.entry import Tls
from acg_host.runtime.transport import (
    PINGS_WELCOME,
    SLOW_LINK_PING_TIMEOUT,
    check_address,
    is_unix,
    ping_options,
    read_tls,
)

_HANDLER_KINDS = ("unary_unary", "unary_stream", "stream_unary", "stream_stream")
_LEAST_PING_INTERVAL_MS = 500  # half of what is promised, since pings can bunch up on their way
_PING_AFTER, _PING_TIMEOUT = 10, SLOW_LINK_PING_TIMEOUT  # seconds


def make_server(
    threads: int,
    largest_message: int,
    allow: Iterable[str] | None,
    stalls: grpc.ServerInterceptor,
    most_calls: int | None = None,
) -> tuple[grpc.Server, health.HealthServicer]:
    """One that notices clients which have vanished, and serves health checks."""
    server = grpc.server(
        ThreadPoolExecutor(threads, "acg-rpc"),
        interceptors=[stalls] if allow is None else [AllowList(allow), stalls],
        options=[
            ("grpc.max_receive_message_length", largest_message),
            ("grpc.so_reuseport", 0),
            ("grpc.http2.min_ping_interval_without_data_ms", _LEAST_PING_INTERVAL_MS),
            *ping_options(_PING_AFTER, _PING_TIMEOUT),
        ],
        maximum_concurrent_rpcs=most_calls,
    )
    health_pb2_grpc.add_HealthServicer_to_server(servicer := _Health(), server)
    return server, servicer


class _Health(health.HealthServicer):  # type: ignore[misc]
    def Check(self, request: Any, context: grpc.ServicerContext) -> Any:
        context.set_trailing_metadata((PINGS_WELCOME,))
        return super().Check(request, context)


def listen(server: grpc.Server, address: str, tls: Tls | None, insecure: bool) -> str:
    """Binds, with mutual TLS if given. Returns the address, with the real port in place of 0.

    Make the server with the option grpc.so_reuseport 0, or it shares a port that is in use.
    """
    check_address(address, tls, insecure)
    try:
        with unix_socket.claimed(address):
            if tls is None:
                port = server.add_insecure_port(address)
            else:
                ca, key, certificate = read_tls(tls)
                credentials = grpc.ssl_server_credentials(
                    [(key, certificate)], ca, require_client_auth=True
                )
                port = server.add_secure_port(address, credentials)
    except RuntimeError:
        raise InputError(
            f"Cannot listen at {address}: it is in use, or not this machine's. Choose another."
        ) from None
    return address if is_unix(address) else f"{address.rpartition(':')[0]}:{port}"


def client_name(context: grpc.ServicerContext) -> str | None:
    """The common name in the caller's verified certificate. None in plaintext."""
    names: list[Any] = list(context.auth_context().get("x509_common_name", ()))
    return names[0].decode(errors="replace") if len(names) == 1 else None


def client_of(context: grpc.ServicerContext) -> str:
    """The caller's name, or in plaintext its connection. All on a Unix socket look the same."""
    return client_name(context) or context.peer()


class AllowList(grpc.ServerInterceptor):
    """Refuses every call, health checks included, from a client that is not named."""

    def __init__(self, names: Iterable[str]) -> None:
        self._names = frozenset(names)

    def intercept_service(
        self, continuation: Callable[[grpc.HandlerCallDetails], Any], handler_call_details: Any
    ) -> Any:
        if (handler := continuation(handler_call_details)) is None:
            return None
        kind = next(kind for kind in _HANDLER_KINDS if getattr(handler, kind))
        return getattr(grpc, f"{kind}_rpc_method_handler")(
            self._guarded(getattr(handler, kind)),
            handler.request_deserializer,
            handler.response_serializer,
        )

    def _guarded(self, behaviour: Callable[..., Any]) -> Callable[..., Any]:
        @functools.wraps(behaviour)
        def guarded(request: Any, context: grpc.ServicerContext, *rest: Any, **named: Any) -> Any:
            if (name := client_name(context)) not in self._names:
                context.abort(
                    grpc.StatusCode.PERMISSION_DENIED,
                    "the client's certificate is missing or has no name"
                    if name is None
                    else f'the client "{name}" is not on the server\'s allow-list. '
                    "Ask its owner to add it with --allow",
                )
            return behaviour(request, context, *rest, **named)

        return guarded
