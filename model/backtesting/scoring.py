"""From the backtest's forecasts to the tables that a run stores."""

from collections.abc import Collection
from typing import NamedTuple

import pandas as pd

from model.backtesting import evaluation
from model.backtesting.backtest import FORECAST_COLUMNS, KEYS
from model.backtesting.growth import on_the_year
from model.backtesting.intervals import BOUNDS, with_intervals
from model.backtesting.survey import against_survey
from model.choosing import shown_models
from model.combined import combine
from model.data import Data, completed, long_table
from model.outlook.reconciling import reconcile
from model.targets import Target


class Request(NamedTuple):
    forecasts: list[pd.DataFrame]
    targets: list[Target]
    combined: bool
    given: Collection[str] = ()
    """The models whose paths the combination takes as they are."""


def scored(request: Request, data: Data) -> dict[str, pd.DataFrame]:
    """By the names of the warehouse's tables."""
    actuals = long_table({target.series_id: data[target.series_id] for target in request.targets})
    histories = long_table({target.series_id: completed(data, target.series_id) for target in request.targets})
    rates, tables = [target.series_id for target in request.targets if target.is_rate], {}
    errors = evaluation.with_errors(pd.concat(request.forecasts), actuals, rates)
    if request.combined and (errors["conditioning"] == "ex_ante").any():
        combined, tables["weights"] = combine(errors, request.given)
        apart = evaluation.with_errors(combined, actuals, rates)
        together = evaluation.with_errors(combined.assign(value=reconcile(apart, data).to_numpy()), actuals, rates)
        tables["reconciliation"] = _cost_of_adding_up(apart, together)
        if not all(target.region for target in request.targets):
            tables["survey_forecasts"] = against_survey(together, data)
        errors = pd.concat([errors, together])
    errors = with_intervals(errors)
    forecasts = errors[[*FORECAST_COLUMNS, *BOUNDS]].sort_values([*KEYS, "origin", "horizon"], ignore_index=True)
    scores = evaluation.score(errors)
    is_shown = errors["model"] == errors["series_id"].map(shown_models(forecasts, scores))
    if len(shown := errors[is_shown & (errors["conditioning"] == "ex_ante")]):
        tables["growth_forecasts"] = on_the_year(shown, histories)
    return tables | {"forecasts": forecasts.astype(dict.fromkeys(KEYS, "category")), "accuracy_by_span": scores}


def _cost_of_adding_up(apart: pd.DataFrame, together: pd.DataFrame) -> pd.DataFrame:
    def rmse(errors: pd.DataFrame) -> pd.Series:
        squares = (errors["miss"] ** 2).groupby([errors["series_id"], errors["horizon"]]).mean()
        return (squares**0.5).groupby("series_id").mean()

    moved = apart.loc[(together["value"] - apart["value"]).abs() > 1e-9 * apart["value"].abs(), "series_id"].unique()
    return pd.DataFrame({"rmse_before": rmse(apart), "rmse_after": rmse(together)}).loc[moved].reset_index()
