"""Reads networks and requests into the model. docs/files.md describes each format."""

from acg_host.formats.detect import read, read_network
from acg_host.formats.networks.graphs import from_networkx
from acg_host.formats.requests.constraints import constraint_from, constraint_to
from acg_host.formats.requests.request_rows import BadRow
from acg_host.formats.requests.request_table import read_requests

__all__ = [
    "BadRow",
    "constraint_from",
    "constraint_to",
    "from_networkx",
    "read",
    "read_network",
    "read_requests",
]
