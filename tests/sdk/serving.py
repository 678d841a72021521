import contextlib
import tempfile
from concurrent.futures import ThreadPoolExecutor

import grpc
from grpc_health.v1 import health, health_pb2_grpc

from acg_host.contract import atomic_pb2_grpc
from acg_host.sdk.service import Service


@contextlib.contextmanager
def serving(plugin, service=Service, limit=1 << 30, healthy=True):
    """In this process, which saves a launch for each plugin."""
    with tempfile.TemporaryDirectory(dir="/tmp") as folder, ThreadPoolExecutor(8) as pool:
        server = grpc.server(pool, options=[("grpc.max_receive_message_length", limit)])
        atomic_pb2_grpc.add_AtomicServicer_to_server(service(plugin, {}), server)
        if healthy:
            health_pb2_grpc.add_HealthServicer_to_server(health.HealthServicer(), server)
        server.add_insecure_port(address := f"unix:{folder}/plugin")
        server.start()
        try:
            yield address
        finally:
            server.stop(0)
