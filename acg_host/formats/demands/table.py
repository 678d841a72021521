"""A request table whose rows are demands: each one's bandwidth is what it takes of a link."""

from collections.abc import Callable

from acg_host.formats.requests.request_rows import BadRow
from acg_host.formats.requests.request_table import read_requests
from acg_host.model.constraints import Bandwidth
from acg_host.model.demands import Demand
from acg_host.model.errors import InputError
from acg_host.model.network import Network
from acg_host.model.request import Request


def read_demand_table(name: str, network: Network, warn: Callable[[str], None]) -> list[Demand]:
    """A bad row is an error, since the others' routes would leave it no room."""
    demands, doubts = [], dict[str, None]()
    for row in read_requests(name, network, as_demands=True):
        if isinstance(row, BadRow):
            raise row.error
        demands.append(_demand(row))
        doubts |= dict.fromkeys(row.warnings)
    for doubt in doubts:
        warn(doubt)
    return demands


def _demand(row: Request) -> Demand:
    if row.alternatives or row.disjoint or row.minimize:
        raise InputError(
            f"{row.where}: a demand takes one route, and all minimize the same. Leave out "
            "alternatives, disjoint and minimize."
        )
    floors = [each for each in row.constraints if isinstance(each, Bandwidth)]
    # With several, as of bandwidth and of min_mtu, the one that names no metric is the demand's.
    sizes = [each for each in floors if each.metric is None] or floors
    if len(sizes) != 1 or (sizes[0].metric or "").casefold() == "mtu":
        raise InputError(
            f"{row.where}: the demand has no bandwidth. Give one for each row, in a column called "
            "bandwidth."
        )
    others = [each for each in row.constraints if each is not sizes[0]]
    return Demand(row.source, row.target, sizes[0].min, others, row.name, where=row.where)
