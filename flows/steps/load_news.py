"""Say which values of the files just loaded were new, which revised something, and which were not used and why."""

import datetime as dt
from collections.abc import Sequence
from difflib import get_close_matches
from typing import Any

import numpy as np
import pandas as pd

from flows.notices import NEWS, Notice
from flows.steps.vintages import link_histories
from ingest.adjust.dataset import series_from_table
from ingest.adjust.recipes import adjusted_series, full_plan
from ingest.catalogue import published_series, supplements
from ingest.catalogue.spec import Series
from rusmacro.common.messages import Message
from warehouse import observations, tables, vintages
from warehouse.connect import Connection
from warehouse.observations import FileRecord

_MOST_NAMED = 4
_TOLD = {
    "new": "values_new",
    "revised": "values_revised",
    "same": "values_same",
    "rounding": "values_rounding",
    "outdated": "values_outdated",
    "made": "values_made",
}
_REMEDIES = {"outdated": "give_a_later_vintage", "made": "give_the_inputs"}
_ALIKE_SPELLING = 0.85
_OVERRULED_GROWTH = """
SELECT file, typed.series_id, typed.period, typed.value AS given, 100 * level.value / base.value AS used
FROM observations AS typed
JOIN latest AS level ON level.series_id = replace(typed.series_id, '_volume_yoy', '_real')
    AND level.period = typed.period
JOIN latest AS base ON base.series_id = level.series_id AND base.period = typed.period - INTERVAL 1 YEAR
WHERE list_contains(?, sha256) AND ends_with(typed.series_id, '_volume_yoy') AND abs(given - used) > 0.1
QUALIFY typed.period = max(typed.period) OVER (PARTITION BY file, typed.series_id) ORDER BY ALL
"""


def load_news(connection: Connection, files: Sequence[FileRecord]) -> list[Notice]:
    """Once the adjusted series are made. The whole account goes into `loaded_values`."""
    if not files:
        return []
    series = {it.id: it for it in series_from_table(observations.observed_series(connection))}
    before = min(file.loaded_at for file in files) - dt.timedelta(microseconds=1)
    values = vintages.fates(connection, [file.sha256 for file in files], before)
    account = _by_series(values.assign(outcome=_outcomes(values)))
    tables.append(connection, "loaded_values", account)
    notices = []
    for file in files:
        own = account[account["sha256"] == file.sha256]
        if len(own):
            notices += _said_of(file, own, series)
    return notices + _links_made(connection, files) + _growth_without_effect(connection, files)


def _growth_without_effect(connection: Connection, files: Sequence[FileRecord]) -> list[Notice]:
    """Growth only carries a level on past its end."""
    own = [file.sha256 for file in files if file.vintage_basis == "dropped" and file.source == supplements.SOURCE.name]
    notices = []
    for row in tables.query(connection, _OVERRULED_GROWTH, own).itertuples() if own else ():
        found = {"series": row.series_id, "period": pd.Period(row.period, "Q"), "given": row.given, "used": row.used}
        notices.append(Notice("warning", row.file, Message("growth_overruled", **found)))
    return notices


def _outcomes(values: pd.DataFrame) -> np.ndarray:
    def agrees(other: str) -> pd.Series:
        difference = (values["value"] - values[other]).abs()
        half_a_digit = values["rounded_to"] / 2
        floating_point_error = 1e-9 * values["value"].abs()
        return difference <= half_a_digit + floating_point_error

    def equals(other: str) -> np.ndarray:
        return np.isclose(values["value"], values[other], rtol=1e-9, atol=0)

    is_used = values["is_used"].astype(bool)
    first_that_holds = {
        "made": values["value_made"].notna() & ~agrees("value_made"),
        "new": is_used & values["value_before"].isna(),
        "revised": is_used & ~equals("value_before"),
        "same": equals("value_now"),
        "rounding": agrees("value_now"),
    }
    return np.select(list(first_that_holds.values()), list(first_that_holds), default="outdated")


def _by_series(values: pd.DataFrame) -> pd.DataFrame:
    other_file = values["file_now"].mask(values["is_used"].astype(bool), values["file_before"])
    values = values.assign(other_file=other_file).sort_values("period")
    groups = values.groupby(["sha256", "file", "series_id", "outcome"], as_index=False)
    return groups.agg(
        count=("period", "size"), first=("period", "min"), last=("period", "max"), other_file=("other_file", "last")
    )


def _said_of(file: FileRecord, account: pd.DataFrame, series: dict[str, Series]) -> list[Notice]:
    """A publisher's older editions are expected to give way. A user's figure is not, so that is a warning."""
    is_own = file.source == supplements.SOURCE.name
    rows = {outcome: list(own.itertuples()) for outcome, own in account.groupby("outcome")}
    counts = {outcome: sum(row.count for row in own) for outcome, own in rows.items()}

    def told(outcome: str) -> Message:
        named = [_span(row, series[row.series_id]) for row in rows[outcome][:_MOST_NAMED]]
        if others := len(rows[outcome]) - len(named):
            named.append(Message("more_loaded", more=Message("more_series", count=others)))
        other_files = sorted({row.other_file for row in rows[outcome] if isinstance(row.other_file, str)})
        return Message(_TOLD[outcome], count=counts[outcome], series=named, files=other_files[:_MOST_NAMED])

    parts = [told(outcome) for outcome in _TOLD if outcome in rows and not (is_own and outcome in _REMEDIES)]
    notices = [Notice("note", NEWS, Message("file_news", file=file.name, parts=parts))] if parts else []
    if is_own:
        for outcome in sorted(_REMEDIES.keys() & rows.keys()):
            message = Message(_REMEDIES[outcome], finding=told(outcome), day=file.vintage)
            notices.append(Notice("warning", file.name, message))
        notices += _misspelt(file, [row.series_id for row in rows.get("new", ())], series)
    return notices


def _span(row: Any, series: Series) -> str:
    first, last = (pd.Period(day, series.frequency) for day in (row.first, row.last))
    return f"{series.id} {first}" if first == last else f"{series.id} {first} – {last}"


def _misspelt(file: FileRecord, new_ids: list[str], series: dict[str, Series]) -> list[Notice]:
    """An id that the catalogue lacks becomes a series of its own, which no model reads."""
    own_ids = [name for name in new_ids if not published_series(name) and not adjusted_series(name)]
    known_ids = [name for name in {**series, **full_plan().series} if name not in own_ids] if own_ids else []
    notices = []
    for name in own_ids:
        for meant in get_close_matches(name, known_ids, n=1, cutoff=_ALIKE_SPELLING):
            if published_series(meant) or adjusted_series(meant):
                notices.append(Notice("warning", file.name, Message("like_a_known_id", series=name, meant=meant)))
    return notices


def _links_made(connection: Connection, files: Sequence[FileRecord]) -> list[Notice]:
    names = {file.name for file in files}
    notices = []
    for series_id, history in link_histories(connection):
        for join in history[-1].joins:
            is_in_force = (history[-1].factors[join.older] != 1).any()
            if join.edition.file in names and join.factor != 1 and is_in_force:
                span = {"first": join.older[0], "last": join.older[-1]}
                message = Message("values_linked", file=join.edition.file, series=series_id, factor=join.factor, **span)
                notices.append(Notice("note", NEWS, message))
    return notices
