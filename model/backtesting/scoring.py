"""From the backtest's forecasts to the tables that a run stores."""

from typing import NamedTuple

import pandas as pd

from model.backtesting import evaluation
from model.backtesting.backtest import FORECAST_COLUMNS, KEYS
from model.backtesting.intervals import COVERAGES, with_intervals
from model.backtesting.survey import against_survey
from model.combined import combine
from model.data import Data, long_table
from model.targets import Target


class Request(NamedTuple):
    forecasts: list[pd.DataFrame]
    targets: list[Target]
    combined: bool


def scored(request: Request, data: Data) -> dict[str, pd.DataFrame]:
    """By the names of the warehouse's tables."""
    actuals = long_table({target.series_id: data[target.series_id] for target in request.targets})
    rates, tables = [target.series_id for target in request.targets if target.is_rate], {}
    errors = evaluation.with_errors(pd.concat(request.forecasts), actuals, rates)
    if request.combined and (errors["conditioning"] == "ex_ante").any():
        combined, tables["weights"] = combine(errors)
        tables["survey_forecasts"] = against_survey(combined, data)
        errors = pd.concat([errors, evaluation.with_errors(combined, actuals, rates)])
    errors = with_intervals(errors)
    columns = [*FORECAST_COLUMNS, *(f"{end}_{it}" for it in COVERAGES for end in ("lower", "upper"))]
    forecasts = errors[columns].sort_values([*KEYS, "origin", "horizon"], ignore_index=True)
    return tables | {
        "forecasts": forecasts.astype(dict.fromkeys(KEYS, "category")),
        "accuracy_by_span": evaluation.score(errors),
    }
