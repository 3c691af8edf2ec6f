"""Levels from published growth."""

import numpy as np
import pandas as pd

from ingest.adjust.frequency import last_run, without_gaps
from ingest.adjust.splice import join
from ingest.errors import TooShortError

BASE_YEAR = 2021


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
        parts.append((100 * without_gaps(level) / without_gaps(level).shift(12)).dropna())
    return join(*parts)


def volume_index(
    on_the_year: pd.Series | None = None, on_the_month: pd.Series | None = None, level: pd.Series | None = None
) -> pd.Series:
    """One year's months, and all others by growth on the year, which a change of base does not break.

    The year is the last whose months are all published on the month before. With none, the season is left out.
    """
    growth = last_run(growth_on_the_year(on_the_year, on_the_month, level))
    if len(growth) < 12:
        raise TooShortError("an index needs a year of growth on the year")
    months = pd.period_range(growth.index[0] - 12, growth.index[-1])
    steps = np.r_[np.zeros(12), np.log(growth.to_numpy() / 100), np.zeros(-len(months) % 12)]
    logs = pd.Series(steps.reshape(-1, 12).cumsum(axis=0).ravel()[: len(months)], months)
    shape = _one_year(months, on_the_month, level)
    if shape is None:
        shape = pd.Series(np.log(growth.iloc[0] / 100) * np.arange(12) / 12, months[:12])
    offsets = (shape - logs[shape.index]).set_axis(shape.index.month)
    index = np.exp(logs + offsets[months.month].to_numpy())
    base = index[index.index.year == BASE_YEAR]
    return 100 * index / (base if len(base) == 12 else index[:12]).mean()


def _one_year(months: pd.PeriodIndex, on_the_month: pd.Series | None, level: pd.Series | None) -> pd.Series | None:
    """Logs of the last whole calendar year. Bases change in January, so no link across one is used."""
    for year in range(months[-1].year, months[0].year, -1):
        own = months[months.year == year]
        if len(own) == 12 and on_the_month is not None and own[1:].isin(on_the_month.index).all():
            return pd.Series(np.r_[0, np.log(on_the_month[own[1:]].to_numpy() / 100).cumsum()], own)
        if len(own) == 12 and level is not None and own.isin(level.index).all():
            return np.log(level[own])
    return None
