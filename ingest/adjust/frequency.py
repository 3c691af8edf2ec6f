"""Change the frequency of a series. An incomplete period gets no value."""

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
    return _gathered(held, "M", how)


def mean_of_trading_days(daily: pd.Series) -> pd.Series:
    """For a market price, which does not hold while the market is shut."""
    means = daily.groupby(daily.index.asfreq("M")).mean()
    last = daily.index[-1]
    return means if is_month_over(last) else means[means.index < last.asfreq("M")]


def months_to_quarters(monthly: pd.Series, how: How) -> pd.Series:
    return _gathered(monthly, "Q", how)


def years_to_quarters(year_end: pd.Series) -> pd.Series:
    """A stock at the end of each quarter, growing at a constant rate within each year."""
    logs = np.log(year_end.set_axis(year_end.index.asfreq("Q", "end")))
    return np.exp(without_gaps(logs).interpolate())


def _gathered(series: pd.Series, frequency: str, how: How) -> pd.Series:
    """On arrays, since a backtest does this for every day that it visits, and pandas takes ten times as long."""
    held = series.dropna()
    if held.empty:
        return pd.Series([], pd.PeriodIndex([], freq=frequency), dtype=float, name=series.name)
    own_frequency, ordinals, values = held.index.freq, held.index.asi8, held.to_numpy(float)
    longer = pd.period_range(held.index[0].asfreq(frequency), held.index[-1].asfreq(frequency))
    firsts, lasts = (longer.asfreq(own_frequency, side).asi8 for side in ("start", "end"))
    starts, stops = np.searchsorted(ordinals, firsts), np.searchsorted(ordinals, lasts, side="right")
    if how == "end":
        has_its_end = ordinals[stops - 1] == lasts
        return pd.Series(values[stops - 1][has_its_end], longer[has_its_end], name=series.name)
    lengths = lasts - firsts + 1
    is_whole = stops - starts == lengths
    # The wider type keeps the mean of a rate that stood still exactly that rate.
    totals = np.add.reduceat(values.astype(np.longdouble), starts)
    gathered = totals / lengths if how == "mean" else totals
    return pd.Series(gathered[is_whole].astype(float), longer[is_whole], name=series.name)
