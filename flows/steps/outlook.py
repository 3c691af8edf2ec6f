"""The annual outlook of a run, for today and for each past day of the backtest."""

import datetime as dt
from collections.abc import Mapping, Sequence

import pandas as pd

from model.backtesting.backtest import Outcome
from model.data import Data
from model.outlook.days import Days, outlook_days, records_of
from warehouse.connect import Connection
from warehouse.observations import FOREVER

DAYS_A_JOB = 12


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
    sql = "SELECT DISTINCT made_on FROM annual_rivals(?)"
    days = outlook_days(newest, [day for (day,) in connection.execute(sql, [FOREVER]).fetchall()])
    return [Days(days[first : first + DAYS_A_JOB], newest, records) for first in range(0, len(days), DAYS_A_JOB)]
