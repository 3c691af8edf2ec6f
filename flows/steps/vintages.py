"""The published values in force, with each level's older vintages linked to its latest."""

import datetime as dt
import re
from collections.abc import Collection, Hashable, Iterator

import pandas as pd

from ingest.adjust.dataset import series_from_table
from ingest.adjust.linking import SMALLEST_REVISION, Edition, Linked, is_level, linked
from warehouse import observations, tables, vintages
from warehouse.connect import Connection

_KEYS = ["series_id", "period"]


def link_histories(
    connection: Connection,
    as_of: dt.date | None = None,
    moment: dt.datetime | None = None,
    only: Collection[str] | None = None,
) -> Iterator[tuple[str, list[Linked]]]:
    """Each level that needed a link, as it stood after each of its editions."""
    levels = {it.id: it for it in series_from_table(observations.observed_series(connection)) if is_level(it)}
    wanted = [series_id for series_id in levels if only is None or series_id in only]
    rows = vintages.revised_in_part(connection, wanted, SMALLEST_REVISION, as_of, moment)
    for series_id, own in rows.groupby("series_id"):
        frequency = levels[series_id].frequency
        growth = _stated_growth(connection, series_id)
        editions = [
            _edition(values, frequency)._replace(growth=growth.get(key))
            for key, values in own.groupby(["vintage", "sha256"], sort=False)
        ]
        history = list(linked(editions))
        if any(state.joins for state in history):
            yield series_id, history


def linked_values(
    connection: Connection,
    as_of: dt.date | None = None,
    moment: dt.datetime | None = None,
    only: Collection[str] | None = None,
) -> pd.DataFrame:
    """Rows of series_id, period and value, from the vintages up to a day and the files in force at a moment."""
    values = observations.observed_values(connection, as_of, moment, only)
    histories = link_histories(connection, as_of, moment, only)
    factors = [_as_rows(series_id, history[-1].factors) for series_id, history in histories]
    if factors:
        linking = pd.concat(factors)
        rows = values[values["series_id"].isin(linking["series_id"])].reset_index().merge(linking, on=_KEYS)
        values.loc[rows["index"], "value"] = (rows["value"] * rows["factor"]).to_numpy()
    return values


def link_table(connection: Connection) -> pd.DataFrame:
    """The warehouse's `links`: at each vintage, the factors that it changed."""
    tables = []
    for series_id, history in link_histories(connection):
        before = pd.Series(dtype=float)
        for vintage, factors in {state.vintage: state.factors for state in history}.items():
            changed = factors[factors != before.reindex(factors.index, fill_value=1.0)]
            tables.append(_as_rows(series_id, changed).assign(vintage=vintage))
            before = factors
    return pd.concat(tables) if tables else pd.DataFrame()


def _stated_growth(connection: Connection, series_id: str) -> dict[Hashable, pd.Series]:
    """The volume index of a quarterly level in constant prices, by vintage and file."""
    if not (volume := re.fullmatch(r"(\w+)_real_\d{4}", series_id)):
        return {}
    rows = tables.query(connection, "FROM observations WHERE series_id = ? ORDER BY period", f"{volume[1]}_volume_yoy")
    return {key: _edition(own, "Q").values for key, own in rows.groupby(["vintage", "sha256"])}


def _edition(rows: pd.DataFrame, frequency: str) -> Edition:
    periods = pd.DatetimeIndex(rows["period"]).to_period(frequency)
    first = rows.iloc[0]
    return Edition(
        first["file"], first["vintage"].date(), pd.Series(rows["value"].to_numpy(), periods), first["rounded_to"]
    )


def _as_rows(series_id: str, factors: pd.Series) -> pd.DataFrame:
    return pd.DataFrame({"series_id": series_id, "period": factors.index.start_time, "factor": factors.to_numpy()})
