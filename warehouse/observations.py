"""Add files' observations, and read them back as they were known on a date."""

import datetime as dt
from collections.abc import Collection, Iterator
from dataclasses import asdict, dataclass

import duckdb
import numpy as np
import pandas as pd

from warehouse.connect import Connection
from warehouse.tables import append, describe_series, query, set_fact

FOREVER = dt.date(9999, 12, 31)
_MOST_DECIMALS = 6


@dataclass(frozen=True)
class FileRecord:
    sha256: str
    name: str
    source: str
    rank: int
    vintage: dt.date
    vintage_basis: str
    newest_series_id: str
    last_period: dt.date
    url: str | None
    loaded_at: dt.datetime
    reader: str


def held_files(connection: Connection) -> dict[str, FileRecord]:
    return {row[0]: FileRecord(*row) for row in connection.execute("FROM files ORDER BY vintage, sha256").fetchall()}


def add_file(connection: Connection, file: FileRecord, observations: pd.DataFrame) -> int:
    """The number of values added. A file already held is brought to this reading, and what differed is kept aside.

    A row with no `vintage` of its own has the file's.
    """
    own_vintages = pd.to_datetime(observations["vintage"]) if "vintage" in observations else None
    vintages = pd.Timestamp(file.vintage) if own_vintages is None else own_vintages.fillna(pd.Timestamp(file.vintage))
    offered = observations.assign(vintage=vintages, rounded_to=_rounded_to(observations))
    held = query(connection, "SELECT series_id, period, vintage, value FROM observations WHERE sha256 = ?", file.sha256)
    added = len(offered)
    if len(held):
        compared = held.merge(offered[list(held)], how="outer", indicator="found_in")
        misread = compared.loc[compared["found_in"] == "left_only", list(held)]
        replaced_at = dt.datetime.now(dt.UTC).replace(tzinfo=None)
        append(connection, "misread_observations", misread, sha256=file.sha256, replaced_at=replaced_at)
        connection.execute("DELETE FROM observations WHERE sha256 = ?", [file.sha256])
        added = int((compared["found_in"] == "right_only").sum())
    append(connection, "observations", offered, file=file.name, sha256=file.sha256, rank=file.rank)
    record_file(connection, file)
    return added


def _rounded_to(observations: pd.DataFrame) -> pd.Series:
    """The last digit to which each value's series is given."""
    values = observations["value"].to_numpy(float)
    steps = np.zeros(len(values))
    for decimals in range(_MOST_DECIMALS, -_MOST_DECIMALS, -1):
        is_round = np.isclose(values, values.round(decimals), rtol=1e-12, atol=0)
        # A rate of 16 or an index of 100 is exact. Whole tens and hundreds count as rounded only in a large figure.
        is_likely = decimals > 0 or np.abs(values) >= max(1000, 100 * 10.0**-decimals)
        steps[is_round & is_likely] = 10.0**-decimals
    return pd.Series(steps, observations.index).groupby(observations["series_id"]).transform("min")


def record_file(connection: Connection, file: FileRecord) -> None:
    connection.execute("DELETE FROM files WHERE sha256 = ?", [file.sha256])
    append(connection, "files", pd.DataFrame([asdict(file)]))


def replace_outside_forecasts(connection: Connection, sha256: str, forecasts: pd.DataFrame) -> None:
    connection.execute("DELETE FROM outside_forecast_cells WHERE sha256 = ?", [sha256])
    append(connection, "outside_forecast_cells", forecasts, sha256=sha256)


def newest_forecast(connection: Connection, forecaster: str) -> dt.date | None:
    sql = "SELECT max(made_on) FROM outside_forecasts WHERE forecaster = ?"
    [(made_on,)] = connection.execute(sql, [forecaster]).fetchall()
    return made_on if isinstance(made_on, dt.date) else None


def clashes(connection: Connection, sha256: str) -> pd.DataFrame:
    """Other files of the same vintage and rank that disagree with this one, with the number of such values.

    Downloads and files from the inbox are left out: their order is meant.
    """
    return query(
        connection,
        """WITH editions AS (
               SELECT sha256, precedence FROM files_in_force JOIN file_precedence USING (sha256)
               WHERE url IS NULL AND vintage_basis <> 'dropped'
           ), compared AS (FROM observations JOIN editions USING (sha256))
           SELECT other.file, count(*) AS values_differing, bool_and(this.precedence < other.precedence) AS this_wins
           FROM compared this JOIN compared other USING (series_id, period, vintage, rank)
           WHERE this.sha256 = ? AND other.sha256 <> this.sha256
               AND abs(this.value - other.value) > 1e-6 * abs(this.value)
           GROUP BY other.file, other.sha256""",
        sha256,
    )


def seams(connection: Connection, as_of: dt.date | None = None) -> pd.DataFrame:
    """Where a series passes from one file to another that puts the period before over 0.5% higher or lower."""
    return query(
        connection,
        """WITH known AS (
               SELECT series_id, period, file, sha256, lag(period) OVER by_time AS period_before,
                      lag(value) OVER by_time AS value_before, lag(file) OVER by_time AS file_before
               FROM observed_as_of(?) WINDOW by_time AS (PARTITION BY series_id ORDER BY period)
           )
           SELECT series_id, known.period, file_before, known.file, 100 * (other.value / value_before - 1) AS gap
           FROM known JOIN observations other USING (series_id, sha256)
           WHERE other.period = period_before AND value_before <> 0 AND abs(gap) > 0.5
               AND abs(other.value - value_before) > 0.1
           ORDER BY series_id, known.period""",
        as_of or FOREVER,
    )


def off_scale(connection: Connection, incoming: pd.DataFrame) -> pd.DataFrame:
    """Series whose new values are over 50 times larger or smaller than those held for the same or nearest period."""
    connection.register("offered", incoming)
    found = query(
        connection,
        """SELECT series_id, any_value(file) AS file, median(abs(offered.value / held.value)) AS ratio
           FROM (FROM offered WHERE value <> 0) AS offered
           ASOF JOIN (FROM observed_as_of(?) WHERE value <> 0 AND series_id IN (SELECT series_id FROM offered)) AS held
               USING (series_id, period)
           WHERE offered.period <= held.period + INTERVAL 1 YEAR
           GROUP BY series_id HAVING (ratio > 50 OR ratio < 1 / 50)
               AND quantile_cont(ln(abs(offered.value / held.value)), 0.9)
                   - quantile_cont(ln(abs(offered.value / held.value)), 0.1) < 1
           ORDER BY series_id""",
        FOREVER,
    )
    connection.unregister("offered")
    return found


def beside_held(connection: Connection, incoming: pd.DataFrame, sha256: str) -> pd.DataFrame:
    """The incoming rows that another file has too, with the `held` value and `file` of the newest.

    A publisher's file goes first. An analyst's table counts only for a series of which it shares twelve periods.
    """
    connection.register("offered", incoming)
    compared = query(
        connection,
        """SELECT series_id, period, offered.value, offered.sheet, offered.cell, held.value AS held, file
           FROM offered JOIN observations AS held USING (series_id, period)
           JOIN (SELECT sha256, source = 'supplement' AS is_typed FROM files_in_force) USING (sha256)
           WHERE sha256 <> ?
           QUALIFY row_number() OVER (PARTITION BY series_id, period ORDER BY is_typed, held.vintage DESC, sha256) = 1
               AND (NOT is_typed OR count(*) OVER (PARTITION BY series_id, sha256) >= 12)
           ORDER BY series_id, period""",
        sha256,
    )
    connection.unregister("offered")
    return compared


def set_withdrawn(connection: Connection, sha256: str, when: dt.datetime | None) -> None:
    connection.execute("DELETE FROM withdrawals WHERE sha256 = ?", [sha256])
    if when:
        connection.execute("INSERT INTO withdrawals VALUES (?, ?)", [sha256, when])
    set_fact(connection, "adjusted_by", "")


def forget_all(connection: Connection) -> None:
    """Only for a rebuild, which puts them all back before anything is published."""
    for table in ("observations", "links", "bank_accounts", "outside_forecast_cells", "files", "withdrawals"):
        connection.execute(f"DELETE FROM {table}")


def observed_series(connection: Connection) -> pd.DataFrame:
    return query(connection, "FROM series WHERE series_id IN (SELECT series_id FROM observations) ORDER BY series_id")


def observed_values(
    connection: Connection,
    as_of: dt.date | None = None,
    moment: dt.datetime | None = None,
    only: Collection[str] | None = None,
) -> pd.DataFrame:
    sql = "SELECT series_id, period, value FROM observed_then(?, ?)"
    return query(connection, sql + _among(only), as_of or FOREVER, moment or FOREVER)


def _among(series_ids: Collection[str] | None) -> str:
    """A clause for those series, or none for all. DuckDB applies a list of constants before it ranks the vintages."""
    if series_ids is None:
        return ""
    constants = [str(duckdb.ConstantExpression(name)) for name in sorted(series_ids)]
    return f" WHERE series_id IN ({', '.join(constants) or 'NULL'})"


def values_apart_from(connection: Connection, sha256: str, series_ids: list[str]) -> pd.DataFrame:
    """The newest values of these series as they would be without one file."""
    sql = "SELECT series_id, period, value FROM observed_then($1, $1, apart_from := $2)"
    return query(connection, sql + _among(series_ids), FOREVER, sha256)


def releases(connection: Connection) -> Iterator[tuple[dt.date, pd.DataFrame]]:
    """For each vintage in turn, the values that it brought into force or linked anew, as `as_of` gives them."""
    winners = query(
        connection,
        """WITH editions AS (
               SELECT series_id, period, vintage, value, rounded_to, precedence,
                   arg_max(value, (rank, vintage, -precedence)) OVER history AS publishers
               FROM observations_then($1, $1)
               WINDOW history AS (PARTITION BY series_id, period ORDER BY vintage)
           ), cells AS (
               SELECT series_id, period, vintage,
                   CASE WHEN abs(value - publishers) <= 0.500001 * rounded_to THEN publishers ELSE value END AS value
               FROM editions QUALIFY row_number() OVER (PARTITION BY series_id, period, vintage ORDER BY precedence) = 1
           )
           SELECT series_id, period, value * coalesce(factor, 1) AS value, vintage
           FROM (SELECT series_id, period, vintage FROM cells UNION SELECT series_id, period, vintage FROM links)
           ASOF JOIN cells USING (series_id, period, vintage)
           ASOF LEFT JOIN links USING (series_id, period, vintage)""",
        FOREVER,
    )
    return ((vintage.date(), values) for vintage, values in winners.groupby("vintage"))


def replace_adjusted(connection: Connection, series: pd.DataFrame, values: pd.DataFrame, lineage: pd.DataFrame) -> None:
    connection.execute(
        """DELETE FROM lineage WHERE series_id NOT IN (SELECT series_id FROM series WHERE kind IN ('model', 'proxy'));
           UPDATE series SET kind = 'published' WHERE kind = 'adjusted';
           DELETE FROM series WHERE kind = 'published' AND series_id NOT IN (SELECT series_id FROM observations);
           DELETE FROM adjusted"""
    )
    made = set(values["series_id"])
    describe_series(connection, series[series["series_id"].isin(made)], "adjusted")
    append(connection, "adjusted", values.sort_values(["series_id", "vintage", "period"]))
    append(connection, "lineage", lineage[lineage["series_id"].isin(made)])
