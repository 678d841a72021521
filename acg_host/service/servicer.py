"""The Host service of host.proto."""

import contextlib
import threading
import time
import traceback
from collections import deque
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace

import grpc

from acg_host.contract import host_pb2 as pb
from acg_host.host.host import Host
from acg_host.model.errors import InputError, PluginError
from acg_host.model.request import Options, Request
from acg_host.model.result import Progress
from acg_host.runtime.listen import client_name, client_of
from acg_host.service.admission import Admission, Closed, Full
from acg_host.service.cache import NetworkCache, footprint
from acg_host.service.metrics import Metrics
from acg_host.service.networks import network_id, text, unpack_network
from acg_host.service.requests import unpack_request
from acg_host.service.results import pack_failure, pack_progress, pack_result

# Planning comes before the first look at the clock, so the time limit does not bound it.
_MOST_BYTES, _MOST_CONSTRAINTS = 1 << 20, 1000
_LONGEST_MESSAGE = 2000  # bytes; it travels percent-encoded in 8 KiB of metadata
_BACKLOG = 256  # updates kept for a client that reads slowly

_Code = grpc.StatusCode
_Watch = Callable[[Progress], None]


class _Unknown(Exception):
    """A network that is not held."""


class Servicer:
    def __init__(
        self,
        host: Host,
        admission: Admission,
        networks: NetworkCache,
        metrics: Metrics,
        max_time_limit: float,
    ) -> None:
        self._host, self._admission, self._networks = host, admission, networks
        self.metrics, self._max_time_limit = metrics, max_time_limit

    def Load(self, message: pb.LoadRequest, context: grpc.ServicerContext) -> pb.LoadResponse:
        with self._status_codes(context, counted=False), self._admission.slot(client_of(context)):
            if (size := footprint(message.network)) > self._networks.capacity:
                raise InputError(
                    f"{message.network.name or 'The network'} needs {size / 2**20:.1f} MiB, more "
                    "than the server's whole cache. Start the server with a larger --cache."
                )
            identity = network_id(message.network.SerializeToString())
            if self._networks.get(key := (client_name(context), identity)) is None:
                self._networks.put(key, unpack_network(message.network), size)
            self.metrics.loads.inc()
            return pb.LoadResponse(network_id=identity)

    def Solve(self, message: pb.SolveRequest, context: grpc.ServicerContext) -> pb.Result:
        with self._admitted(message, context) as search:
            return search(None)

    def Watch(self, message: pb.SolveRequest, context: grpc.ServicerContext) -> Iterator[pb.Update]:
        backlog: deque[Progress] = deque(maxlen=_BACKLOG)
        news = threading.Event()

        def watch(progress: Progress) -> None:
            backlog.append(progress)
            news.set()

        # Leaving the pool waits for the search, which so keeps its slot until it has stopped.
        with self._admitted(message, context) as search, ThreadPoolExecutor(1) as pool:
            future = pool.submit(search, watch)
            future.add_done_callback(lambda _: news.set())
            while not future.done() or backlog:
                news.wait()
                news.clear()
                while backlog:
                    yield pb.Update(progress=pack_progress(backlog.popleft()))
            result = future.result()
        yield pb.Update(result=result)

    def Cancel(self, message: pb.CancelRequest, context: grpc.ServicerContext) -> pb.CancelResponse:
        if message.ticket:
            self._admission.cancel((client_name(context), message.ticket))
        return pb.CancelResponse()

    @contextlib.contextmanager
    def _admitted(
        self, message: pb.SolveRequest, context: grpc.ServicerContext
    ) -> Iterator[Callable[[_Watch | None], pb.Result]]:
        """Holds a slot for the request, and gives the function that answers it."""
        arrival, client = time.perf_counter(), client_name(context)
        with self._status_codes(context):
            request, options = self._unpack(message, client)
            with self._admission.slot(client_of(context), (client, message.ticket)) as slot:
                if not context.add_callback(slot.cancel.set):
                    slot.cancel.set()

                def search(watch: _Watch | None) -> pb.Result:
                    result = self._answer(request, options, context, watch, slot.cancel)
                    status = pb.Status.Name(result.status).removeprefix("STATUS_").lower()
                    self.metrics.answered(status, time.perf_counter() - arrival)
                    return result if client is None else _without_plugin_output(result)

                yield search

    def _unpack(self, message: pb.SolveRequest, client: str | None) -> tuple[Request, Options]:
        lists = message.constraints, message.working_constraints, message.backup_constraints
        constraints = sum(map(len, lists)) + len(message.max_difference)
        if constraints > _MOST_CONSTRAINTS or message.ByteSize() > _MOST_BYTES:
            raise InputError(
                f"A request may have {_MOST_CONSTRAINTS:,} constraints and {_MOST_BYTES >> 20} "
                "MiB. Give fewer, or solve it on a local host."
            )
        if (network := self._networks.get((client, message.network_id))) is None:
            raise _Unknown
        return unpack_request(message, network)

    def _answer(
        self,
        request: Request,
        options: Options,
        context: grpc.ServicerContext,
        watch: _Watch | None,
        cancel: threading.Event,
    ) -> pb.Result:
        seconds = self._max_time_limit
        if (left := context.time_remaining()) is not None:  # some is kept for the answer to travel
            seconds = min(seconds, max(0.001, 0.7 * left, left - 1))
        capped = seconds == self._max_time_limit < options.time_limit
        if seconds < options.time_limit:
            options = replace(options, time_limit=seconds)
        try:
            result = self._host.answer(request, options, watch=watch, cancel=cancel)
        except PluginError as error:
            return pack_failure(request, error)
        message = pack_result(result)
        if capped and result.stats.seconds >= seconds:
            message.warnings.append(f"The server allows each request at most {seconds:g} s.")
        if self._admission.closed and cancel.is_set():
            message.warnings.append("The server ended the search early, because it is stopping.")
        return message

    @contextlib.contextmanager
    def _status_codes(self, context: grpc.ServicerContext, counted: bool = True) -> Iterator[None]:
        try:
            yield
            return
        except InputError as error:
            code, words = _Code.INVALID_ARGUMENT, str(error)
        except _Unknown:
            code, words = _Code.NOT_FOUND, "The network is not held. Load it."
        except Full as error:
            code, words = _Code.RESOURCE_EXHAUSTED, f"It holds all the {error}. Try again later."
        except Closed:
            code, words = _Code.UNAVAILABLE, "The server is stopping."
        except Exception as error:
            traceback.print_exc()  # its text may quote private data, so it stays on this side
            code, words = _Code.INTERNAL, f"It raised {type(error).__name__}. See its log."
        if counted:
            self.metrics.refused(code.name)
        context.abort(code, text(words).encode()[:_LONGEST_MESSAGE].decode(errors="ignore"))


def _without_plugin_output(result: pb.Result) -> pb.Result:
    """A plugin serves all clients, so what it last printed may be about another's network."""
    marker = " Its last output:"
    if marker in result.reason:
        result.reason = result.reason.partition(marker)[0]
    result.warnings[:] = [warning.partition(marker)[0] for warning in result.warnings]
    return result
