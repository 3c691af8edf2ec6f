"""For each series: the forecast to show, and how the last one fared. Growth is year on year, as economists quote it."""

from collections.abc import Collection, Sequence
from dataclasses import dataclass
from functools import cached_property, partial
from typing import Any

import numpy as np
import pandas as pd

from reports.language import PERIODS_A_YEAR
from reports.pages.pieces import Pieces
from reports.periods import in_years
from reports.queries.results import Results

REFERENCE, HEADLINE = "drift", "combined"
_UNITS_OF_PRICES = ("RUB a dollar", "USD a barrel")
"""The rouble and oil are quoted as they stand, and not by their growth."""
_BOUNDS = [f"{end}_{coverage}" for coverage in (95, 80, 50) for end in ("lower", "upper")]


@dataclass(frozen=True)
class Outcome:
    period: str
    forecast: float
    actual: float
    inside: bool | None
    """Whether the 80% interval held."""
    model: str
    published_on: pd.Timestamp | None
    """None for a forecast of the backtest."""


@dataclass
class Outlook:
    results: Results
    series_id: str
    topic: str
    is_rate: bool
    headline: bool
    actual: pd.Series
    model: str | None
    forecasts: pd.DataFrame
    """That model's, from every origin."""
    earlier: list[Any]
    """What earlier runs published, newest first."""
    estimated: Collection[pd.Period] = ()
    """The periods of `actual` that are our estimates."""
    bands: pd.DataFrame | None = None
    """The intervals of growth at every horizon."""
    hands_over: bool = False
    """Whether the mean of the models gives way to the gap model's equations."""

    def __post_init__(self) -> None:
        self.title = self.results.title(self.series_id)
        self.frequency = self.actual.index.freqstr[0]
        self.unit = self.results.series.at[self.series_id, "unit"]
        self.year = PERIODS_A_YEAR[self.frequency]
        """The number of periods in a year."""
        self._quarter = max(self.year // 4, 1)
        """The number of periods in a quarter, or one for an annual series."""
        self.is_level = self.is_rate or self.unit in _UNITS_OF_PRICES
        """Whether it is quoted as its level. Then so are `growth`, `latest` and `path`."""
        self.measure = self.unit if self.is_level else "% year on year"
        self.last_period = self.label(self.actual.index[-1])
        before = self.actual.reindex(self.actual.index - self.year).to_numpy()
        self.growth = pd.Series(self.quoted(self.actual.to_numpy(), before), self.actual.index)
        self.latest = float(self.growth.iloc[-1])
        self.is_estimate = self.actual.index.isin(self.estimated)
        if not self.is_level:
            # Growth is an estimate if either of its ends is.
            self.is_estimate |= (self.actual.index - self.year).isin(self.estimated)
        self.ends_estimated = bool(self.is_estimate[-1])

    @property
    def has_ended(self) -> bool:
        """Every period that it forecasts has passed."""
        return bool(len(self.path)) and self.path.index[-1].end_time < self.results.today

    def label(self, period: pd.Period) -> str:
        return self.results.language.period(period, self.frequency)

    def quoted(self, level: Any, year_before: Any) -> Any:
        """A rate or a market price as it is, and any other in per cent on a year before, where that was above zero."""
        if self.is_level:
            return level
        base = np.where(year_before > 0, year_before, np.nan)
        return 100 * (level / base - 1)

    def requoted(self, first_year: Sequence[float]) -> Sequence[float]:
        """A model's path as `Record` has it, in which all but rates are growth, as this series is quoted."""
        if self.is_rate or not self.is_level:
            return first_year
        periods = pd.period_range(self.actual.index[-1] + 1, periods=len(first_year))
        year_before = self.actual.reindex(periods - self.year).to_numpy()
        return list(year_before * (1 + np.asarray(first_year, float) / 100))

    @cached_property
    def path(self) -> pd.DataFrame:
        """The published forecast by period: its `value` and bands as quoted, and its `level`."""
        rows = self.forecasts[self.forecasts["published"]]
        levels = rows["value"].to_numpy()
        periods = pd.period_range(self.actual.index[-1] + 1, periods=len(rows))
        actual_year_before = self.actual.reindex(periods - self.year).to_numpy()
        is_quoted_as_the_bands = self.is_level == self.is_rate
        if self.bands is not None and len(self.bands) == len(rows) and is_quoted_as_the_bands:
            columns = {name: self.bands[name].to_numpy() for name in _BOUNDS}
        else:
            columns = {name: self.quoted(rows[name].to_numpy(), actual_year_before) for name in _BOUNDS}
        # Beyond the first year, the year before is itself a forecast.
        year_before = np.concatenate([actual_year_before[: self.year], levels])
        value = self.quoted(levels, year_before[: len(levels)])
        return pd.DataFrame({"value": value, **columns, "level": levels}, periods)

    @cached_property
    def marks(self) -> list[tuple[str, Any]]:
        """Up to four rows of `path`, three months or a year apart."""
        quarter_ends = self.path.iloc[self._quarter - 1 :: self._quarter]
        return [(self.label(row.Index), row) for row in quarter_ends.head(4).itertuples()]

    @cached_property
    def outcome(self) -> Outcome | None:
        """The newest published forecast that the data have caught up with, or else the backtest's last."""
        last = self.actual.index[-1]
        if self.ends_estimated:
            return None
        if row := next((it for it in self.earlier if it.period == last.start_time), None):
            # Growth is taken on the base year as it stood then, so a revision or a new price base is not counted twice.
            year_before, published_on = row.year_before, row.started_at
        else:
            rows = self.forecasts[(self.forecasts["horizon"] == 1) & (self.forecasts["period"] == last.start_time)]
            if rows.empty:
                return None
            row = next(rows.itertuples())
            year_before = self.actual.get(last - self.year, np.nan)
            published_on = None
        forecast, lower, upper = self.quoted(np.array([row.value, row.lower_80, row.upper_80], float), year_before)
        inside = None if np.isnan(lower) else bool(lower <= self.latest <= upper)
        return Outcome(self.last_period, forecast, self.latest, inside, row.model, published_on)

    @cached_property
    def change(self) -> tuple[str, float, float] | None:
        """The farthest period of the coming year that the last report forecast too, then and now."""
        ahead = dict(zip(self.path.index.start_time, self.path["value"][: self.year], strict=False))
        rows = [
            it
            for it in self.earlier
            if it.run_id == self.results.compared_with and it.period in ahead and it.year_before > 0
        ]
        if not rows:
            return None
        row = max(rows, key=lambda it: it.period)
        then = float(self.quoted(row.value, row.year_before))
        return self.label(row.period), then, ahead[row.period]

    def spines(self) -> pd.Series:
        """The backtest's paths as quoted, by years and with a gap after each. One monthly origin in three is drawn."""
        ahead = self.forecasts.pivot(index="origin", columns="horizon", values="value")
        ahead = ahead.iloc[:: -self._quarter]
        origins = pd.DatetimeIndex(ahead.index).to_period(self.frequency)
        # A row for each origin: the actual levels from a year before it up to itself, its forecasts, and the gap.
        seen = [self.actual.reindex(origins - back) for back in range(self.year, -1, -1)]
        gap = np.full(len(ahead), np.nan)
        levels = np.column_stack([*seen, ahead, gap])
        paths = self.quoted(level=levels[:, self.year :], year_before=levels[:, : -self.year])
        periods_ahead = np.arange(paths.shape[1])
        ordinals = origins.asi8[:, None] + periods_ahead
        return pd.Series(paths.ravel(), in_years(ordinals.ravel(), self.year))


def outlooks(results: Results, pieces: Pieces | None = None) -> list[Outlook]:
    """One for each series that the report shows, in its order."""
    pieces = pieces or Pieces(results)
    forecasts = results.query(_SHOWN + _FORECASTS)
    rows_of = forecasts.groupby("series_id").indices
    earlier = results.rows_by("series_id", _SHOWN + _PUBLISHED_EARLIER)
    actuals = dict(list(results.table("histories").groupby("series_id")))
    bands = dict(list(results.query(_BANDS).groupby("series_id")))
    handed_over = set(results.query(_HANDED_OVER)["series_id"])

    def outlook_of(target: Any) -> Outlook | None:
        own = forecasts.iloc[rows_of.get(target.series_id, [])]
        outlook = Outlook(
            results=results,
            series_id=target.series_id,
            topic=target.topic,
            is_rate=target.is_rate,
            headline=target.headline,
            actual=results.as_series(target.series_id, actuals[target.series_id]),
            model=own["model"].iat[0] if len(own) else None,
            forecasts=own,
            earlier=earlier[target.series_id],
            estimated=results.as_series(target.series_id, actuals[target.series_id].query("is_estimate")).index,
            bands=bands.get(target.series_id),
            hands_over=target.series_id in handed_over,
        )
        # The first screen and the email share these. Made here, a fault in one costs this series alone.
        _ = outlook.marks, outlook.outcome, outlook.change
        return outlook

    targets = results.targets.itertuples()
    made = (pieces.made(results.title(target.series_id), partial(outlook_of, target), None) for target in targets)
    return [outlook for outlook in made if outlook]


_BANDS = "FROM growth_forecasts WHERE run_id = $run AND published ORDER BY horizon"
# Oil, the rouble and the key rate follow assumed paths, and not the mean of the models.
_HANDED_OVER = f"""
SELECT DISTINCT series_id FROM near_forecasts JOIN targets USING (run_id, series_id)
WHERE run_id = $run AND shown_model = '{HEADLINE}'
    AND series_id NOT IN (SELECT series_id FROM weights WHERE run_id = $run AND model = 'assumptions')
    AND EXISTS (FROM parameters WHERE run_id = $run AND model = 'gap')
"""
_SHOWN = "WITH shown AS (SELECT run_id, shown_model AS model, series_id FROM targets WHERE NOT is_apart)"
_FORECASTS = """
FROM forecasts JOIN shown USING (run_id, model, series_id) WHERE run_id = $run AND conditioning = 'ex_ante'
ORDER BY series_id, origin, horizon
"""
_PUBLISHED_EARLIER = """
SELECT earlier.*, started_at, actuals.value AS year_before
FROM published_forecasts AS earlier JOIN shown USING (run_id, model, series_id) JOIN runs USING (run_id)
LEFT JOIN histories AS actuals ON actuals.run_id = earlier.run_id AND actuals.series_id = earlier.series_id
    AND actuals.period = earlier.period - INTERVAL 1 YEAR
WHERE earlier.run_id < $run
ORDER BY earlier.run_id DESC
"""
