"""Russia's working days. The calendar counts as known at any origin, since it is decreed a year ahead."""

import datetime as dt
from collections.abc import Iterable
from functools import cache

import numpy as np
import pandas as pd

from rusmacro.common.robust import robust_regression

FIRST_YEAR, LAST_YEAR = 1991, 2060
# The package lacks the day off that followed 8 March 2014.
_DAYS_OFF = [dt.date(2014, 3, 10)]
# Article 112 of the Labour Code, as it has stood since 2013, by month and day.
_LABOUR_CODE_FROM = 2013
_NEW_YEAR_HOLIDAYS = [(1, day) for day in range(1, 9)]
_OTHER_HOLIDAYS = [(2, 23), (3, 8), (5, 1), (5, 9), (6, 12), (11, 4)]
_USUAL_YEARS = slice(2005 - FIRST_YEAR, 2025 - FIRST_YEAR)
# Of a day's whole share of the output of its period. Much work goes on at weekends, and is made up later.
_USUAL_PART = np.array([0.12, 0.5])
_DAYS_A_MONTH = np.array([20.6, 30.4])
"""Working days, and all days."""
_MONTHS_IN = {"M": 1, "Q": 3, "Y": 12}
_PANDAS_EPOCH = 1970
"""pandas numbers its periods from the start of this year."""


@cache
def _by_month() -> np.ndarray:
    """By year, month and kind: working days of a five-day week, and leap days."""
    import holidays

    russia = holidays.country_holidays("RU", years=range(FIRST_YEAR, LAST_YEAR + 1))
    starts = np.arange(f"{FIRST_YEAR}-01", f"{LAST_YEAR + 1}-02", dtype="datetime64[M]").astype("datetime64[D]")
    days_off = [*russia, *_DAYS_OFF]
    for year in range(_LABOUR_CODE_FROM, LAST_YEAR + 1):
        if not _is_decreed(year, russia):
            days_off += _expected_days_off(year)
    working = np.busday_count(starts[:-1], starts[1:], holidays=days_off)
    for day in russia.weekend_workdays:
        working[12 * (day.year - FIRST_YEAR) + day.month - 1] += day.weekday() >= 5
    is_leap = np.diff(starts).astype(int) == 29
    return np.column_stack([working, is_leap]).reshape(-1, 12, 2).astype(float)


def _by_the_code(year: int) -> list[dt.date]:
    """The holidays, and the next working day for each that falls on a weekend, except at New Year."""
    new_year = [dt.date(year, month, day) for month, day in _NEW_YEAR_HOLIDAYS]
    others = [dt.date(year, month, day) for month, day in _OTHER_HOLIDAYS]
    carried_over = np.busday_offset(others, 0, roll="forward").tolist()
    return [*new_year, *others, *carried_over]


def _is_decreed(year: int, days_off: Iterable[dt.date]) -> bool:
    """A decree gives days off that the Code alone does not."""
    return not {day for day in days_off if day.year == year} <= set(_by_the_code(year))


def _expected_days_off(year: int) -> list[dt.date]:
    """The government moves two of the New Year's weekend days, most often to early May and the end of December."""
    by_the_code = _by_the_code(year)
    in_may = np.busday_offset(dt.date(year, 5, 2), 0, roll="forward", holidays=by_the_code)
    in_december = np.busday_offset(dt.date(year, 12, 31), 0, roll="backward")
    return [*by_the_code, *np.array([in_may, in_december]).tolist()]


def _in_periods(by_month: np.ndarray, months: int) -> np.ndarray:
    return np.asarray(by_month.reshape(-1, months, 2).sum(axis=1))


def _rows_for(by_period: np.ndarray, periods: pd.PeriodIndex) -> np.ndarray:
    months = _MONTHS_IN[periods.freqstr[0]]
    first_period = (FIRST_YEAR - _PANDAS_EPOCH) * 12 // months
    rows = np.clip(periods.asi8 - first_period, 0, len(by_period) - 1)
    return np.asarray(by_period[rows])


def working_days(periods: pd.PeriodIndex) -> pd.Series:
    """The pandemic's weeks off count as working."""
    by_period = _in_periods(_by_month(), _MONTHS_IN[periods.freqstr[0]])
    return pd.Series(_rows_for(by_period, periods)[:, 0], periods)


def unusual_days(periods: pd.PeriodIndex) -> np.ndarray:
    """By period: its working days and its leap day, each less what is usual for the season."""
    return _rows_for(_unusual_by_period(_MONTHS_IN[periods.freqstr[0]]), periods)


@cache
def _unusual_by_period(months: int) -> np.ndarray:
    return _in_periods(_by_month() - _by_month()[_USUAL_YEARS].mean(axis=0), months)


def day_effects(logs: pd.Series) -> np.ndarray:
    """What a working day and a leap day add to a series of logs with no gap. Neither is negative or above its share.

    Each is estimated on changes of growth on the year, which have no season and no trend, with wild ones trimmed.
    """
    months = _MONTHS_IN[logs.index.freqstr[0]]
    year = 12 // months

    def changes(values: np.ndarray) -> np.ndarray:
        return np.diff(values[year:] - values[:-year], axis=0)

    days = changes(unusual_days(logs.index))
    moves = changes(logs.to_numpy())
    whole_share = 1 / _DAYS_A_MONTH / months
    effects = _USUAL_PART * whole_share
    if len(moves) > year:
        # The prior is as wide as it is large.
        effects = robust_regression(days, moves, prior=effects, prior_spread=effects)
    return np.asarray(np.clip(effects, 0, whole_share))


def carried_forward(calendar_factor: pd.Series, periods: pd.PeriodIndex) -> np.ndarray:
    """A series' calendar factors on later periods, from the effects that its past ones show."""
    effects = np.linalg.lstsq(unusual_days(calendar_factor.index), np.log(calendar_factor.to_numpy()))[0]
    return np.asarray(np.exp(unusual_days(periods) @ effects))
