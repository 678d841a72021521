"""The constraints that flags ask for. What a flag means can depend on the network."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace

from acg_host.formats.requests.limits import (
    floor_doubts,
    floor_on,
    holds_on_each_link,
    igp_doubts,
    igp_of,
    link_called,
    metric_and_unit,
    with_unit,
)
from acg_host.model.constraints import Bandwidth, Bound, Constraint, Exclude, Include, SrLabels
from acg_host.model.errors import InputError
from acg_host.model.limits import in_unit_of, limit, whole
from acg_host.model.network import Network
from acg_host.model.request import Request
from acg_host.model.units import Quantity


class ConstraintFlags:
    """Faults that show without a network are reported at once."""

    def __init__(
        self,
        *,
        maxima: Sequence[str] | None = None,
        minima: Sequence[str] | None = None,
        via: Sequence[str] | None = None,
        ordered: bool = False,
        avoid: Sequence[str] | None = None,
        avoid_links: Sequence[str] | None = None,
        avoid_srlgs: Sequence[str] | None = None,
        bandwidths: Sequence[str] | None = None,
        labels: Sequence[str] | None = None,
    ) -> None:
        if ordered and not via:
            raise InputError("--ordered applies to the nodes of --via. Give some, or leave it out.")
        self._limits = [
            (side, *named_limit(f"--{side}", text, "delay=20 or delay=1.6ms"))
            for side, texts in (("min", minima), ("max", maxima))
            for text in texts or ()
        ]
        floors = (named_limit("--bandwidth", text, "40G", True) for text in bandwidths or ())
        self._floors = [Bandwidth(least, metric or None) for metric, least in floors]
        depths = (named_limit("--labels", text, "3", True) for text in labels or ())
        self._depths = [(metric, whole(most, "--labels")) for metric, most in depths]
        self._via = [Include(via, ordered)] if via else []
        self._avoided = avoid or (), avoid_links or (), avoid_srlgs or ()

    def on(self, network: Network) -> list[Constraint]:
        constraints = [*self._bounds(network), *self._via, *self._floors]
        nodes, links, srlgs = self._avoided
        if nodes or links or srlgs:
            constraints.append(
                Exclude(nodes, [link_called(network, text) for text in links], srlgs)
            )
        stacks = (SrLabels(metric or igp_of(network), max=most) for metric, most in self._depths)
        return [*constraints, *stacks]

    def added_to(self, request: Request) -> Request:
        network, warnings = request.network, list(request.warnings)
        constraints = (*request.constraints, *(own := self.on(network)))
        warnings += floor_doubts(network, own)
        if not all(metric for metric, _ in self._depths):
            warnings += igp_doubts(network)
        return replace(request, constraints=constraints, warnings=warnings)

    def _bounds(self, network: Network) -> list[Constraint]:
        """A --min and a --max on one metric make one range. Of repeated ones the tightest holds."""
        given: dict[str, dict[str, list[float]]] = defaultdict(lambda: {"min": [], "max": []})
        constraints: list[Constraint] = []
        for side, name, value in self._limits:
            metric, unit = metric_and_unit(network, name)
            if side == "min" and holds_on_each_link(network, metric):
                constraints.append(floor_on(network, metric, with_unit(value, unit)))
            else:
                given[metric][side].append(with_unit(value, unit))
        for metric, sides in given.items():

            def size(value: float, metric: str = metric) -> float:
                return in_unit_of(network, metric, value)

            lower = max(sides["min"], key=size, default=None)
            constraints.append(Bound(metric, lower, min(sides["max"], key=size, default=None)))
        return constraints


def named_limit(flag: str, text: str, example: str, bare: bool = False) -> tuple[str, float]:
    """METRIC=NUMBER, perhaps with a unit. If `bare`, the metric may be left out."""
    metric, _, number = (part.strip() for part in text.rpartition("="))
    try:
        value: float | None = float(number)
    except ValueError:
        value = Quantity.of(number)
    if value is None or value != value or not (metric or bare):
        form = "a number" if bare else "METRIC=NUMBER"
        raise InputError(f'{flag} "{text}" is not {form}. Write as in {example}.')
    return metric, limit(value, f"{flag} {metric}".strip(), unlimited=flag == "--max")
