"""Released as `flows.steps.outlook.outlook_jobs` and `flows.steps.regions.national_forecasts`.

`model.outlook.stage` and `national_forecasts_in` have replaced them.
"""

import datetime as dt
from collections.abc import Mapping, Sequence

import pandas as pd

from flows.steps.model_results import ModelResults
from model.backtesting.backtest import Outcome
from model.data import Data
from model.outlook.days import Days, outlook_days
from model.outlook.records import records_of
from model.region.nation import SERIES, NationalForecast
from warehouse.connect import Connection
from warehouse.outlooks import days_of_rivals

DAYS_A_JOB = 12
_NATIONAL = """
SELECT series_id, made_on, list((period, value) ORDER BY period)
FROM growth_forecasts JOIN forecast_days USING (run_id, series_id, origin)
WHERE run_id = ? AND list_contains(?, series_id) GROUP BY series_id, made_on, origin ORDER BY series_id, origin
"""


def outlook_jobs(
    connection: Connection,
    data: Data,
    forecasts: pd.DataFrame,
    shown: Mapping[str, str],
    outcomes: Sequence[Outcome],
    made_on: pd.DataFrame,
    newest: dt.date,
) -> list[Days]:
    """None for a run that forecasts neither GDP nor prices."""
    if not {"gdp_real", "cpi"} & shown.keys():
        return []
    is_shown = forecasts["model"].astype(str) == forecasts["series_id"].astype(str).map(shown)
    own = forecasts[is_shown & (forecasts["conditioning"] == "ex_ante")]
    far = [table for outcome in outcomes if outcome.far is not None for table in (outcome.forecasts, outcome.far)]
    records = records_of(own, pd.concat(far) if far else own[:0], made_on, data)
    days = outlook_days(newest, days_of_rivals(connection))
    return [Days(days[first : first + DAYS_A_JOB], newest, records) for first in range(0, len(days), DAYS_A_JOB)]


def national_forecasts(results: ModelResults) -> tuple[NationalForecast, ...]:
    rows = results.connection.execute(_NATIONAL, [results.run_id, list(SERIES.values())]).fetchall()
    return tuple(NationalForecast(series_id, made_on, tuple(growth)) for series_id, made_on, growth in rows)
