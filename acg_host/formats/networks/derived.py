"""Metrics that a file implies but does not state. Each function adds them and names them."""

from collections.abc import Callable

import numpy as np

from acg_host.model.arrays import Floats

EARTH_RADIUS_KM = 6371.0
FIBRE_KM_PER_MS = 200.0


def derive_bandwidth(metrics: dict[str, Floats], faults: dict[str, str]) -> list[str]:
    """Offers REPETITA's and the Topology Zoo's link speeds under the name that constraints use."""
    for name in ("bw", "link_speed_raw"):
        if name in metrics and not {"bandwidth", "capacity"} & metrics.keys():
            metrics["bandwidth"] = metrics[name]
            if name in faults:
                faults["bandwidth"] = faults[name]
            return ["bandwidth"]
    return []


def derive_delay(
    metrics: dict[str, Floats], faults: dict[str, str], km: Floats, why: Callable[[int], str]
) -> list[str]:
    """Distance in km and propagation delay in ms. `why` tells why a link has no length."""
    offered = {"distance": km, "delay": km / FIBRE_KM_PER_MS}
    names = [name for name in offered if name not in metrics]
    unknown = np.flatnonzero(~(km >= 0))
    for name in names:
        metrics[name] = offered[name]
        if len(unknown):
            faults[name] = (
                f"{why(int(unknown[0]))}, so {name} cannot be derived for {len(unknown)} of "
                f"{len(km)} links. Fill that in, give each link a {name}, or use another metric."
            )
    return names


def great_circle(starts: Floats, ends: Floats) -> Floats:
    """Kilometres between rows of longitude and latitude, by the haversine formula."""
    (x1, y1), (x2, y2) = np.radians(starts).T, np.radians(ends).T
    chord = np.sin((y2 - y1) / 2) ** 2 + np.cos(y1) * np.cos(y2) * np.sin((x2 - x1) / 2) ** 2
    km: Floats = 2 * EARTH_RADIUS_KM * np.arcsin(np.sqrt(np.clip(chord, 0, 1)))
    return km
