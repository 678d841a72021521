"""Searches the arcs of a few paths along the master's flow.

The flow keeps every additive limit on average, but each of its paths breaks some. Their pieces
combine in far more ways than could be sampled, and among so few arcs the atomics' bounds are sharp.
"""

import numpy as np

from acg_host.search.context import Context
from acg_host.search.early.subnetwork import search_within
from acg_host.search.master.path_root import PathRoot

_WAVES = 24
_FIRST_PATHS, _MOST_PATHS = 10, 2000
_MORE, _FEWER = 2.0, 0.7  # after a search that ended within its waves, and after one that did not


class FlowCover:
    def __init__(self, context: Context) -> None:
        self._context = context
        self._paths: float = _FIRST_PATHS

    def turn(self, master: PathRoot, seconds: float) -> None:
        arcs = np.zeros(len(self._context.space.costs), bool)
        arcs[master.sample(round(self._paths)).items] = True
        if (incumbent := self._context.state.incumbent[1]) is not None:
            arcs[incumbent] = True
        complete = search_within(self._context, arcs, _WAVES, seconds).complete
        self._paths = min(max(2, self._paths * (_MORE if complete else _FEWER)), _MOST_PATHS)
