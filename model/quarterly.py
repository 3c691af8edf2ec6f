"""What the quarterly structural models share: statutory rates and ragged inputs."""

import numpy as np
import pandas as pd

import rusmacro.common.statutes as statutes
from model.data import Data

STATUTORY_RATES = {
    tax: {quarter.year: rate for quarter, rate in statutes.rates_of(tax, statutes.shipped()).items()}
    for tax in statutes.SERIES_IDS
}
"""Those that come with the release, by first year."""
TREND_QUARTERS = 8


def statutory_rate(tax: str, quarters: pd.PeriodIndex, data: Data | None = None) -> pd.Series:
    """Per cent at the start of each period, by the laws that the data know of."""
    series_id = statutes.SERIES_IDS[tax]
    rates = data[series_id] if data is not None and series_id in data else statutes.rates_of(tax, statutes.shipped())
    in_force = np.searchsorted(rates.index.asi8, quarters.asfreq("Q", "start").asi8, side="right") - 1
    return pd.Series(rates.to_numpy()[np.maximum(in_force, 0)], quarters, dtype=float)


def held(data: Data, series_id: str, quarters: pd.PeriodIndex, otherwise: float) -> pd.Series:
    """A slow series on these quarters, at its nearest known value where it has none."""
    if series_id not in data:
        return pd.Series(otherwise, quarters, dtype=float)
    series = data[series_id]
    return nearest_known(series.set_axis(series.index.asfreq("Q", "end")), quarters)


def nearest_known(series: pd.Series, quarters: pd.PeriodIndex) -> pd.Series:
    return series.reindex(series.index.union(quarters)).ffill().bfill().reindex(quarters)


def trend(series: pd.Series, quarters: int = TREND_QUARTERS) -> pd.Series:
    """Mean log growth over the quarters up to each one."""
    return np.log(series).diff().rolling(quarters, min_periods=1).mean().fillna(0)
