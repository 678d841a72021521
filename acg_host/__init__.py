"""The cheapest path that several black-box path computation engines all accept, with a proof.

Names load on first use, so that a plugin that imports acg_host.sdk does not load the host.
"""

import importlib
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from acg_host.formats import from_networkx, read, read_network
    from acg_host.formats.demands.detect import read_demands
    from acg_host.host.host import Host
    from acg_host.model.constraints import (
        Affinity,
        Bandwidth,
        Bound,
        Constraint,
        Custom,
        Exclude,
        Include,
        Loss,
        SrLabels,
    )
    from acg_host.model.demands import Demand, Placement
    from acg_host.model.errors import InputError, Interrupted, PluginError
    from acg_host.model.network import Network
    from acg_host.model.request import Options, Request
    from acg_host.model.result import Progress, Result
    from acg_host.service.client import Client

__all__ = [
    "Affinity",
    "Bandwidth",
    "Bound",
    "Client",
    "Constraint",
    "Custom",
    "Demand",
    "Exclude",
    "Host",
    "Include",
    "InputError",
    "Interrupted",
    "Loss",
    "Network",
    "Options",
    "Placement",
    "PluginError",
    "Progress",
    "Request",
    "Result",
    "SrLabels",
    "from_networkx",
    "read",
    "read_demands",
    "read_network",
]

_MODULES = (
    "model.errors",
    "model.network",
    "model.constraints",
    "model.request",
    "model.result",
    "model.demands",
    "formats",
    "host.host",
    "formats.demands.detect",
    "service.client",
)


def __getattr__(name: str) -> Any:
    for module in _MODULES if name in __all__ else ():
        if value := getattr(importlib.import_module(f"acg_host.{module}"), name, None):
            globals()[name] = value
            return value
    raise AttributeError(f"module 'acg_host' has no attribute {name!r}")


def __dir__() -> list[str]:
    return __all__
