"""The forecasts that need no estimation."""

import numpy as np
import pandas as pd

from model.benchmarks.univariate import Univariate
from model.data import seasons_of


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
        y, seasons, ahead = history.to_numpy(), seasons_of(history), np.arange(steps)
        if is_rate:
            return np.full(steps, y[-1])
        yearly = y[seasons:] - y[:-seasons]
        growth = yearly[-1] if seasons == 12 else yearly.mean()
        self.estimates = {"yearly_growth": growth}
        if seasons == 12:
            return np.asarray(y[-1] + growth * (ahead + 1) / 12)
        return np.asarray(y[-seasons:][ahead % seasons] + growth * (ahead // seasons + 1))


class SeasonalNaive(Univariate):
    name = "seasonal_naive"
    title = "Seasonal naive"
    description = "The same period a year before, grown as the last period grew on the year."
    fewest_years = 1
    is_simple_rule = True

    def extend(self, history: pd.Series, steps: int, is_rate: bool) -> np.ndarray:
        y, seasons, ahead = history.to_numpy(), seasons_of(history), np.arange(steps)
        growth = y[-1] - y[-1 - seasons]
        return np.asarray(y[-seasons:][ahead % seasons] + growth * (ahead // seasons + 1))
