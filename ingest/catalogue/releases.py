"""The day on which a period's figure comes out."""

import datetime as dt
from functools import cache

import pandas as pd

from ingest.catalogue.spec import CBR, Series
from ingest.periods import last_day

ACCOUNTS_LAG_DAYS = 73
"""Of GDP by production, the first of the quarterly accounts."""
YEAR_END_LAG_DAYS = 100
"""The fourth quarter's accounts wait for the year's second estimate, as on 5 April 2024 and 10 April 2026."""


def release_day(series: Series, period: pd.Period) -> dt.date:
    ends_the_year = series.frequency == "Q" and period.quarter == 4
    return last_day(period) + dt.timedelta(_lag_at_year_end(series) if ends_the_year else series.lag_days)


def last_released(series: Series, day: dt.date) -> pd.Period:
    """The newest period that is out by `day`."""
    newest = _ended_by(day, series.lag_days, series.frequency)
    if series.frequency == "Q" and newest.quarter == 4:
        return _ended_by(day, _lag_at_year_end(series), series.frequency)
    return newest


def _lag_at_year_end(series: Series) -> int:
    """A quarterly series as slow as the accounts is one of them, or is made from them. The Bank's own are neither."""
    waits_for_the_accounts = series.lag_days >= ACCOUNTS_LAG_DAYS and series.publisher != CBR
    return max(series.lag_days, YEAR_END_LAG_DAYS) if waits_for_the_accounts else series.lag_days


@cache
def _ended_by(day: dt.date, days_before: int, frequency: str) -> pd.Period:
    return pd.Period(day - dt.timedelta(days_before - 1), frequency) - 1
