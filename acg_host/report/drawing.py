"""A scene in pixels, ready for templates/map.svg."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from acg_host.model.arrays import Floats, Index
from acg_host.report.scene import Scene

_WIDTH, _TALLEST, _SHORTEST, _MARGIN = 720, 740, 240, (64, 32)
_LETTER, _LINE, _LONGEST_NAME = 6.9, 13, 32  # a name's pixels, and its letters
# Where a name can stand: its anchor, and its direction from its node.
_SIDES = [("start", 1, 0), ("end", -1, 0), ("middle", 0, -1), ("middle", 0, 1)]
_CORNERS = [(anchor, x, y) for y in (-0.7, 0.7) for anchor, x in (("start", 0.7), ("end", -0.7))]
_SHARE_LEFT = {"start": 0, "middle": 0.5, "end": 1}  # of a name's length, left of its anchor
_FURTHER = (0, 16, 32, 52, 76)  # pixels from its usual place, for a name that must be shown
_MOST_MARKS, _MOST_PLAIN = 300, 150  # nodes with a tooltip and, if there is room, a name


class Mark(NamedTuple):
    x: int
    y: int
    name: str
    role: str  # end, via, avoided, stop or plain
    guessed: bool
    label: int | None  # its place in the label stack


class Name(NamedTuple):
    x: int
    y: int
    anchor: str
    text: str
    role: str
    leader: str  # a line to its node, if it stands away from that


class Drawing:
    """Framed so that the nodes in `frame` fill it."""

    def __init__(self, scene: Scene, frame: Index, width: int = _WIDTH) -> None:
        self._scene, network = scene, scene.network
        low, high = scene.points[frame].min(axis=0), scene.points[frame].max(axis=0)
        room = np.array([width, _TALLEST]) - 2 * np.array(_MARGIN)
        spread = np.maximum(high - low, 1e-9 * (high - low).max() or 1)
        self.scale = float((room / spread).min())
        self.width = width
        self.height = max(_SHORTEST, round(spread[1] * self.scale) + 2 * _MARGIN[1])
        size = np.array([self.width, self.height])
        self._points = (scene.points - (low + high) / 2) * self.scale + size / 2
        inside = ((self._points >= 0) & (self._points <= size)).all(axis=1)

        nodes, arcs = scene.part.nodes[inside[scene.part.nodes]], scene.part.arcs
        arcs = arcs[inside[network.tails[arcs]] | inside[network.heads[arcs]]]
        closed = scene.closed(arcs)
        self.crowded = len(nodes) > _MOST_PLAIN
        self.links, self.closed = self._lines(np.setdiff1d(arcs, closed)), self._lines(closed)
        self.route = self._lines(scene.route)
        self.thin = len(scene.route) > _MOST_MARKS
        # Each favourite has its own lane beside the route, so that none hides another.
        self.root_solutions = {
            index: self._lines(path, _lane(lane))
            for lane, (index, path) in enumerate(scene.root_solutions.items())
        }
        self.others = [self._lines(path, _lane(k)) for k, path in enumerate(scene.others)]
        self.marks = self._marks(nodes)
        sure, guessed = nodes[~scene.guessed[nodes]], nodes[scene.guessed[nodes]]
        self.dots, self.hollow_dots = self._dots(sure), self._dots(guessed)
        self.cramped = False  # a name found no room beside its node
        self.names = self._names()

    def strokes(self, arcs: Index, aside: float) -> str:
        """A line of its own for each arc, so many pixels to its left."""
        return "".join(f"M{x} {y} {to_x} {to_y}" for x, y, to_x, to_y in self._ends(arcs, aside))

    def _ends(self, arcs: Index, aside: float) -> list[list[int]]:
        network = self._scene.network
        starts, ends = self._points[network.tails[arcs]], self._points[network.heads[arcs]]
        along = ends - starts
        across = along[:, ::-1] * (1, -1) / np.maximum(np.hypot(*along.T), 1e-9)[:, None]
        moved = np.hstack([starts, ends]) + np.tile(aside * across, 2)
        rows: list[list[int]] = np.rint(moved).astype(int).tolist()
        return rows

    def _lines(self, arcs: Index, aside: float = 0) -> str:
        words = []
        pen: tuple[int, int] | None = None
        for x, y, to_x, to_y in self._ends(arcs, aside):
            # Corners are joined where one arc leads on from the last.
            joined = pen and abs(pen[0] - x) + abs(pen[1] - y) <= 3 * abs(aside)
            words.append(
                f"{'L' if joined and not self._scene.is_tree else 'M'}{x} {y} {to_x} {to_y}"
            )
            pen = to_x, to_y
        return "".join(words)

    def _dots(self, nodes: Index) -> str:
        spots = np.rint(self._points[nodes]).astype(int).tolist() if self.crowded else []
        return "".join(f"M{x} {y}h0" for x, y in spots)

    def _marks(self, nodes: Index) -> list[Mark]:
        """The most important first."""
        scene, network = self._scene, self._scene.network
        roles = dict(scene.roles)
        arcs = np.concatenate([scene.route, *scene.others])
        stops = np.r_[network.heads[arcs], network.tails[arcs]].tolist()
        for node in [*scene.labels, *([] if self.thin else stops)]:
            roles.setdefault(node, "stop")
        for node in [] if self.crowded else nodes.tolist():
            roles.setdefault(node, "plain")
        return [
            Mark(
                round(self._points[node, 0]),
                round(self._points[node, 1]),
                str(network.nodes[node]),
                role,
                bool(scene.guessed[node]),
                scene.labels.get(node),
            )
            for node, role in list(roles.items())[:_MOST_MARKS]
        ]

    def _names(self) -> list[Name]:
        """Each takes the place that hides the least. Only a plain node's may be left out."""
        scene, names = self._scene, []
        arcs = np.concatenate([scene.route, *scene.others])[:1000]
        ends = scene.network.tails[arcs], scene.network.heads[arcs]
        route = np.linspace(self._points[ends[0]], self._points[ends[1]], 12).reshape(-1, 2)
        route = np.tile(route, 2)
        spots = [(m.x, m.y, 3 if m.role == "plain" else 9) for m in self.marks]
        taken = np.array([(x - r, y - r, x + r, y + r) for x, y, r in spots]).reshape(-1, 4)
        for mark in self.marks:
            is_optional, options = mark.role == "plain", []
            for further in _FURTHER[:1] if is_optional else _FURTHER:
                for name, box in _places(mark, further):
                    cut = box.min() < 0 or box[2] > self.width or box[3] > self.height
                    clashes = _overlaps(box, taken) + 2 * cut
                    options.append((clashes, further, _overlaps(box, route), name, box))
                clashes, *_, name, box = min(options, key=lambda option: option[:3])
                if not clashes:
                    break
                self.cramped |= not is_optional
            if not (clashes and is_optional):
                names.append(name)
                taken = np.vstack([taken, box])
        return names


def _lane(rank: int) -> float:
    """Pixels beside the route, on either side in turn."""
    return (-1.0) ** rank * (5 + 3.5 * (rank // 2))


def _places(mark: Mark, further: int) -> Iterator[tuple[Name, Floats]]:
    """A node's name on each side of it, with the box that it covers."""
    is_plain = mark.role == "plain"
    text = mark.name[: _LONGEST_NAME - 1] + "…" if mark.name[_LONGEST_NAME:] else mark.name
    length = len(text) * _LETTER * (0.82 if is_plain else 1.08)
    gap = further + (6 if is_plain else 13)
    for anchor, across, down in _SIDES if is_plain else _SIDES + _CORNERS:
        x, y = mark.x + round(across * gap), mark.y + round(down * (gap + _LINE // 2))
        left, top = x - _SHARE_LEFT[anchor] * length, y - _LINE / 2
        leader = f"M{mark.x} {mark.y}l{across * (gap - 2):.0f} {down * gap:.0f}" if further else ""
        box = np.array([left, top, left + length, top + _LINE])
        yield Name(x, y + 4, anchor, text, mark.role, leader), box


def _overlaps(box: Floats, boxes: Floats) -> int:
    return int(((boxes[:, :2] < box[2:]) & (boxes[:, 2:] > box[:2])).all(axis=1).sum())


def drawings(scene: Scene) -> list[Drawing]:
    """The whole scene and, before it if the route is small in that, a close-up."""
    whole = Drawing(scene, scene.part.nodes)
    if (whole.crowded or whole.cramped) and np.ptp(scene.points[scene.focus], axis=0).any():
        close = Drawing(scene, scene.focus)
        if close.scale > 1.8 * whole.scale:
            return [close, whole]
    return [whole]
