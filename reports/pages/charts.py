"""Line charts as the coordinates that the templates draw in SVG.

A report has some hundreds of them, and a plotting library would take longer over those than the run does over the rest.
"""

from collections.abc import Callable, Collection, Mapping, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
import pandas as pd

from reports.language import ENGLISH, PERIODS_A_YEAR, Language

INK, BLUE, ORANGE, GREY, GREEN, PURPLE = "#1c2430", "#1f63a8", "#c2571a", "#9aa3ae", "#2e8555", "#8a4fa8"
WIDTH, LEFT, RIGHT, TOP, BOTTOM = 400, 48, 14, 6, 20
MOST_READINGS = 50
"""Places at which a chart shows its values. More would be narrower than a pointer can pick, and swell the page."""


class Layer(NamedTuple):
    """A line, or with `upper` a band."""

    values: pd.Series
    colour: str
    opacity: float = 1.0
    width: float = 1.7
    upper: pd.Series | None = None
    is_dashed: bool = False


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
        return round(float(np.diff(places).max()), 1) if len(places) > 1 else WIDTH / 10


@dataclass(frozen=True)
class Painter:
    """Series are on periods, or on plain numbers."""

    synthetic: bool
    language: Language = ENGLISH

    def lines(self, title: str, unit: str, lines: Mapping[str, pd.Series]) -> Chart:
        """The first of several lines is the background that the others are compared with."""
        colours = (BLUE,) if len(lines) == 1 else (GREY, BLUE, ORANGE, INK, GREEN, PURPLE)
        layers = [Layer(series, colour) for series, colour in zip(lines.values(), colours, strict=False)]
        return self.drawn(title, unit, layers, list(zip(lines, colours, strict=False)) if len(lines) > 1 else ())

    def fan(
        self, title: str, unit: str, history: pd.Series, path: pd.DataFrame, estimated: Collection[pd.Period] = ()
    ) -> Chart:
        joined = {name: pd.concat([history[-1:], path[name]]) for name in path if name != "level"}
        bands = [
            Layer(lower, BLUE, 0.15, upper=joined[name.replace("lower", "upper")])
            for name, lower in joined.items()
            if name.startswith("lower_")
        ]
        is_estimate = history.index.isin(estimated)
        past = [Layer(history.mask(is_estimate), INK)]
        legend = [("Published", INK), ("Our estimate (dashed)", ORANGE)] if is_estimate.any() else []
        if legend:
            joins = is_estimate | np.r_[is_estimate[1:], False] | np.r_[False, is_estimate[:-1]]
            past.append(Layer(history.where(joins), ORANGE, is_dashed=True))
        read = [pd.concat([history, path["value"]])]
        return self.drawn(title, unit, [*bands, Layer(joined["value"], BLUE), *past], legend, height=190, read=read)

    def hedgehog(self, title: str, unit: str, actual: pd.Series, spines: pd.Series) -> Chart:
        # One wild path would flatten everything else.
        reach = (actual.max() - actual.min()) or np.inf
        kept = spines.where(spines.between(actual.min() - reach, actual.max() + reach))
        layers = [Layer(kept, BLUE, 0.6, 0.8), Layer(actual, INK)]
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
        points = points[np.isfinite(points).all(axis=1)]
        low, high = (points.min(axis=0), points.max(axis=0)) if len(points) else (np.zeros(2), np.ones(2))
        margin = np.where(high > low, (0, 0.05) * (high - low), (0.5, 0.05 * abs(high[1]) or 1))
        low, high = low - margin, high + margin
        scale = np.array([WIDTH - LEFT - RIGHT, TOP + BOTTOM - height]) / (high - low)
        offset = np.array([LEFT, height - BOTTOM]) - low * scale
        dated = len(points) and any(isinstance(layer.values.index, pd.PeriodIndex) for layer in layers)

        def placed(axis: int, ticks: np.ndarray, label: Callable[[float], str]) -> list[tuple[float, str]]:
            return [(round(float(tick * scale[axis] + offset[axis]), 1), label(tick)) for tick in ticks]

        x_ticks = placed(
            0, _ticks(low[0], high[0], 0.25 if dated else 1), self.language.year if dated else self.language.tick
        )
        y_ticks = placed(1, _ticks(low[1], high[1]), self.language.tick)
        shapes = [Shape(_path(it * scale + offset), layer) for it, layer in zip(outlines, layers, strict=True)]
        readings = self._readings(read or [layer.values for layer in layers if layer.upper is None])
        readings = [(round(float(at * scale[0] + offset[0]), 1), text) for at, text in readings]
        return Chart(title, unit, legend, height, shapes, x_ticks, y_ticks, self.synthetic, readings)

    def _readings(self, lines: Sequence[pd.Series]) -> list[tuple[float, str]]:
        if not lines:
            return []
        table = pd.concat(lines, axis=1).sort_index()
        table = table.iloc[:: -max(-(-len(table) // MOST_READINGS), 1)][::-1]
        index, values = table.index, table.to_numpy(float)
        is_dated = isinstance(index, pd.PeriodIndex)
        labels = [self.language.period(period, index.freqstr[0]) for period in index] if is_dated else index.astype(str)
        largest = np.abs(np.nan_to_num(values)).max(initial=0)
        digits = 0 if largest >= 1000 else 1 if largest >= 3 else 2 if largest >= 0.3 else 3
        texts = ("; ".join(self.language.number(value, digits) for value in row) for row in values.tolist())
        places = _outline(Layer(table.iloc[:, 0], INK))[:, 0]
        return [(place, f"{label}: {text}") for place, label, text in zip(places, labels, texts, strict=True)]


def _outline(layer: Layer) -> np.ndarray:
    """A quarter or month stands at its middle, and a year under its label."""
    index = layer.values.index
    if isinstance(index, pd.PeriodIndex):
        seasons = PERIODS_A_YEAR[index.freqstr[0]]
        index = 1970 + (index.asi8 + 0.5 * (seasons > 1)) / seasons
    line = np.column_stack([index, layer.values]).astype(float)
    if layer.upper is None:
        return line
    upper = np.column_stack([index, layer.upper]).astype(float)
    whole = np.isfinite(line + upper).all(axis=1)
    return np.vstack([line[whole], upper[whole][::-1]])


def _ticks(low: float, high: float, least: float = 0.0) -> np.ndarray:
    steps = 10 ** np.floor(np.log10((high - low) / 6)) * np.array([1, 2, 5, 10, 20])
    step = max(steps[steps >= (high - low) / 6][0], least)
    return np.asarray(np.arange(np.ceil(low / step), np.floor(high / step) + 1) * step)


def _path(points: np.ndarray) -> str:
    """A missing value breaks the line."""
    known = np.isfinite(points).all(axis=1)
    starts = known & ~np.r_[False, known[:-1]]
    marks = np.where(starts[known], "M", " ").tolist()
    return "".join(f"{mark}{x:.1f},{y:.1f}" for mark, (x, y) in zip(marks, points[known].tolist(), strict=True))
