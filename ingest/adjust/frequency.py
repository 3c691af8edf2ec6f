"""Change the frequency of a series. An incomplete period gets no value."""

from collections.abc import Callable
from typing import Literal

import numpy as np
import pandas as pd

from ingest.periods import is_month_over

How = Literal["end", "mean", "sum"]
LONGEST_HOLIDAY_DAYS = 14
PRICE_BASE = pd.Period("2000-12", "M")


def without_gaps(series: pd.Series) -> pd.Series:
    """The series on every period of its span, NaN where it has no value."""
    if (np.diff(series.index.asi8) == 1).all() and len(series):
        return series
    return series.reindex(pd.period_range(series.index[0], series.index[-1]))


def last_run(series: pd.Series) -> pd.Series:
    """The periods since the last gap."""
    breaks = np.flatnonzero(np.diff(series.index.asi8) != 1)
    return series.iloc[breaks[-1] + 1 :] if len(breaks) else series


def flows_from_year_to_date(to_date: pd.Series) -> pd.Series:
    full = without_gaps(to_date)
    values = full.to_numpy(float)
    flows = np.where(full.index.month == 1, values, np.diff(values, prepend=np.nan))
    return pd.Series(flows, full.index, name=full.name)


def level_from_growth(percent_of_previous: pd.Series) -> pd.Series:
    """A chained index, 100 in December 2000 or, where the data start later, in their first month."""
    level = (last_run(percent_of_previous) / 100).cumprod()
    return 100 * level / level.get(PRICE_BASE, level.iloc[0])


def days_to_months(daily: pd.Series, how: How) -> pd.Series:
    """A rate holds until the next one is set, over weekends and holidays but not over a hole in the data."""
    last = daily.index[-1]
    month_end = last.asfreq("M").asfreq("D", "end")
    days = pd.period_range(daily.index[0], month_end if is_month_over(last) else last)
    # Not by reindex, which would leave a large look-up table on each of a backtest's many cuts of the series.
    values = np.full(len(days), np.nan)
    values[daily.index.asi8 - days[0].ordinal] = daily.to_numpy()
    held = pd.Series(values, days).ffill(limit=LONGEST_HOLIDAY_DAYS)
    return _gathered(held, "M", how, lambda months: months.days_in_month)


def mean_of_trading_days(daily: pd.Series) -> pd.Series:
    """For a market price, which does not hold while the market is shut."""
    means = daily.groupby(daily.index.asfreq("M")).mean()
    last = daily.index[-1]
    return means if is_month_over(last) else means[means.index < last.asfreq("M")]


def months_to_quarters(monthly: pd.Series, how: How) -> pd.Series:
    return _gathered(monthly, "Q", how, lambda quarters: 3)


def years_to_quarters(year_end: pd.Series) -> pd.Series:
    """A stock at the end of each quarter, growing at a constant rate within each year."""
    logs = np.log(year_end.set_axis(year_end.index.asfreq("Q", "end")))
    return np.exp(without_gaps(logs).interpolate())


def _gathered(series: pd.Series, frequency: str, how: How, length: Callable[[pd.PeriodIndex], object]) -> pd.Series:
    longer = series.index.asfreq(frequency)
    if how == "end":
        return series.set_axis(longer)[longer != (series.index + 1).asfreq(frequency)].dropna()
    groups = series.groupby(longer)
    counts = groups.count()
    return groups.agg(how)[counts == length(counts.index)]
