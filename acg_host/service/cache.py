"""The networks last used, up to a total size."""

import threading
from collections import OrderedDict
from collections.abc import Hashable

from acg_host.contract import host_pb2 as pb
from acg_host.model.network import Network


def footprint(message: pb.Network) -> int:
    """About the bytes that a network takes once in use. Names cost far more than on the wire."""
    arcs = len(message.tails) * (2 if message.undirected else 1)
    groups = [*message.aliases, *message.srlgs]
    names = len(message.nodes) + len(message.link_names) + 2 * (len(groups) + len(message.metrics))
    members = sum(len(group.members) for group in groups)
    arrays = arcs * (48 + 8 * len(message.metrics)) + 40 * members
    return 4096 + arrays + 160 * names + message.ByteSize()


class NetworkCache:
    def __init__(self, capacity: int) -> None:
        self.capacity, self.used = capacity, 0  # bytes
        self._entries: OrderedDict[Hashable, tuple[Network, int]] = OrderedDict()
        self._lock = threading.Lock()

    def get(self, key: Hashable) -> Network | None:
        with self._lock:
            if key not in self._entries:
                return None
            self._entries.move_to_end(key)
            return self._entries[key][0]

    def put(self, key: Hashable, network: Network, size: int) -> None:
        """The newest always stays. A request in flight keeps its own network alive."""
        with self._lock:
            if key not in self._entries:
                while self._entries and self.used + size > self.capacity:
                    self.used -= self._entries.popitem(last=False)[1][1]
                self._entries[key] = network, size
                self.used += size
