"""Own series that have drivers: what they take from the outlook, and how a view or a scenario moves them."""

from collections.abc import Iterator, Mapping, Sequence

import numpy as np
import pandas as pd

from flows.notices import Notice
from flows.steps.model_results import ModelResults
from model.backtesting.backtest import Job, Outcome
from model.backtesting.intervals import BOUNDS
from model.data import seasons_of
from model.interface import Model
from model.outlook.following import PATHS_AHEAD, OnDrivers, PathAhead, departures, moved_path
from model.outlook.stage import Tables, Workings
from model.outlook.stored import Outlook
from model.targets import Target
from rusmacro.common.messages import Message, from_stored
from warehouse import outlooks, tables
from warehouse.connect import Connection

_FIGURES = ["value", *BOUNDS]
# A trial's forecasts are not marked as published, so the newest origin picks them.
_SHOWN_FORECASTS = """
SELECT series_id, title_en AS variable, unit, frequency, is_rate, period, value AS baseline,
    dense_rank() OVER (ORDER BY frequency, position) AS position
FROM forecasts JOIN targets USING (run_id, series_id) JOIN series USING (series_id)
WHERE run_id = ? AND list_contains(?, series_id) AND model = shown_model AND conditioning = 'ex_ante'
QUALIFY origin = max(origin) OVER (PARTITION BY series_id)
ORDER BY series_id, period
"""


def give_the_outlook(models: Sequence[Model], targets: Sequence[Target], workings: Workings) -> None:
    """Only the paths of these targets' drivers, since they go to every worker."""
    drivers = {driver for target in targets for driver in target.drivers}
    rows = workings.get(PATHS_AHEAD, pd.DataFrame(columns=PathAhead._fields))
    wanted = rows[rows["series_id"].isin(drivers)]
    for model in models:
        if isinstance(model, OnDrivers):
            model.outlook = tuple(sorted(map(PathAhead._make, wanted.itertuples(index=False))))


def left_without_drivers(jobs: Sequence[Job], outcomes: Sequence[Outcome]) -> Iterator[Notice]:
    """Why a series' published forecast is not on its drivers."""
    for job, outcome in zip(jobs, outcomes, strict=True):
        newest = outcome.failures[outcome.failures["origin"] == job.origins[-1].start_time]
        if isinstance(job.model, OnDrivers) and len(newest):
            cause = from_stored(*newest[["reason", "reason_message"]].iloc[0])
            message = Message("without_drivers", series=job.targets[0].series_id, cause=cause)
            yield Notice("warning", job.model.title, message, job.model.name)


def on_the_stored_outlook(
    results: ModelResults, targets: Sequence[Target], workings: Workings, made: Tables, shown: Mapping[str, str]
) -> Tables:
    """The published forecasts with their intervals, moved as far as a view has moved the run's outlook."""
    elasticities = _elasticities(results.connection, results.run_id)
    if not elasticities:
        return {}
    before = Outlook.from_table(workings["outlook_paths"])
    after = Outlook.from_table(outlooks.paths_of(results.connection, results.run_id))
    levels, growth = made["forecasts"].copy(), made["growth_forecasts"].copy()
    for target in (target for target in targets if target.series_id in elasticities):
        series_id = target.series_id
        in_levels, in_growth = (_shown_rows(table, series_id, shown[series_id]) for table in (levels, growth))
        periods = pd.DatetimeIndex(in_levels["period"]).to_period(results.data[series_id].index.freq)
        moves = departures(periods, elasticities[series_id], before, after)
        on_the_year = moves if target.is_rate else moves - moves.shift(seasons_of(moves), fill_value=0)
        if moves.any():
            levels.loc[in_levels.index, _FIGURES] = _moved(in_levels, moves, target.is_rate, index_base=0)
            growth.loc[in_growth.index, _FIGURES] = _moved(in_growth, on_the_year, target.is_rate, index_base=100)
    return {"forecasts": levels, "growth_forecasts": growth}


def own_scenario_paths(connection: Connection, run_id: str, before: Outlook, after: Outlook) -> list[pd.DataFrame]:
    """Rows of `scenario_paths`, a table for each series that the run forecast on its drivers."""
    elasticities = _elasticities(connection, run_id)
    if not elasticities:
        return []
    paths = []
    for series_id, rows in tables.query(connection, _SHOWN_FORECASTS, run_id, list(elasticities)).groupby("series_id"):
        first = rows.iloc[0]
        baseline = rows["baseline"].set_axis(pd.DatetimeIndex(rows["period"]).to_period(first["frequency"]))
        moved = moved_path(baseline, elasticities[series_id], before, after, is_rate=first["is_rate"])
        labels = {"model": OnDrivers.name, "run_id": run_id, "has_wrong_sign": False}
        paths.append(rows.drop(columns="is_rate").assign(value=moved.to_numpy(), **labels))
    return paths


def _elasticities(connection: Connection, run_id: str) -> dict[str, dict[str, float]]:
    """By series and driver."""
    sql = "SELECT fit, symbol, value FROM parameters WHERE run_id = ? AND model = ? ORDER BY ALL"
    by_series: dict[str, dict[str, float]] = {}
    for series_id, driver, size in connection.execute(sql, [run_id, OnDrivers.name]).fetchall():
        by_series.setdefault(series_id, {})[driver] = size
    return by_series


def _shown_rows(forecasts: pd.DataFrame, series_id: str, model: str) -> pd.DataFrame:
    is_shown = forecasts["published"] & (forecasts["series_id"] == series_id) & (forecasts["model"] == model)
    return forecasts[is_shown].sort_values("period")


def _moved(rows: pd.DataFrame, moves: pd.Series, is_rate: bool, index_base: float) -> pd.DataFrame:
    """`index_base` is 0 for levels, and 100 for growth in per cent, so that 3% is scaled as 103."""
    by_row = moves.to_timestamp()[rows["period"]].set_axis(rows.index)
    if is_rate:
        return rows[_FIGURES].add(by_row, axis=0)
    return (rows[_FIGURES] + index_base).mul(np.exp(by_row / 100), axis=0) - index_base
