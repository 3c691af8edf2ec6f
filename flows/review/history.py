"""Estimates and forecasts that are far outside anything that their series has done."""

from collections.abc import Iterator

import pandas as pd

from flows.review.flags import Flag
from flows.review.reviewed import Reviewed
from ingest.adjust.frequency import without_gaps
from ingest.periods import PERIODS_A_YEAR, frequency_of
from ingest.plausibility import HISTORY_FROM, YEARS_FOR_A_RECORD
from rusmacro.common.messages import Message

_BEYOND_THE_RANGE = 0.25
"""Of the range of its history. A record is broken now and then, but seldom by this much."""
_LEAST_BEYOND = 1.0
"""Points, for a series that has hardly moved."""

_PATHS = """
WITH own AS (FROM targets WHERE run_id = $run AND NOT is_apart)
SELECT series_id, is_rate, period, value, CASE WHEN is_estimate THEN 'estimate' ELSE 'actual' END AS kind, position
FROM histories JOIN own USING (run_id, series_id)
UNION ALL
SELECT series_id, is_rate, period, value, 'forecast', position
FROM forecasts JOIN own USING (run_id, series_id) JOIN models USING (run_id, model)
-- A use of GDP may be published beyond the quarter from which the accounts are forecast.
ANTI JOIN histories USING (run_id, series_id, period)
-- A simple rule is shown only where nothing else was asked for, and is not expected to know the season.
WHERE published AND model = shown_model AND NOT is_simple_rule
ORDER BY position, period
"""


def beyond_history(reviewed: Reviewed) -> Iterator[Flag]:
    for series_id, rows in reviewed.query(_PATHS).groupby("series_id", sort=False):
        frequency = reviewed.data.plan.series[series_id].frequency
        rows = rows.set_axis(pd.DatetimeIndex(rows["period"]).to_period(frequency))
        if flag := _flag_of(reviewed, series_id, rows):
            yield flag


def _flag_of(reviewed: Reviewed, series_id: str, rows: pd.DataFrame) -> Flag | None:
    """A rate or a balance is judged by its change on the year, since its level may drift out of its old range."""
    year, is_rate = PERIODS_A_YEAR[frequency_of(rows.index)], rows["is_rate"].iloc[0]
    path = without_gaps(rows["value"])
    on_the_year = path.diff(year) if is_rate else 100 * (path / path.shift(year).where(lambda base: base > 0) - 1)
    on_the_year = on_the_year[rows.index]
    record = on_the_year[(rows["kind"] == "actual") & (rows.index.year >= HISTORY_FROM)].dropna()
    if len(record) < YEARS_FOR_A_RECORD * max(year, 4):
        return None
    lowest, highest = record.min(), record.max()
    if is_rate:
        # What has risen so far in a year can fall back as far.
        lowest, highest = min(lowest, -highest), max(highest, -lowest)
    last_known = rows.index[rows["kind"] != "forecast"][-1]
    ours = on_the_year[(rows["kind"] != "actual") & (rows.index >= last_known)].dropna()
    beyond = pd.concat([ours - highest, lowest - ours], axis=1).max(axis=1)
    if not (beyond > max(_BEYOND_THE_RANGE * (highest - lowest), _LEAST_BEYOND)).any():
        return None
    period = beyond.idxmax()
    message = Message(
        "flag_forecast_history" if rows.at[period, "kind"] == "forecast" else "flag_estimate_history",
        series=reviewed.title(series_id),
        period=period,
        move=Message("a_change" if is_rate else "on_the_year", value=ours[period]),
        since=str(record.index[0].year),
        lowest=record.min(),
        highest=record.max(),
    )
    return Flag("implausible", series_id, message)
