"""The four headline paths by quarter or month, in bands from the same draws as the years'."""

from collections.abc import Mapping

import numpy as np
import pandas as pd

from model.data import Data, seasons_of
from model.gap.drawing import quantiles_of
from model.outlook.extending import Paths
from model.outlook.years import Years

AS_GROWTH = ("gdp_real", "cpi")
"""These are shown in per cent on a year before, and the others as levels."""
SERIES = (*AS_GROWTH, "key_rate", "usd_rub")
QUANTILES = {"lower_50": 0.25, "upper_50": 0.75, "lower_80": 0.1, "upper_80": 0.9}
_YEARS_OF_HISTORY = 4
"""Before the first of the outlook's years."""


def as_shown(series_id: str, path: pd.Series | pd.DataFrame) -> pd.Series | pd.DataFrame:
    return 100 * (path / path.shift(seasons_of(path)) - 1) if series_id in AS_GROWTH else path


def fans(
    paths: Paths, drawn: Mapping[str, Years], years: range, known: Data, ends: Mapping[str, pd.Period]
) -> pd.DataFrame:
    """`drawn` are the paths by draw, year and period, and `ends` each series' last period published or estimated."""
    tables = [
        _fan(series_id, paths[series_id], drawn[series_id], years, known[series_id], ends[series_id])
        for series_id in SERIES
        if series_id in drawn and series_id in ends
    ]
    return pd.concat(tables, ignore_index=True) if tables else pd.DataFrame()


def _fan(
    series_id: str, path: pd.Series, drawn: Years, years: range, published: pd.Series, end: pd.Period
) -> pd.DataFrame:
    frequency = path.index.freqstr[0]
    periods = pd.period_range(f"{years[0] - _YEARS_OF_HISTORY}-01", path.index[-1].start_time, freq=path.index.freq)
    table = as_shown(series_id, path.combine_first(published).reindex(periods)).dropna().to_frame("value")
    table["kind"] = np.select(
        [table.index.isin(published.index), table.index <= end], ["actual", "estimate"], "forecast"
    )

    drawn_periods = pd.period_range(f"{years[0]}-01", f"{years[-1]}-12", freq=path.index.freq)
    by_period_and_draw = pd.DataFrame(drawn.reshape(len(drawn), -1).T, drawn_periods)
    shown_draws = as_shown(series_id, by_period_and_draw)[end + 1 :]
    bounds = quantiles_of(shown_draws.to_numpy().T, list(QUANTILES.values()))
    table = table.join(pd.DataFrame(bounds.T, shown_draws.index, list(QUANTILES)))
    return table.assign(series_id=series_id, period=table.index.start_time, frequency=frequency)
