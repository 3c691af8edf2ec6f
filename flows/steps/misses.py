"""Store why the forecasts that the data have caught up with missed: those published, and else the backtest's."""

import datetime as dt
from collections.abc import Collection, Iterator, Sequence
from functools import cache

import numpy as np
import pandas as pd

from flows.compute.reuse import Store
from flows.steps.model_results import ModelResults
from ingest.adjust.dataset import Dataset
from model.data import SEASONS
from model.outlook import years
from model.outlook.extending import IN_LAW
from model.outlook.following import PATHS_AHEAD
from model.outlook.misses import parts_of
from model.outlook.stage import Tables, Workings
from model.outlook.surprises import ASSUMED_SERIES, MONTHS, Ahead, PastOutlook, Surprises
from model.quarterly import statutory_rate
from warehouse import outlooks
from warehouse.misses import CaughtUp

_INDICATORS = ("gdp", "cpi_dec_dec", "wage", "unemployment_rate", "key_rate_average", "usd_rub_average")
_SERIES_OF = {name: years.INDICATORS[name].series[0] for name in _INDICATORS}
_YEAR = SEASONS["M"]
_MONTHS_IN = {frequency: _YEAR // periods for frequency, periods in SEASONS.items()}
_OLDEST_OUTLOOK = pd.Timedelta(days=31)
"""The backtest has one every month."""
_OF_EVERY_PART = ["made_on", "published_by", "forecast", "actual"]


def add_misses(results: ModelResults, store: Store, workings: Workings, as_of: dt.date | None = None) -> None:
    """Once the run's forecasts and targets are stored. Without the gap model, the assumptions have no parts."""
    caught_up = CaughtUp(results.connection, results.run_id, as_of)
    parameters = outlooks.gap_parameters(results.connection, results.run_id)
    key = store.key("misses", caught_up.identity(), sorted(parameters.items()), results.data.statutes)
    results.add_tables(
        store.made(key, lambda: (_tables(caught_up, workings, parameters, results.data), ASSUMED_SERIES))
    )


def _tables(caught_up: CaughtUp, workings: Workings, parameters: dict[str, float], data: Dataset) -> Tables:
    of_series, of_years = caught_up.of_series(), caught_up.of_years(_INDICATORS)
    wanted = {*ASSUMED_SERIES, *_SERIES_OF.values()}
    replayed = dict(_replayed(workings, wanted, data))
    published = dict(_published(caught_up.paths(wanted))) if caught_up.earlier_runs else {}
    past = [*replayed.values(), *published.values()]
    surprises = Surprises(past, _as_they_came(data, past), parameters) if parameters and past else None
    vintages = caught_up.vintages({*of_series["series_id"], *_SERIES_OF.values()})
    vintages["month"] = _months(vintages["period"])

    def with_outlooks(forecasts: pd.DataFrame) -> pd.DataFrame:
        return forecasts.assign(outlook=_places_of_outlooks(forecasts, list(replayed), list(published)))

    tables = {}
    if len(of_series):
        parts = parts_of(_with_months_of_periods(with_outlooks(of_series)), surprises, vintages)
        tables["miss_parts"] = _by_part(of_series[["series_id", "origin", "period", "horizon", *_OF_EVERY_PART]], parts)
    if len(of_years):
        parts = parts_of(_with_months_of_years(with_outlooks(of_years), past, data), surprises, vintages)
        tables["outlook_miss_parts"] = _by_part(of_years[["indicator", "year", *_OF_EVERY_PART]], parts)
    return tables


def _replayed(workings: Workings, wanted: Collection[str], data: Dataset) -> Iterator[tuple[dt.date, PastOutlook]]:
    """The outlook of each of the backtest's days, the oldest first."""
    if PATHS_AHEAD not in workings:
        return
    paths: dict[dt.date, dict[str, Ahead]] = {}
    for row in workings[PATHS_AHEAD].itertuples():
        if row.series_id in wanted:
            paths.setdefault(row.made_on, {})[row.series_id] = _ahead(row.first, row.levels)
    if not paths:
        return
    months = pd.period_range(min(paths), pd.Period(max(paths), "M") + MONTHS, freq="M")

    @cache
    def taxes_as_of(day: dt.date) -> dict[str, Ahead]:
        known = data.known_on(day)
        return {name: _ahead(months[0], statutory_rate(tax, months, known).to_numpy()) for tax, name in IN_LAW.items()}

    for day in sorted(paths):
        last_law = max((law.enacted for law in data.statutes if law.enacted <= day), default=day)
        yield day, PastOutlook(pd.Period(day, "M"), paths[day] | taxes_as_of(last_law))


def _published(paths: pd.DataFrame) -> Iterator[tuple[str, PastOutlook]]:
    for (run_id, day), own in paths.groupby(["run_id", "made_on"]):
        ahead = {row.series_id: _ahead(pd.Period(row.first, row.frequency), row.levels) for row in own.itertuples()}
        yield run_id, PastOutlook(pd.Period(day, "M"), ahead)


def _ahead(last_known: pd.Period, levels_from_it: Sequence[float]) -> Ahead:
    return Ahead(last_known.asfreq("M", "end").ordinal, levels_from_it[1:])


def _as_they_came(data: Dataset, past: Sequence[PastOutlook]) -> dict[str, pd.Series]:
    made_in = [outlook.month for outlook in past]
    months = pd.period_range(min(made_in) - MONTHS, max(made_in) + MONTHS)
    taxes = {series_id: statutory_rate(tax, months, data) for tax, series_id in IN_LAW.items()}
    return {series_id: data[series_id] for series_id in ASSUMED_SERIES if series_id in data} | taxes


def _places_of_outlooks(forecasts: pd.DataFrame, days: Sequence[dt.date], run_ids: Sequence[str]) -> np.ndarray:
    """Among those of the days and then of the runs, or -1. The backtest's is the last made by the forecast's day."""
    of_a_day = pd.DatetimeIndex(days).get_indexer(forecasts["made_on"], method="pad", tolerance=_OLDEST_OUTLOOK)
    places_of_runs = {run_id: place for place, run_id in enumerate(run_ids, start=len(days))}
    of_a_run = [places_of_runs.get(run_id, -1) for run_id in forecasts["published_by"]]
    return np.where(forecasts["published_by"].isna(), of_a_day, of_a_run)


def _with_months_of_periods(forecasts: pd.DataFrame) -> pd.DataFrame:
    length = forecasts["frequency"].map(_MONTHS_IN)
    return forecasts.assign(
        period_months=length,
        months=length,
        last_month=_months(forecasts["period"]) + length - 1,
        known_to=_months(forecasts["origin"]) + length - 1,
    )


def _with_months_of_years(forecasts: pd.DataFrame, past: Sequence[PastOutlook], data: Dataset) -> pd.DataFrame:
    series_ids = forecasts["indicator"].map(_SERIES_OF)
    makers = forecasts["indicator"].map(lambda name: years.INDICATORS[name].make)
    length = series_ids.map(lambda name: _MONTHS_IN[data.plan.series[name].frequency])
    december = _months(pd.to_datetime(forecasts["year"], format="%Y")) + _YEAR - 1
    # With no path on record a figure counts as wholly seen, and so owes nothing that can be measured.
    paths = [
        past[at].paths.get(name) if at >= 0 else None for at, name in zip(forecasts["outlook"], series_ids, strict=True)
    ]
    has_path = [path is not None for path in paths]
    return forecasts.assign(
        series_id=series_ids,
        is_growth=makers != years.mean,
        period_months=length,
        months=length.where(makers == years.growth_at_the_end, _YEAR),
        last_month=december,
        known_to=np.where(has_path, [path.known_to if path else 0 for path in paths], december),
        outlook=forecasts["outlook"].where(has_path, -1),
    )


def _months(days: pd.Series) -> np.ndarray:
    return np.asarray(pd.DatetimeIndex(days).to_period("M").asi8)


def _by_part(forecasts: pd.DataFrame, parts: pd.DataFrame) -> pd.DataFrame:
    values = parts.melt(var_name="part", ignore_index=False).dropna()
    rows = forecasts.join(values).reset_index(drop=True)
    # As categories, tens of thousands of rows are quick to keep and to store.
    return rows.astype({name: "category" for name in ("series_id", "indicator", "part") if name in rows})
