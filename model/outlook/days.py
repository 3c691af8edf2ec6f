"""The outlook on each of a run's days, as the tables that it stores."""

import datetime as dt
from collections.abc import Iterable, Iterator, Mapping
from contextlib import suppress
from dataclasses import replace
from typing import NamedTuple

import numpy as np
import pandas as pd

from model.backtesting.backtest import Job
from model.backtesting.intervals import COVERAGES
from model.benchmarks.univariate import SAMPLE_START
from model.data import Data, MissingDataError, long_table
from model.gap import estimated_on
from model.gap.drawing import Draws
from model.gap.dynamics import Dynamics
from model.gap.observations import newest_release
from model.gap.projecting import Projection
from model.gap.stress import THRESHOLD
from model.outlook import years
from model.outlook.bands import bands
from model.outlook.extending import SERIES, YEARS_BEFORE, Day, Forecast, Paths, last_known
from model.outlook.fans import fans
from model.outlook.following import PATHS_AHEAD, PathAhead, paths_ahead
from model.outlook.handing_over import NEXT_PERIODS, next_periods_of
from model.outlook.plain_rule import PLAIN_RULE_COLUMNS, plain_inflation
from model.outlook.records import Record
from model.outlook.risks import SPREADS, Spread, spreads_of
from model.outlook.spreading import distances_in, drawn_paths
from model.targets import BANK_STOCKS
from rusmacro.common.moves import keep_released_names

FIRST_DAY, DAY_OF_MONTH = dt.date(2013, 1, 15), 15
_FIRST_MONTH = pd.Period(FIRST_DAY, "M") - 3
"""The last whose wages, the slowest of the monthly series, are out by then."""
_FEWEST_MONTHS = 36
"""Of a series that begins later, before its first origin."""
_CURRENT_SERIES = ("cpi", "brent", "usd_rub", "key_rate", "industrial_output", "federal_revenue", "gdp_real")
_NEVER_NEGATIVE = ("key_rate_average", "unemployment_rate")
_MEASURED_BY = {"exports_real": "goods_exports_usd_q", "imports_real": "goods_imports_usd_q"}
_STORED_COVERAGES = (50, 80)
BOUNDS = [f"{end}_{coverage}" for coverage in _STORED_COVERAGES for end in ("lower", "upper")]
_COLUMNS = ["made_on", "published", "indicator", "year", "value", "is_actual", *BOUNDS]


class Days(NamedTuple):
    """A job for a worker."""

    days: list[dt.date]
    newest: dt.date
    """The day of the outlook that is published, which sees all the data."""
    records: Mapping[str, Record]
    has_gap: bool = False
    """Whether the run has the gap model."""
    fitted_on: dt.date | None = None
    """The day on which its parameters are estimated, if it is before the first of these and had enough data."""

    @property
    def sees_until(self) -> dt.date | None:
        """The result holds for any data that are the same as known on this day. None where it sees them all."""
        return None if self.newest in self.days else self.days[-1]

    def __str__(self) -> str:
        return f"outlook: {self.days[0]}"


def newest_day(data: Data, today: dt.date) -> dt.date:
    """The outlook is as of the release of the newest figure, so the same data give the same outlook on any day."""
    releases = [data.release_day(name, data[name].index[-1]) for name in _CURRENT_SERIES if name in data]
    return min(max(releases, default=today), today)


def outlook_days(newest: dt.date, others: Iterable[dt.date] = ()) -> list[dt.date]:
    """The 15th of every month, the days of other forecasters, and the newest."""
    months = pd.period_range(FIRST_DAY, max(newest, FIRST_DAY), freq="M")
    mid_months = [dt.date(month.year, month.month, DAY_OF_MONTH) for month in months]
    past = {day for day in (*mid_months, *others) if FIRST_DAY <= day < newest}
    return [*sorted(past), newest]


def with_the_outlooks_record(job: Job, data: Data) -> Job:
    """A backtest of the outlook's monthly series, taken back so that it has a forecast by the outlook's first day."""
    series_ids = [target.series_id for target in job.targets]
    if job.origins.freqstr[0] != "M" or not set(series_ids) <= set(SERIES) - set(BANK_STOCKS):
        return job
    is_long_enough = max(data[series_id].index[0] for series_id in series_ids) + _FEWEST_MONTHS
    first = min(max(_FIRST_MONTH, is_long_enough), job.origins[0])
    return replace(job, origins=pd.period_range(first, job.origins[-1]))


def outlook_tables(job: Days, data: Data) -> dict[str, pd.DataFrame]:
    """By the names of the warehouse's tables, and `NEXT_PERIODS`, `SPREADS` and `PATHS_AHEAD`.

    Only the newest day keeps its whole paths.
    """
    tables, rows, plain_rows, stress, next_periods = {}, [], [], [], []
    spreads: list[Spread] = []
    ahead: list[PathAhead] = []
    for day in _days_of(job, data):
        is_newest = day.day == job.newest
        paths = day.paths()
        ends = last_known(day.known, paths)
        figures = years.annual({series_id: years.by_years(path, day.years) for series_id, path in paths.items()})
        # The year before the sample is the base of its first growth.
        outcomes = years.published(day.known, range(SAMPLE_START - 1, day.years.stop)).loc[SAMPLE_START:]
        ahead += paths_ahead(day.day, paths, ends)
        if day.projection:
            draws = Draws(day.projection, _measured_to(day.known, ends))
            paths_by_draw = drawn_paths(paths, draws, day.years)
            drawn = years.annual(paths_by_draw)
            distances = {indicator: distances_in(drawn[indicator], figures[indicator]) for indicator in figures}
            spreads += spreads_of(day.day, day.years, drawn, figures, outcomes)
            stress.append({"made_on": day.day, "published": is_newest, **_stress(draws)})
            next_periods.append(next_periods_of(day, paths))
            if is_newest:
                tables["outlook_fans"] = fans(paths, paths_by_draw, day.years, data, ends)
        else:
            misses = {series_id: record.misses for series_id, record in job.records.items()}
            distances = bands(paths, _measured_to(day.known, ends), misses, day.years)
        rows += [(day.day, is_newest, *figure) for figure in _figures(day, figures, distances, outcomes)]
        plain_rows += [(day.day, is_newest, *figure) for figure in plain_inflation(day.known, day.day)]
        if is_newest:
            tables["outlook_paths"] = _path_table(paths, ends, data)
            tables["outlook_actuals"] = _outcomes(data, last_year=day.day.year)
    if stress:
        tables |= {"outlook_stress": pd.DataFrame(stress), NEXT_PERIODS: pd.concat(next_periods)}
    tables["outlook_plain_rule"] = pd.DataFrame(plain_rows, columns=PLAIN_RULE_COLUMNS)
    tables |= {SPREADS: pd.DataFrame(spreads), PATHS_AHEAD: pd.DataFrame(ahead)}
    return tables | {"outlook": pd.DataFrame(rows, columns=_COLUMNS)}


def _days_of(job: Days, data: Data) -> Iterator[Day]:
    """Those by which anything had been forecast. One on which the gap model's inputs are too short does without."""
    parameters = None
    if job.has_gap and job.fitted_on and _last_made_by(job.days[-1], job.records):
        with suppress(MissingDataError):
            parameters = estimated_on(data.known_on(job.fitted_on))
    for when in job.days:
        if forecasts := _last_made_by(when, job.records):
            known = data if when == job.newest else data.known_on(when)
            day = Day(when, known, forecasts)
            with suppress(MissingDataError):
                if job.has_gap:
                    parameters = parameters or estimated_on(known)
                    dynamics = Dynamics(parameters, newest_release(known))
                    projection = Projection(known, dynamics, pd.Period(f"{day.years[-1]}Q4"), day=when)
                    day = Day(when, known, forecasts, projection, wanted=job.records.keys() & BANK_STOCKS)
            yield day


def _stress(draws: Draws) -> dict[str, object]:
    """A day is under stress while its own quarter or the next is exposed to it."""
    projection = draws.projection
    assert projection.stress and projection.day
    exposure = projection.exposure[pd.Period(projection.day, "Q") :].max()
    return {
        "stress": THRESHOLD * np.exp(exposure) if exposure else projection.stress.by_month.iloc[-1],
        "is_stressed": exposure > 0,
        "widening": draws.widening[draws.quarters].max(),
        "gdp_effect": abs(projection.cost_of_stress.sum()),
        "causes": list(projection.stress.causes) if exposure else [],
    }


def _last_made_by(day: dt.date, records: Mapping[str, Record]) -> dict[str, Forecast]:
    return {
        series_id: forecast
        for series_id, record in records.items()
        for forecast in record.forecasts
        if forecast.made_on <= day
    }


def _measured_to(known: Data, ends: Mapping[str, pd.Period]) -> dict[str, pd.Period]:
    """A quarter's trade that is estimated before its goods trade is out is no better known than a forecast."""
    measured = dict(ends)
    for series_id, goods in _MEASURED_BY.items():
        if series_id in ends and goods in known:
            last_measured = max(known[goods].index[-1], known[series_id].index[-1])
            measured[series_id] = min(ends[series_id], last_measured)
    return measured


def _figures(
    day: Day, figures: Mapping[str, np.ndarray], distances: Mapping[str, np.ndarray], outcomes: pd.DataFrame
) -> Iterator[tuple[object, ...]]:
    """The indicator, the year, the value, whether it is an outcome, and its `BOUNDS`."""
    for indicator, by_year in figures.items():
        for year, value, distance in zip(day.years[1:], by_year[1:], distances[indicator][1:], strict=True):
            if np.isfinite(outcome := outcomes.at[year, indicator]):
                yield indicator, year, outcome, True, *np.full(len(BOUNDS), np.nan)
            elif np.isfinite(value):
                yield indicator, year, value, False, *_bounds(indicator, value, distance)


def _bounds(indicator: str, value: float, distance: np.ndarray) -> np.ndarray:
    """A figure that cannot miss, such as a rate in law, has none."""
    below_and_above = distance[[COVERAGES.index(coverage) for coverage in _STORED_COVERAGES]]
    if not below_and_above.any():
        return np.full(len(BOUNDS), np.nan)
    bounds = (value + below_and_above * [-1, 1]).ravel()
    return np.asarray(bounds.clip(min=0) if indicator in _NEVER_NEGATIVE else bounds)


def _path_table(paths: Paths, ends: Mapping[str, pd.Period], known: Data) -> pd.DataFrame:
    """Each period with its kind: actual if published, estimate if filled in for late accounts, or else forecast."""
    tables = []
    for series_id, path in paths.items():
        kind = pd.Series("forecast", path.index)
        if series_id in known:
            kind[path.index <= ends[series_id]] = "estimate"
            kind[path.index.isin(known[series_id].index)] = "actual"
        tables.append(long_table({series_id: path}).assign(kind=kind.to_numpy(), frequency=path.index.freqstr[0]))
    return pd.concat(tables, ignore_index=True)


def _outcomes(data: Data, last_year: int) -> pd.DataFrame:
    """What the outlooks of all the days are scored on."""
    published = years.published(data, range(FIRST_DAY.year - YEARS_BEFORE, last_year + 1))
    by_year_and_indicator = published.rename_axis(index="year", columns="indicator").stack()
    return by_year_and_indicator.dropna().rename("value").reset_index()


keep_released_names(__name__)
