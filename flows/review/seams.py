"""Joins between two vintages that a link could not hide."""

from collections.abc import Iterator

import pandas as pd

from flows.review.flags import Flag
from flows.review.reviewed import Reviewed
from flows.steps.vintages import link_histories
from ingest.adjust.linking import Join
from rusmacro.common.messages import Message
from warehouse.observations import FOREVER

_LARGEST_STEP = 1.0
"""Per cent. A revision of the season leaves a step of a few tenths at a join, and a fault leaves more."""
_LARGEST_GUESS = 0.25
"""Per cent. A link on under a year of overlap that is wrong misstates growth by its whole size."""


def seams(reviewed: Reviewed) -> Iterator[Flag]:
    for series_id, history in link_histories(reviewed.connection, reviewed.as_of, reviewed.moment):
        vintages = _vintages_in_force(reviewed, series_id)
        for join in history[-1].joins:
            if _is_in_force(join, vintages) and (
                flag := _flag_of(reviewed, series_id, join, newest=vintages.index[-1])
            ):
                yield flag


def _flag_of(reviewed: Reviewed, series_id: str, join: Join, newest: pd.Period) -> Flag | None:
    found = {"series": reviewed.title(series_id), "file": join.edition.file, "period": join.edge}
    if join.factor != 1 and newest in join.older:
        return Flag("seam", series_id, Message("flag_newest_rescaled", change=100 * (join.factor - 1), **found))
    if abs(join.step) > _LARGEST_STEP and reviewed.is_news(series_id, join.edge):
        return Flag("seam", series_id, Message("flag_seam", step=abs(join.step), **found))
    change = 100 * (join.factor - 1)
    if join.is_a_guess and abs(change) > _LARGEST_GUESS and reviewed.is_news(series_id, join.edge):
        return Flag("seam", series_id, Message("flag_short_overlap", change=change, **found))
    return None


def _is_in_force(join: Join, vintages: pd.Series) -> bool:
    """No later edition has covered it."""
    beside = join.edge - 1 if join.edge - 1 in join.older else join.edge + 1
    return bool((vintages[[beside, join.edge]] <= pd.Timestamp(join.edition.vintage)).all())


def _vintages_in_force(reviewed: Reviewed, series_id: str) -> pd.Series:
    """The vintage of each period's cell."""
    sql = "SELECT period, vintage FROM observed_then(?, ?) WHERE series_id = ? ORDER BY period"
    rows = reviewed.connection.execute(sql, [reviewed.as_of or FOREVER, reviewed.moment or FOREVER, series_id]).df()
    return rows["vintage"].set_axis([reviewed.period(series_id, day) for day in rows["period"]])
