"""The warehouse as pandas. `home` is the folder that the commands take, with the same default."""

import datetime as dt
import warnings
from collections.abc import Sequence
from pathlib import Path
from typing import Any, overload

import pandas as pd

from flows.config.home import Home
from flows.errors import UsageError, did_you_mean
from flows.notices import SYNTHETIC_WARNING
from flows.steps.finding import Described, described_series, matching
from warehouse import tables
from warehouse.connect import reading

Folder = Path | str | None
Day = dt.date | str | None
Stated = pd.DataFrame | pd.Series | Path | str
"""A view or a scenario: a table, a text, or a file."""


def home_at(folder: Folder) -> Home:
    return Home.at(folder) if folder else Home.served()


def sql(query: str, *parameters: object, home: Folder = None) -> pd.DataFrame:
    """A read-only query, with a ? for each parameter."""
    with reading(home_at(home).warehouse) as connection:
        if tables.is_synthetic(connection):
            warnings.warn(SYNTHETIC_WARNING, stacklevel=1)
        return tables.query(connection, query, *parameters)


def find_series(words: str, *, home: Folder = None) -> pd.DataFrame:
    """By words in English or Russian, the best match first."""
    return pd.DataFrame(matching(words, described_series(home_at(home))), columns=Described._fields)


@overload
def series(series_id: str, as_of: Day = None, *, home: Folder = None) -> pd.Series: ...
@overload
def series(series_id: list[str], as_of: Day = None, *, home: Folder = None) -> pd.DataFrame: ...
def series(series_id: str | list[str], as_of: Day = None, *, home: Folder = None) -> pd.Series | pd.DataFrame:
    """On its periods, from the vintages dated up to `as_of`. A list of ids of one frequency gives a table."""
    ids = [series_id] if isinstance(series_id, str) else series_id
    described = sql("FROM series", home=home).set_index("series_id")
    for name in ids:
        if name not in described.index:
            raise UsageError(f"no series {name!r}{did_you_mean(name, described.index)}")
    frequencies = set(described.loc[ids, "frequency"])
    if len(frequencies) != 1:
        raise UsageError("give series of one frequency")
    query = f"FROM as_of(?) WHERE series_id IN ({', '.join('?' * len(ids))})"
    rows = sql(query, pd.Timestamp(as_of).date() if as_of else dt.date.max, *ids, home=home)
    table = rows.pivot(index="period", columns="series_id", values="value").reindex(columns=ids)
    table.index = pd.DatetimeIndex(table.index).to_period(frequencies.pop())
    if not isinstance(series_id, str):
        return table
    table.attrs = described.loc[series_id, ["title_en", "title_ru", "unit", "estimated"]].to_dict()
    return table[series_id]


def forecasts(
    series_id: str | None = None,
    model: str | None = None,
    *,
    past: bool = False,
    run_id: str | None = None,
    home: Folder = None,
) -> pd.DataFrame:
    """A run's forecasts from the end of its data, or with `past` from every origin. By default, the current run's."""
    from_the_end = """conditioning = 'ex_ante' AND (series_id, origin) IN (
        SELECT (series_id, max(period)) FROM histories WHERE histories.run_id = forecasts.run_id GROUP BY series_id
    )"""
    return _of_run("forecasts", series_id, model, run_id, home, ["true" if past else from_the_end])


def scores(
    series_id: str | None = None, model: str | None = None, *, run_id: str | None = None, home: Folder = None
) -> pd.DataFrame:
    """The backtest's scores by horizon, for all origins and for those before and from 2022."""
    return _of_run("accuracy_by_span", series_id, model, run_id, home)


def view_as_records(judgements: pd.DataFrame, shocks: pd.DataFrame) -> dict[str, Any]:
    """For `attrs`, where a DataFrame would break pandas' own concat and printing."""
    quarters = [str(pd.Period(day, "Q")) for day in shocks["period"]]
    return {"judgements": judgements.to_dict("records"), "shocks": shocks.assign(period=quarters).to_dict("records")}


def current_run(home: Folder) -> str:
    current = sql("SELECT run_id FROM current_run", home=home)["run_id"]
    if current.empty:
        raise UsageError("no run has been published in this home; give a trial's run_id, or 'rusmacro run' makes one")
    return str(current[0])


def _of_run(
    table: str, series_id: str | None, model: str | None, run_id: str | None, home: Folder, more: Sequence[str] = ()
) -> pd.DataFrame:
    if run_id is None:
        run_id = current_run(home)
    stated = {name: value for name, value in (("run_id", run_id), ("series_id", series_id), ("model", model)) if value}
    conditions = " AND ".join([*(f"{name} = ?" for name in stated), *more])
    return sql(f"FROM {table} WHERE {conditions} ORDER BY ALL", *stated.values(), home=home)
