"""What runs in a Dask worker: one warm host, and the networks that it has fetched."""

import functools
import os
import threading
from collections.abc import Sequence

from distributed import get_client, get_worker

from acg_host.contract import host_pb2 as pb
from acg_host.host.host import Host
from acg_host.model.errors import InputError, PluginError
from acg_host.model.network import Network
from acg_host.search.strategies import preload_master
from acg_host.service.cache import NetworkCache, footprint
from acg_host.service.networks import unpack_network
from acg_host.service.requests import unpack_request
from acg_host.service.results import pack_failure, pack_result

_networks = NetworkCache(1 << 30)
_starting, _fetching = threading.Lock(), threading.Lock()


class Unwanted(Exception):
    """The task was cancelled while it ran, so its answers may be cut short."""


def answer_all(shelf: str, requests: Sequence[bytes]) -> list[bytes | str]:
    """For each SolveRequest its Result, or the message of its InputError.

    shelf: the key under which the scheduler holds their network.
    """
    with _starting:
        host = _host()
    cancel = _TaskCancelled()
    replies: list[bytes | str] = []
    for message in map(pb.SolveRequest.FromString, requests):
        try:
            request, options = unpack_request(message, _network(message.network_id, shelf))
            reply = pack_result(host.answer(request, options, cancel=cancel))
        except InputError as error:
            replies.append(str(error))
        except PluginError as error:
            replies.append(pack_failure(request, error).SerializeToString())
        else:
            replies.append(reply.SerializeToString())
        if cancel.is_set():
            raise Unwanted
    return replies


@functools.cache
def _host() -> Host:
    """It is closed when the worker's process ends."""
    plugins, audit_log = (os.environ.get(f"ACG_WORKER_{name}") for name in ("PLUGINS", "AUDIT_LOG"))
    host = Host(plugins or None, audit_log or None)
    preload_master()
    return host


def _network(identity: str, shelf: str) -> Network:
    with _fetching:
        if (network := _networks.get(identity)) is None:
            message = pb.Network.FromString(get_client().get_metadata(shelf))
            network = unpack_network(message)
            _networks.put(identity, network, footprint(message))
        return network


class _TaskCancelled(threading.Event):
    """Set once nobody wants this thread's task. Dask marks such a task, but cannot stop it."""

    def __init__(self) -> None:
        super().__init__()
        worker = get_worker()
        self._task = worker.state.tasks[worker.get_current_task()]

    def is_set(self) -> bool:
        if self._task.state == "cancelled":
            self.set()
        return super().is_set()
