"""What the map of one answer shows, in the network's own terms."""

import contextlib
import weakref
from collections.abc import Sequence

import numpy as np

from acg_host.model.arrays import Flags, Floats, Index
from acg_host.model.constraints import Exclude, Include
from acg_host.model.errors import InputError
from acg_host.model.network import Network
from acg_host.model.request import Request
from acg_host.model.result import Result
from acg_host.report import layout
from acg_host.report.excerpt import adjacency, excerpt

MOST_FAVOURITES = 12
_MOST_ROUTES = 5  # of the alternatives, that are drawn
# The most nodes and links that are drawn. A layout of a larger network would be a blot, so there
# only the surroundings of the route are laid out.
_ON_COORDINATES, _LAID_OUT, _SURROUNDINGS = (10_000, 25_000), (1200, 4000), (250, 500)

_whole_layouts: weakref.WeakKeyDictionary[Network, Floats] = weakref.WeakKeyDictionary()


class Scene:
    """A network with nothing marked on it. It can be drawn once it is laid out."""

    def __init__(self, network: Network) -> None:
        self.network, self.is_tree = network, False
        self.route: Index = np.zeros(0, np.int64)
        self.others: list[Index] = []  # a backup, or the next alternatives
        self.root_solutions: dict[int, Index] = {}
        self.excluded = np.zeros(network.arcs, bool)
        self.roles: dict[int, str] = {}
        self.labels: dict[int, int] = {}
        self.remarks: list[str] = []

    def lay_out(self, paths: Index) -> None:
        """With these arcs and the marked nodes in view."""
        network, count = self.network, len(self.network.nodes)
        marked = np.array([*self.roles] or [0])
        self.focus = np.unique(np.r_[network.tails[paths], network.heads[paths], marked])
        known = layout.located(network)
        room = _LAID_OUT if count <= _LAID_OUT[0] else _SURROUNDINGS
        self.part = part = excerpt(network, self.focus, *room if known is None else _ON_COORDINATES)
        whole = len(part.nodes) == count and len(part.arcs) == part.pairs
        self.points = np.full((count, 2), np.nan)
        self.guessed = np.zeros(count, bool) if known is None else ~known
        if known is not None and network.coordinates is not None:
            graph = adjacency(count, network.tails, network.heads)
            self.points = layout.on_coordinates(network.coordinates, graph)
            if missing := self.guessed.sum():
                self.remarks.append(
                    f"Nodes without coordinates ({missing:,}) are hollow, among their neighbours."
                )
        else:
            if whole and network in _whole_layouts:
                self.points = _whole_layouts[network]
            else:
                arcs = np.r_[part.arcs, paths]
                ends = np.searchsorted(part.nodes, [network.tails[arcs], network.heads[arcs]])
                self.points[part.nodes] = layout.by_hops(adjacency(len(part.nodes), *ends))
            if whole:
                _whole_layouts[network] = self.points
            lack = "no" if network.coordinates is None else "too few"
            self.remarks.append(f"The network has {lack} coordinates, so it is laid out by hops.")
        if not whole:
            self.remarks.append(
                f"Drawn: the {len(part.nodes):,} of {count:,} nodes and the {len(part.arcs):,} of "
                f"{part.pairs:,} connections that are nearest to the request."
            )

    def drawn_arcs(self) -> Flags:
        """Those whose two ends are different nodes of the drawing."""
        tails, heads, nodes = self.network.tails, self.network.heads, self.part.nodes
        drawn: Flags = np.isin(tails, nodes) & np.isin(heads, nodes) & (tails != heads)
        return drawn

    def closed(self, arcs: Index) -> Index:
        """Those between two nodes that no usable arc joins, in either direction."""
        if not self.excluded.any():
            return arcs[:0]
        tails, heads = self.network.tails, self.network.heads
        pairs = np.minimum(tails, heads).astype(np.int64) << 32 | np.maximum(tails, heads)
        return arcs[~np.isin(pairs[arcs], pairs[~self.excluded])]


class AnswerScene(Scene):
    def __init__(self, request: Request, result: Result) -> None:
        super().__init__(network := request.network)
        self.is_tree = request.structure == "spanning_tree"
        self.route = self._arcs(result.arcs or ())
        self.others = [self._arcs(path.arcs) for path in (result.paths or ())[1:_MOST_ROUTES]]
        self.root_solutions = {
            index: self._arcs(atomic.favourite)
            for index, atomic in enumerate(result.atomics[:MOST_FAVOURITES])
            if atomic.favourite is not None
        }
        with contextlib.suppress(InputError):  # the answer has already said what is wrong
            self._read(request)
        stack = next((a.notes["labels"] for a in result.atomics if "labels" in a.notes), ())
        ends = {
            name: int(network.heads[arc])
            for arc in (self.route if stack else ())
            for name in (str(network.nodes[network.heads[arc]]), network._label(arc))
        }
        self.labels = {ends[word]: rank for rank, word in enumerate(stack, 1) if word in ends}
        self.lay_out(np.concatenate([self.route, *self.others, *self.root_solutions.values()]))

    def _arcs(self, solution: Sequence[int]) -> Index:
        return np.array(solution, np.int64) * (self.network.arcs_per_link if self.is_tree else 1)

    def _read(self, request: Request) -> None:
        network = self.network
        for end in (request.source,) if self.is_tree else (request.source, request.target):
            self.roles[network.node(end)] = "end"
        for constraint in request.constraints:
            if isinstance(constraint, Include | Exclude):
                role = "via" if isinstance(constraint, Include) else "avoided"
                for node in constraint.nodes:
                    self.roles.setdefault(network.node(node), role)
            if (excluded := constraint._excluded_arcs(network)) is not None:
                self.excluded |= excluded
