"""Line charts as the coordinates that the templates draw in SVG.

A report has some hundreds of them, and a plotting library would take longer over those than the run does over the rest.
"""

import math
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
import pandas as pd

from reports.language import ENGLISH, PERIODS_A_YEAR, Language
from reports.pages.axes import horizontal_axis, vertical_axis
from reports.periods import in_years

INK, BLUE, ORANGE, GREY, GREEN, PURPLE = "#1c2430", "#1f63a8", "#c2571a", "#9aa3ae", "#2e8555", "#8a4fa8"
WIDTH, LEFT, RIGHT, TOP, BOTTOM = 400, 48, 14, 6, 20
MOST_READINGS = 50
"""Places at which a chart shows its values. More would be narrower than a pointer can pick, and swell the page."""
_UPPER_END_OF = {"lower_50": "upper_50", "lower_80": "upper_80", "lower_95": "upper_95"}
_LONE_READING_WIDTH = WIDTH / 10
_QUARTER_OF_A_YEAR = 0.25


class Layer(NamedTuple):
    """A line, or with `upper` a band."""

    values: pd.Series
    colour: str
    opacity: float = 1.0
    width: float = 1.7
    upper: pd.Series | None = None
    is_dashed: bool = False
    name: str = ""
    mark: str = "line"


class Shape(NamedTuple):
    path: str
    layer: Layer


@dataclass(frozen=True)
class Chart:
    title: str
    unit: str
    legend: Sequence[tuple[str, str]]
    """Labels and their colours. The page prints them, so that they wrap on a phone."""
    height: int
    shapes: list[Shape]
    x_ticks: list[tuple[float, str]]
    y_ticks: list[tuple[float, str]]
    synthetic: bool
    readings: Sequence[tuple[float, str]] = ()
    """What shows under the pointer, at each of these places from the left."""

    @property
    def reading_width(self) -> float:
        places = [place for place, _ in self.readings]
        if len(places) < 2:
            return _LONE_READING_WIDTH
        widest_gap = float(np.diff(places).max())
        return round(widest_gap, 1)


@dataclass(frozen=True)
class Painter:
    """Series are on periods, or on plain numbers."""

    synthetic: bool
    language: Language = ENGLISH

    def lines(self, title: str, unit: str, lines: Mapping[str, pd.Series]) -> Chart:
        """The first of several lines is the background that the others are compared with."""
        colours = (BLUE,) if len(lines) == 1 else (GREY, BLUE, ORANGE, INK, GREEN, PURPLE)
        layers = [Layer(series, colour) for series, colour in zip(lines.values(), colours, strict=False)]
        legend = list(zip(lines, colours, strict=False)) if len(lines) > 1 else ()
        return self.drawn(title, unit, layers, legend)

    def fan(
        self, title: str, unit: str, history: pd.Series, path: pd.DataFrame, estimated: Collection[pd.Period] = ()
    ) -> Chart:
        """The history, and from its last point the forecast: the column `value` of `path`, within its bands."""

        def from_the_last_point(column: str) -> pd.Series:
            return pd.concat([history[-1:], path[column]])

        layers = [
            Layer(from_the_last_point(column), BLUE, opacity=0.15, upper=from_the_last_point(_UPPER_END_OF[column]))
            for column in path.columns
            if column in _UPPER_END_OF
        ]
        is_estimate = history.index.isin(estimated)
        layers += [Layer(from_the_last_point("value"), BLUE), Layer(history.mask(is_estimate), INK)]
        legend = []
        if is_estimate.any():
            # With its neighbours, so that the dashes join the published line.
            is_dashed = is_estimate | _of_the_next(is_estimate) | _of_the_previous(is_estimate)
            layers.append(Layer(history.where(is_dashed), ORANGE, is_dashed=True))
            legend = [("Published", INK), ("Our estimate (dashed)", ORANGE)]
        whole_line = pd.concat([history, path["value"]])
        return self.drawn(title, unit, layers, legend, height=190, read=[whole_line])

    def hedgehog(self, title: str, unit: str, actual: pd.Series, spines: pd.Series) -> Chart:
        """The actual values, with the forecast from each past origin branching off them."""
        # One wild path would flatten everything else.
        reach = (actual.max() - actual.min()) or np.inf
        kept = spines.where(spines.between(actual.min() - reach, actual.max() + reach))
        layers = [Layer(kept, BLUE, opacity=0.6, width=0.8), Layer(actual, INK)]
        return self.drawn(title, unit, layers, [("Actual", INK), ("Forecast from each origin", BLUE)], read=[actual])

    def drawn(
        self,
        title: str,
        unit: str,
        layers: list[Layer],
        legend: Sequence[tuple[str, str]] = (),
        height: int = 200,
        read: Sequence[pd.Series] = (),
    ) -> Chart:
        """`read` are the series whose values show under the pointer, if not those of the lines."""
        outlines = [_outline(layer) for layer in layers]
        points = np.vstack([np.empty((0, 2)), *outlines])
        x_values, y_values = points[np.isfinite(points).all(axis=1)].T
        x_axis = horizontal_axis(x_values, left=LEFT, right=WIDTH - RIGHT)
        y_axis = vertical_axis(y_values, bottom=height - BOTTOM, top=TOP)

        has_periods = any(isinstance(layer.values.index, pd.PeriodIndex) for layer in layers)
        if has_periods and len(x_values):
            x_ticks = x_axis.ticks(self.language.year, least_step=_QUARTER_OF_A_YEAR)
        else:
            x_ticks = x_axis.ticks(self.language.tick, least_step=1)
        y_ticks = y_axis.ticks(self.language.tick)

        shapes = []
        for outline, layer in zip(outlines, layers, strict=True):
            x, y = outline.T
            places = np.column_stack([x_axis.place(x), y_axis.place(y)])
            shapes.append(Shape(_svg_path(places), layer))
        lines = read or [layer.values for layer in layers if layer.upper is None]
        readings = [(x_axis.rounded_place(x), text) for x, text in self._readings(lines)]
        return Chart(title, unit, legend, height, shapes, x_ticks, y_ticks, self.synthetic, readings)

    def _readings(self, lines: Sequence[pd.Series]) -> list[tuple[float, str]]:
        """Evenly spaced values of the horizontal axis, each with the lines' values there in words."""
        if not lines:
            return []
        table = pd.concat(lines, axis=1).sort_index()
        step = max(math.ceil(len(table) / MOST_READINGS), 1)
        # Counted back from the newest, so that it is always among them.
        table = table.iloc[::-step].iloc[::-1]
        if isinstance(table.index, pd.PeriodIndex):
            frequency = table.index.freqstr[0]
            labels = [self.language.period(period, frequency) for period in table.index]
        else:
            labels = list(table.index.astype(str))
        values = table.to_numpy(float)
        digits = _decimals_for(values)
        readings = []
        for x, label, row in zip(_x_values(table.index), labels, values.tolist(), strict=True):
            numbers = "; ".join(self.language.number(value, digits) for value in row)
            readings.append((x, f"{label}: {numbers}"))
        return readings


def _decimals_for(values: np.ndarray) -> int:
    """Enough to show the largest of them to at least two digits."""
    largest = np.abs(np.nan_to_num(values)).max(initial=0)
    for size, decimals in ((1000, 0), (3, 1), (0.3, 2)):
        if largest >= size:
            return decimals
    return 3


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
    is_start = is_known & ~_of_the_previous(is_known)
    commands = np.where(is_start[is_known], "M", " ").tolist()
    places = points[is_known].tolist()
    return "".join(f"{command}{x:.1f},{y:.1f}" for command, (x, y) in zip(commands, places, strict=True))


def _of_the_previous(flags: np.ndarray) -> np.ndarray:
    return np.asarray(np.r_[False, flags[:-1]])


def _of_the_next(flags: np.ndarray) -> np.ndarray:
    return np.asarray(np.r_[flags[1:], False])
