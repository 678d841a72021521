"""A TCP proxy on loopback that delays, shows or cuts what passes through it."""

import contextlib
import queue
import socket
import threading
import time
from collections.abc import Callable
from typing import Self


class Proxy:
    """`passes` sees each chunk and whether it goes to the server. False cuts the connection."""

    def __init__(
        self,
        target: str,
        round_trip: float = 0,
        passes: Callable[[bytes, bool], bool] = lambda chunk, upstream: True,
    ) -> None:
        self._port = int(target.rpartition(":")[2])
        self._delay, self._passes = round_trip / 2, passes
        self._listener = socket.create_server(("127.0.0.1", 0))
        self.address = f"127.0.0.1:{self._listener.getsockname()[1]}"
        self._closed = False

    def __enter__(self) -> Self:
        threading.Thread(target=self._accept, daemon=True).start()
        return self

    def __exit__(self, *exception: object) -> None:
        self._closed = True
        # Closing a socket does not wake a thread that waits in accept().
        socket.create_connection(self._listener.getsockname()).close()

    def _accept(self) -> None:
        with self._listener:
            while True:
                client = self._listener.accept()[0]
                if self._closed:
                    return client.close()
                threading.Thread(target=self._relay, args=(client,), daemon=True).start()

    def _relay(self, client: socket.socket) -> None:
        with (
            client,
            contextlib.suppress(OSError),
            socket.create_connection(("127.0.0.1", self._port)) as server,
        ):
            back = threading.Thread(target=self._pump, args=(server, client, False), daemon=True)
            back.start()
            self._pump(client, server, True)
            back.join()

    def _pump(self, source: socket.socket, sink: socket.socket, upstream: bool) -> None:
        """Reading runs ahead of writing, so that the delays of successive chunks overlap."""
        chunks: queue.SimpleQueue[tuple[float, bytes]] = queue.SimpleQueue()

        def read() -> None:
            with contextlib.suppress(OSError):
                while (chunk := source.recv(1 << 16)) and self._passes(chunk, upstream):
                    chunks.put((time.monotonic() + self._delay, chunk))
            chunks.put((0, b""))

        threading.Thread(target=read, daemon=True).start()
        with contextlib.suppress(OSError):
            sink.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
            for due, chunk in iter(chunks.get, (0, b"")):
                time.sleep(max(0, due - time.monotonic()))
                sink.sendall(chunk)
        for end in (source, sink):
            with contextlib.suppress(OSError):
                end.shutdown(socket.SHUT_RDWR)
