"""The outlook on each of a run's days, as the tables that it stores."""

import datetime as dt
from collections.abc import Iterable, Mapping
from typing import NamedTuple

import numpy as np
import pandas as pd

from model.backtesting.intervals import COVERAGES
from model.data import Data, completed, long_table
from model.outlook import indicators
from model.outlook.bands import bands
from model.outlook.paths import RATES, SERIES, Day, Forecast

FIRST_DAY, DAY_OF_MONTH = dt.date(2019, 1, 15), 15
_CURRENT_SERIES = ("cpi", "brent", "usd_rub", "key_rate", "industrial_output", "federal_revenue", "gdp_real")
_NEVER_NEGATIVE = ("key_rate_average", "unemployment_rate")
_MEASURED_BY = {"exports_real": "goods_exports_usd_q", "imports_real": "goods_imports_usd_q"}
_STORED_COVERAGES = (50, 80)


class Record(NamedTuple):
    """The shown forecasts of one series from every origin."""

    forecasts: list[Forecast]
    misses: pd.DataFrame
    """By the ordinal of the origin, and horizon."""


class Days(NamedTuple):
    """A job for a worker."""

    days: list[dt.date]
    newest: dt.date
    records: Mapping[str, Record]

    def __str__(self) -> str:
        return f"outlook: {self.days[0]}"


def newest_day(data: Data, today: dt.date) -> dt.date:
    """The outlook is as of the release of the newest figure, so the same data give the same outlook on any day."""
    released = (data.release_day(name, data[name].index[-1]) for name in _CURRENT_SERIES if name in data)
    return min(max(released, default=today), today)


def outlook_days(newest: dt.date, others: Iterable[dt.date] = ()) -> list[dt.date]:
    """The 15th of every month, the days of other forecasters, and the newest."""
    months = pd.period_range(FIRST_DAY, max(newest, FIRST_DAY), freq="M")
    days = {*(dt.date(month.year, month.month, DAY_OF_MONTH) for month in months), *others}
    return [*sorted(day for day in days if FIRST_DAY <= day < newest), newest]


def records_of(shown: pd.DataFrame, far: pd.DataFrame, made_on: pd.DataFrame, data: Data) -> dict[str, Record]:
    """From ex ante forecasts, those of the gap model with its far horizons, and the day of each origin."""
    days = made_on.set_index(["series_id", "origin"])["made_on"]
    far_rows = far.sort_values("horizon").groupby(["series_id", "origin"])["value"].agg(list).to_dict()
    records = {}
    for series_id, rows in shown[shown["series_id"].isin(SERIES)].groupby("series_id", observed=True):
        history, actual = completed(data, series_id), data[series_id]
        values = rows.pivot(index="origin", columns="horizon", values="value")
        origins = values.index.to_period(history.index.freq)
        forecasts = []
        for first_day, origin, path in zip(values.index, origins, values.to_numpy(), strict=True):
            further = far_rows.get((series_id, first_day))
            # An estimate at the origin has been revised since, and is no base for what was forecast then.
            start = actual.get(origin, np.nan)
            forecasts.append(
                Forecast(
                    made_on=days[series_id, first_day].date(),
                    path=pd.Series([start, *path], pd.period_range(origin, periods=len(path) + 1)).dropna(),
                    far=further and pd.Series(further, pd.period_range(origin + 1, periods=len(further))),
                )
            )
        periods = origins.asi8[:, None] + values.columns.to_numpy(int)
        outcomes = actual.set_axis(actual.index.asi8).reindex(periods.ravel()).to_numpy().reshape(periods.shape)
        with np.errstate(all="ignore"):
            misses = outcomes - values.to_numpy() if series_id in RATES else 100 * np.log(outcomes / values.to_numpy())
        records[series_id] = Record(forecasts, pd.DataFrame(misses, origins.asi8))
    return records


def outlook_tables(job: Days, data: Data) -> dict[str, pd.DataFrame]:
    """By the names of the warehouse's tables."""
    tables, rows = {}, []
    misses = {series_id: record.misses for series_id, record in job.records.items()}
    for when in job.days:
        made = {name: [it for it in record.forecasts if it.made_on <= when] for name, record in job.records.items()}
        if not any(made.values()):
            continue
        known = data if when == job.newest else data.known_on(when)
        day = Day(when, known, {series_id: forecasts[-1] for series_id, forecasts in made.items() if forecasts})
        paths = day.paths()
        ends = {series_id: completed(known, series_id).index[-1] for series_id in paths if series_id in known}
        reaches = bands(paths, _measured_to(known, ends), misses, day.years)
        rows += [(when, when == job.newest, *row) for row in _rows(day, paths, reaches)]
        if when == job.newest:
            tables["outlook_paths"] = _path_table(paths, ends, known)
            outcomes = indicators.published(data, range(FIRST_DAY.year - 2, when.year + 1)).rename_axis("year")
            tables["outlook_actuals"] = (
                outcomes.rename_axis(columns="indicator").stack().dropna().rename("value").reset_index()
            )
    bounds = [f"{end}_{coverage}" for coverage in _STORED_COVERAGES for end in ("lower", "upper")]
    columns = ["made_on", "published", "indicator", "year", "value", "is_actual", *bounds]
    return tables | {"outlook": pd.DataFrame(rows, columns=columns)}


def _measured_to(known: Data, ends: Mapping[str, pd.Period]) -> dict[str, pd.Period]:
    """A quarter's trade that is estimated before its goods trade is out is no better known than a forecast."""
    measured = dict(ends)
    for series_id, goods in _MEASURED_BY.items():
        if series_id in ends and goods in known:
            last_measured = max(known[goods].index[-1], known[series_id].index[-1])
            measured[series_id] = min(ends[series_id], last_measured)
    return measured


def _rows(day: Day, paths: Mapping[str, pd.Series], reaches: Mapping[str, np.ndarray]) -> Iterable[tuple[object, ...]]:
    actual = indicators.published(day.known, day.years)
    values = indicators.annual({series_id: indicators.by_years(path, day.years) for series_id, path in paths.items()})
    stored = [COVERAGES.index(coverage) for coverage in _STORED_COVERAGES]
    for name, by_year in values.items():
        for at, year in list(enumerate(day.years))[1:]:
            if np.isfinite(actual.at[year, name]):
                yield name, year, actual.at[year, name], True, *[np.nan] * 2 * len(stored)
            elif np.isfinite(value := by_year[at]):
                reach = reaches[name][at, stored]
                bounds = np.where(reach.any(), value + reach * [-1, 1], np.nan)
                bounds = bounds.clip(min=0) if name in _NEVER_NEGATIVE else bounds
                yield name, year, value, False, *bounds.ravel()


def _path_table(paths: Mapping[str, pd.Series], ends: Mapping[str, pd.Period], known: Data) -> pd.DataFrame:
    kinds = []
    for series_id, path in paths.items():
        is_actual = path.index.isin(known[series_id].index) if series_id in known else np.zeros(len(path), bool)
        is_past = path.index <= ends[series_id] if series_id in ends else is_actual
        kinds += list(np.where(is_actual, "actual", np.where(is_past, "estimate", "forecast")))
    frequencies = [path.index.freqstr[0] for path in paths.values() for _ in path]
    return long_table(paths).assign(kind=kinds, frequency=frequencies)
