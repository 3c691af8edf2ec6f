"""What a chart shows: its layers, its words and its name. `vega_lite` says how that is drawn."""

import importlib
from collections.abc import Collection, Mapping, Sequence
from dataclasses import KW_ONLY, dataclass, field, replace
from itertools import count
from typing import Any, NamedTuple, Self

import numpy as np
import pandas as pd

from reports.language import ENGLISH, Language
from reports.queries.annual import ANALYSTS, BANK
from reports.queries.results import Results
from rusmacro.common.moves import keep_released_names

INK, BLUE, ORANGE, GREY, GREEN, PURPLE = "#1c2430", "#1f63a8", "#c2571a", "#9aa3ae", "#2e8555", "#8a4fa8"
RIVAL_COLOURS = {BANK: GREEN, ANALYSTS: PURPLE}
"""Our own forecast is blue. annual.html has the same for its rows."""
_INTERVALS = (50, 80, 95)
_FAINTEST_KEY = 0.3
"""The least opacity of a band in a legend. Bands lie over one another, and so look darker than each is."""


class Layer(NamedTuple):
    """A line, or with `upper` a band."""

    values: pd.Series
    colour: str
    opacity: float = 1.0
    width: float = 1.7
    upper: pd.Series | None = None
    is_dashed: bool = False
    name: str = ""
    """Of its column in the saved data. By default, the legend's label of its colour."""
    mark: str = "line"
    """Or "points", or "ranges": for each period, a box from `values` to `upper` that is as wide as the period."""
    joins: Collection[Any] = ()
    """Periods at which it only meets another line. They are drawn, but are not among its data."""


class Key(NamedTuple):
    """An entry of a legend."""

    label: str
    colour: str
    symbol: str
    """One of line, dashes, box and dot."""


class _Geometry:
    """A released attribute of `Chart` that nothing draws from. Unless it was given, it is worked out when read."""

    def __set_name__(self, owner: type, name: str) -> None:
        self.name = name

    def __set__(self, chart: "Chart", value: Any) -> None:
        vars(chart)[self.name] = value

    def __get__(self, chart: "Chart | None", owner: type) -> Any:
        if chart is None:
            return None
        if (given := vars(chart).get(self.name)) is not None:
            return given
        return importlib.import_module("rusmacro.released.chart_geometry").geometry(chart)[self.name]


@dataclass(eq=False, repr=False)
class Chart:
    title: str
    unit: str
    legend: Sequence[tuple[str, str]]
    """Labels and their colours."""
    height: int
    """At a width of 400."""
    shapes: _Geometry = _Geometry()
    x_ticks: _Geometry = _Geometry()
    y_ticks: _Geometry = _Geometry()
    synthetic: bool = False
    readings: _Geometry = _Geometry()
    reading_width = _Geometry()
    _: KW_ONLY
    layers: Sequence[Layer] = ()
    read: Sequence[pd.Series] = ()
    language: Language = ENGLISH
    name: str = "chart"
    """What `rusmacro.chart` knows it by, and the name of its saved files. It is the same in every language."""
    subject: str = ""
    """The heading of its page, which a saved picture would otherwise lack."""
    dated: str = ""
    """The run's day, and whatever qualifies the run."""
    limits: tuple[float, float] | None = None
    """Of the vertical axis, if not those of the data."""

    @property
    def keys(self) -> list[Key]:
        """Each entry of the legend looks like the layer of its name, or like the first of its colour, or a box."""
        say, keys = self.language.say, []
        for label, colour in self.legend:
            of_colour = [layer for layer in self.layers if layer.colour == colour]
            of_name = [layer for layer in of_colour if say(layer.name) == say(label)]
            layer = next(iter(of_name or of_colour), None)
            symbol = _symbol(layer) if layer else "box"
            if layer and symbol == "box":
                colour += f"{round(255 * max(layer.opacity, _FAINTEST_KEY)):02x}"
            keys.append(Key(say(label), colour, symbol))
        return keys


@dataclass(frozen=True)
class Painter:
    """Series are on periods, or on plain numbers. It names each chart that it makes, and keeps it in `gallery`."""

    synthetic: bool
    language: Language = ENGLISH
    _: KW_ONLY
    dated: str = ""
    place: str = "chart"
    subject: str = ""
    ids: Mapping[str, str] = field(default_factory=dict, compare=False, repr=False)
    """Of the series, by their titles."""
    gallery: dict[str, Chart] = field(default_factory=dict, compare=False, repr=False)

    @classmethod
    def of(cls, results: Results) -> Self:
        language = results.language
        dated = language.date(results.run.started_at) + results.qualifier
        if results.as_of:
            dated += ", " + language.say("on data as of {day}", day=language.date(results.run.as_of))
        ids = {results.title(series_id): series_id for series_id in results.series.index[::-1]}
        return cls(results.synthetic, language, dated=dated, ids=ids)

    def at(self, place: str, subject: str = "") -> Self:
        """For one page or section. Its charts' names start with `place`, and their saved pictures say `subject`."""
        return replace(self, place=place, subject=subject)

    def named(self, charts: Mapping[str, Chart]) -> dict[str, Chart]:
        """Gives charts that it has made these names, in place of those that it chose."""
        for name, chart in charts.items():
            self.gallery.pop(chart.name, None)
            chart.name = name
            self.gallery[name] = chart
        return dict(charts)

    def lines(self, title: str, unit: str, lines: Mapping[str, pd.Series]) -> Chart:
        """The first of several lines is the background that the others are compared with."""
        colours = (BLUE,) if len(lines) == 1 else (GREY, BLUE, ORANGE, INK, GREEN, PURPLE)
        legend = list(zip(lines, colours, strict=False))
        layers = [Layer(lines[label], colour, name=label) for label, colour in legend]
        return self._chart(title, unit, layers, legend if len(lines) > 1 else (), height=200)

    def fan(
        self, title: str, unit: str, history: pd.Series, path: pd.DataFrame, estimated: Collection[pd.Period] = ()
    ) -> Chart:
        """The history, and from its last point the forecast: the column `value` of `path`, within its bands."""
        say, last_point = self.language.say, history.iloc[-1:]
        onward = last_point.index.append(path.index)

        def from_the_last_point(column: str) -> pd.Series:
            return pd.Series(np.append(last_point.to_numpy(float), path[column].to_numpy(float)), onward)

        forecast = Layer(from_the_last_point("value"), BLUE, name="Forecast", joins=last_point.index)
        shares = [share for share in _INTERVALS if f"lower_{share}" in path and path[f"lower_{share}"].notna().any()]
        layers = [
            forecast._replace(
                values=from_the_last_point(f"lower_{share}"),
                upper=from_the_last_point(f"upper_{share}"),
                opacity=0.15,
                name=say("{share}% interval", share=share),
            )
            for share in shares
        ]
        is_estimate = history.index.isin(estimated)
        layers += [forecast, Layer(history.mask(is_estimate), INK, name="Published")]
        legend = [] if is_estimate.all() else [("Published", INK)]
        if is_estimate.any():
            # With its neighbours, so that the dashes join the published line.
            is_dashed = is_estimate | _of_the_next(is_estimate) | _of_the_previous(is_estimate)
            neighbours = history.index[is_dashed & ~is_estimate]
            layers.append(
                Layer(history.where(is_dashed), ORANGE, is_dashed=True, name="Our estimate", joins=neighbours)
            )
            legend.append(("Our estimate", ORANGE))
        legend.append(("Forecast", BLUE))
        if shares:
            legend.append((say("Intervals: {shares}", shares=", ".join(f"{share}%" for share in shares)), BLUE))
        return self._chart(title, unit, layers, legend, height=190, kind="forecast")

    def hedgehog(self, title: str, unit: str, actual: pd.Series, spines: pd.Series) -> Chart:
        """The actual values, with the forecast from each past origin branching off them."""
        layers = [Layer(spines, BLUE, opacity=0.6, width=0.8, name="Forecast"), Layer(actual, INK)]
        legend = [("Actual", INK), ("Forecast from each origin", BLUE)]
        chart = self._chart(title, unit, layers, legend, height=200, kind="past", read=[actual])
        # One wild path would flatten everything else, so it runs off the chart.
        low, high = actual.min(), actual.max()
        if (reach := high - low) > 0:
            tame = spines[spines.between(low - reach, high + reach)].to_numpy()
            chart.limits = (tame.min(initial=low), tame.max(initial=high))
        return chart

    def drawn(
        self,
        title: str,
        unit: str,
        layers: list[Layer],
        legend: Sequence[tuple[str, str]] = (),
        height: int = 200,
        read: Sequence[pd.Series] = (),
    ) -> Chart:
        """Later layers lie over earlier ones. The pointer shows them all; `read` shapes only `Chart.readings`."""
        return self._chart(title, unit, _with_joins(layers), legend, height, read=read)

    def _chart(
        self,
        title: str,
        unit: str,
        layers: list[Layer],
        legend: Sequence[tuple[str, str]],
        height: int,
        kind: str = "",
        read: Sequence[pd.Series] = (),
    ) -> Chart:
        name = self._free_name(title, kind)
        about: dict[str, Any] = {"language": self.language, "subject": self.subject, "dated": self.dated}
        chart = Chart(
            title, unit, legend, height, synthetic=self.synthetic, layers=layers, read=read, name=name, **about
        )
        self.gallery[name] = chart
        return chart

    def _free_name(self, title: str, kind: str) -> str:
        """The place, the series and the kind, as far as they are known, and a number where that is not enough."""
        stem = "-".join(filter(None, (self.place, self.ids.get(title), kind)))
        if stem != self.place and stem not in self.gallery:
            return stem
        numbered = (f"{stem}-{number}" for number in count(1 if stem == self.place else 2))
        return next(name for name in numbered if name not in self.gallery)


def _with_joins(layers: list[Layer]) -> list[Layer]:
    """A line or band that starts at the very point where another line ends, as a forecast does, only joins it there."""
    known = [np.flatnonzero(pd.notna(layer.values.to_numpy())) for layer in layers]

    def point(layer: Layer, position: int) -> tuple[Any, float, float]:
        upper = layer.values if layer.upper is None else layer.upper
        return layer.values.index[position], layer.values.iloc[position], upper.iloc[position]

    long = {number for number, layer in enumerate(layers) if layer.mark == "line" and len(known[number]) > 1}
    ends = {point(layers[number], known[number][-1]) for number in long if layers[number].upper is None}
    starts = {number: point(layers[number], known[number][0]) for number in long}
    return [
        layer._replace(joins=[*layer.joins, starts[number][0]]) if starts.get(number) in ends else layer
        for number, layer in enumerate(layers)
    ]


def _symbol(layer: Layer) -> str:
    if layer.mark == "points":
        return "dot"
    if layer.upper is not None:
        return "box"
    return "dashes" if layer.is_dashed else "line"


def _of_the_previous(flags: np.ndarray) -> np.ndarray:
    return np.asarray(np.r_[False, flags[:-1]])


def _of_the_next(flags: np.ndarray) -> np.ndarray:
    return np.asarray(np.r_[flags[1:], False])


keep_released_names(__name__)
