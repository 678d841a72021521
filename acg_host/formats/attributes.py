"""Turns the attributes of links, in any format, into metrics, names and shared risk groups."""

import re
from collections import defaultdict
from collections.abc import Callable, Iterable, Sequence
from typing import Any, TypeAlias

import numpy as np

from acg_host.formats.headings import LINK_NAME, NOT_METRICS, SRLGS, USUAL_METRICS, snake, squash
from acg_host.formats.values import complaint, first_unusable, numbers
from acg_host.model.arrays import Floats

Where: TypeAlias = Callable[[int], str]
"""The file and line of the item at a position."""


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
        self.link_names: list[str] = []
        self.srlgs: dict[str, list[int]] = defaultdict(list)

    def extend(self, name: str, cells: Sequence[Any], where: Where, start: int = 0) -> None:
        """Takes the values of one attribute, for the links from `start` on."""
        if name == self._naming:
            self.link_names += ["" if cell is None else str(cell).strip() for cell in cells]
        elif squash(name) in SRLGS:
            for link, cell in enumerate(cells, start):
                if not isinstance(cell, str) or cell:
                    for group in _groups(cell):
                        self.srlgs[group].append(link)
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


def _groups(cell: object) -> list[str]:
    if isinstance(cell, str):
        return [
            re.sub(r"^(\d+)\.0$", r"\1", word) for word in re.findall(r"[^\s,;|\[\]{}'\"]+", cell)
        ]
    if isinstance(cell, list | tuple | set | frozenset | range | np.ndarray):
        return [str(group) for group in cell]
    return [] if cell is None or cell != cell else _groups(str(cell))
