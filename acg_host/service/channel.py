"""A client's channel to `acg serve`, which is opened again after a silence or a fork."""

import threading

import grpc

from acg_host.contract.host_pb2_grpc import HostStub
from acg_host.model.errors import InputError
from acg_host.runtime import forks
from acg_host.runtime.dial import check_health, close_channel, open_channel
from acg_host.runtime.entry import Tls

_DIAL = 10  # seconds


class ServerChannel:
    def __init__(self, address: str, tls: Tls | None, insecure: bool) -> None:
        self._target = address, tls, insecure
        self._lock = threading.Lock()
        self._open: tuple[grpc.Channel, HostStub] | None = None
        self._closed = self._slow_link = False
        forks.register(self)

    def stub(self) -> HostStub:
        """Raises grpc.RpcError if it has to dial, and that fails."""
        if (current := self._open) is None and not self._closed:
            opened = self._dial()  # outside the lock, so that threads wait side by side
            with self._lock:
                current = self._open = None if self._closed else self._open or opened
            if current is not opened:
                close_channel(opened[0])
        if current is None:
            raise InputError("This client is closed. Make a new one.")
        return current[1]

    def _dial(self) -> tuple[grpc.Channel, HostStub]:
        channel = open_channel(*self._target, pings=True, slow_link=self._slow_link)
        try:
            health = check_health(channel, _DIAL)
        except BaseException:
            close_channel(channel)
            raise
        if not health.welcomes_pings:
            close_channel(channel)
            channel = open_channel(*self._target)
        return channel, HostStub(channel)

    def has(self, stub: HostStub | None) -> bool:
        return (opened := self._open) is not None and opened[1] is stub

    def discard(self, stub: HostStub | None) -> None:
        """Closes its channel, unless another thread has."""
        with self._lock:
            if (opened := self._open) is None or opened[1] is not stub:
                return
            self._open = None
        close_channel(opened[0])

    def allow_for_slow_link(self, stub: HostStub) -> None:
        if not self._slow_link:
            self._slow_link = True
            self.discard(stub)

    def close(self) -> None:
        with self._lock:
            self._closed, opened, self._open = True, self._open, None
        if opened:
            close_channel(opened[0])

    def after_fork(self) -> None:
        self._lock, self._open = threading.Lock(), None
