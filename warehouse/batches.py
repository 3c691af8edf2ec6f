"""A run's results are stored in batches, each once however many runs give it. Views show them by run."""

import hashlib
from typing import TYPE_CHECKING

import duckdb

if TYPE_CHECKING:
    import pandas as pd

Connection = duckdb.DuckDBPyConnection
_MADE_AGAIN = ("miss_parts", "outlook_miss_parts")
"""Each run explains every miss anew, so an old one's go with its backtest."""
BATCHED = (
    *("forecasts", "growth_forecasts", "accuracy_by_span", "actuals", "weights", "forecast_days", "failed_origins"),
    *("outlook", "outlook_paths", "parameters", "exhibits", "fitted", "model_paths", "constraint_checks", "checks"),
    *("regional_fits", "regional_responses", "models", "targets", "freshness", "estimates", "survey_forecasts"),
    *("reconciliation", "outlook_actuals", "far_forecasts", "outlook_plain_rule", "outlook_stress", "near_forecasts"),
    *("outlook_risks", "outlook_fans"),
    *_MADE_AGAIN,
)
WITH_BACKTESTS = (
    *("forecasts", "growth_forecasts", "far_forecasts", "outlook", "outlook_plain_rule", "outlook_stress"),
    "outlook_risks",
)
"""Their rows that are not `published` are the backtest's."""


def create_views(connection: Connection) -> None:
    """Each view takes its stored table's comments."""
    for table in BATCHED:
        connection.execute(
            f"""CREATE OR REPLACE VIEW {table} AS SELECT run_id, stored.* EXCLUDE (batch)
                FROM stored_{table} AS stored JOIN (FROM batches WHERE table_name = '{table}') USING (batch);
                COMMENT ON COLUMN {table}.run_id IS 'Id of the run';
                COMMENT ON COLUMN stored_{table}.batch IS 'As in batches'"""
        )
    for kind, name, text in connection.execute(_COMMENTS, [[f"stored_{table}" for table in BATCHED]]).fetchall():
        connection.execute(f"COMMENT ON {kind} {name} IS {duckdb.ConstantExpression(text)}")


_COMMENTS = """
SELECT 'VIEW', table_name[8:], comment FROM duckdb_tables() WHERE list_contains($1, table_name)
UNION ALL
SELECT 'COLUMN', table_name[8:] || '.' || column_name, comment FROM duckdb_columns()
WHERE list_contains($1, table_name) AND column_name <> 'batch'
"""


def store(connection: Connection, table: str, rows: "pd.DataFrame") -> None:
    """The published rows are a batch of their own, so that they can be changed, or kept, without the backtest."""
    keys = ["run_id", *["published"] * (table in WITH_BACKTESTS)]
    for (run_id, *_), own in rows.groupby(keys, sort=False):
        _store_batch(connection, table, own.drop(columns="run_id"), run_id)


def _store_batch(connection: Connection, table: str, rows: "pd.DataFrame", run_id: str) -> None:
    # Imported here, since opening a warehouse for a query must stay quick.
    from pandas.api.types import is_list_like
    from pandas.util import hash_pandas_object

    # A list has no hash, so it counts by its text.
    lists = {name: cells.map(repr) for name, cells in rows.items() if is_list_like(cells.iloc[0])}
    content = hash_pandas_object(rows.assign(**lists), index=False).to_numpy().tobytes()
    digest = hashlib.sha256(repr(list(rows)).encode() + content).hexdigest()[:32]
    [(held, count)] = connection.execute(_HELD_AND_COUNT, [table, digest, run_id]).fetchall()
    # A new id begins with the date, by which DuckDB skips other runs' rows unread.
    batch = held or f"{run_id}/{count}"
    if not held:
        connection.register("incoming", rows)
        connection.execute(f"INSERT INTO stored_{table} BY NAME SELECT ? AS batch, * FROM incoming", [batch])
        connection.unregister("incoming")
    connection.execute("INSERT INTO batches VALUES (?, ?, ?, ?)", [run_id, table, batch, digest])


_HELD_AND_COUNT = """
SELECT min(batch) FILTER (table_name = $1 AND digest = $2), count(*) FILTER (run_id = $3) FROM batches
"""


def own_copy(connection: Connection, table: str, run_id: str, where: str) -> str:
    """Of a run's batches that have such rows, so that they can be changed. Gives the id of the copy."""
    sql = f"""SELECT DISTINCT batch FROM stored_{table}
              SEMI JOIN (FROM batches WHERE run_id = ? AND table_name = ?) USING (batch) WHERE {where}"""
    shared = [batch for (batch,) in connection.execute(sql, [run_id, table]).fetchall()]
    [(copy,)] = connection.execute("SELECT ? || '/' || uuid()", [run_id]).fetchall()
    connection.execute(
        f"INSERT INTO stored_{table} SELECT * REPLACE (? AS batch) FROM stored_{table} WHERE list_contains(?, batch)",
        [copy, shared],
    )
    connection.execute(
        "DELETE FROM batches WHERE run_id = ? AND table_name = ? AND list_contains(?, batch)", [run_id, table, shared]
    )
    connection.execute("INSERT INTO batches VALUES (?, ?, ?, NULL)", [run_id, table, copy])
    return str(copy)


def drop_backtests(connection: Connection, kept_runs: list[str]) -> int:
    """Of all other runs. Their published forecasts, actuals and scores stay. Gives the number of rows dropped."""
    dropped = 0
    for table in (*WITH_BACKTESTS, *_MADE_AGAIN):
        is_backtest = "NOT published" if table in WITH_BACKTESTS else "true"
        kept = f"SELECT batch FROM batches WHERE table_name = '{table}' AND list_contains(?, run_id)"
        sql = f"DELETE FROM stored_{table} WHERE {is_backtest} AND batch NOT IN ({kept})"
        dropped += connection.execute(sql, [kept_runs]).fetchall()[0][0]
        connection.execute(
            f"DELETE FROM batches WHERE table_name = '{table}' AND batch NOT IN (SELECT batch FROM stored_{table})"
        )
    return dropped
