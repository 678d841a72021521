"""A plugin's process: listen where the host says, and exit when the host is gone."""

import json
import os
import sys
from concurrent.futures import ThreadPoolExecutor
from typing import NoReturn

from acg_host.sdk.atomic import Atomic


def serve(plugin: type[Atomic]) -> NoReturn:
    """Serves the plugin until standard input closes."""
    # Imported here, so that a module that only declares a plugin loads quickly.
    import grpc
    from grpc_health.v1 import health, health_pb2_grpc

    from acg_host.contract import atomic_pb2_grpc, unix_socket, wire
    from acg_host.sdk.service import Service

    address = os.environ.get(wire.ADDRESS_VARIABLE)
    if not address:
        _refuse(
            f"{plugin.declaration.name} is a plugin for acg-host, which launches it. Name its "
            "command in the file given to --plugins, or to `acg plugins check` or `serve`."
        )
    settings = json.loads(os.environ.get(wire.SETTINGS_VARIABLE) or "{}")
    options = [("grpc.max_receive_message_length", wire.MAX_MESSAGE), ("grpc.so_reuseport", 0)]
    server = grpc.server(ThreadPoolExecutor(64), options=options)
    atomic_pb2_grpc.add_AtomicServicer_to_server(Service(plugin, settings), server)
    health_pb2_grpc.add_HealthServicer_to_server(health.HealthServicer(), server)
    try:
        with unix_socket.claimed(address):
            server.add_insecure_port(address)
    except RuntimeError:
        _refuse(f"Cannot listen at {address}: it is in use, or not this machine's.")
    server.start()
    while os.read(0, 4096):
        pass
    try:
        sys.stdout.flush()
        sys.stderr.flush()
    finally:
        os._exit(0)  # a handler that is busy in foreign code would hold up an orderly exit


def _refuse(reason: str) -> NoReturn:
    print(reason, file=sys.stderr)
    sys.exit(2)
