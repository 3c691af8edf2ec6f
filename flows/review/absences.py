"""What the last report had and this one lacks."""

import datetime as dt
from collections.abc import Iterator, Sequence

import pandas as pd

from flows.review.flags import Flag
from flows.review.reviewed import Reviewed
from rusmacro.common.messages import Message, from_stored

_MOST_NAMED = 3
_SLIP = pd.Timedelta(days=7)
"""Releases are this late as a matter of course."""
_WAS_CURRENT = pd.Timedelta(days=31)
"""The next releases of current series lie within a month of their median."""

# A model that still forecasts has lost its weight by its record, which is no fault.
_LOST = """
SELECT model, any_value(title) AS title, list(DISTINCT series_id ORDER BY series_id) AS series, $last AS last_run
FROM weights JOIN (SELECT model, title FROM models WHERE run_id = $run) USING (model)
SEMI JOIN (FROM targets WHERE run_id = $run) USING (series_id)
ANTI JOIN (FROM forecasts WHERE run_id = $run AND published) USING (model, series_id)
WHERE run_id = $last AND weight > 0 GROUP BY model ORDER BY model
"""
_NEWEST_FAILURES = """
SELECT model, reason, reason_message FROM failed_origins
SEMI JOIN (SELECT series_id, max(period) AS origin FROM histories WHERE run_id = $run GROUP BY ALL)
    USING (series_id, origin)
WHERE run_id = $run AND conditioning = 'ex_ante' QUALIFY row_number() OVER (PARTITION BY model ORDER BY series_id) = 1
"""
_ENDS = """
SELECT series_id, max(period) FILTER (run_id = $run) AS now, max(period) FILTER (run_id = $last) AS before
FROM histories SEMI JOIN (FROM targets WHERE run_id = $run AND region = '') USING (series_id)
WHERE run_id IN ($run, $last) GROUP BY series_id HAVING before IS NOT NULL AND now IS NOT NULL ORDER BY series_id
"""


def lost_models(reviewed: Reviewed) -> Iterator[Flag]:
    failures = reviewed.query(_NEWEST_FAILURES).set_index("model")
    for row in reviewed.query(_LOST).itertuples():
        advice = Message("see_the_problem")
        if row.model in failures.index:
            advice = Message("see_the_cause", cause=from_stored(*failures.loc[row.model]))
        named = _named(reviewed, row.series, "more_weighted", run=row.last_run)
        message = Message("flag_lost_model", model=row.title, series=named, advice=advice)
        yield Flag("lost_model", row.model, message)


def late_series(reviewed: Reviewed) -> Iterator[Flag]:
    """Those that were current in the last report, and have stood still while most others moved on."""
    ends = reviewed.query(_ENDS).set_index("series_id")
    if ends.empty:
        return
    due, was_due = (_next_due(reviewed, ends[column]) for column in ("now", "before"))
    # On files that are all old, the day of the data is what counts, and not today.
    today = pd.Timestamp(dt.date.today())
    day, last_day = min(due.median(), today), min(was_due.median(), today)
    was_current = was_due + _WAS_CURRENT >= last_day
    has_moved = due > was_due
    if has_moved[was_current].mean() <= 0.5:
        return
    late = ends[was_current & ~has_moved & (due + _SLIP < day)]
    if len(late):
        first = late.index[0]
        period = reviewed.period(first, late.at[first, "now"])
        named = _named(reviewed, late.index, "more_by_id")
        yield Flag("late_series", first, Message("flag_late", series=named, id=first, period=period))


def _next_due(reviewed: Reviewed, ends: pd.Series) -> pd.Series:
    days = {name: reviewed.data.release_day(name, reviewed.period(name, end) + 1) for name, end in ends.items()}
    return pd.to_datetime(pd.Series(days))


def _named(reviewed: Reviewed, series_ids: Sequence[str], wording: str, **where: object) -> list[Message]:
    """The first few by title. `wording` counts the others, and says which they are or where to find them."""
    shown = series_ids if len(series_ids) == _MOST_NAMED + 1 else series_ids[:_MOST_NAMED]
    named = [reviewed.title(series_id) for series_id in shown]
    if others := list(series_ids[len(named) :]):
        named.append(Message(wording, more=Message("more_series", count=len(others)), ids=others, **where))
    return named
