"""A chart's layers as one table. The same table is drawn, read under the pointer, and saved."""

import math
from collections import defaultdict
from functools import cache
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from reports.language import PERIODS_A_YEAR
from reports.pages.charts import Chart, Layer
from reports.periods import FIRST_YEAR, in_years

GAP = "NaN"
"""A cell at which a line breaks. An empty cell is only a row of some other layer, and the line passes over it."""
_DIGITS = ".7g"


class Column(NamedTuple):
    field: str
    """Its name in the specification, where a label could be taken for an expression."""
    heading: str
    joins: dict[str, float]
    """By period, the values that are drawn but are not data."""


class Drawn(NamedTuple):
    layer: Layer
    name: str
    columns: list[Column]
    """Its values, and any upper ends."""
    frequency: str
    """Empty on plain numbers."""
    has_origins: bool
    """It is many paths, one after another."""


class _Place(NamedTuple):
    """Of a row. Rows sort by these fields."""

    origin: str
    x: float
    period: str


class ChartTable:
    def __init__(self, chart: Chart) -> None:
        self._chart = chart
        self._cells: dict[_Place, dict[str, str]] = defaultdict(dict)
        self.frequencies = {_frequency(layer.values.index) for layer in chart.layers} - {""}
        self.low, self.high = math.inf, -math.inf
        self.drawn: list[Drawn] = []
        for layer in chart.layers:
            self._add(layer)
        # What lies on top matters most, and so comes first.
        self.columns = [column for drawn in reversed(self.drawn) for column in drawn.columns]
        self.key_fields = ["period", "origin"] if any(drawn.has_origins for drawn in self.drawn) else ["period"]

    @property
    def span(self) -> tuple[float, float]:
        """Of the rows, in years or in plain numbers."""
        places = [place.x for place in self._cells]
        return min(places, default=0.0), max(places, default=0.0)

    def text(self) -> str:
        """As CSV under the fields' names. No cell needs quotes."""
        fields = [column.field for column in self.columns]
        lines = [",".join(self.key_fields + fields)]
        has_origins = "origin" in self.key_fields
        for place, cells in sorted(self._cells.items()):
            key = f"{place.period},{place.origin}" if has_origins else place.period
            lines.append(",".join([key, *[cells.get(field, "") for field in fields]]))
        return "\n".join(lines)

    def _add(self, layer: Layer) -> None:
        edges = [layer.values] if layer.upper is None else [layer.values, layer.upper]
        if layer.mark == "line":
            edges = [_on_every_period(edge) for edge in edges]
        values = np.array([edge.to_numpy(float, na_value=np.nan) for edge in edges])
        is_known = np.isfinite(values).all(axis=0)
        if not is_known.any():
            return
        self.low = min(self.low, values[:, is_known].min())
        self.high = max(self.high, values[:, is_known].max())

        index = edges[0].index
        frequency = _frequency(index) or max(self.frequencies, key=PERIODS_A_YEAR.__getitem__, default="")
        places = _places(index, frequency)
        joins = {str(period) for period in layer.joins}
        name = self._name_of(layer)
        columns: list[Column] = []
        for edge, heading in zip(values.tolist(), self._headings(name, len(edges)), strict=True):
            column = Column(f"{'yz'[len(columns)]}{len(self.drawn)}", heading, joins={})
            self._fill(column, places, edge, is_known.tolist(), joins)
            columns.append(column)
        self.drawn.append(Drawn(layer, name, columns, frequency, has_origins=bool(places[0].origin)))

    def _fill(
        self, column: Column, places: list[_Place], values: list[float], is_known: list[bool], joins: set[str]
    ) -> None:
        last_known, gap = None, None
        for place, value, known in zip(places, values, is_known, strict=True):
            if not known:
                gap = gap or place
                continue
            if gap and last_known and last_known.origin == place.origin:
                self._cells[gap][column.field] = GAP
            last_known, gap = place, None
            row = self._cells[place]
            if place.period in joins:
                column.joins[place.period] = float(format(value, _DIGITS))
            else:
                row[column.field] = format(value, _DIGITS)

    def _name_of(self, layer: Layer) -> str:
        """No two layers have the same."""
        labels = (label for label, colour in self._chart.legend if colour == layer.colour)
        said = self._chart.language.say(layer.name or next(labels, "Value"))
        name = stem = " ".join(said.split())
        taken = {drawn.name for drawn in self.drawn}
        number = 1
        while name in taken:
            number += 1
            name = f"{stem} ({number})"
        return name

    def _headings(self, name: str, edges: int) -> list[str]:
        say = self._chart.language.say
        return [name] if edges == 1 else [say("{name}, lower end", name=name), say("{name}, upper end", name=name)]


def _on_every_period(values: pd.Series) -> pd.Series:
    """With NaN for the periods that it skips, so that its line breaks there. Many origins' paths are left alone."""
    index = values.index
    if not isinstance(index, pd.PeriodIndex) or not index.is_unique or (np.diff(index.asi8) == 1).all():
        return values
    return values.reindex(pd.period_range(index.min(), index.max()))


def _frequency(index: pd.Index) -> str:
    return index.freqstr[0] if isinstance(index, pd.PeriodIndex) else ""


def _places(index: pd.Index, frequency: str) -> list[_Place]:
    """Beside periods, plain numbers are years. An index that repeats itself holds a path from each of many origins."""
    steps: Any
    if not frequency:
        steps = np.asarray(index, dtype=float)
        places = [_Place("", x, format(x, _DIGITS)) for x in steps.tolist()]
    else:
        steps = index.asi8 if isinstance(index, pd.PeriodIndex) else _ordinals(index.to_numpy(float), frequency)
        places = [_place_of(ordinal, frequency) for ordinal in steps.tolist()]
    if index.is_unique:
        return places
    moves = np.diff(steps, prepend=np.inf)
    starts = moves != 1 if frequency else moves <= 0
    paths, origin = [], ""
    for place, is_start in zip(places, starts.tolist(), strict=True):
        origin = place.period if is_start else origin
        paths.append(_Place(origin, place.x, place.period))
    return paths


def _ordinals(years: np.ndarray, frequency: str) -> np.ndarray:
    """The inverse of `in_years`."""
    return np.floor((years - FIRST_YEAR) * PERIODS_A_YEAR[frequency]).astype(int)


@cache
def _place_of(ordinal: int, frequency: str) -> _Place:
    x = float(in_years(np.array(ordinal), PERIODS_A_YEAR[frequency]))
    return _Place("", x, str(pd.Period(ordinal=ordinal, freq=frequency)))
