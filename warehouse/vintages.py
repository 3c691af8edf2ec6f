"""Where the files that hold one series differ, and what became of each file's values."""

import datetime as dt
from collections.abc import Sequence

import pandas as pd

from warehouse.connect import Connection
from warehouse.observations import FOREVER
from warehouse.tables import append, query


def revised_in_part(
    connection: Connection, series_ids: list[str], by: float, as_of: dt.date | None, moment: dt.datetime | None
) -> pd.DataFrame:
    """Every edition, the oldest first, of the series that two editions put over `by` apart and one does not cover."""
    return query(
        connection,
        """WITH known AS (
               FROM observations_then($1, $2) WHERE series_id IN (SELECT unnest($3::VARCHAR[]))
           ), disputed AS (
               SELECT series_id FROM known GROUP BY series_id, period HAVING max(value) > (1 + $4) * min(value)
           ), spans AS (
               SELECT series_id, count(DISTINCT period) AS periods FROM known GROUP BY series_id
           ), later_editions AS (
               SELECT series_id, count(*) AS periods FROM known GROUP BY series_id, vintage, precedence
               QUALIFY row_number() OVER (PARTITION BY series_id ORDER BY vintage, precedence DESC) > 1
           )
           SELECT series_id, period, value, vintage, file, sha256, rounded_to FROM known
           WHERE series_id IN (FROM disputed) AND series_id IN (
               SELECT series_id FROM later_editions JOIN spans USING (series_id)
               WHERE later_editions.periods < spans.periods
           )
           ORDER BY series_id, vintage, precedence DESC, period""",
        as_of or FOREVER,
        moment or FOREVER,
        series_ids,
        by,
    )


def replace_links(connection: Connection, links: pd.DataFrame) -> None:
    connection.execute("DELETE FROM links")
    append(connection, "links", links)


def fates(connection: Connection, hashes: Sequence[str], before: dt.datetime) -> pd.DataFrame:
    """Each value of these files, beside the one in force `before` they came and the one in force now."""
    return query(
        connection,
        """SELECT own.sha256, own.file, series_id, period, own.value, own.rounded_to,
               now.sha256 = own.sha256 AS is_used,
               now.value AS value_now, now.file AS file_now, earlier.value AS value_before, earlier.file AS file_before,
               made.value AS value_made
           FROM (
               FROM observations WHERE sha256 IN (SELECT unnest($1::VARCHAR[]))
               QUALIFY vintage = max(vintage) OVER (PARTITION BY sha256, series_id, period)
           ) AS own
           JOIN observed_as_of($3) AS now USING (series_id, period)
           LEFT JOIN observed_then($3, $2) AS earlier USING (series_id, period)
           LEFT JOIN (
               FROM adjusted WHERE series_id IN (SELECT series_id FROM observations)
               QUALIFY vintage = max(vintage) OVER (PARTITION BY series_id)
           ) AS made USING (series_id, period)""",
        list(hashes),
        before,
        FOREVER,
    )


def own_table_ends(connection: Connection, source: str, as_of: dt.date) -> pd.DataFrame:
    """The last period of each series in the files of that source, with the file that has it."""
    return query(
        connection,
        """SELECT series_id, period, file, vintage FROM observations
           SEMI JOIN (FROM files_in_force WHERE source = ?) USING (sha256) WHERE vintage <= ?
           QUALIFY row_number() OVER (PARTITION BY series_id ORDER BY period DESC, vintage DESC, file) = 1""",
        source,
        as_of,
    )
