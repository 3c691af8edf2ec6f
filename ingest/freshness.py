"""Whether what is held of a source is as new as its release calendar allows."""

import datetime as dt
from collections.abc import Collection

import pandas as pd

from ingest.catalogue import SOURCES
from ingest.catalogue.spec import Series, Source
from ingest.periods import last_day
from ingest.reading import release_day

# Releases slip, and holidays interrupt daily series.
GRACE_DAYS = {"D": 14, "M": 31, "Q": 45, "Y": 120}
COLUMNS = ["source", "title", "publisher", "frequency", "last_period", "vintage", "next_due", "overdue", "ended"]


def next_due(series: Series, last: pd.Period, source: Source | None = None) -> dt.date:
    if source and source.yearly_lag_days is not None:
        return last_day((last + 1).asfreq("Y")) + dt.timedelta(source.yearly_lag_days)
    return release_day(series, last + 1)


def is_overdue(series: Series, last: pd.Period, today: dt.date, source: Source | None = None) -> bool:
    frequency = "Y" if source and source.yearly_lag_days is not None else series.frequency
    return today > next_due(series, last, source) + dt.timedelta(GRACE_DAYS[frequency])


def newest_held(files: pd.DataFrame, series: dict[str, Series], source: str) -> tuple[Series, pd.Period] | None:
    """`files` is the warehouse's table of that name."""
    held = files.loc[files["source"] == source, ["newest_series_id", "last_period"]].itertuples(index=False)
    ends = [(series[name], pd.Period(last, series[name].frequency)) for name, last in held]
    return max(ends, key=lambda end: (end[1].end_time, end[1].start_time), default=None)


def freshness(
    files: pd.DataFrame, series: dict[str, Series], today: dt.date, ended: Collection[str] = ()
) -> pd.DataFrame:
    """`ended` names sources that the publisher has ended, beside those that the catalogue knows of."""
    rows = []
    for source in SOURCES:
        row: dict[str, object] = {"source": source.name, "title": source.title, "publisher": source.publisher}
        if newest := newest_held(files, series, source.name):
            newest_series, last = newest
            is_late = is_overdue(newest_series, last, today, source)
            has_ended = is_late and (source.ended or source.name in ended)
            row |= {
                "frequency": newest_series.frequency,
                "last_period": last.start_time,
                "vintage": files.loc[files["source"] == source.name, "vintage"].max(),
                "next_due": None if has_ended else next_due(newest_series, last, source),
                "overdue": is_late and not has_ended,
                "ended": has_ended,
            }
        rows.append(row)
    table = pd.DataFrame(rows, columns=COLUMNS)
    dates = {name: pd.to_datetime(table[name]) for name in ("last_period", "vintage", "next_due")}
    return table.assign(**dates).astype({"overdue": "boolean", "ended": "boolean", "frequency": "string"})
