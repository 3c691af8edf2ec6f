"""Released as `model.backtesting.survey`. The warehouse's view `comparisons` has replaced it."""

import datetime as dt

import pandas as pd

from model.backtesting.backtest import forecast_day
from model.data import Data
from model.targets import Target

# The file gives only the month of a survey. On its first day we cannot have known more than the analysts.
SURVEY_DAY = 1
_SUBJECTS = {"gdp_real": "gdp", "cpi": "cpi"}
COLUMNS = ["series_id", "survey", "year", "origin", "ours", "analysts", "actual"]


def against_survey(forecasts: pd.DataFrame, data: Data) -> pd.DataFrame:
    """`forecasts` are one model's. For each survey it takes the last that was made by that day."""
    rows = []
    for series_id, subject in _SUBJECTS.items():
        own = forecasts[forecasts["series_id"] == series_id]
        if own.empty:
            continue
        actual = data[series_id]
        paths = {
            pd.Period(origin, actual.index.freq): pd.Series(
                it["value"].to_numpy(), pd.PeriodIndex(it["period"], freq=actual.index.freq)
            )
            for origin, it in own.groupby("origin")
        }
        days = {origin: forecast_day(data, [Target(series_id, "")], origin) for origin in paths}
        for ahead, name in enumerate(("this_year", "next_year")):
            for survey, median in data[it].items() if (it := f"survey_{subject}_{name}") in data else ():
                day, year = dt.date(survey.year, survey.month, SURVEY_DAY), survey.year + ahead
                origin = max((it for it, made in days.items() if made <= day), default=None)
                # A forecast from stale data is not on the survey's information.
                if origin is not None and forecast_day(data, [Target(series_id, "")], origin + 1) > day:
                    ours = _annual_growth(pd.concat([actual[:origin], paths[origin]]), year)
                    rows.append(
                        (
                            series_id,
                            survey.start_time,
                            year,
                            origin.start_time,
                            ours,
                            median,
                            _annual_growth(actual, year),
                        )
                    )
    return pd.DataFrame(rows, columns=COLUMNS).astype({"ours": float, "actual": float}).dropna(subset="ours")


def _annual_growth(series: pd.Series, year: int) -> float | None:
    """A year's quarters on the year before, or December on December."""
    monthly = series.index.freqstr[0] == "M"
    counted = series[series.index.month == 12] if monthly else series
    totals = counted.groupby(counted.index.year).sum(min_count=1 if monthly else 4).reindex([year - 1, year])
    return float(100 * (totals[year] / totals[year - 1] - 1))
