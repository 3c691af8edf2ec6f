"""The record of a run."""

import datetime as dt
import hashlib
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
    held_at: dt.datetime | None = None
    report_digest: str | None = None
    numbers_digest: str | None = None


def now() -> dt.datetime:
    return dt.datetime.now(dt.UTC).replace(tzinfo=None)


def id_of(started: dt.datetime) -> str:
    return f"{started:%Y%m%d-%H%M%S-%f}"[:-3]


def last_on(connection: Connection, day: dt.date | None) -> dt.datetime | None:
    """When the last ordinary run of a past day ended, so that a rerun can leave out what was loaded after it."""
    sql = "SELECT max(finished_at) FROM runs_on_record WHERE started_at::DATE = ?"
    return connection.execute(sql, [day]).fetchall()[0][0] if day and day < now().date() else None


def digest_of_numbers(connection: Connection, run_id: str) -> str:
    """The same for two runs that publish the same forecasts from the same data, with the same view and scenarios."""
    sql = """SELECT md5(string_agg(line, ' ' ORDER BY line)) FROM (
        SELECT printf('%s %s %s %.8g', model, series_id, period::VARCHAR, value) AS line
        FROM forecasts WHERE run_id = $1 AND published
        UNION ALL SELECT sha256 FROM files_in_force
    )"""
    numbers = str(connection.execute(sql, [run_id]).fetchall()[0][0])
    # To go back to an earlier view is news too, so the report that this one replaces counts.
    replaced, own_round = last_report(connection, run_id) or "", _digest_of_round(connection, run_id)
    if own_round == _digest_of_round(connection, replaced) == "":
        return numbers
    return hashlib.sha256((numbers + own_round + replaced).encode()).hexdigest()[:32]


def _digest_of_round(connection: Connection, run_id: str) -> str:
    """Of a report's view and scenarios, with their words. It is empty for one that has neither."""
    sql = """SELECT coalesce(md5(string_agg(line, ' ' ORDER BY line)), '') FROM (
        SELECT concat_ws(' ', series, period, printf('%.8g', value), author, why) AS line
        FROM judgements WHERE run_id = $1
        UNION ALL SELECT printf('%s %d %.6f', indicator, year, value)
        FROM outlook SEMI JOIN run_views USING (run_id) WHERE run_id = $1 AND published
        UNION ALL SELECT concat_ws(' ', title, definition) FROM scenarios WHERE shown_in = $1
    )"""
    return str(connection.execute(sql, [run_id]).fetchall()[0][0])


def last_report(connection: Connection, run_id: str) -> str | None:
    """The last earlier run on record whose figures differ, so that a run with nothing new keeps its comparison."""
    differing = (it for it in _earlier(connection, run_id) if not _have_the_same_figures(connection, it, run_id))
    return next(differing, None)


def compared_with(connection: Connection, run_id: str) -> str | None:
    """For "What changed": the last report that differed, or else the last."""
    return last_report(connection, run_id) or next(iter(_earlier(connection, run_id)), None)


def repeats_the_record(connection: Connection, run_id: str) -> bool:
    """Whether readers already have just these figures."""
    standing = next(iter(_earlier(connection, run_id)), None)
    return standing is not None and _have_the_same_figures(connection, standing, run_id)


def corrected_by(connection: Connection, run_id: str) -> str | None:
    """The withdrawn report that this run replaces. One that readers never got needs no correction."""
    sql = """SELECT max(run_id) FROM runs_released
             WHERE withdrawn_at IS NOT NULL AND run_id < $run AND run_id > coalesce($last, '')
                 AND (SELECT NOT is_trial AND as_of IS NULL FROM runs WHERE run_id = $run)"""
    return connection.execute(sql, {"run": run_id, "last": last_report(connection, run_id)}).fetchall()[0][0]


def _earlier(connection: Connection, run_id: str) -> list[str]:
    """On record, newest first. Those with every model go before the others."""
    sql = "SELECT run_id FROM runs_on_record WHERE run_id < ? ORDER BY is_full DESC, run_id DESC"
    return [earlier for (earlier,) in connection.execute(sql, [run_id]).fetchall()]


def _have_the_same_figures(connection: Connection, *run_ids: str) -> bool:
    """Runs that share their batches need not have their rows read."""
    sql = """SELECT count(*) = 0 FROM (
        SELECT batch FROM batches WHERE run_id IN (?, ?) AND table_name IN ('forecasts', 'actuals')
        GROUP BY table_name, batch HAVING count(DISTINCT run_id) = 1
    )"""
    [(share_batches,)] = connection.execute(sql, run_ids).fetchall()
    digest = _digest_of_round if share_batches else _digest_of_figures
    return len({digest(connection, run_id) for run_id in run_ids}) == 1


def _digest_of_figures(connection: Connection, run_id: str) -> str:
    sql = """SELECT md5(string_agg(line, ' ' ORDER BY line)) FROM (
        SELECT printf('%s %s %s %.8g', model, series_id, period::VARCHAR, value) AS line
        FROM forecasts WHERE run_id = $1 AND published
        UNION ALL SELECT printf('%s %s %.8g', series_id, period::VARCHAR, value) FROM actuals WHERE run_id = $1
    )"""
    return str(connection.execute(sql, [run_id]).fetchall()[0][0]) + _digest_of_round(connection, run_id)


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


def set_approved(connection: Connection, run_id: str, by: str) -> None:
    """The first approval stands."""
    sql = "UPDATE runs SET approved_at = ?, approved_by = ? WHERE run_id = ? AND approved_at IS NULL"
    connection.execute(sql, [now(), by, run_id])
