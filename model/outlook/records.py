"""The shown forecasts of each of the outlook's series, from every origin, and how far they missed."""

from typing import NamedTuple

import numpy as np
import pandas as pd

from model.data import Data, completed
from model.outlook.extending import RATES, SERIES, Forecast


class Record(NamedTuple):
    forecasts: list[Forecast]
    """The oldest first."""
    misses: pd.DataFrame
    """Outcome less forecast, in 100·log or for a rate in points, by the ordinal of the origin and the horizon."""


def records_of(shown: pd.DataFrame, far: pd.DataFrame, made_on: pd.DataFrame, data: Data) -> dict[str, Record]:
    """By series. `far` has whole paths of the models that look further, and `made_on` the day of each origin."""
    days = made_on.set_index(["series_id", "origin"])["made_on"]
    far_values = far.sort_values("horizon").groupby(["series_id", "origin"], observed=True)["value"].agg(list).to_dict()
    records = {}
    for series_id, rows in shown[shown["series_id"].isin(SERIES)].groupby("series_id", observed=True):
        published = data[series_id]
        values = rows.pivot(index="origin", columns="horizon", values="value")
        origins = values.index.to_period(completed(data, series_id).index.freq)
        forecasts = []
        for first_day, origin, ahead in zip(values.index, origins, values.to_numpy(), strict=True):
            # An estimate at the origin has been revised since, and is no base for what was forecast then.
            at_origin = published.get(origin, np.nan)
            path = _on_periods([at_origin, *ahead], first=origin).dropna()
            further = far_values.get((series_id, first_day))
            far_path = _on_periods(further, first=origin + 1) if further else None
            forecasts.append(Forecast(days[series_id, first_day].date(), path, far_path))
        misses = _misses(values.set_axis(origins.asi8), published, is_rate=series_id in RATES)
        records[series_id] = Record(forecasts, misses)
    return records


def _on_periods(values: list[float], first: pd.Period) -> pd.Series:
    return pd.Series(values, pd.period_range(first, periods=len(values)))


def _misses(forecasts: pd.DataFrame, published: pd.Series, is_rate: bool) -> pd.DataFrame:
    by_ordinal = published.set_axis(published.index.asi8)
    outcomes = pd.DataFrame(
        {horizon: by_ordinal.reindex(forecasts.index + horizon).to_numpy() for horizon in forecasts}, forecasts.index
    )
    with np.errstate(all="ignore"):
        return outcomes - forecasts if is_rate else 100 * np.log(outcomes / forecasts)
