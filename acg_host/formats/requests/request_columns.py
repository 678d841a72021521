"""What each column of a request table asks for."""

import re
from collections.abc import Collection
from itertools import product
from typing import NamedTuple

from acg_host.formats.requests.limits import holds_on_each_link, metric_and_unit
from acg_host.formats.requests.routes import route_role
from acg_host.formats.text.ends import Ends
from acg_host.formats.text.headings import USUAL_METRICS, heading_unit, repeated
from acg_host.formats.text.tables import Header
from acg_host.model.metric_names import is_loss, is_per_link, snake, split_name, squash
from acg_host.model.network import Network

_IDS = ("id", "requestid", "demandid", "tunnelid", "name", "request", "demand", "tunnel", "lsp")
_IDS_TOO = ("serviceid", "service", "servicename", "tunnelname", "lspname")
_AVOID = ("avoid", "exclude", "excluded")
_AVOIDED = {"avoid": ("", "node", "site"), "links": ("link", "circuit"), "srlgs": ("srlg",)}
_ROLES = {
    **dict.fromkeys(("minimize", "minimise", "objective"), "minimize"),
    **dict.fromkeys(("via", "include", "includenodes", "waypoints"), "via"),
    **{
        verb + noun + plural: role
        for role, nouns in _AVOIDED.items()
        for verb, noun, plural in product(_AVOID, nouns, ("", "s"))
    },
    **dict.fromkeys(("labels", "maxlabels", "msd"), "labels"),
    "ordered": "ordered",
}
_SIDES = {"min": "min", "minimum": "min", "max": "max", "maximum": "max"}
_CEILINGS = ("limit", "budget")  # which mean max, beside a metric that is known
# A heading of these words alone says how much a request needs of each link.
_NEEDS = {"required", "requested", "needed", "demand", "service", "size", "traffic", "volume"}
_NEEDS |= {"bandwidth", "bw", "capacity", "speed", "rate", "bitrate", "throughput"}
_NEEDS |= {"kbps", "mbps", "gbps"}


class Limit(NamedTuple):
    side: str
    metric: str
    unit: str  # that of a bare number in its column, if not the metric's own


class Roles(NamedTuple):
    columns: dict[str, int]  # of the roles that are not limits
    limits: dict[int, Limit]
    ignored: list[str]


def roles_in(header: Header, ends: Ends, network: Network, where: str) -> Roles:
    roles = Roles({"source": ends.source, "target": ends.target}, {}, [])
    keys = [squash(heading) for heading in header.cells]
    if ids := [keys.index(key) for key in (*_IDS, *_IDS_TOO) if key in keys]:
        roles.columns["id"] = ids[0]
    meanings = dict(roles.columns)
    for column, heading in enumerate(header.cells):
        if column in roles.columns.values():
            continue
        role = _ROLES.get(keys[column]) or route_role(heading, network)
        if role == "labels" and network.metric_name(role):
            role = None
        if role:
            roles.columns[role] = column
        elif limit := _limit(heading, network) or _need(heading, network):
            roles.limits[column] = limit
            role = f"{limit.side} {network.metric_name(limit.metric) or limit.metric}"
        else:
            roles.ignored.append(heading or f"column {column + 1}")
        if role and meanings.setdefault(role, column) != column:
            raise repeated(header.cells[meanings[role]], heading, role, where)
    return roles


def _limit(heading: str, network: Network) -> Limit | None:
    name, unit = snake(heading), heading_unit(heading)
    known = {squash(each): each for each in (*USUAL_METRICS, *network.metrics)}
    known |= dict.fromkeys(("hop", "hopcount"), "hops")
    for word in (*_SIDES, *_CEILINGS):
        stands_apart = word in name.split("_")
        rest = snake(re.sub(f"(^|_){word}(_|$)" if stands_apart else word, "_", name, count=1))
        if word not in name or not rest:
            continue
        metric, own = metric_and_unit(network, known.get(squash(rest), rest), unit)
        is_known = network.metric_name(metric) or squash(metric) in known
        # A metric that the network lacks may be a plugin's; if not, the host says so.
        if not is_known and (not stands_apart or word in _CEILINGS):
            continue
        side = _SIDES.get(word, "max")
        # These are not sums, and no constraint stands for them.
        if holds_on_each_link(network, metric) if side == "max" else is_loss(metric):
            return None
        if not is_known and _describes_a_route(squash(metric), known):
            return None
        if not is_known and side == "min" and (need := _need(rest, network)):
            return need
        return Limit(side, metric, unit if is_loss(metric) else own)
    return None


def _describes_a_route(name: str, known: Collection[str]) -> bool:
    """Two metrics, as in MinCostDelay: the delay of the cheapest route, and not a limit."""
    return any(name.removeprefix(first) in known for first in known)


def _need(heading: str, network: Network) -> Limit | None:
    unit = heading_unit(heading)
    stem = split_name(snake(heading), unit)[0]
    if not is_per_link(stem, unit) or not set(snake(stem).split("_")) <= _NEEDS:
        return None
    return Limit("min", stem if stem != "bw" and network.metric_name(stem) else "bandwidth", unit)
