"""The bound and the incumbent over time, in pixels, ready for templates/chart.svg."""

import math
from collections.abc import Sequence

from acg_host.model.demands import Placement
from acg_host.model.numbers import show
from acg_host.model.result import Result


class Chart:
    width, height = 440, 210
    right, top, bottom = 424, 12, 184

    def __init__(self, result: Result | Placement) -> None:
        bounds = [(p.seconds, p.lower_bound) for p in result.history if p.lower_bound is not None]
        costs = [(p.seconds, p.cost) for p in result.history if p.cost is not None]
        values = [value for _, value in (*bounds, *costs)]
        self.empty = not values
        low, high = min(values, default=0), max(values, default=0)
        margin = max(0.08 * (high - low), 1e-6 * abs(high)) if high > low else abs(high) / 10 or 1
        self._low, self._high = low - margin, high + margin
        # From the first news, since a plugin's launch can take longer than the whole search.
        moments = [progress.seconds for progress in result.history] or [0]
        last = max(*moments, result.stats.seconds)
        span = max(last - min(moments), last / 100, 1e-4)
        self._start = max(0, last - 1.05 * span)
        self._end = self._start + 1.1 * span
        levels = {value: show(value) for value in _ticks(self._low, self._high)}
        self.left = 14 + 7 * max(map(len, levels.values()))
        self.levels = [(self._y(value), text) for value, text in levels.items()]
        unit, factor = ("s", 1) if self._end >= 1 else ("ms", 1000)
        times = _ticks(self._start, self._end)
        self.times = [(self._x(seconds), f"{show(seconds * factor)} {unit}") for seconds in times]
        self.bound, self.incumbent = self._steps(bounds), self._steps(costs)
        firsts = {cost: seconds for seconds, cost in reversed(costs)}
        self.finds = [(self._x(t), self._y(cost), cost, t) for cost, t in firsts.items()][:100]

    def _x(self, seconds: float) -> float:
        share = (seconds - self._start) / (self._end - self._start)
        return round(self.left + (self.right - self.left) * share, 1)

    def _y(self, value: float) -> float:
        share = (value - self._low) / (self._high - self._low)
        return round(self.bottom - (self.bottom - self.top) * share, 1)

    def _steps(self, series: Sequence[tuple[float, float]]) -> str:
        if not series:
            return ""
        (x, y), *rest = [(self._x(seconds), self._y(value)) for seconds, value in series]
        return f"M{x} {y}{''.join(f'H{x}V{y}' for x, y in rest)}H{self.right}"


def _ticks(low: float, high: float) -> list[float]:
    """Two to five round numbers in the range."""
    power = 10.0 ** math.floor(math.log10((high - low) / 5))
    step = next(power * k for k in (1, 2, 5, 10, 20) if power * k * 5 > high - low)
    return [k * step for k in range(math.ceil(low / step), math.floor(high / step) + 1)]
