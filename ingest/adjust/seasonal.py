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
from rusmacro.common import calendar
from rusmacro.common.robust import medians, robust_deviation

MIN_YEARS = 3
BANDWIDTH_YEARS = 3.0
# A quarter is less noisy than a month, so its season can be followed more closely.
QUARTERLY_BANDWIDTH_YEARS = 2.0
OUTLIER_SIGMAS = 4.0
CALENDAR_FROM = 2000
# Not zero, so that a season whose every value is an outlier still has an estimate.
_OUTLIER_WEIGHT = 1e-9


class Seasonal(NamedTuple):
    """adjusted × factor is the series. Outliers stay in the adjusted series; they only do not move the factors."""

    adjusted: pd.Series
    factor: pd.Series
    outliers: pd.Series
    """On each outlier date, the growth that season and trend do not explain, in 100·log."""


def calendar_factor(series: pd.Series) -> pd.Series:
    """What the number of working days and a leap day multiply a volume by. It is part of its seasonal factor."""
    series = _usable(series)
    effects = calendar.day_effects(np.log(series[series.index.year >= CALENDAR_FROM]))
    return pd.Series(np.exp(calendar.unusual_days(series.index) @ effects), series.index)


def adjust(series: pd.Series, outlier_dates: pd.Index | None = None, by_calendar: pd.Series | None = None) -> Seasonal:
    series = _usable(series)
    days = _days(series, by_calendar)
    growth = _growth(series, days)
    outlying = _detect(growth) if outlier_dates is None else growth.index.isin(outlier_dates)
    fitted, pattern = _fit(growth, outlying, series.index)
    factor = np.exp(pattern) * days
    unexplained = growth.to_numpy() - fitted
    return Seasonal(
        adjusted=pd.Series(series.to_numpy() / factor, series.index),
        factor=pd.Series(factor, series.index),
        outliers=pd.Series(100 * unexplained[outlying], growth.index[outlying]),
    )


def adjust_together(
    nominal: pd.Series, real: pd.Series, by_calendar: pd.Series | None = None
) -> tuple[Seasonal, Seasonal, Seasonal]:
    """Nominal, real and deflator, such that adjusted nominal = adjusted real × adjusted deflator / 100."""
    deflator = (100 * nominal / real).dropna()
    dates = _outlier_dates(real, by_calendar).union(_outlier_dates(deflator))
    volume, price = adjust(real, dates, by_calendar), adjust(deflator, dates)
    # The two factors are multiplied, not the filter rerun, so that the identity also holds where volumes run longer.
    factor = (volume.factor * price.factor).dropna()
    value = Seasonal((nominal / factor).dropna(), factor, (volume.outliers + price.outliers).dropna())
    return value, volume, price


def _outlier_dates(series: pd.Series, by_calendar: pd.Series | None = None) -> pd.Index:
    series = _usable(series)
    growth = _growth(series, _days(series, by_calendar))
    return growth.index[_detect(growth)]


def _days(series: pd.Series, by_calendar: pd.Series | None) -> np.ndarray:
    return np.ones(len(series)) if by_calendar is None else by_calendar.reindex(series.index, fill_value=1).to_numpy()


def _growth(series: pd.Series, days: np.ndarray) -> pd.Series:
    """In logs, net of the calendar."""
    return pd.Series(np.diff(np.log(series.to_numpy() / days)), series.index[1:])


def _usable(series: pd.Series) -> pd.Series:
    """The latest stretch with no gap that is long enough."""
    fewest = MIN_YEARS * PERIODS_A_YEAR[frequency_of(series.index)] + 1
    is_positive = series.to_numpy() > 0
    positive = series if is_positive.all() else series[is_positive]
    while 0 < len(run := last_run(positive)) < fewest:
        positive = positive.iloc[: -len(run)]
    if run.empty:
        raise TooShortError(f"seasonal factors need over {MIN_YEARS} years of positive values with no gap")
    return run


def _detect(growth: pd.Series) -> np.ndarray:
    """Start from medians, which an outlier cannot drag, then re-judge each date against the fitted dummies."""
    seasons = PERIODS_A_YEAR[frequency_of(growth.index)]
    values, season = growth.to_numpy(), growth.index.asi8 % seasons
    by_period_and_season = np.where(season[:, None] == np.arange(seasons), values[:, None], np.nan)
    usual = medians(by_period_and_season)[season]
    trend = medians(_windows_around(values - usual, width=3 * seasons).T)
    outlying = _beyond_limit(values - usual - trend)
    for _ in range(3):
        fitted, _ = _fit(growth, outlying, growth.index)
        before, outlying = outlying, _beyond_limit(values - fitted)
        if np.array_equal(before, outlying):
            break
    return outlying


def _windows_around(values: np.ndarray, width: int) -> np.ndarray:
    """A row for each value, with its neighbours on both sides. It has NaN beyond the ends."""
    padded = np.concatenate([np.full(width // 2, np.nan), values, np.full((width - 1) // 2, np.nan)])
    return np.lib.stride_tricks.sliding_window_view(padded, width)


def _beyond_limit(residuals: np.ndarray) -> np.ndarray:
    sigma = robust_deviation(residuals, at_least=1e-6)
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
    years = np.unique(wanted // seasons)
    time = (at + 0.5) / seasons
    design = np.column_stack([steps, np.ones(len(at)), time - time.mean()])
    bandwidth = QUARTERLY_BANDWIDTH_YEARS if seasons == 4 else BANDWIDTH_YEARS
    weights = np.exp(-0.5 * ((time - years[:, None] - 0.5) / bandwidth) ** 2)
    weighted = design.T * (weights * np.where(outlying, _OUTLIER_WEIGHT, 1))[:, None]
    by_year = np.linalg.solve(weighted @ design, (weighted @ growth.to_numpy())[..., None])[..., 0]
    fitted = (design * by_year[at // seasons - years[0]]).sum(axis=1)
    return fitted, (dummies[wanted % seasons] * by_year[wanted // seasons - years[0], :-2]).sum(axis=1)
