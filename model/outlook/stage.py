"""The outlook's steps in turn, as two functions of their inputs. Neither reads or writes the warehouse."""

import datetime as dt
from collections.abc import Callable, Iterable, Mapping, Sequence
from typing import NamedTuple

import pandas as pd

from model.backtesting import evaluation
from model.backtesting.backtest import FORECAST_COLUMNS, KEYS, Outcome
from model.backtesting.growth import on_the_year
from model.backtesting.intervals import BOUNDS, with_intervals
from model.choosing import shown_models
from model.data import Data, ModelError, completed, long_table
from model.interface import Traits
from model.outlook.assuming import OwnAssumptions, on_own_assumptions
from model.outlook.combining import combined_forecasts
from model.outlook.days import Days, outlook_tables
from model.outlook.reconciling import reconcile
from model.outlook.records import Record, records_of
from model.targets import Target

Tables = dict[str, pd.DataFrame]
"""By their names in the warehouse."""
DAYS_A_JOB = 12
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
    """All that an outlook is made from, besides the data. A run stores each of the four tables."""

    forecasts: pd.DataFrame
    growth_forecasts: pd.DataFrame
    far_forecasts: pd.DataFrame
    forecast_days: pd.DataFrame
    shown: Mapping[str, str]
    """By series, the model whose forecast is published."""
    days: Sequence[dt.date]
    """Those for which it is made. The last is the one that is published."""
    assumptions: OwnAssumptions | None = None


def combine_and_score(members: Members, data: Data) -> Tables:
    """Combines the forecasts and makes them add up. Gives every forecast with its intervals, and the scores of all."""
    series_ids = [target.series_id for target in members.targets]
    rates = [target.series_id for target in members.targets if target.is_rate]
    actuals = long_table({series_id: data[series_id] for series_id in series_ids})
    errors = evaluation.with_errors(pd.concat(members.forecasts), actuals, rates)
    tables = {}
    if members.is_combined and (errors["conditioning"] == "ex_ante").any():
        combined, tables["weights"] = combined_forecasts(errors, members.traits)
        apart = evaluation.with_errors(combined, actuals, rates)
        reconciled = combined.assign(value=reconcile(apart, data).to_numpy())
        together = evaluation.with_errors(reconciled, actuals, rates)
        tables["reconciliation"] = _cost_of_adding_up(apart, together)
        errors = pd.concat([errors, together])

    errors = with_intervals(errors)
    forecasts = errors[[*FORECAST_COLUMNS, *BOUNDS]].sort_values([*KEYS, "origin", "horizon"], ignore_index=True)
    scores = evaluation.score(errors)
    shown_errors = _ex_ante_of(errors, shown_models(forecasts, scores))
    if len(shown_errors):
        histories = long_table({series_id: completed(data, series_id) for series_id in series_ids})
        tables["growth_forecasts"] = on_the_year(shown_errors, histories)
    return tables | {"forecasts": forecasts.astype(dict.fromkeys(KEYS, "category")), "accuracy_by_span": scores}


def make_outlook(inputs: Inputs, data: Data, run: Callable[[list[Days]], Iterable[Tables]] | None = None) -> Tables:
    """On each day: the paths extended, their years and their bands. There is no outlook without GDP or prices.

    `run` does the jobs, as `outlook_tables` would. A run spreads them over its workers.
    """
    tables = {"forecasts": inputs.forecasts, "growth_forecasts": inputs.growth_forecasts}
    jobs = _jobs(inputs, data) if {"gdp_real", "cpi"} & inputs.shown.keys() else []
    made = list(run(jobs) if run else (outlook_tables(job, data) for job in jobs))
    for name in dict.fromkeys(name for of_one_job in made for name in of_one_job):
        parts = [of_one_job[name] for of_one_job in made if len(of_one_job.get(name, ()))]
        tables |= {name: pd.concat(parts, ignore_index=True)} if parts else {}
    if inputs.assumptions is None:
        return tables
    if "outlook_paths" not in tables or not inputs.assumptions.gap_parameters:
        raise ModelError("own assumptions need the outlook and the model gap, and this run could not make both")
    return tables | on_own_assumptions(tables, inputs.shown, inputs.assumptions)


def far_forecasts(outcomes: Iterable[Outcome]) -> pd.DataFrame:
    """The ex ante horizons beyond the usual ones. Of two models that give them from one origin, the first counts."""
    tables = [outcome.far for outcome in outcomes if outcome.far is not None and len(outcome.far)]
    if not tables:
        return pd.DataFrame(columns=FORECAST_COLUMNS)
    rows = pd.concat(tables, ignore_index=True).query("conditioning == 'ex_ante'")
    first_model = rows.groupby(["series_id", "origin"])["model"].transform("first")
    return rows[rows["model"] == first_model]


def _jobs(inputs: Inputs, data: Data) -> list[Days]:
    records = _records(inputs, data)
    days = list(inputs.days)
    return [Days(days[first : first + DAYS_A_JOB], days[-1], records) for first in range(0, len(days), DAYS_A_JOB)]


def _records(inputs: Inputs, data: Data) -> dict[str, Record]:
    """By series, the shown forecasts, and the whole path of the model that looks further, near horizons included."""
    far = inputs.far_forecasts
    if len(far):
        far_paths = far[[*KEYS, "origin"]].drop_duplicates()
        near = inputs.forecasts.merge(far_paths)
        far = pd.concat([near[FORECAST_COLUMNS], far])
    shown = _ex_ante_of(inputs.forecasts, inputs.shown)
    return records_of(shown, far, inputs.forecast_days, data)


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
