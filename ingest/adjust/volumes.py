"""Levels from published growth."""

import math

import numpy as np
import pandas as pd

from ingest.adjust.frequency import last_run, without_gaps
from ingest.adjust.splice import join
from ingest.errors import TooShortError

BASE_YEAR = 2021
_LAST_DIGIT = 0.0004
"""In logs. Within this, growth on the year still rounds to the published tenth."""
_ROUNDING = 0.003
"""In logs: how far twelve rates that are printed to a tenth may miss their year's."""


def grown_on(level: pd.Series, percent_of_year_before: pd.Series) -> pd.Series:
    """A quarterly level, carried past its end by growth on the year for as long as that is published."""
    while (following := level.index[-1] + 1) in percent_of_year_before.index and following - 4 in level.index:
        value = level[following - 4] * percent_of_year_before[following] / 100
        level = pd.concat([level, pd.Series(value, pd.period_range(following, following))])
    return level


def growth_on_the_year(
    on_the_year: pd.Series | None = None, on_the_month: pd.Series | None = None, level: pd.Series | None = None
) -> pd.Series:
    """Per cent of a year before: as published, and elsewhere from twelve months' growth or from a level."""
    parts = [] if on_the_year is None else [on_the_year]
    if on_the_month is not None:
        parts.append(100 * np.exp(np.log(without_gaps(on_the_month) / 100).rolling(12).sum()).dropna())
    if level is not None:
        level = without_gaps(level)
        parts.append((100 * level / level.shift(12)).dropna())
    return join(*parts)


def volume_index(
    on_the_year: pd.Series | None = None, on_the_month: pd.Series | None = None, level: pd.Series | None = None
) -> pd.Series:
    """From one year's months, forwards and back by growth on the month, held to the published growth on the year.

    A change of base does not break growth on the year. The year is an early one, so new months never move old ones.
    With no growth on the month at all, the season is left out.
    """
    growth = last_run(growth_on_the_year(on_the_year, on_the_month, level))
    if len(growth) < 12:
        raise TooShortError("an index needs a year of growth on the year")
    months = pd.period_range(growth.index[0] - 12, growth.index[-1])
    yearly = np.log(growth.reindex(months) / 100)
    monthly = _monthly_steps(months, on_the_month, level)
    published = np.where(months.isin([] if on_the_year is None else on_the_year.index), yearly, np.nan)
    is_known = monthly.notna().to_numpy()
    whole_years = [at for at in np.flatnonzero(months.month == 1) if is_known[at + 1 : at + 12].sum() == 11]
    agrees = np.abs(monthly.rolling(12).sum().to_numpy() - published) < _ROUNDING
    agreeing_years = [at for at in whole_years if agrees[at : at + 12].all()]
    first = int(next(iter(agreeing_years + whole_years), 0))
    shape = (
        np.r_[0, monthly.iloc[first + 1 : first + 12].cumsum()] if whole_years else yearly.iloc[12] * np.arange(12) / 12
    )
    # Where the two measures never agree, months from one beside years from the other would show as growth.
    leeway = np.where(np.isnan(published), np.inf, _LAST_DIGIT) if agreeing_years else np.zeros(len(months))
    index = pd.Series(np.exp(_chained(first, shape, yearly.tolist(), monthly.tolist(), leeway.tolist())), months)
    base = index[index.index.year == BASE_YEAR]
    return 100 * index / (base if len(base) == 12 else index[:12]).mean()


def _monthly_steps(months: pd.PeriodIndex, on_the_month: pd.Series | None, level: pd.Series | None) -> pd.Series:
    """Growth on the month in logs, and NaN where it is unknown."""
    steps = pd.Series(np.nan, months)
    if on_the_month is not None:
        steps = np.log(on_the_month.reindex(months) / 100)
    return steps if level is None else steps.fillna(np.log(level.reindex(months)).diff())


def _chained(
    first: int, shape: np.ndarray, yearly: list[float], monthly: list[float], leeway: list[float]
) -> np.ndarray:
    """Logs of every month, given the twelve from `first`. `leeway` is how far each may miss its growth on the year."""
    logs = [math.nan] * len(yearly)
    logs[first : first + 12] = shape.tolist()
    for month in range(first + 12, len(logs)):
        by_month, by_year = logs[month - 1] + monthly[month], logs[month - 12] + yearly[month]
        logs[month] = _within(leeway[month], by_year, by_month)
    for month in reversed(range(first)):
        by_month, by_year = logs[month + 1] - monthly[month + 1], logs[month + 12] - yearly[month + 12]
        logs[month] = _within(leeway[month + 12], by_year, by_month)
    return np.array(logs)


def _within(leeway: float, by_year: float, by_month: float) -> float:
    return by_year if math.isnan(by_month) else min(max(by_month, by_year - leeway), by_year + leeway)
