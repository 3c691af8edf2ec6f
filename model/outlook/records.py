"""The shown forecasts of each of the outlook's series, from every origin, and how far they missed."""

import datetime as dt
import hashlib
from collections.abc import Mapping, Sequence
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
    far_by_series = dict(list(far.groupby("series_id", observed=True)))
    records = {}
    for series_id, rows in shown[shown["series_id"].isin(SERIES)].groupby("series_id", observed=True):
        published = data[series_id]
        values = _by_origin_and_horizon(rows)
        further = _by_origin_and_horizon(far_by_series.get(series_id, rows.iloc[:0])).reindex(values.index)
        origins = values.index.to_period(completed(data, series_id).index.freq)
        # An estimate at the origin has been revised since, and is no base for what was forecast then.
        paths = np.column_stack([published.reindex(origins), values])
        periods = pd.period_range(origins[0], origins[-1] + max(paths.shape[1], further.shape[1]))
        places = origins.asi8 - origins[0].ordinal
        made = zip(days[series_id][values.index].dt.date, places, paths, further.to_numpy(float), strict=True)
        forecasts = [
            Forecast(day, _held(path, periods[at:]), _held(far_path, periods[at + 1 :]))
            for day, at, path, far_path in made
            if np.isfinite(path).any()
        ]
        misses = _misses(values.set_axis(origins.asi8), published, is_rate=series_id in RATES)
        records[series_id] = Record(forecasts, misses)
    return records


def needed_on(days: Sequence[dt.date], record: Record) -> Record:
    """The forecasts that are the newest on any of these days, and no miss of a period after them."""
    made = [forecast for forecast in record.forecasts if forecast.made_on <= days[-1]]
    already_made = [at for at, forecast in enumerate(made) if forecast.made_on <= days[0]]
    last_period = pd.Period(days[-1], record.forecasts[0].path.index.freq).ordinal
    misses = record.misses.loc[:last_period]
    periods_missed = misses.index.to_numpy()[:, None] + misses.columns.to_numpy()
    return Record(made[max(already_made, default=0) :], misses.where(periods_missed <= last_period))


def digest_of(records: Mapping[str, Record]) -> str:
    """It is the same for records that hold the same."""
    digest = hashlib.sha256()
    for series_id, (forecasts, misses) in records.items():
        digest.update(repr((series_id, [forecast.made_on for forecast in forecasts], list(misses.index))).encode())
        digest.update(misses.fillna(np.inf).to_numpy().tobytes())
        for path in (path for forecast in forecasts for path in (forecast.path, forecast.far) if path is not None):
            digest.update(path.index.asi8.tobytes() + path.to_numpy().tobytes())
    return digest.hexdigest()


def _by_origin_and_horizon(rows: pd.DataFrame) -> pd.DataFrame:
    return rows.pivot(index="origin", columns="horizon", values="value")


def _held(values: np.ndarray, periods: pd.PeriodIndex) -> pd.Series | None:
    """Those that are not NaN, on the first of the periods. None if there are none."""
    places = np.flatnonzero(np.isfinite(values))
    return pd.Series(values[places], periods[places]) if len(places) else None


def _misses(forecasts: pd.DataFrame, published: pd.Series, is_rate: bool) -> pd.DataFrame:
    by_ordinal = published.set_axis(published.index.asi8)
    outcomes = pd.DataFrame(
        {horizon: by_ordinal.reindex(forecasts.index + horizon).to_numpy() for horizon in forecasts}, forecasts.index
    )
    with np.errstate(all="ignore"):
        return outcomes - forecasts if is_rate else 100 * np.log(outcomes / forecasts)
