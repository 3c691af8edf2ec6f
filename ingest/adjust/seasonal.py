"""Multiplicative seasonal dummies with outlier detection.

A reconstruction of Pilnik, Pospelov and Stankevich (2015) from its abstract. For given outlier dates the factors are
one linear filter on logs, so series that share their dates adjust invariantly to deflation.
"""

from typing import NamedTuple

import numpy as np
import pandas as pd

from ingest.adjust.frequency import last_run
from ingest.errors import TooShortError
from ingest.periods import PERIODS_A_YEAR, frequency_of

MIN_YEARS = 3
BANDWIDTH_YEARS = 3.0
OUTLIER_SIGMAS = 4.0
# Not zero, so that a season whose every value is an outlier still has an estimate.
_OUTLIER_WEIGHT = 1e-9


class Seasonal(NamedTuple):
    """adjusted × factor is the series. Outliers stay in the adjusted series; they only do not move the factors."""

    adjusted: pd.Series
    factor: pd.Series
    outliers: pd.Series
    """On each outlier date, the growth that season and trend do not explain, in 100·log."""


def adjust(series: pd.Series, outlier_dates: pd.Index | None = None) -> Seasonal:
    series = _usable(series)
    growth = np.log(series).diff().iloc[1:]
    outlying = _detect(growth) if outlier_dates is None else growth.index.isin(outlier_dates)
    fitted, pattern = _fit(growth, outlying, series.index)
    factor = pd.Series(np.exp(pattern), series.index)
    return Seasonal(series / factor, factor, 100 * (growth - fitted)[outlying])


def adjust_together(nominal: pd.Series, real: pd.Series) -> tuple[Seasonal, Seasonal, Seasonal]:
    """Nominal, real and deflator, such that adjusted nominal = adjusted real × adjusted deflator / 100."""
    deflator = (100 * nominal / real).dropna()
    dates = adjust(real).outliers.index.union(adjust(deflator).outliers.index)
    volume, price = adjust(real, dates), adjust(deflator, dates)
    # The two factors are multiplied, not the filter rerun, so that the identity also holds where volumes run longer.
    factor = (volume.factor * price.factor).dropna()
    value = Seasonal((nominal / factor).dropna(), factor, (volume.outliers + price.outliers).dropna())
    return value, volume, price


def _usable(series: pd.Series) -> pd.Series:
    """The latest stretch with no gap that is long enough."""
    fewest = MIN_YEARS * PERIODS_A_YEAR[frequency_of(series.index)] + 1
    positive = series[series > 0]
    while 0 < len(run := last_run(positive)) < fewest:
        positive = positive.iloc[: -len(run)]
    if run.empty:
        raise TooShortError(f"seasonal factors need over {MIN_YEARS} years of positive values with no gap")
    return run


def _detect(growth: pd.Series) -> np.ndarray:
    """Start from medians, which an outlier cannot drag, then re-judge each date against the fitted dummies."""
    seasons = PERIODS_A_YEAR[frequency_of(growth.index)]
    usual = growth.groupby(growth.index.asi8 % seasons).transform("median")
    trend = (growth - usual).rolling(3 * seasons, center=True, min_periods=1).median()
    outlying = _beyond_limit((growth - usual - trend).to_numpy())
    for _ in range(3):
        outlying = _beyond_limit(growth.to_numpy() - _fit(growth, outlying, growth.index)[0])
    return outlying


def _beyond_limit(residuals: np.ndarray) -> np.ndarray:
    sigma = max(1.4826 * float(np.median(np.abs(residuals))), 1e-6)
    return np.abs(residuals) > OUTLIER_SIGMAS * sigma


def _fit(growth: pd.Series, outlying: np.ndarray, periods: pd.PeriodIndex) -> tuple[np.ndarray, np.ndarray]:
    """Fitted growth, and the log factor of each of `periods`.

    For each calendar year: growth = a + b·time + s[season] − s[season before], with the s summing to zero, by least
    squares with Gaussian weights around that year.
    """
    seasons = PERIODS_A_YEAR[frequency_of(periods)]
    at, wanted = growth.index.asi8, periods.asi8
    dummies = np.eye(seasons)[:, :-1] - np.eye(seasons)[:, -1:]
    steps = dummies[at % seasons] - dummies[(at - 1) % seasons]
    fitted, pattern = np.empty(len(at)), np.empty(len(wanted))
    for year in np.unique(wanted // seasons):
        distance = (at + 0.5) / seasons - (year + 0.5)
        design = np.column_stack([steps, np.ones(len(at)), distance])
        weighted = design.T * np.exp(-0.5 * (distance / BANDWIDTH_YEARS) ** 2) * np.where(outlying, _OUTLIER_WEIGHT, 1)
        coefficients = np.linalg.solve(weighted @ design, weighted @ growth.to_numpy())
        fitted[at // seasons == year] = design[at // seasons == year] @ coefficients
        in_year = wanted // seasons == year
        pattern[in_year] = dummies[wanted[in_year] % seasons] @ coefficients[:-2]
    return fitted, pattern
