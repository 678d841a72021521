"""Numbers the distinct names in a long list, which is most of the work of reading a large table."""

from collections import defaultdict
from itertools import count

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from acg_host.model.arrays import Ints

SORT_FROM = 200_000  # characters
_WIDEST = 64  # bytes; every name is padded to the longest
_MIXER = np.uint64(0x9E3779B97F4A7C15)


def numbered(joined: str) -> tuple[list[str], Ints]:
    """The distinct names in order of first use, and the position among them of each use.

    The names come joined by NUL, which no file's text contains.
    """
    return (len(joined) >= SORT_FROM and _by_sorting(joined)) or _by_lookup(joined)


def _by_lookup(joined: str) -> tuple[list[str], Ints]:
    positions: dict[str, int] = defaultdict(count().__next__)
    uses = np.fromiter(map(positions.__getitem__, joined.split("\0")), np.int32)
    return list(positions), uses


def _by_sorting(joined: str) -> tuple[list[str], Ints] | None:
    """Several times faster once a dictionary of the names outgrows the processor's cache."""
    data = np.frombuffer(joined.encode(errors="replace") + bytes(1 + _WIDEST), np.uint8)
    ends = np.flatnonzero(data[:-_WIDEST] == 0)
    lengths = np.diff(ends, prepend=-1) - 1
    width = int(lengths.max() // 8 + 1) * 8
    if width > _WIDEST:
        return None
    padded = sliding_window_view(data, width)[ends - lengths]
    padded *= np.arange(width, dtype=np.uint8) < lengths.astype(np.uint8)[:, None]
    words = padded.view(np.uint64)
    keys = words[:, 0]
    for word in words.T[1:]:
        keys = keys * _MIXER
        keys = (keys ^ keys >> np.uint64(32)) + word
    distinct, groups = np.unique(keys, return_inverse=True)
    first = np.full(len(distinct), len(keys))
    np.minimum.at(first, groups, np.arange(len(keys)))
    order = np.argsort(first)
    positions = np.empty(len(order), np.int32)
    positions[order] = np.arange(len(order))
    names, uses = words[first[order]], positions[groups]
    if width > 8 and not np.array_equal(names.take(uses, axis=0), words):
        return None  # two names share a key
    return b"\0".join(names.view(f"S{width}").ravel().tolist()).decode().split("\0"), uses
