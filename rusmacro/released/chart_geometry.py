"""A chart as coordinates in a picture, counted from its top left corner, which is how the templates once drew it."""

import math
from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from reports.language import PERIODS_A_YEAR, Language
from reports.pages.charts import Chart, Layer
from reports.pages.vega_lite import decimals_for
from reports.periods import in_years

WIDTH, LEFT, RIGHT, TOP, BOTTOM = 400, 48, 14, 6, 20
MOST_READINGS = 50
"""Places at which a chart shows its values."""
_LONE_READING_WIDTH = WIDTH / 10
_QUARTER_OF_A_YEAR = 0.25
_MOST_STEPS = 6
"""Between the ticks of one axis."""
_ROUND_STEPS = np.array([1, 2, 5, 10, 20])
_HEADROOM = 0.05
"""Above and below the lines, as a share of their range."""


class Shape(NamedTuple):
    path: str
    layer: Layer


def geometry(chart: Chart) -> dict[str, Any]:
    """The released attributes of a chart, by name."""
    layers, language = chart.layers, chart.language
    outlines = [_outline(layer) for layer in layers]
    points = np.vstack([np.empty((0, 2)), *outlines])
    x_values, y_values = points[np.isfinite(points).all(axis=1)].T
    x_axis = _horizontal_axis(x_values, left=LEFT, right=WIDTH - RIGHT)
    y_axis = _vertical_axis(y_values, bottom=chart.height - BOTTOM, top=TOP)

    has_periods = any(isinstance(layer.values.index, pd.PeriodIndex) for layer in layers)
    if has_periods and len(x_values):
        x_ticks = x_axis.ticks(language.year, least_step=_QUARTER_OF_A_YEAR)
    else:
        x_ticks = x_axis.ticks(language.tick, least_step=1)
    y_ticks = y_axis.ticks(language.tick)

    shapes = []
    for outline, layer in zip(outlines, layers, strict=True):
        x, y = outline.T
        places = np.column_stack([x_axis.place(x), y_axis.place(y)])
        shapes.append(Shape(_svg_path(places), layer))
    lines = chart.read or [layer.values for layer in layers if layer.upper is None]
    readings = [(x_axis.rounded_place(x), text) for x, text in _readings(lines, language)]
    read_at = [place for place, _ in vars(chart).get("readings") or readings]
    widest_gap = round(float(np.diff(read_at).max()), 1) if len(read_at) > 1 else _LONE_READING_WIDTH
    return {"shapes": shapes, "x_ticks": x_ticks, "y_ticks": y_ticks, "readings": readings, "reading_width": widest_gap}


def _readings(lines: Sequence[pd.Series], language: Language) -> list[tuple[float, str]]:
    """Evenly spaced values of the horizontal axis, each with the lines' values there in words."""
    if not lines:
        return []
    table = pd.concat(lines, axis=1).sort_index()
    step = max(math.ceil(len(table) / MOST_READINGS), 1)
    # Counted back from the newest, so that it is always among them.
    table = table.iloc[::-step].iloc[::-1]
    if isinstance(table.index, pd.PeriodIndex):
        frequency = table.index.freqstr[0]
        labels = [language.period(period, frequency) for period in table.index]
    else:
        labels = list(table.index.astype(str))
    values = table.to_numpy(float)
    digits = decimals_for(np.abs(np.nan_to_num(values)).max(initial=0))
    readings = []
    for x, label, row in zip(_x_values(table.index), labels, values.tolist(), strict=True):
        numbers = "; ".join(language.number(value, digits) for value in row)
        readings.append((x, f"{label}: {numbers}"))
    return readings


def _x_values(index: pd.Index) -> np.ndarray:
    if isinstance(index, pd.PeriodIndex):
        return in_years(index.asi8, PERIODS_A_YEAR[index.freqstr[0]])
    return np.asarray(index, dtype=float)


def _outline(layer: Layer) -> np.ndarray:
    """A row of x and y for each point. A band goes out along its lower edge, and back along its upper one."""
    x_values = _x_values(layer.values.index)
    line = np.column_stack([x_values, layer.values]).astype(float)
    if layer.upper is None:
        return line
    upper = np.column_stack([x_values, layer.upper]).astype(float)
    has_both_edges = np.isfinite(line + upper).all(axis=1)
    return np.vstack([line[has_both_edges], upper[has_both_edges][::-1]])


def _svg_path(points: np.ndarray) -> str:
    """A missing value breaks the line, and `M` starts it again."""
    is_known = np.isfinite(points).all(axis=1)
    is_start = is_known & ~np.r_[False, is_known[:-1]]
    commands = np.where(is_start[is_known], "M", " ").tolist()
    places = points[is_known].tolist()
    return "".join(f"{command}{x:.1f},{y:.1f}" for command, (x, y) in zip(commands, places, strict=True))


class _Axis(NamedTuple):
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


def _horizontal_axis(values: np.ndarray, left: float, right: float) -> _Axis:
    """A single point stands in the middle."""
    low, high = _extremes(values)
    margin = 0 if high > low else 0.5
    return _Axis(low - margin, high + margin, left, right)


def _vertical_axis(values: np.ndarray, bottom: float, top: float) -> _Axis:
    """A flat line stands in the middle."""
    low, high = _extremes(values)
    size = high - low if high > low else abs(high)
    margin = _HEADROOM * size or 1
    return _Axis(low - margin, high + margin, bottom, top)


def _extremes(values: np.ndarray) -> tuple[float, float]:
    return (values.min(), values.max()) if len(values) else (0.0, 1.0)


def _round_step(span: float) -> float:
    """The shortest one that crosses the span in few enough steps."""
    shortest = span / _MOST_STEPS
    power_of_ten = np.floor(np.log10(shortest))
    steps = 10**power_of_ten * _ROUND_STEPS
    return float(steps[steps >= shortest][0])
