"""The outlook's steps in turn, as functions of their inputs. Neither reads or writes the warehouse."""

import datetime as dt
from collections.abc import Callable, Iterable, Mapping, Sequence
from itertools import groupby
from typing import NamedTuple

import pandas as pd

from model.backtesting import evaluation
from model.backtesting.backtest import FORECAST_COLUMNS, KEYS, Outcome
from model.backtesting.growth import on_the_year
from model.backtesting.intervals import BOUNDS, with_intervals
from model.choosing import shown_models
from model.combined import Combined
from model.data import Data, completed, long_table
from model.gap import YEARS_BETWEEN_FITS
from model.interface import Traits
from model.outlook.combining import combined_forecasts
from model.outlook.days import Days, outlook_tables
from model.outlook.extending import SERIES
from model.outlook.following import PATHS_AHEAD
from model.outlook.handing_over import NEXT_PERIODS, handed_over, rebased
from model.outlook.reconciling import reconcile
from model.outlook.records import needed_on, records_of
from model.outlook.risks import SPREADS
from model.targets import Target

Tables = dict[str, pd.DataFrame]
"""By their names in the warehouse."""
Workings = Mapping[str, pd.DataFrame]
"""What later steps of a run need of the outlook, beside what it stores."""
_SMALLEST_MOVE = 1e-9


class Members(NamedTuple):
    """What the backtest gives."""

    forecasts: Sequence[pd.DataFrame]
    targets: Sequence[Target]
    traits: Mapping[str, Traits]
    """By the name of the model."""
    is_combined: bool = True
    """Otherwise they are only scored."""


class Inputs(NamedTuple):
    """All that an outlook is made from, besides the data. A run stores each of the three tables."""

    near_forecasts: pd.DataFrame
    """Of each series, those that lead its first months: the mean of the models, or else the model that is shown."""
    far_forecasts: pd.DataFrame
    """The whole paths of the model that looks to the end of the outlook, near horizons included."""
    forecast_days: pd.DataFrame
    days: Sequence[dt.date]
    """Those for which it is made. The last is the one that is published."""
    has_gap: bool = True


def combine(members: Members, data: Data) -> Tables:
    """The `near_forecasts`. Where they are combined they add up, and come with their weights."""
    errors = _with_errors(members.forecasts, members, data)
    if not (members.is_combined and (errors["conditioning"] == "ex_ante").any()):
        shown = shown_models(errors, evaluation.score(errors))
        return {"near_forecasts": _ex_ante_of(errors, shown)[FORECAST_COLUMNS]}
    combined, weights = combined_forecasts(errors, members.traits)
    apart = _with_errors([combined], members, data)
    reconciled = combined.assign(value=reconcile(apart, data).to_numpy())
    cost = _cost_of_adding_up(apart, together=_with_errors([reconciled], members, data))
    return {"near_forecasts": reconciled, "weights": weights, "reconciliation": cost}


def make_outlook(inputs: Inputs, data: Data, run: Callable[[list[Days]], Iterable[Tables]] | None = None) -> Tables:
    """On each day: the paths, their years and their bands. There is no outlook without GDP or prices.

    It also gives the `combined` forecasts, handed over as those paths are, and what `take_workings` takes.
    `run` does the jobs, as `outlook_tables` would. A run spreads them over its workers.
    """
    near = inputs.near_forecasts
    has_outlook = near["series_id"].isin(["gdp_real", "cpi"]).any()
    hands_over = inputs.has_gap and near["series_id"].isin(SERIES).any()
    jobs = _jobs(inputs, data) if has_outlook or hands_over else []
    made = list(run(jobs) if run else (outlook_tables(job, data) for job in jobs))
    tables: Tables = {}
    for name in dict.fromkeys(name for of_one_job in made for name in of_one_job):
        parts = [of_one_job[name] for of_one_job in made if len(of_one_job.get(name, ()))]
        tables |= {name: pd.concat(parts, ignore_index=True)} if parts else {}
    combined = near[near["model"] == Combined.name]
    if (next_periods := tables.pop(NEXT_PERIODS, None)) is not None and len(combined):
        combined = combined.assign(
            value=handed_over(combined, inputs.far_forecasts, inputs.forecast_days, rebased(next_periods, data))
        )
    return (tables if has_outlook else {}) | {Combined.name: combined}


def take_workings(outlook: Tables) -> Workings:
    """What the risks and own series are made from. Two tables are no warehouse's, and are taken out of the outlook.

    The third has its paths, as they are before any view moves them.
    """
    workings = {name: outlook.pop(name) for name in (SPREADS, PATHS_AHEAD) if name in outlook}
    return workings | {name: rows for name, rows in outlook.items() if name == "outlook_paths"}


def score(members: Members, data: Data, combined: pd.DataFrame) -> Tables:
    """Every forecast with its intervals, and the scores of all."""
    errors = with_intervals(_with_errors([*members.forecasts, combined], members, data))
    forecasts = errors[[*FORECAST_COLUMNS, *BOUNDS]].sort_values([*KEYS, "origin", "horizon"], ignore_index=True)
    tables = {"accuracy_by_span": evaluation.score(errors)}
    shown_errors = _ex_ante_of(errors, shown_models(forecasts, tables["accuracy_by_span"]))
    if len(shown_errors):
        histories = long_table({target.series_id: completed(data, target.series_id) for target in members.targets})
        tables["growth_forecasts"] = on_the_year(shown_errors, histories)
    return tables | {"forecasts": forecasts.astype(dict.fromkeys(KEYS, "category"))}


def combine_and_score(members: Members, data: Data) -> Tables:
    """With no outlook, and so no handover."""
    tables = combine(members, data) if members.is_combined else {}
    near = tables.pop("near_forecasts", pd.DataFrame(columns=FORECAST_COLUMNS))
    return tables | score(members, data, combined=near[near["model"] == Combined.name])


def _with_errors(forecasts: Sequence[pd.DataFrame], members: Members, data: Data) -> pd.DataFrame:
    actuals = long_table({target.series_id: data[target.series_id] for target in members.targets})
    rates = [target.series_id for target in members.targets if target.is_rate]
    return evaluation.with_errors(pd.concat([rows for rows in forecasts if len(rows)]), actuals, rates)


def far_forecasts(outcomes: Iterable[Outcome]) -> pd.DataFrame:
    """The ex ante paths of the models that look far. Of two that give one from the same origin, the first counts."""
    far = [outcome for outcome in outcomes if outcome.far is not None and len(outcome.far)]
    if not far:
        return pd.DataFrame(columns=FORECAST_COLUMNS)
    rows = pd.concat([table for outcome in far for table in (outcome.forecasts, outcome.far)], ignore_index=True)
    rows = rows.query("conditioning == 'ex_ante'")
    first_model = rows.groupby(["series_id", "origin"])["model"].transform("first")
    return rows[rows["model"] == first_model]


def _jobs(inputs: Inputs, data: Data) -> list[Days]:
    """One for each past year, so that new data make few of them stale. The newest day has a fit of its own."""
    records = records_of(inputs.near_forecasts, inputs.far_forecasts, inputs.forecast_days, data)
    *past, newest = inputs.days

    def job(days: list[dt.date], fitted_on: dt.date | None = None) -> Days:
        needed = {series_id: needed_on(days, record) for series_id, record in records.items()}
        return Days(days, newest, needed, inputs.has_gap, fitted_on)

    jobs = []
    for _, between_fits in groupby(past, key=lambda day: day.year // YEARS_BETWEEN_FITS):
        first_year, *later_years = (list(days) for _, days in groupby(between_fits, key=lambda day: day.year))
        jobs += [job(first_year), *(job(days, fitted_on=first_year[0]) for days in later_years)]
    return [*jobs, job([newest])]


def _ex_ante_of(forecasts: pd.DataFrame, model_by_series: Mapping[str, str]) -> pd.DataFrame:
    wanted_model = forecasts["series_id"].astype(str).map(model_by_series)
    is_wanted = forecasts["model"].astype(str) == wanted_model
    return forecasts[is_wanted & (forecasts["conditioning"] == "ex_ante")]


def _cost_of_adding_up(apart: pd.DataFrame, together: pd.DataFrame) -> pd.DataFrame:
    """For each series that was moved, its RMSE before and after, as a mean over the horizons: in 100·log or bn RUB."""

    def rmse(errors: pd.DataFrame) -> pd.Series:
        mean_squares = (errors["miss"] ** 2).groupby([errors["series_id"], errors["horizon"]]).mean()
        return mean_squares.pow(1 / 2).groupby("series_id").mean()

    moves = (together["value"] - apart["value"]).abs()
    moved = apart.loc[moves > _SMALLEST_MOVE * apart["value"].abs(), "series_id"].unique()
    return pd.DataFrame({"rmse_before": rmse(apart), "rmse_after": rmse(together)}).loc[moved].reset_index()
