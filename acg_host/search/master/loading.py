"""Imports the LP on the side, since CVXPY takes longer than a time limit may be overrun."""

from __future__ import annotations

import importlib
import threading
from functools import cache
from typing import TYPE_CHECKING

from acg_host.model.deadline import Deadline

if TYPE_CHECKING:
    from acg_host.search.master.restricted import RestrictedMaster


@cache
def preload_master() -> threading.Thread:
    module = "acg_host.search.master.restricted"
    thread = threading.Thread(target=importlib.import_module, args=(module,), daemon=True)
    thread.start()
    return thread


def load_lp(deadline: Deadline) -> type[RestrictedMaster] | None:
    """None if the time runs out first."""
    loader = preload_master()
    while loader.is_alive():
        if deadline.expired:
            return None
        loader.join(0.05)
    from acg_host.search.master.restricted import RestrictedMaster

    return RestrictedMaster
