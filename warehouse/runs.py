"""The record of a run."""

import datetime as dt
from dataclasses import asdict, dataclass

import pandas as pd

from warehouse.batches import WITH_BACKTESTS, own_copy
from warehouse.connect import Connection
from warehouse.observations import FOREVER
from warehouse.tables import append


@dataclass(frozen=True)
class RunRecord:
    run_id: str
    started_at: dt.datetime
    status: str
    as_of: dt.date | None
    code_version: str
    settings: str
    is_trial: bool = False
    is_full: bool = True
    assumed: str | None = None


def now() -> dt.datetime:
    return dt.datetime.now(dt.UTC).replace(tzinfo=None)


def id_of(started: dt.datetime) -> str:
    return f"{started:%Y%m%d-%H%M%S-%f}"[:-3]


def last_on(connection: Connection, day: dt.date | None) -> dt.datetime | None:
    """When the last ordinary run of a past day ended, so that a rerun can leave out what was loaded after it."""
    sql = "SELECT max(finished_at) FROM runs_on_record WHERE started_at::DATE = ?"
    return connection.execute(sql, [day]).fetchall()[0][0] if day and day < now().date() else None


def digest_of_numbers(connection: Connection, run_id: str) -> str:
    """The same for two runs that publish the same forecasts from the same data."""
    sql = """SELECT md5(string_agg(line, ' ' ORDER BY line)) FROM (
        SELECT printf('%s %s %s %.8g', model, series_id, period::VARCHAR, value) AS line
        FROM forecasts WHERE run_id = $1 AND published
        UNION ALL SELECT sha256 FROM files_in_force
    )"""
    return str(connection.execute(sql, [run_id]).fetchall()[0][0])


def record(connection: Connection, run: RunRecord, notices: pd.DataFrame) -> None:
    """Replaces any earlier record of the same run."""
    for table in ("runs", "notices"):
        connection.execute(f"DELETE FROM {table} WHERE run_id = ?", [run.run_id])
    newest = connection.execute(
        "SELECT max(vintage) FROM observations SEMI JOIN files_in_force USING (sha256) WHERE vintage <= ?",
        [run.as_of or FOREVER],
    ).fetchall()
    append(connection, "runs", pd.DataFrame([{**asdict(run), "finished_at": now(), "data_vintage": newest[0][0]}]))
    append(connection, "notices", notices, run_id=run.run_id)


def unpublish(connection: Connection, run_id: str) -> None:
    """A trial's forecasts from the end of the data count as published only while its own report is written."""
    for table in WITH_BACKTESTS:
        batch = own_copy(connection, table, run_id, where="published")
        connection.execute(f"UPDATE stored_{table} SET published = false WHERE batch = ?", [batch])


def set_withdrawn(connection: Connection, run_id: str, when: dt.datetime | None) -> None:
    connection.execute("UPDATE runs SET withdrawn_at = ? WHERE run_id = ?", [when, run_id])
