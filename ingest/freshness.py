"""Whether what is held of a source is as new as its release calendar allows."""

import datetime as dt
from collections.abc import Collection
from functools import cache
from typing import Any, Literal

import pandas as pd

from ingest.catalogue import SOURCES, template_of
from ingest.catalogue.releases import release_day
from ingest.catalogue.spec import Series, Source
from ingest.periods import last_day
from ingest.reading import Reading

# Releases slip, and holidays interrupt daily series.
GRACE_DAYS = {"D": 14, "M": 31, "Q": 45, "Y": 120}
SHORTEST_SHARE = 0.9
COLUMNS = ["source", "title", "publisher", "frequency", "last_period", "vintage", "next_due", "overdue", "ended"]
_SUPPLIED = ["supplied_by", "supplied_series"]


def next_due(series: Series, last: pd.Period, source: Source | None = None) -> dt.date:
    if source and source.yearly_lag_days is not None:
        return last_day((last + 1).asfreq("Y")) + dt.timedelta(source.yearly_lag_days)
    return release_day(series, last + 1)


def is_overdue(series: Series, last: pd.Period, today: dt.date, source: Source | None = None) -> bool:
    frequency = "Y" if source and source.yearly_lag_days is not None else series.frequency
    return today > next_due(series, last, source) + dt.timedelta(GRACE_DAYS[frequency])


def state_of(
    source: Source,
    series: Series,
    last: pd.Period,
    today: dt.date,
    ended: Collection[str] = (),
    first_seen: dt.date | None = None,
) -> Literal["current", "ended", "stopped", "stale"]:
    """A table that was current when it was first seen and is overdue now has stopped: it has moved, or ended."""
    if not is_overdue(series, last, today, source):
        return "current"
    if source.ended or source.name in ended:
        return "ended"
    return "stopped" if first_seen and not is_overdue(series, last, first_seen, source) else "stale"


def step_back(reading: Reading, last_held: dt.date, periods_held: int) -> str | None:
    """Why an edition must not follow the one held. Dated today, it would undo every revision since."""
    newest = reading.newest
    if newest.period < (held := pd.Period(last_held, newest.series.frequency)):
        return f"stale: it ends in {newest.period}, but {held} is held"
    count = sum(found.series.id == newest.series.id for found in reading.observations)
    if count < SHORTEST_SHARE * periods_held:
        return f"shorter: it has {count} periods of {newest.series.id}, and the last had {periods_held}"
    return None


def newest_held(files: pd.DataFrame, series: dict[str, Series], source: str) -> tuple[Series, pd.Period] | None:
    """`files` is the warehouse's table of that name."""
    held = files.loc[files["source"] == source, ["newest_series_id", "last_period"]].itertuples(index=False)
    ends = [(series[name], pd.Period(last, series[name].frequency)) for name, last in held]
    return max(ends, key=lambda end: (end[1].end_time, end[1].start_time), default=None)


def freshness(
    files: pd.DataFrame,
    series: dict[str, Series],
    today: dt.date,
    ended: Collection[str] = (),
    own_tables: pd.DataFrame | None = None,
) -> pd.DataFrame:
    """`ended` names sources that the publisher has ended, beside those that the catalogue knows of.

    `own_tables` has the last period of each series in analysts' tables, with its file and vintage.
    """
    vintages = files.groupby("source")["vintage"].max().to_dict()
    own_rows = [] if own_tables is None else list(own_tables.sort_values("series_id").itertuples())
    rows = []
    for source in SOURCES:
        row: dict[str, object] = {"source": source.name, "title": source.title, "publisher": source.publisher}
        newest = newest_held(files, series, source.name) if source.name in vintages else None
        if newest:
            row["vintage"] = vintages[source.name]
        if own := _supplied(source, own_rows, series, newest):
            newest = series[own.series_id], pd.Period(own.period, series[own.series_id].frequency)
            row |= {"vintage": own.vintage, "supplied_by": own.file, "supplied_series": own.series_id}
        if newest:
            newest_series, last = newest
            state = state_of(source, newest_series, last, today, ended)
            row |= {
                "frequency": newest_series.frequency,
                "last_period": last.start_time,
                "next_due": None if state == "ended" else next_due(newest_series, last, source),
                "overdue": state == "stale",
                "ended": state == "ended",
            }
        rows.append(row)
    table = pd.DataFrame(rows, columns=[*COLUMNS, *_SUPPLIED]).astype(dict.fromkeys(_SUPPLIED, "string"))
    dates = {name: pd.to_datetime(table[name]) for name in ("last_period", "vintage", "next_due")}
    return table.assign(**dates).astype({"overdue": "boolean", "ended": "boolean", "frequency": "string"})


def _supplied(
    source: Source, own_rows: list[Any], series: dict[str, Series], held: tuple[Series, pd.Period] | None
) -> Any:
    """The row of the analyst's table that takes one of the source's series furthest, if that is beyond its files."""
    if source.ended:
        return None
    templates = {it.id for it in _first_hand_series()[source.name] if held is None or it.frequency == held[0].frequency}
    candidates = []
    for row in own_rows:
        if template_of(row.series_id) in templates:
            end = last_day(pd.Period(row.period, series[row.series_id].frequency))
            candidates.append((end, row))
    if not candidates:
        return None
    end, row = max(candidates, key=lambda pair: pair[0])
    return row if held is None or end > last_day(held[1]) else None


@cache
def _first_hand_series() -> dict[str, list[Series]]:
    """By source. A digest repeats smaller tables' series, and is not brought up to date by one of them."""
    by_source = {source.name: source.series for source in SOURCES}
    first_hand = {}
    for name, own in by_source.items():
        repeated = {it.id for others in by_source.values() if len(others) < len(own) for it in others}
        first_hand[name] = [it for it in own if it.id not in repeated]
    return first_hand
