"""Sources never end together. An input that lags a model's targets is carried on to their newest period."""

from collections.abc import Iterable, Mapping

import numpy as np
import pandas as pd

from model.assumptions import MARKET_SERIES, assumed, assumed_quarters
from model.data import Data, completed, inputs_of, seasons_of, shared_periods

LIMITS = {"M": 6, "Q": 2, "Y": 1}
"""Periods. Half a year lets a source miss one scheduled run, and not go quietly out of date."""


def newest_of(data: Data, series_ids: Iterable[str]) -> pd.Period:
    held = inputs_of(data, {series_id: series_id for series_id in series_ids})
    return max(series.index[-1] for series in held.values())


def gather_to(data: Data, inputs: Mapping[str, str], fewest: int, last: pd.Period) -> pd.DataFrame:
    """As `gather`, with each input carried on towards `last` as far as the limit allows."""
    columns = {name: carried(data, inputs[name], last) for name in inputs_of(data, inputs)}
    return shared_periods(columns, inputs, fewest)


def carried(data: Data, series_id: str, last: pd.Period) -> pd.Series:
    series = completed(data, series_id)
    end = series.index[-1]
    periods = pd.period_range(end + 1, min(last, end + LIMITS[end.freqstr[0]]))
    if periods.empty:
        return series
    return pd.concat([series, _ahead(data, series_id, series, periods)])


def _ahead(data: Data, series_id: str, series: pd.Series, periods: pd.PeriodIndex) -> pd.Series:
    """Oil, the rouble and the key rate follow the assumptions. Anything else keeps its last year's median growth."""
    market = next((name for name in MARKET_SERIES if series_id in (name, f"{name}_q")), None)
    if market:
        paths = assumed(data, periods[-1]) if series_id == market else assumed_quarters(data, periods[-1])
        if market in paths:
            return paths.loc[periods, market]
    last_year = series.iloc[-seasons_of(series) - 1 :]
    has_growth = len(last_year) > 1 and (last_year > 0).all()
    growth = np.log(last_year).diff().median() if has_growth else 0.0
    steps = np.arange(1, len(periods) + 1)
    return pd.Series(series.iloc[-1] * np.exp(growth * steps), periods)
