"""The Python client of `acg serve`."""

import contextlib
import random
import threading
import time
import weakref
from collections.abc import Callable
from dataclasses import replace
from pathlib import Path

import grpc

from acg_host.contract import host_pb2 as pb
from acg_host.contract.host_pb2_grpc import HostStub
from acg_host.host.solver import Solver
from acg_host.model import interrupts
from acg_host.model.errors import InputError, Interrupted, PluginError
from acg_host.model.network import Network
from acg_host.model.numbers import checked
from acg_host.model.request import Options, Request
from acg_host.model.result import Progress, Result
from acg_host.runtime.dial import explain_failure, suggests_slow_link
from acg_host.runtime.entry import Tls
from acg_host.runtime.forks import no_fork
from acg_host.runtime.stalls import LONGEST_UPLOAD
from acg_host.service.call import Call, cancelled
from acg_host.service.channel import ServerChannel
from acg_host.service.networks import network_id, pack_network
from acg_host.service.requests import pack_request
from acg_host.service.results import unpack_result

_Code = grpc.StatusCode
_SLACK = 60  # seconds past a time limit after which a silent server is given up
_OUTAGE = 2  # seconds for which a server that is out of reach is tried again
_LULL = 10  # seconds without a refusal after which the next one starts a new wait
_MOST_IDS = 4096


class Client(Solver):
    """Solves on a running `acg serve` as a Host does here. Safe to share among threads.

    address: HOST:PORT or unix:PATH.
    ca, certificate, key: the files for mutual TLS, and `server_name` if not that in the address.
    insecure: allow plaintext beyond loopback.
    patience: seconds for which a server that is full is tried again.

    A server that is out of reach, or stays full, is a PluginError whose `plugin` is empty.
    """

    def __init__(
        self,
        address: str,
        *,
        ca: str | Path | None = None,
        certificate: str | Path | None = None,
        key: str | Path | None = None,
        server_name: str | None = None,
        insecure: bool = False,
        patience: float = 30,
    ) -> None:
        self._address, self._patience = address, checked(patience, "patience")
        self._tls = None
        if ca and certificate and key:
            self._tls = Tls(Path(ca), Path(certificate), Path(key), server_name)
        elif ca or certificate or key or server_name:
            raise InputError("Mutual TLS needs all of ca, certificate and key. Give the three.")
        self._channel = ServerChannel(address, self._tls, insecure)
        self._finalizer = weakref.finalize(self, self._channel.close)
        # By content too, since solve() converts a NetworkX graph afresh each time.
        self._digests: weakref.WeakKeyDictionary[Network, str] = weakref.WeakKeyDictionary()
        self._ids: dict[str, pb.LoadResponse] = {}
        self._loading = threading.Lock()
        self._refusals: dict[grpc.StatusCode, tuple[float, float]] = {}  # the first and the last
        try:
            self._channel.stub()
        except grpc.RpcError as error:
            if error.code() != _Code.RESOURCE_EXHAUSTED:
                self.close()
                raise self._failure(error) from None

    def answer(
        self,
        request: Request,
        options: Options | None = None,
        *,
        watch: Callable[[Progress], None] | None = None,
        cancel: threading.Event | None = None,
    ) -> Result:
        options = options or Options()
        message, call = pack_request(request, options), None
        pause, stale = 0.005, None
        try:
            while True:
                loaded, stub, began = None, None, time.monotonic()
                try:
                    with interrupts.held():
                        stub = self._channel.stub()
                        with no_fork:
                            loaded = self._load(stub, request.network, stale)
                            message.network_id = loaded.network_id
                            interrupts.checkpoint()
                            call = Call(stub, message, options.time_limit + _SLACK, watch)
                            reply = call.result(cancel)
                except grpc.RpcError as error:
                    if error.code() == _Code.DEADLINE_EXCEEDED:
                        self._channel.discard(stub)
                    self._tolerate(error, request.network, began)
                    call, stale = None, loaded if error.code() == _Code.NOT_FOUND else None
                except ValueError:
                    if stub is None or self._channel.has(stub):
                        raise
                    call = None  # another thread has closed the channel
                else:
                    self._refusals.clear()
                    return unpack_result(reply, request)
                time.sleep(random.uniform(pause / 2, pause))  # so that clients fall out of step
                pause = min(2 * pause, 0.25)
                if cancel and cancel.is_set():
                    return unpack_result(cancelled(), request)
        except KeyboardInterrupt:
            result = unpack_result(cancelled(), request)
            with contextlib.suppress(PluginError):
                result = unpack_result(call.stop(), request) if call else result
            if result.status in ("feasible", "unknown"):
                result = replace(result, reason="Interrupted.")
            raise Interrupted(result) from None
        finally:
            if call:
                call.close()

    def close(self) -> None:
        self._finalizer()

    def _load(
        self, stub: HostStub, network: Network, stale: pb.LoadResponse | None
    ) -> pb.LoadResponse:
        """Sends the network, unless it was sent since the load that turned out to be `stale`."""
        loaded = self._ids.get(self._digests.get(network, ""))
        if loaded is not None and loaded is not stale:
            return loaded
        with self._loading:
            packed = None
            if network not in self._digests:
                packed = pack_network(network)
                self._digests[network] = network_id(packed.SerializeToString())
            loaded = self._ids.get(digest := self._digests[network])
            if loaded is None or loaded is stale:
                self._ids.pop(digest, None)
                message = pb.LoadRequest(network=packed or pack_network(network))
                loaded = self._ids[digest] = self._upload(stub, message)
                if len(self._ids) > _MOST_IDS:
                    del self._ids[next(iter(self._ids))]
            return loaded

    def _upload(self, stub: HostStub, message: pb.LoadRequest) -> pb.LoadResponse:
        began = time.monotonic()
        try:
            loaded: pb.LoadResponse = stub.Load(message, timeout=LONGEST_UPLOAD)
        except grpc.RpcError as error:
            if suggests_slow_link(error, message, began):
                self._channel.allow_for_slow_link(stub)
            raise
        return loaded

    def _tolerate(self, error: grpc.RpcError, network: Network, began: float) -> None:
        """Raises unless the request, whose last try `began` then, should be tried again.

        The wait counts from the first refusal since any answer, so a whole batch waits only once.
        """
        code, details = error.code(), error.details() or ""
        if code == _Code.INVALID_ARGUMENT:
            raise InputError(details) from None
        if code == _Code.RESOURCE_EXHAUSTED and "larger than max" in details.lower():
            raise InputError(
                f"{network.name} is too large for the server at {self._address}: {details}. "
                "Start the server with a larger --cache."
            ) from None
        patience = {
            _Code.RESOURCE_EXHAUSTED: self._patience,
            _Code.NOT_FOUND: max(self._patience, _OUTAGE),
            _Code.UNAVAILABLE: min(self._patience, _OUTAGE),
            _Code.CANCELLED: min(self._patience, _OUTAGE),  # it stalled, or its channel was closed
        }.get(code, 0)
        now = time.monotonic()
        first, last = self._refusals.get(code, (now, now))
        first = now if began - last > _LULL else first
        self._refusals[code] = first, now
        if now - first >= patience:
            raise self._failure(error) from None

    def _failure(self, error: grpc.RpcError) -> PluginError:
        code, server = error.code(), f"The server at {self._address}"
        if code == _Code.NOT_FOUND:
            return PluginError(f"{server} keeps evicting the network. Give it a larger --cache.")
        if code in (_Code.RESOURCE_EXHAUSTED, _Code.INTERNAL):
            return PluginError(f"{server} answered {code.name}. {error.details()}")
        if code == _Code.UNIMPLEMENTED:
            return PluginError(f"{server} is not `acg serve`. Check the address.")
        why = explain_failure(self._address, self._tls, error)
        return PluginError(f"{server} cannot be used: {why}")
