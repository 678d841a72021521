"""Metrics that a file implies but does not state. None takes the place of a measured one."""

from collections.abc import Callable

import numpy as np

from acg_host.formats.networks.attributes import Attributes
from acg_host.model.arrays import Floats
from acg_host.model.metric_names import is_delay, measure, spellings
from acg_host.model.units import convert, dimension

EARTH_RADIUS_KM = 6371.0
FIBRE_KM_PER_MS = 200.0
_SHORT = ("ns", "us", "ms")


def derive_bandwidth(links: Attributes) -> list[str]:
    """Offers REPETITA's and the Topology Zoo's link speeds under the name that constraints use."""
    found = spellings(links.metrics, links.units)
    stated = {found.get("bandwidth"), found.get("capacity")} - {None, "bw"}
    for name in ("bw", "link_speed_raw"):
        if name in links.metrics and not stated:
            if name == "link_speed_raw":
                links.units[name] = links.units[name] or "bit/s"
            links.metrics["bandwidth"] = links.metrics[name]
            for facts in (links.units, links.faults, links.cautions):
                if name in facts:
                    facts["bandwidth"] = facts[name]
            return ["bandwidth"]
    return []


def derive_delay(
    links: Attributes, km: Floats, why: Callable[[int], str], but: str = ""
) -> list[str]:
    """Distance in km and propagation delay in ms. `why` tells why a link has no length.

    A length that the file states is used instead of `km`, except the one called `but`.
    """
    offered = {"distance": (km, "km"), "delay": (km / FIBRE_KM_PER_MS, "ms")}
    lengths = [name for name in links.metrics if measure(name) == "distance" and name != but]
    stated = spellings(lengths, links.units).get("distance")
    inherited = None
    if stated:
        del offered["distance"]
        if dimension(unit := links.units[stated]) == "distance":
            km, inherited = links.metrics[stated] * convert(1, unit, "km"), links.faults.get(stated)
            offered["delay"] = km / FIBRE_KM_PER_MS, "ms"
    if any(is_delay(name, links.units[name]) for name in links.metrics):
        del offered["delay"]
    elif times := [n for n in links.metrics if links.units[n] in _SHORT and "jitter" not in n]:
        links.cautions["delay"] = (
            f"delay was derived from distance, though the links have {times[0]}. If that is their "
            f"delay, add --column delay={times[0]}."
        )
    unknown = np.flatnonzero(~(km >= 0))
    for name, (values, unit) in offered.items():
        links.metrics[name], links.units[name] = values, unit
        if len(unknown):
            links.faults[name] = inherited or (
                f"{why(int(unknown[0]))}, so {name} cannot be derived for {len(unknown)} of "
                f"{len(km)} links. Fill that in, give each link a {name}, or use another metric."
            )
    return list(offered)


def great_circle(starts: Floats, ends: Floats) -> Floats:
    """Kilometres between rows of longitude and latitude, by the haversine formula."""
    (x1, y1), (x2, y2) = np.radians(starts).T, np.radians(ends).T
    chord = np.sin((y2 - y1) / 2) ** 2 + np.cos(y1) * np.cos(y2) * np.sin((x2 - x1) / 2) ** 2
    km: Floats = 2 * EARTH_RADIUS_KM * np.arcsin(np.sqrt(np.clip(chord, 0, 1)))
    return km
