"""Where the nodes of a graph lie, and the lengths and delays that follow from that."""

from collections.abc import Callable, Sequence
from typing import Any, Literal, NamedTuple, TypeAlias

import numpy as np

from acg_host.formats.networks.attributes import Attributes
from acg_host.formats.networks.derived import derive_delay, great_circle
from acg_host.formats.networks.selection import Links
from acg_host.formats.text.values import number
from acg_host.model.arrays import Floats

Positions: TypeAlias = Literal["degrees", "drawing", "topohub"]
"""What x and y, or `pos`, are: degrees if they fit, a drawing, or a map beside `dist` in km."""

LONGITUDE, LATITUDE = ("longitude", "lon", "lng", "long"), ("latitude", "lat")
KEYS = frozenset({*LONGITUDE, *LATITUDE, "x", "y", "pos"})
_TOPOHUB_ROUNDING = 0.05  # km, in its `dist` and `pos`


class Places(NamedTuple):
    points: Floats  # a row of x and y for each node
    are_degrees: bool
    may_be_a_grid: bool = False


def places_of(column: Callable[..., Sequence[Any]], positions: Positions) -> Places | None:
    """`column` gives each node's value of the first of some attributes that it has."""
    points = _points(list(zip(column(*LONGITUDE), column(*LATITUDE), strict=True)))
    if points is not None:
        astray = (np.abs(points) > (360, 90)).any(axis=1)
        if 2 * astray.sum() > np.isfinite(points[:, 0]).sum():
            return Places(points, False)
        points[astray] = np.nan
        return Places(points, True)
    points = _points(column("pos"))
    if points is None:
        points = _points(list(zip(column("x"), column("y"), strict=True)))
    if points is None:
        return None
    # Layout programs draw within the unit square, which on the Earth is open sea.
    reach = np.nanmax(np.abs(points), axis=0)
    fits = bool(positions != "drawing" and (reach <= (180, 90)).all() and reach.max() > 1)
    return Places(points, fits, not np.nansum(points % 1))


def derive_from(
    places: Places | None,
    positions: Positions,
    attributes: Attributes,
    links: Links,
    unplaced: Callable[[int], str],
    name: str,
) -> list[str]:
    """Adds the metrics, and names them. `unplaced` says that a node has no coordinates."""
    nowhere = np.full((len(links.tails), 2), np.nan)
    starts, ends = (nowhere if places is None else places.points[side] for side in links[:2])
    if positions == "topohub" and "dist" in attributes.metrics:
        km = attributes.metrics["dist"]
        on_plane = np.allclose(km, np.hypot(*(starts - ends).T), atol=_TOPOHUB_ROUNDING)
        if places and not places.are_degrees and not on_plane:
            attributes.cautions["dist"] = (
                f"{name}: the positions are not degrees, yet TopoHub computed dist as if they "
                "were. It is no real length."
            )
            return []
        attributes.units["dist"] = "km"
        derived = derive_delay(
            attributes, km, lambda i: f"{attributes.where(i)}: there is no usable dist", "dist"
        )
    elif places and places.are_degrees:

        def why(link: int) -> str:
            return unplaced(links.tails[link] if np.isnan(starts[link, 0]) else links.heads[link])

        derived = derive_delay(attributes, great_circle(starts, ends), why)
    else:
        return []
    for metric in derived if places and places.may_be_a_grid else ():
        attributes.cautions[metric] = (
            f"{name}: {metric} was derived from positions that are all whole numbers. If they are "
            "a drawing and not degrees, it means nothing."
        )
    return derived


def _points(pairs: Sequence[Any]) -> Floats | None:
    points = np.full((len(pairs), 2), np.nan)
    for node, pair in enumerate(pairs):
        if isinstance(pair, list | tuple | np.ndarray) and len(pair) == 2:
            points[node] = number(pair[0]), number(pair[1])
    points[~(np.abs(points) < 1e100).all(axis=1)] = np.nan
    return None if np.isnan(points).all() else points
