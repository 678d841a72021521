"""Where nodes go: on their coordinates, or else so that distances on the page follow hops."""

import numpy as np
from scipy.sparse import csgraph, csr_array
from scipy.spatial.distance import cdist

from acg_host.model.arrays import Flags, Floats
from acg_host.model.network import Network
from acg_host.report.excerpt import adjacency

MOST_REFINED = 1200  # nodes; refining takes time and memory by their square
_PIVOTS, _ROUNDS = 30, 40


def located(network: Network) -> Flags | None:
    """The nodes that have coordinates. None if they are too few to make a map."""
    if network.coordinates is None:
        return None
    known: Flags = np.isfinite(network.coordinates).all(axis=1)
    if 2 * known.sum() < len(known) or not np.ptp(network.coordinates[known], axis=0).any():
        return None
    return known


def on_coordinates(coordinates: Floats, graph: csr_array) -> Floats:
    """North is up. A node without coordinates goes among its neighbours."""
    points = np.array(coordinates)
    known = np.isfinite(points).all(axis=1)
    if (np.abs(points[known]) <= (180, 90)).all():
        east = points[known, 0]
        if np.ptp(east % 360) < 0.6 * np.ptp(east):  # it lies across the date line
            points[known, 0] = east % 360
        points[:, 0] *= max(0.3, np.cos(np.radians(points[known, 1].mean())))
    if not known.all():
        both = (graph + graph.T)[np.flatnonzero(~known)]
        degrees = both.sum(axis=1)[:, None]
        points[~known] = centre = points[known].mean(axis=0)
        for _ in range(_ROUNDS):
            points[~known] = np.where(degrees, both @ points / np.maximum(degrees, 1), centre)
        # A leaf would hide under its neighbour.
        points[~known] += 0.025 * np.ptp(points, axis=0).max() * _ring(len(degrees))
    return points * (1.0, -1.0)


def by_hops(graph: csr_array) -> Floats:
    """Pivot MDS, refined by stress majorization where the graph is small enough."""
    count = graph.shape[0]
    if count < 3:
        return np.column_stack([np.arange(count, dtype=float), np.zeros(count)])
    refine = count <= MOST_REFINED
    pivots = np.sort(np.random.default_rng(0).permutation(count)[: None if refine else _PIVOTS])
    hops = csgraph.dijkstra(_in_one_piece(graph), False, pivots, unweighted=True)
    squares = hops[:: max(1, len(hops) // _PIVOTS)].T ** 2
    squares -= squares.mean(axis=0)
    squares -= squares.mean(axis=1, keepdims=True)
    left, strengths, _ = np.linalg.svd(squares, full_matrices=False)
    points: Floats = left[:, :2] * np.sqrt(strengths[:2])
    # Signs are the library's choice, and nodes with the same neighbours fall on one spot.
    points *= np.where(points[0] > 0, -1, 1) * hops.max() / np.ptp(points[:, 0])
    points += 0.2 * _ring(count)
    return _refined(points, hops.astype(np.float32)) if refine else points


def _in_one_piece(graph: csr_array) -> csr_array:
    """With each island tied to the rim of the largest, where it wastes little of the page."""
    pieces = csgraph.connected_components(graph, False)[1]
    firsts, largest = np.unique(pieces, return_index=True)[1], np.bincount(pieces).argmax()
    rim = csgraph.breadth_first_order(graph, firsts[largest], False, False)[-1]
    islands = np.delete(firsts, largest)
    return graph + adjacency(len(pieces), islands, np.full(len(islands), rim))


def _refined(points: Floats, hops: Floats) -> Floats:
    np.fill_diagonal(hops, np.inf)
    weights, pulls = hops**-2, 1 / hops
    totals = weights.sum(axis=1, keepdims=True)
    for _ in range(_ROUNDS):
        here = points.astype(np.float32)
        pushes = pulls / (cdist(points, points).astype(np.float32) + 1e-4)
        ideal = (weights @ here - pushes @ here + pushes.sum(axis=1)[:, None] * here) / totals
        points = 0.1 * points + 0.9 * ideal  # undamped, two nodes would swap places for ever
    return points


def _ring(count: int) -> Floats:
    """Unit vectors, each a golden angle from the last."""
    angles = 2.39996 * np.arange(count)
    return np.column_stack([np.cos(angles), np.sin(angles)])
