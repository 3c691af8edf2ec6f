"""Forecasts as economists quote them: growth on a year before, or the level of a rate, with intervals."""

import numpy as np
import pandas as pd

from model.backtesting.backtest import FORECAST_COLUMNS
from model.backtesting.intervals import BOUNDS, with_intervals


def on_the_year(errors: pd.DataFrame, histories: pd.DataFrame) -> pd.DataFrame:
    """Beyond a year the base is on the same path, so the error of growth is the difference of two of its errors."""
    keys = ["model", "series_id", "origin", "period"]
    year = pd.DateOffset(years=1)
    own = errors[[*keys, "value", "miss"]].assign(period=errors["period"] + year)
    held = histories.assign(period=histories["period"] + year).rename(columns={"value": "held"})
    table = errors.merge(own, how="left", on=keys, suffixes=("", "_before"))
    table = table.merge(held[["series_id", "period", "held"]], how="left", on=["series_id", "period"])
    is_on_path = table["value_before"].notna()
    base = table["value_before"].where(is_on_path, table["held"])
    miss = table["miss"] - table["miss_before"].where(is_on_path & ~table["is_rate"], 0)
    table = with_intervals(table[[*FORECAST_COLUMNS, "is_rate"]].assign(miss=miss, base=base.where(base > 0)))
    for name in ("value", *BOUNDS):
        growth = 100 * (table[name] / table["base"] - 1)
        table[name] = np.where(table["is_rate"], table[name], growth)
    return table[[name for name in (*FORECAST_COLUMNS, *BOUNDS) if name != "conditioning"]].dropna(subset="value")
