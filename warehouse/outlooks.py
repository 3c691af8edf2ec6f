"""The published outlooks."""

import pandas as pd

from warehouse.batches import WITH_BACKTESTS, own_copy
from warehouse.connect import Connection
from warehouse.tables import append, query


def last_published(connection: Connection, before: str) -> str | None:
    """The id of the last run on record that has an outlook. One with every model goes first."""
    sql = """SELECT run_id FROM runs_on_record SEMI JOIN outlook_paths USING (run_id)
             WHERE run_id < ? ORDER BY is_full DESC, run_id DESC"""
    return next((run_id for (run_id,) in connection.execute(sql, [before]).fetchall()), None)


def newest_with_responses(connection: Connection) -> str | None:
    """The run whose outlook a scenario starts from. A trial, a held run or one on own assumptions counts last."""
    sql = """SELECT run_id FROM runs SEMI JOIN outlook_paths USING (run_id)
             WHERE run_id IN (SELECT run_id FROM parameters WHERE model = 'gap') AND withdrawn_at IS NULL
             ORDER BY run_id NOT IN (SELECT run_id FROM runs_released) OR assumed IS NOT NULL,
                 data_vintage DESC, is_full DESC, run_id DESC"""
    return next((run_id for (run_id,) in connection.execute(sql).fetchall()), None)


def paths_of(connection: Connection, run_id: str) -> pd.DataFrame:
    return query(connection, "FROM outlook_paths WHERE run_id = ?", run_id)


def rows_of(connection: Connection, run_id: str) -> pd.DataFrame:
    """Those of its newest day, which for a trial are not marked as published."""
    return query(connection, "FROM outlook WHERE run_id = ? QUALIFY made_on = max(made_on) OVER ()", run_id)


def gap_parameters(connection: Connection, run_id: str) -> dict[str, float]:
    sql = "SELECT symbol, value FROM parameters WHERE run_id = ? AND model = 'gap' AND fit = ''"
    return dict(connection.execute(sql, [run_id]).fetchall())


def move(connection: Connection, run_id: str, paths: pd.DataFrame, annual: pd.DataFrame) -> None:
    """Puts a run's published forecasts on other paths. Each interval moves with its forecast.

    `paths` has series_id, period, before and after, and `annual` has indicator, year, before and after.
    """
    connection.execute("CREATE TEMP TABLE moved (series_id VARCHAR, period DATE, before DOUBLE, after DOUBLE)")
    connection.execute("CREATE TEMP TABLE moved_years (indicator VARCHAR, year INTEGER, before DOUBLE, after DOUBLE)")
    append(connection, "moved", paths)
    append(connection, "moved_years", annual)

    def update(
        table: str, coverages: tuple[int, ...], formula: str, source: str, keys: tuple[str, ...], only: str
    ) -> None:
        columns = ["value", *(f"{end}_{coverage}" for coverage in coverages for end in ("lower", "upper"))]
        new_values = ", ".join(f"{name} = {formula.format(name)}" for name in columns)
        batch = own_copy(connection, table, run_id, where="published" if table in WITH_BACKTESTS else "true")
        matches = " AND ".join(["batch = $batch", only, *(f"stored.{key} = moves.{key}" for key in keys)])
        sql = f"UPDATE stored_{table} AS stored SET {new_values} FROM {source} AS moves WHERE {matches}"
        connection.execute(sql, {"batch": batch} | ({"run": run_id} if "$run" in source else {}))

    shown = """(SELECT moved.*, is_rate, shown_model, coalesce(earlier.after / earlier.before, 1) AS base_ratio
        FROM moved JOIN targets USING (series_id) LEFT JOIN moved AS earlier
            ON earlier.series_id = moved.series_id AND earlier.period = moved.period - INTERVAL 1 YEAR
        WHERE targets.run_id = $run)"""
    by_period, is_shown, every = ("series_id", "period"), "published AND model = shown_model", (50, 80, 95)
    level = "CASE WHEN is_rate THEN {0} + after - before ELSE {0} * after / before END"
    growth = "CASE WHEN is_rate THEN {0} + after - before ELSE ({0} + 100) * after / before / base_ratio - 100 END"
    update("forecasts", every, level, shown, by_period, is_shown)
    update("growth_forecasts", every, growth, shown, by_period, is_shown)
    update("outlook_paths", (), "{0} + after - before", "moved", by_period, "true")
    update(
        "outlook", (50, 80), "{0} + after - before", "moved_years", ("indicator", "year"), "published AND NOT is_actual"
    )
    connection.execute("DROP TABLE moved; DROP TABLE moved_years")
