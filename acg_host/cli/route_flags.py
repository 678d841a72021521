"""The flags that ask for several routes."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

from acg_host.cli.constraint_flags import named_limit
from acg_host.formats.requests.limits import metric_and_unit, with_unit
from acg_host.model.errors import InputError
from acg_host.model.limits import in_unit_of
from acg_host.model.request import Request
from acg_host.model.routes import count_from, disjoint_from


class RouteFlags:
    """Each replaces what a file or row says of the same. Faults of their own show at once."""

    def __init__(
        self,
        alternatives: int | None = None,
        disjoint: str | None = None,
        working_first: bool = False,
        differences: Sequence[str] | None = None,
    ) -> None:
        if alternatives is not None and disjoint is not None:
            raise InputError("--alternatives and --disjoint cannot be combined. Give one of them.")
        self._given: dict[str, Any] = {"working_first": True} if working_first else {}
        if alternatives is not None:
            self._given["alternatives"] = count_from(alternatives)
        if disjoint is not None:
            self._given["disjoint"] = disjoint_from(disjoint)
        self._differences = [
            named_limit("--max-difference", text, "delay=1") for text in differences or ()
        ]

    def added_to(self, request: Request) -> Request:
        if not self._given and not self._differences:
            return request
        network, given = request.network, dict[str, list[float]]()
        for name, value in self._differences:
            metric, unit = metric_and_unit(network, name)
            given.setdefault(metric, []).append(with_unit(value, unit))
        tightest = {
            metric: min(limits, key=lambda limit: in_unit_of(network, metric, limit))
            for metric, limits in given.items()
        }
        replaced = {network.metric_name(metric) for metric in tightest}
        own = request.max_difference.items()
        kept = {metric: most for metric, most in own if network.metric_name(metric) not in replaced}
        return replace(request, **self._given, max_difference=kept | tightest)
