"""The forecasts that need no estimation."""

import numpy as np
import pandas as pd

from model.benchmarks.univariate import Univariate
from model.data import seasons_of


def _last_year_grown_on(values: np.ndarray, seasons: int, steps: int, yearly_growth: float) -> np.ndarray:
    """Each period ahead is the same season of the last year, plus the growth of the years between."""
    whole_years, season = np.divmod(np.arange(steps), seasons)
    last_year = values[-seasons:]
    return np.asarray(last_year[season] + yearly_growth * (whole_years + 1))


class NoChange(Univariate):
    name = "no_change"
    title = "No change"
    description = "The last value stays where it is."
    is_simple_rule = True
    is_last_resort = True

    def extend(self, history: pd.Series, steps: int, is_rate: bool) -> np.ndarray:
        return np.full(steps, history.iloc[-1])


class Drift(Univariate):
    name = "drift"
    title = "Drift"
    description = (
        "The reference. Monthly: the last level, grown at the mean of the last 12 months. Quarterly: the same quarter "
        "a year before, grown at the mean year-on-year rate since 2000. A rate stays where it is."
    )
    fewest_years = 1
    is_simple_rule = True
    is_last_resort = True
    forecasts_every_region = True

    def extend(self, history: pd.Series, steps: int, is_rate: bool) -> np.ndarray:
        values = history.to_numpy()
        if is_rate:
            return np.full(steps, values[-1])
        seasons = seasons_of(history)
        is_monthly = seasons == 12
        on_the_year = values[seasons:] - values[:-seasons]
        growth = on_the_year[-1] if is_monthly else on_the_year.mean()
        self.estimates = {"yearly_growth": growth}
        if is_monthly:
            months_ahead = np.arange(1, steps + 1)
            return np.asarray(values[-1] + growth * months_ahead / 12)
        return _last_year_grown_on(values, seasons, steps, growth)


class SeasonalNaive(Univariate):
    name = "seasonal_naive"
    title = "Seasonal naive"
    description = "The same period a year before, grown as the last period grew on the year."
    fewest_years = 1
    is_simple_rule = True

    def extend(self, history: pd.Series, steps: int, is_rate: bool) -> np.ndarray:
        values = history.to_numpy()
        seasons = seasons_of(history)
        growth = values[-1] - values[-1 - seasons]
        return _last_year_grown_on(values, seasons, steps, growth)
