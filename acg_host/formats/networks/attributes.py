"""Turns the attributes of links, in any format, into metrics, names and shared risk groups."""

import re
from collections import defaultdict
from collections.abc import Callable, Iterable, Sequence
from typing import Any, TypeAlias

import numpy as np

from acg_host.formats.text.decoding import plain_name
from acg_host.formats.text.headings import (
    LINK_NAME,
    NOT_METRICS,
    SRLGS,
    USUAL_METRICS,
    snake,
    squash,
)
from acg_host.formats.text.numbering import numbered
from acg_host.formats.text.values import complaint, first_unusable, numbers
from acg_host.model.arrays import Floats, Index

Where: TypeAlias = Callable[[int], str]
"""The file and line of the item at a position."""

_SEPARATORS = str.maketrans(dict.fromkeys(",;|[]{}'\"", " "))
_NEXT = "\x1b"  # ends the groups of one link; no file's text contains it


def metric_name(heading: object) -> str:
    name = snake(heading)
    return "file_hops" if name == "hops" else name  # hops always counts links


def is_metric(name: str) -> bool:
    """Whether numbers under this name measure something, unlike ids."""
    return squash(name) not in NOT_METRICS


class Attributes:
    """Collects columns of link attributes, each whole or in consecutive pieces."""

    def __init__(self, names: Iterable[str], marks: str = ".") -> None:
        keys = {squash(name): name for name in names}
        self._naming = next((keys[key] for key in LINK_NAME if key in keys), None)
        self._marks = marks
        self._pieces: dict[str, list[Floats]] = defaultdict(list)
        self._faults: dict[str, str] = {}
        self._groups: dict[str, list[str]] = defaultdict(list)
        self.link_names: list[str] = []

    def extend(self, name: str, cells: Sequence[Any], where: Where, start: int = 0) -> None:
        """Takes the values of one attribute, for the links from `start` on."""
        if name == self._naming:
            self.link_names += ["" if cell is None else str(cell).strip() for cell in cells]
        elif squash(name) in SRLGS:
            self._groups[name].append(_group_words(cells))
        elif is_metric(name):
            values = numbers(cells, self._marks)
            self._pieces[name].append(values)
            if name not in self._faults and (bad := first_unusable(values)) is not None:
                problem = complaint(name, cells[bad], self._marks, "Fill it in or remove the link.")
                self._faults[name] = f"{where(start + bad)}: {problem}"

    def metrics(self, every: bool = False) -> tuple[dict[str, Floats], dict[str, str]]:
        """The metrics and their faults.

        A column without a number is a description, unless its name says otherwise: were a spoilt
        `cost` dropped, the answer would quietly minimize something else.
        """
        columns = {name: np.concatenate(pieces) for name, pieces in self._pieces.items()}
        metrics = {
            name: values
            for name, values in columns.items()
            if every or name.split("_")[0] in USUAL_METRICS or not np.isnan(values).all()
        }
        return metrics, {name: self._faults[name] for name in metrics if name in self._faults}

    def srlgs(self) -> dict[str, Index]:
        """The links in each shared risk group."""
        found: dict[str, list[Index]] = defaultdict(list)
        for pieces in self._groups.values():
            names, uses = numbered("\0".join([_NEXT, *pieces]))
            links, groups = (np.cumsum(uses == 0) - 1)[uses > 0], uses[uses > 0] - 1
            members = np.split(links[np.argsort(groups)], np.cumsum(np.bincount(groups)))
            for name, held in zip(names[1:], members[:-1], strict=True):
                found[re.sub(r"^(\d+)\.0$", r"\1", name)].append(held)
        return {name: np.sort(np.concatenate(parts)) for name, parts in found.items()}


def _group_words(cells: Sequence[Any]) -> str:
    """The groups of each link and then _NEXT, joined by NUL."""
    if set(map(type, cells)) == {str} and _NEXT not in "".join(cells):
        return "\0".join(f" {_NEXT} ".join([*cells, ""]).translate(_SEPARATORS).split())
    return "\0".join(w for cell in cells for w in (*map(plain_name, _groups(cell)), _NEXT)) or _NEXT


def _groups(cell: object) -> list[str]:
    if isinstance(cell, list | tuple | set | frozenset | range | np.ndarray):
        return [str(group) for group in cell]
    return [] if cell is None or cell != cell else str(cell).translate(_SEPARATORS).split()
