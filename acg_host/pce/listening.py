"""The PCE's port: who may connect, and TCP-MD5 (RFC 2385)."""

import socket
import struct
import sys
from collections.abc import Iterable, Mapping, Sequence
from ipaddress import IPv6Address, ip_address, ip_network
from pathlib import Path

from acg_host.formats.text.decoding import quoted, read_text
from acg_host.model.errors import InputError
from acg_host.pce.context import Prefix
from acg_host.runtime.transport import host_and_port

_BACKLOG = 1024
_TCP_MD5SIG_EXT, _BY_PREFIX, _LONGEST_KEY = 32, 1, 80  # of <linux/tcp.h>
_SOCKADDR_BYTES, _LARGEST_KEY_FILE = 128, 1_000_000


def read_peers(texts: Iterable[str]) -> list[Prefix]:
    peers = []
    for word in (word for text in texts for word in text.replace(",", " ").split() or [text]):
        try:
            peers.append(ip_network(word, strict=False))
        except ValueError:
            raise InputError(
                f"--peer {quoted(word)} is no address or prefix. Give one like 192.0.2.0/24."
            ) from None
    return peers


def read_md5_keys(path: Path, peers: Sequence[Prefix]) -> dict[Prefix, bytes]:
    """A line is a key for all peers, or an address or prefix and then its key."""
    keys: dict[Prefix, bytes] = {}
    for number, line in enumerate(read_text(path, _LARGEST_KEY_FILE).split("\n"), 1):
        if not (words := line.strip().split(None, 1)):
            continue
        try:
            whose, key = [ip_network(words[0], strict=False)], words[1]
        except (ValueError, IndexError):
            whose, key = list(peers), line.strip()
        if len(key.encode()) > _LONGEST_KEY:
            raise InputError(
                f"{path} line {number}: a key has at most {_LONGEST_KEY} bytes. Shorten it."
            )
        if any(prefix in keys for prefix in whose):
            raise InputError(
                f"{path} line {number}: this is a second key for the same peers. Keep one."
            )
        keys |= dict.fromkeys(whose, key.encode())
    return keys


def is_among(address: str, prefixes: Iterable[Prefix]) -> bool:
    parsed = ip_address(address)
    return any(parsed in prefix for prefix in prefixes)


def plain_address(address: str) -> str:
    parsed = ip_address(address)
    return str((isinstance(parsed, IPv6Address) and parsed.ipv4_mapped) or parsed)


def listen(address: str, md5_keys: Mapping[Prefix, bytes]) -> tuple[socket.socket, str]:
    """The socket, and its address with the real port in place of 0."""
    if address.startswith("unix:"):
        raise InputError(f"{quoted(address)} is no TCP address. Give one like 127.0.0.1:4189.")
    host, port = host_and_port(address)
    listener = socket.socket(
        socket.AF_INET6 if ":" in host else socket.AF_INET, proto=socket.IPPROTO_TCP
    )
    try:
        listener.setsockopt(socket.SOL_SOCKET, socket.SO_REUSEADDR, 1)
        for prefix, key in md5_keys.items():  # before any connection can come without one
            _set_key(listener, prefix, key)
        listener.bind((host, port))
        listener.listen(_BACKLOG)
    except OSError as error:
        listener.close()
        raise InputError(f"Cannot listen at {address}: {error.strerror}. Choose another.") from None
    return listener, f"{address.rpartition(':')[0]}:{listener.getsockname()[1]}"


def _set_key(listener: socket.socket, prefix: Prefix, key: bytes) -> None:
    packed = prefix.network_address.packed
    if listener.family == socket.AF_INET6:
        mapped = IPv6Address(f"::ffff:{prefix[0]}").packed if prefix.version == 4 else packed
        peer = struct.pack("H6x16s", socket.AF_INET6, mapped)
    elif prefix.version == 4:
        peer = struct.pack("H2x4s", socket.AF_INET, packed)
    else:
        return  # it cannot reach this socket
    layout = f"{_SOCKADDR_BYTES}sBBH4x{_LONGEST_KEY}s"
    option = struct.pack(layout, peer, _BY_PREFIX, prefix.prefixlen, len(key), key)
    try:
        if sys.platform != "linux":
            raise OSError(0, "it is not Linux")
        listener.setsockopt(socket.IPPROTO_TCP, _TCP_MD5SIG_EXT, option)
    except OSError as error:
        listener.close()
        raise InputError(
            f"This kernel takes no TCP-MD5 key for {prefix} ({error.strerror}). Use one that was "
            "built with CONFIG_TCP_MD5SIG, or leave out --md5-keys."
        ) from None
