"""From a chart's data to places in its picture, which count from the top left corner."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

_MOST_STEPS = 6
"""Between the ticks of one axis."""
_ROUND_STEPS = np.array([1, 2, 5, 10, 20])
_HEADROOM = 0.05
"""Above and below the lines, as a share of their range."""


class Axis(NamedTuple):
    """The values from `low` to `high` are drawn from the place `start` to the place `end`."""

    low: float
    high: float
    start: float
    end: float

    def place(self, value: float | np.ndarray) -> float | np.ndarray:
        scale = (self.end - self.start) / (self.high - self.low)
        offset = self.start - self.low * scale
        return value * scale + offset

    def rounded_place(self, value: float) -> float:
        return round(float(self.place(value)), 1)

    def ticks(self, label: Callable[[float], str], least_step: float = 0.0) -> list[tuple[float, str]]:
        """The place and label of each round value."""
        step = max(_round_step(self.high - self.low), least_step)
        first = np.ceil(self.low / step)
        last = np.floor(self.high / step)
        values = np.arange(first, last + 1) * step
        return [(self.rounded_place(value), label(value)) for value in values]


def horizontal_axis(values: np.ndarray, left: float, right: float) -> Axis:
    """A single point stands in the middle."""
    low, high = _extremes(values)
    margin = 0 if high > low else 0.5
    return Axis(low - margin, high + margin, left, right)


def vertical_axis(values: np.ndarray, bottom: float, top: float) -> Axis:
    """A flat line stands in the middle."""
    low, high = _extremes(values)
    size = high - low if high > low else abs(high)
    margin = _HEADROOM * size or 1
    return Axis(low - margin, high + margin, bottom, top)


def _extremes(values: np.ndarray) -> tuple[float, float]:
    return (values.min(), values.max()) if len(values) else (0.0, 1.0)


def _round_step(span: float) -> float:
    """The shortest one that crosses the span in few enough steps."""
    shortest = span / _MOST_STEPS
    power_of_ten = np.floor(np.log10(shortest))
    steps = 10**power_of_ten * _ROUND_STEPS
    return float(steps[steps >= shortest][0])
